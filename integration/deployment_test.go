//go:build unix

package integration

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

// deployment is one consumer group, with its topics and its members.
type deployment struct {
	tb      testing.TB
	cluster *kafkatest.Cluster
	admin   *kadm.Client

	group, input, output, state, deadLetters string
	// repartition is empty unless the members re-key the input.
	repartition string
	// matching holds the flags that run and match share.
	matching []string
	// revise, unless nil, returns the flags of a revision. started counts the members that have got one.
	revise  func(revision int) []string
	started int
	// variables go to every command.
	variables []string
	// members are those that should be running.
	members []*member
	// lastFault is when a fault was begun or, if it waited for its moment, when that came.
	lastFault faultTime
}

// deploy creates an input topic. Sessions are short, so that tests wait little for the dead.
func deploy(tb testing.TB, cluster *kafkatest.Cluster, partitions int32, matching ...string) *deployment {
	tb.Helper()
	group := kafkatest.Name("group")
	d := &deployment{
		tb: tb, cluster: cluster, admin: cluster.Admin(tb), matching: matching,
		group: group, input: group + "-edges", output: group + "-matchings", state: group + "-state", deadLetters: group + "-dead-letters",
	}
	d.reachAs(cluster.Settings)
	d.set("GROUP", group)
	d.set("INPUT_TOPIC", d.input)
	d.set("OUTPUT_TOPIC", d.output)
	d.set("SESSION_TIMEOUT", "3s")
	cluster.CreateTopic(tb, d.input, partitions)
	return d
}

// set gives a variable to later commands. An empty value restores the default.
func (d *deployment) set(name, value string) {
	d.variables = append(d.variables, "SLIDEMATCH_"+name+"="+value)
}

func (d *deployment) reachAs(user config.Kafka) {
	d.set("BROKERS", strings.Join(user.Brokers, ","))
	d.set("TLS_CA_FILE", user.TLSCAFile)
	d.set("TLS_CERT_FILE", user.TLSCertFile)
	d.set("TLS_KEY_FILE", user.TLSKeyFile)
	d.set("SASL_MECHANISM", user.SASLMechanism)
	d.set("SASL_USERNAME", user.SASLUsername)
	d.set("SASL_PASSWORD", string(user.SASLPassword))
	d.set("OAUTH_TOKEN_URL", user.OAuthTokenURL)
	d.set("OAUTH_CLIENT_ID", user.OAuthClientID)
	d.set("OAUTH_CLIENT_SECRET", string(user.OAuthClientSecret))
}

func (d *deployment) assigns() bool { return slices.Contains(d.matching, "--assign") }

func (d *deployment) command(args ...string) *process {
	d.tb.Helper()
	return slidematch(d.tb, d.variables, args...)
}

// await is [kafkatest.Eventually], but fails at once if a member dies unasked.
func (d *deployment) await(what string, done func() bool) {
	d.tb.Helper()
	kafkatest.Eventually(d.tb, what, func() bool {
		for _, m := range d.members {
			if !m.Running() && !m.doomed.Load() {
				d.tb.Fatalf("a member ended with %v during the wait for %s", m.cmd.ProcessState, what)
			}
		}
		return done()
	})
}

func (d *deployment) ends(topic string) (ends kadm.ListedOffsets) {
	d.tb.Helper()
	d.await("the end of "+topic, func() bool {
		var err error
		ends, err = d.admin.ListEndOffsets(d.tb.Context(), topic)
		return errors.Join(err, ends.Error()) == nil && len(ends[topic]) > 0
	})
	return ends
}

// rekey has the members take the window id from the value.
func (d *deployment) rekey() *deployment {
	d.set("WINDOW_ID_FIELD", "city")
	d.repartition = d.group + "-repartition"
	return d
}

// catchUp waits until the group has matched all that the input holds now.
func (d *deployment) catchUp() {
	d.tb.Helper()
	if d.reach(d.ends(d.input)); d.repartition != "" {
		d.reach(d.ends(d.repartition))
	}
}

func (d *deployment) reach(ends kadm.ListedOffsets) {
	d.tb.Helper()
	d.await("the group to catch up", func() bool {
		committed, err := d.admin.FetchOffsets(d.tb.Context(), d.group)
		behind := err != nil
		ends.Each(func(end kadm.ListedOffset) {
			offset, _ := committed.Lookup(end.Topic, end.Partition)
			behind = behind || max(offset.At, 0) < end.Offset
		})
		return !behind
	})
}

// awaitGroupOf waits until the group has settled with that many members.
func (d *deployment) awaitGroupOf(size int) {
	d.tb.Helper()
	d.awaitMembers(d.group, size)
}

func (d *deployment) awaitMembers(name string, size int) {
	d.tb.Helper()
	d.await("the group to settle", func() bool {
		groups, err := d.admin.DescribeGroups(d.tb.Context(), name)
		group := groups[name]
		return err == nil && len(group.Members) == size && (group.State == "Stable" || group.State == "Empty")
	})
}

// configure sets a topic's configuration. Configs are names and values in turn.
func (d *deployment) configure(topic string, configs ...string) {
	d.tb.Helper()
	var changes []kadm.AlterConfig
	for pair := range slices.Chunk(configs, 2) {
		changes = append(changes, kadm.AlterConfig{Name: pair[0], Value: &pair[1]})
	}
	d.await("the new configuration of "+topic, func() bool {
		responses, err := d.admin.AlterTopicConfigs(d.tb.Context(), changes, topic)
		return err == nil && responses[0].Err == nil
	})
}

func (d *deployment) deleteTopic(topic string) {
	d.tb.Helper()
	_, err := d.admin.DeleteTopic(d.tb.Context(), topic)
	must(d.tb, err)
	d.admin = d.cluster.Admin(d.tb) // the old one remembers the topic
}

// deleteBefore does what retention does to old records.
func (d *deployment) deleteBefore(offsets kadm.Offsets) {
	d.tb.Helper()
	responses, err := d.admin.DeleteRecords(d.tb.Context(), offsets)
	must(d.tb, errors.Join(err, responses.Error()))
}

// bytesOf sums keys and values, transaction markers aside.
func bytesOf(records []*kgo.Record) (n int) {
	for _, record := range records {
		if !record.Attrs.IsControl() {
			n += len(record.Key) + len(record.Value)
		}
	}
	return n
}

// live returns the records that compaction must keep.
func live(records []*kgo.Record) []*kgo.Record {
	type place struct {
		partition int32
		key       string
	}
	latest := map[place]*kgo.Record{}
	for _, record := range records {
		latest[place{record.Partition, string(record.Key)}] = record
	}
	return slices.DeleteFunc(slices.Clone(records), func(r *kgo.Record) bool {
		return r.Value == nil || latest[place{r.Partition, string(r.Key)}] != r
	})
}
