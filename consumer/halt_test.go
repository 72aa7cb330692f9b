package consumer_test

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
	"github.com/twmb/franz-go/pkg/kversion"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

// used returns a stopped deployment of one partition that has state and unread input.
func used(t *testing.T, cluster *kafkatest.Cluster) *deployment {
	d := deploy(t, cluster, 1)
	for _, n := range []int{500, 5} { // enough for a checkpoint, and a little more
		d.send(n, "nyc")
		d.runThrough()
	}
	d.send(100, "nyc")
	return d
}

func (d *deployment) writeState(key string, value []byte) {
	d.cluster.Produce(d.t, &kgo.Record{Topic: d.settings.StateTopicName(), Key: []byte(key), Value: value})
}

// replaceState changes a state record, and returns how to put it back.
func (d *deployment) replaceState(key string, change func([]byte) []byte) (undo func()) {
	old := d.liveState()[key].Value
	d.writeState(key, change(bytes.Clone(old)))
	return func() { d.writeState(key, old) }
}

func (d *deployment) change(change func(*config.Service)) (undo func()) {
	before := d.settings
	change(&d.settings)
	return func() { d.settings = before }
}

func (d *deployment) setStatePolicy(policy string) {
	_, err := d.cluster.Admin(d.t).AlterTopicConfigs(d.t.Context(),
		[]kadm.AlterConfig{{Name: "cleanup.policy", Value: &policy}}, d.settings.StateTopicName())
	check(d.t, err)
}

func (d *deployment) addPartition(topic string) {
	added, err := d.cluster.Admin(d.t).CreatePartitions(d.t.Context(), 1, topic)
	check(d.t, err)
	check(d.t, added.Error())
}

func (d *deployment) commitOffset(offset int64, note string) {
	var offsets kadm.Offsets
	offsets.Add(kadm.Offset{Topic: d.settings.InputTopic, At: offset, LeaderEpoch: -1, Metadata: note})
	check(d.t, d.cluster.Admin(d.t).CommitAllOffsets(d.t.Context(), d.settings.Group, offsets))
}

func (d *deployment) recreateInput() {
	check(d.t, d.cluster.Fake.DeleteTopic(d.settings.InputTopic))
	d.cluster.CreateTopic(d.t, d.settings.InputTopic, 1)
	d.sent = nil
	d.send(1000, "nyc")
}

func (d *deployment) reset(from string, yes bool, out io.Writer) error {
	return consumer.Reset(d.t.Context(), config.Reset{Kafka: d.settings.Kafka, Deployment: d.settings.Deployment, From: from, Yes: yes}, out)
}

func withChecksum(key string, payload []byte) []byte {
	return binary.LittleEndian.AppendUint32(payload, crc32.Checksum(append([]byte(key), payload...), crc32.MakeTable(crc32.Castagnoli)))
}

func TestStopsAndLosesNothingUntilMended(t *testing.T) {
	for says, harm := range map[string]func(*deployment) (undo func()){
		`key "cnyc" fails its checksum`: func(d *deployment) func() {
			return d.replaceState("cnyc", func(b []byte) []byte { b[len(b)/2] ^= 1; return b })
		},
		"a checkpoint is missing": func(d *deployment) func() {
			return d.replaceState("cnyc", func([]byte) []byte { return nil })
		},
		"but the group has committed 510": func(d *deployment) func() {
			d.commitOffset(510, "slidematch flushed=0 credit=0") // as if the last journal were lost
			return func() { d.commitOffset(505, "") }
		},
		"format version 4": func(d *deployment) func() {
			return d.replaceState("head", func([]byte) []byte { return withChecksum("head", []byte(`{"version":4,"settings":[]}`)) })
		},
		`--window was "100" and is "200"`: func(d *deployment) func() {
			return d.change(func(s *config.Service) { s.Window = "200" })
		},
		"made without --window-id-field": func(d *deployment) func() {
			return d.change(func(s *config.Service) { s.WindowIDField = "city" })
		},
		"belongs to group": func(d *deployment) func() {
			return d.change(func(s *config.Service) { s.StateTopic, s.Group = s.StateTopicName(), "another" })
		},
		"the saved state is missing": func(d *deployment) func() {
			return d.change(func(s *config.Service) { s.StateTopic = "misspelt" })
		},
		"has 3 partitions": func(d *deployment) func() {
			d.cluster.CreateTopic(d.t, "wide", 3, "cleanup.policy", "compact")
			return d.change(func(s *config.Service) { s.StateTopic = "wide" })
		},
		"is not compacted": func(d *deployment) func() {
			d.setStatePolicy("delete")
			return func() { d.setStatePolicy("compact") }
		},
		"ACL": func(d *deployment) func() {
			return d.cluster.Fake.Fault(kfake.Fault{
				Keys: []kmsg.Key{kmsg.Produce}, Topic: d.settings.OutputTopic, Err: kerr.TopicAuthorizationFailed, Count: -1,
			}).Remove
		},
		"--transaction-timeout": func(d *deployment) func() {
			return d.change(func(s *config.Service) { s.TransactionTimeout *= 100 })
		},
	} {
		t.Run(says, func(t *testing.T) {
			t.Parallel()
			d := used(t, kafkatest.Embedded(t))
			undo := harm(d)
			d.start().expectHalt(says)
			undo()
			d.runThrough()
			d.expectExactlyOnce()
		})
	}
}

