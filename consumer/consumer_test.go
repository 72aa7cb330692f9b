package consumer_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

var cities = []string{"nyc", "oslo", "lima", "pune", "kyiv", "baku", "rome"}

func TestRestartsChangeNothing(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, cluster *kafkatest.Cluster) {
		t.Parallel()
		d := deploy(t, cluster, 3)
		for _, n := range []int{3001, 45, 2000} {
			d.send(n, cities...)
			d.runThrough()
		}
		d.expectExactlyOnce()
	})
}

func TestMembersComeAndGoUnderLoad(t *testing.T) {
	d := embedded(t, 4)
	d.settings.IdleFlush = time.Millisecond
	instances := []*instance{d.start()}
	for range 3 {
		joiner := d.start()
		joiner.await("work for the new member", func() bool {
			d.send(150, cities...)
			return joiner.metric("edges_total") > 0
		})
		d.send(1000, cities...)
		instances[0].stop()
		instances = append(instances[1:], joiner)
	}
	d.awaitCommitted()
	d.expectExactlyOnce()
}

func TestWaitsForTheInputTopic(t *testing.T) {
	d := embedded(t, 0)
	i := d.start()
	i.awaitLog("waiting for a topic")
	if status, cause := i.get("/readyz"); status != 503 || !strings.Contains(cause, d.settings.InputTopic+" does not exist") {
		t.Errorf("/readyz answers %d %s", status, cause)
	}
	d.cluster.CreateTopic(t, d.settings.InputTopic, 2)
	d.send(100, "nyc")
	d.awaitCommitted()
	d.expectExactlyOnce()
}

func TestLargeSnapshotsAndCheckpointsGoInParts(t *testing.T) {
	d := embedded(t, 1)
	d.settings.Window, d.settings.Hop, d.settings.MaxNameBytes = "1000", "250", 16
	d.cluster.CreateTopic(t, d.settings.OutputTopic, 1, "max.message.bytes", "1100")
	d.cluster.CreateTopic(t, d.settings.StateTopicName(), 1, "max.message.bytes", "1100", "cleanup.policy", "compact")
	for range 2 {
		d.send(1600, "nyc")
		d.runThrough()
	}
	d.expectExactlyOnce()
	if records, snapshots := len(d.cluster.Committed(t, d.settings.OutputTopic)), len(d.snapshots()); records <= snapshots {
		t.Errorf("%d records for %d snapshots", records, snapshots)
	}
	if !slices.ContainsFunc(d.cluster.Committed(t, d.settings.StateTopicName()), func(r *kgo.Record) bool { return string(r.Key) == "2.cnyc" }) {
		t.Error("no checkpoint has a third part")
	}
}

func earlyOnes(snapshots []event.Snapshot) (found []string) {
	for _, s := range snapshots {
		if s.Early {
			found = append(found, fmt.Sprintf("%s %d %d-%d", s.WindowID, s.Number, s.First, s.Last))
		}
	}
	return found
}

func TestAnEarlySnapshotIsOwedAcrossRestartsAndPaidOnce(t *testing.T) {
	d := embedded(t, 1)
	d.settings.IdleFlush = time.Hour
	d.send(25, "nyc")
	d.send(20, "oslo") // ends with its hop, so nothing is owed
	d.runThrough()

	d.settings.IdleFlush = time.Millisecond
	i := d.start()
	i.awaitMetric(`snapshots_total{kind="early"}`, 1)
	i.stop()

	d.send(1, "lima")
	i = d.start()
	i.awaitMetric(`snapshots_total{kind="early"}`, 1)
	i.stop()
	if got, want := earlyOnes(d.snapshots()), []string{"nyc 2 1-25", "lima 1 1-1"}; !slices.Equal(got, want) {
		t.Errorf("early snapshots %q, want %q", got, want)
	}
}

