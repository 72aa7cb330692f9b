//go:build unix

package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

const usualPartitions = 4

// cluster is one node of Apache Kafka on loopback.
type cluster struct {
	*bench
	apache *kafkatest.Cluster
	client *kgo.Client
	admin  *kadm.Client
}

func (b *bench) startCluster() (*cluster, error) {
	apache, err := kafkatest.StartApache(b.ctx, kafkatest.Options{FullSpeed: true})
	if err != nil {
		return nil, err
	}
	c := &cluster{bench: b, apache: apache}
	if c.client, err = c.newClient(kgo.MaxBufferedRecords(200_000), kgo.ProducerLinger(5*time.Millisecond)); err != nil {
		apache.Close()
		return nil, err
	}
	c.admin = kadm.NewClient(c.client)
	return c, nil
}

func (c *cluster) close() {
	c.client.Close()
	c.apache.Close()
}

func (c *cluster) newClient(options ...kgo.Opt) (*kgo.Client, error) {
	return kgo.NewClient(append(options, kgo.SeedBrokers(c.apache.Settings.Brokers...), kgo.MetadataMinAge(50*time.Millisecond))...)
}

func (c *cluster) newTopic(partitions int) (string, error) {
	name := kafkatest.Name("topic")
	_, err := c.admin.CreateTopic(c.ctx, int32(partitions), 1, nil, name)
	return name, err
}

// topic is a workload as records: its edges over and over, for the window ids in turn.
type topic struct {
	*workload
	name              string
	count, partitions int
	keys, values      [][]byte
}

func newTopicOf(w *workload, ids, count int) *topic {
	t := &topic{workload: w, count: count, partitions: usualPartitions}
	for id := range ids {
		t.keys = append(t.keys, []byte("c"+strconv.Itoa(id)))
	}
	for _, e := range w.edges {
		named := event.Edge{U: "n" + strconv.Itoa(int(e.u)), V: "n" + strconv.Itoa(int(e.v)), W: e.w}
		t.values = append(t.values, named.AppendJSON(make([]byte, 0, 48)))
	}
	return t
}

func (t *topic) record(i int) *kgo.Record {
	return &kgo.Record{Topic: t.name, Key: t.keys[i%len(t.keys)], Value: t.values[i%len(t.values)]}
}

// fill creates the topic and writes all its records.
func (c *cluster) fill(t *topic) (err error) {
	if t.name, err = c.newTopic(t.partitions); err != nil {
		return err
	}
	var failure kgo.FirstErrPromise
	for i := range t.count {
		c.client.Produce(c.ctx, t.record(i), failure.Promise())
	}
	return failure.Err()
}

// member is a process in a consumer group of its own.
type member struct {
	*kafkatest.Process
	group, output, log string
	// address is where the service serves its metrics.
	address string
}

// program returns the command line of a member.
type program func(t *topic, m *member) ([]string, error)

func (c *cluster) service(t *topic, m *member) ([]string, error) {
	binary, err := c.slidematch()
	return append([]string{binary, "run", "--brokers", c.apache.Brokers(), "--http-addr", m.address,
		"--group", m.group, "--input-topic", t.name, "--output-topic", m.output}, t.flags()...), err
}

func (c *cluster) streams(t *topic, m *member) ([]string, error) {
	command, err := c.javaPeer("Application")
	// The heap is roomy, and the collector is the one for throughput.
	return append(slices.Insert(command, 1, "-Xms3g", "-Xmx3g", "-XX:+UseParallelGC"), c.apache.Brokers(), m.group, t.name, m.output, fmt.Sprint(t.window), fmt.Sprint(t.hop()), filepath.Join(c.dir, m.group)), err
}

func (c *cluster) newMember(t *topic) (m *member, err error) {
	m = &member{group: kafkatest.Name("group")}
	m.log = filepath.Join(c.dir, m.group+".log")
	if m.address, err = kafkatest.FreeAddress(); err == nil {
		m.output, err = c.newTopic(t.partitions)
	}
	return m, err
}

func (c *cluster) start(p program, t *topic) (*member, error) {
	m, err := c.newMember(t)
	if err != nil {
		return nil, err
	}
	return m, c.launch(p, t, m)
}

func (c *cluster) launch(p program, t *topic, m *member) error {
	command, err := p(t, m)
	if err != nil {
		return err
	}
	log, err := os.Create(m.log)
	if err != nil {
		return err
	}
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Env, cmd.Stderr = []string{}, log
	m.Process, err = kafkatest.Tether(cmd)
	return errors.Join(err, log.Close())
}

func (m *member) ended() error {
	if m.Running() {
		return nil
	}
	log, _ := os.ReadFile(m.log)
	return fmt.Errorf("a member ended:\n%s", log)
}

// committed returns how many records a member has committed, and fails if it has ended.
func (c *cluster) committed(m *member) (count int, err error) {
	offsets, _ := c.admin.FetchOffsets(c.ctx, m.group) // it fails until the group exists
	offsets.Each(func(o kadm.OffsetResponse) { count += int(max(o.At, 0)) })
	return count, cmp.Or(m.ended(), c.ctx.Err())
}

// stop ends a member and deletes what it wrote, so that compaction does not disturb the next.
func (c *cluster) stop(m *member) error {
	m.End(os.Kill)
	topics, err := c.admin.ListTopics(c.ctx)
	if err != nil {
		return err
	}
	written := []string{m.output}
	for name := range topics {
		if regexp.MustCompile("^" + m.group + "-").MatchString(name) {
			written = append(written, name)
		}
	}
	_, err = c.admin.DeleteTopics(c.ctx, written...)
	return err
}