func TestStopsWhenTheInputChangesShape(t *testing.T) {
	for _, c := range []struct {
		name, says string
		running    bool
		harm       func(*deployment)
	}{
		{"wider", "gained partitions", false, func(d *deployment) { d.addPartition(d.settings.InputTopic) }},
		{"wider while running", "gained partitions", true, func(d *deployment) { d.addPartition(d.settings.InputTopic) }},
		{"wider with its state", "gained partitions", false, func(d *deployment) {
			d.addPartition(d.settings.InputTopic)
			d.addPartition(d.settings.StateTopicName())
		}},
		{"recreated", "recreated", false, (*deployment).recreateInput},
		{"recreated while running", "recreated", true, (*deployment).recreateInput},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			d := used(t, kafkatest.Embedded(t))
			var i *instance
			if c.running {
				i = d.start()
				d.awaitCommitted()
			}
			before := len(d.snapshots())
			if c.harm(d); !c.running {
				i = d.start()
			}
			i.expectHalt(c.says, "slidematch reset")
			if after := len(d.snapshots()); after != before {
				t.Errorf("%d snapshots became %d", before, after)
			}
			check(t, d.reset("start", true, io.Discard))
			d.runThrough()
			if first := d.snapshots()[before]; first.Number != 1 {
				t.Errorf("after a reset the first snapshot is number %d", first.Number)
			}
		})
	}
}

func TestLostInputStopsUntilSkipped(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, cluster *kafkatest.Cluster) {
		t.Parallel()
		d := used(t, cluster)
		var offsets kadm.Offsets
		offsets.AddOffset(d.settings.InputTopic, 0, 512, -1)
		_, err := cluster.Admin(t).DeleteRecords(t.Context(), offsets)
		check(t, err)
		d.start().expectHalt("offsets 505 to 511", "--skip-lost-input")

		d.settings.SkipLostInput = true
		i := d.start()
		i.awaitMetric("lost_records_total", 7)
		d.awaitCommitted()
		d.sent = append(d.sent[:505], d.sent[512:]...)
		d.expectExactlyOnce()
	})
}

func TestOffsetsSetFromOutsideDoNotCountEdgesTwice(t *testing.T) {
	t.Parallel()
	d := used(t, kafkatest.Embedded(t))
	d.commitOffset(3, "")
	if log := d.runThrough().logged(); !strings.Contains(log, "ignoring an offset") {
		t.Error("no warning")
	}
	_, err := d.cluster.Admin(t).DeleteGroup(t.Context(), d.settings.Group) // as when its offsets expire
	check(t, err)
	d.send(100, "nyc")
	d.runThrough()
	d.expectExactlyOnce()
}

func TestReset(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, cluster *kafkatest.Cluster) {
		t.Parallel()
		d := used(t, cluster)
		var said strings.Builder
		check(t, d.reset("start", false, &said))
		if !strings.Contains(said.String(), "would delete topic "+d.settings.StateTopicName()) {
			t.Errorf("without --yes it said %q", &said)
		}
		i := d.start()
		d.awaitCommitted()
		if err := d.reset("start", true, io.Discard); err == nil || !strings.Contains(err.Error(), "still running") {
			t.Errorf("resetting a running group: %v", err)
		}
		i.stop()
		d.expectExactlyOnce()

		for _, c := range []struct {
			from, window string
			edges        int64
		}{{"start", "101", 685}, {"committed", "102", 80}, {"end", "103", 40}} {
			before := len(d.snapshots())
			d.send(40, "nyc")
			check(t, d.reset(c.from, true, io.Discard))
			d.send(40, "nyc")
			d.settings.Window = c.window
			d.runThrough()
			if after := d.snapshots()[before:]; int64(len(after)) != c.edges/20 || after[0].Number != 1 {
				t.Errorf("from %s: %d snapshots, want %d from number 1", c.from, len(after), c.edges/20)
			}
		}
	})
}

// A crashed instance's transaction would otherwise hold up subscribers, or commit after the reset.
func TestResetEndsWhatWasLeftOpenUnderEitherID(t *testing.T) {
	t.Parallel()
	d := used(t, kafkatest.Embedded(t))
	crashed := map[string]*kgo.Client{}
	for _, id := range []string{"-match-0", "-match-0-standby"} {
		client := d.cluster.Client(t, kgo.TransactionalID(d.settings.Group+id))
		check(t, client.BeginTransaction())
		check(t, client.ProduceSync(t.Context(), &kgo.Record{Topic: d.settings.OutputTopic, Value: []byte(id)}).FirstErr())
		crashed[id] = client
	}
	check(t, d.reset("start", true, io.Discard))
	for id, client := range crashed {
		if err := client.EndTransaction(t.Context(), kgo.TryCommit); err == nil {
			t.Errorf("the transaction under %s committed after the reset", id)
		}
	}
}

// Brokers that give topics no id let a new topic stand for a log that was cut, and grew again, in one leader epoch.
func TestATruncationShowsWithoutANewLeaderEpoch(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Embedded(t, kfake.MaxVersions(kversion.V2_7_0())), 1)
	start := time.Now()
	produce := func(from, to int64) {
		records := d.edges(int(to-from), "nyc")
		for i, record := range records {
			record.Timestamp = start.Add(time.Duration(from+int64(i)) * time.Millisecond)
		}
		d.cluster.Produce(t, records...)
	}
	produce(0, 200)
	d.runThrough()
	d.runThrough()
	_, err := d.cluster.Admin(t).DeleteTopic(t.Context(), d.settings.InputTopic)
	check(t, err)
	d.cluster.CreateTopic(t, d.settings.InputTopic, 1)
	produce(0, 100)
	produce(200, 350)
	d.start().expectHalt("truncated to offset 100", "--skip-lost-input")

	d.settings.SkipLostInput = true
	i := d.start()
	i.awaitMetric("edges_total", 150)
	i.awaitMetric("lost_records_total", 100)
}