func TestIdleWindowIDIsDroppedWithItsState(t *testing.T) {
	d := embedded(t, 1)
	d.send(1005, "nyc")
	d.runThrough()

	d.settings.IdleDrop = time.Millisecond
	i := d.start()
	i.awaitMetric("dropped_window_ids_total", 1)
	i.awaitMetric("window_ids", 0)
	i.stop()
	all := d.snapshots()
	if last := all[len(all)-1]; last.Number != 51 || last.Size != 0 || last.Weight != 0 {
		t.Errorf("the last snapshot is %+v", last)
	}
	if live := d.liveState(); len(live) != 4 || live["head"] == nil || live["roster"] == nil || live["manifest"] == nil {
		t.Errorf("the state holds %d records, want the head, the roster, the manifest and one journal", len(live))
	}

	d.settings.IdleDrop = 0
	d.send(20, "nyc")
	d.runThrough()
	if again := d.snapshots()[len(all):]; len(again) != 1 || again[0].Number != 1 || again[0].Last != 20 {
		t.Errorf("after coming back: %+v", again)
	}
}

// liveState returns what full compaction would leave of the state topic, by key.
func (d *deployment) liveState() map[string]*kgo.Record {
	live := map[string]*kgo.Record{}
	for _, record := range d.cluster.Committed(d.t, d.settings.StateTopicName()) {
		if live[string(record.Key)] = record; record.Value == nil {
			delete(live, string(record.Key))
		}
	}
	return live
}

func TestStateTakesLessThanInput(t *testing.T) {
	d := embedded(t, 1)
	i := d.start()
	var ids []string
	for n := range 200 {
		ids = append(ids, fmt.Sprint("tenant-", n))
	}
	for range 20 {
		d.send(3000, ids...)
	}
	d.awaitCommitted()
	bytesOf := func(records []*kgo.Record) (sum int) {
		for _, r := range records {
			sum += len(r.Key) + len(r.Value)
		}
		return sum
	}
	input, written := bytesOf(d.sent), bytesOf(d.cluster.Committed(t, d.settings.StateTopicName()))
	t.Logf("%d bytes of state for %d of input", written, input)
	if written > input {
		t.Error("the state takes more than the input")
	}
	i.awaitMetric("state_written_bytes_total", float64(written))
	i.awaitMetric("input_bytes_total", float64(input))
}

func TestAbortedInputIsIgnoredAndLeavesNoLag(t *testing.T) {
	d := embedded(t, 1)
	i := d.start()
	producer := d.cluster.Client(t, kgo.TransactionalID("upstream"))
	for _, commit := range []bool{true, false, true, false} {
		records := d.edges(30, "nyc")
		if !commit {
			d.sent = d.sent[:len(d.sent)-len(records)]
		}
		check(t, producer.BeginTransaction())
		check(t, producer.ProduceSync(t.Context(), records...).FirstErr())
		check(t, producer.EndTransaction(t.Context(), kgo.TransactionEndTry(commit)))
	}
	d.awaitCommitted()
	i.awaitMetric("lag_records", 0)
	d.expectExactlyOnce()
}

func TestRecordTimestampsDriveTimeWindows(t *testing.T) {
	for _, field := range []string{"", "city"} {
		t.Run("window-id-field="+field, func(t *testing.T) {
			d := embedded(t, 1)
			d.settings.Window, d.settings.Hop, d.settings.WindowIDField = "1m", "1m", field
			const start = 1_700_000_040_000
			var records []*kgo.Record
			for _, second := range []int64{0, 59, 60} {
				records = append(records, d.record("nyc", `{"u":1,"v":2,"city":"nyc"}`))
				records[len(records)-1].Timestamp = time.UnixMilli(start + 1000*second)
			}
			d.cluster.Produce(t, records...)
			d.runThrough()
			if got := d.snapshots(); len(got) != 1 || *got[0].Start != start || got[0].Last != 2 {
				t.Errorf("snapshots %+v", got)
			}
		})
	}
}
