package consumer_test

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

func headerOf(record *kgo.Record, key string) string {
	for _, header := range record.Headers {
		if header.Key == key {
			return string(header.Value)
		}
	}
	return ""
}

// expectDeadLetters checks that the dead letters are these produced records, unchanged, by reason.
func (d *deployment) expectDeadLetters(want map[string]*kgo.Record) {
	d.t.Helper()
	letters := d.cluster.Committed(d.t, d.settings.DeadLetterTopicName())
	if len(letters) != len(want) {
		d.t.Errorf("%d dead letters, want %d", len(letters), len(want))
	}
	for _, letter := range letters {
		reason := headerOf(letter, "slidematch-reason")
		original := want[reason]
		if original == nil {
			d.t.Fatalf("an unexpected dead letter for %s: %s", reason, headerOf(letter, "slidematch-detail"))
		}
		place := headerOf(letter, "slidematch-topic") + " " + headerOf(letter, "slidematch-partition") + " " + headerOf(letter, "slidematch-offset")
		if place != fmt.Sprint(original.Topic, " ", original.Partition, " ", original.Offset) ||
			!bytes.Equal(letter.Key, original.Key) || !bytes.Equal(letter.Value, original.Value) ||
			headerOf(letter, "trace") != headerOf(original, "trace") || len(letter.Headers) != len(original.Headers)+6 {
			d.t.Errorf("%s: key %q, value %.80q, headers %q", reason, letter.Key, letter.Value, letter.Headers)
		}
	}
}

func TestBadRecordsAreDeadLettersAndTheStreamGoesOn(t *testing.T) {
	d := embedded(t, 2)
	d.settings.MaxWindowIDs, d.settings.MaxRecordBytes = 1, 900_000
	i := d.start()
	d.send(30, "nyc")
	i.awaitMetric("window_ids", 1)
	bad := map[string]*kgo.Record{
		"malformed":           d.record("nyc", `{"u":`),
		"hyperedge":           d.record("nyc", `{"vertices":[1,2,3]}`),
		"record_too_large":    d.record("nyc", strings.Repeat(" ", 999_000)),
		"name_too_long":       d.record(strings.Repeat("k", 2000), `{"u":1,"v":2}`),
		"no_window_id":        {Topic: d.settings.InputTopic, Value: []byte(`{"u":1,"v":2}`)},
		"too_many_window_ids": d.record("oslo", `{"u":1,"v":2}`),
	}
	bad["malformed"].Headers = []kgo.RecordHeader{{Key: "trace", Value: []byte("17")}}
	for _, record := range bad {
		d.cluster.Produce(t, record)
	}
	d.cluster.Produce(t, &kgo.Record{Topic: d.settings.InputTopic, Key: []byte("nyc")}) // a tombstone
	d.send(30, "nyc")
	d.awaitCommitted()
	d.expectExactlyOnce()
	d.expectDeadLetters(bad)
	i.awaitMetric("skipped_records_total", 1)
	for reason := range bad {
		i.awaitMetric(fmt.Sprintf("dead_letters_total{reason=%q}", reason), 1)
	}
}

func TestDeadLetterTooLargeForItsTopicIsCutAndMarked(t *testing.T) {
	d := embedded(t, 1)
	d.cluster.CreateTopic(t, d.settings.DeadLetterTopicName(), 1, "max.message.bytes", "4000")
	value := strings.Repeat("not json ", 1000)
	d.cluster.Produce(t, d.record("nyc", value))
	d.runThrough()
	letter := d.cluster.Committed(t, d.settings.DeadLetterTopicName())[0]
	if headerOf(letter, "slidematch-truncated") != "9000" || len(letter.Value) < 2000 || !strings.HasPrefix(value, string(letter.Value)) {
		t.Errorf("%d bytes, headers %q", len(letter.Value), letter.Headers)
	}
}

func TestKeysAndTheirAbsence(t *testing.T) {
	d := embedded(t, 1)
	keyless := d.edges(20, "default")
	for _, record := range keyless {
		record.Key = nil
	}
	d.cluster.Produce(t, keyless...)
	for _, key := range []string{"\xff", "\xfe", "hex:ff"} {
		for range 20 {
			d.sent = append(d.sent, d.record(key, `{"u":1,"v":2}`))
		}
	}
	d.cluster.Produce(t, d.sent[len(keyless):]...)
	d.runThrough()
	d.expectExactlyOnce()
	if got := len(d.snapshots()); got != 4 {
		t.Errorf("%d snapshots, want one for each of 4 window ids", got)
	}
}

func TestWarnsOfAWindowIDOnTwoPartitions(t *testing.T) {
	d := embedded(t, 2)
	records := d.edges(2, "nyc")
	records[1].Partition = 1
	check(t, d.cluster.Client(t, kgo.RecordPartitioner(kgo.ManualPartitioner())).ProduceSync(t.Context(), records...).FirstErr())
	i := d.start()
	i.awaitLog("a window id is on two partitions")
	i.awaitMetric("split_window_ids_total", 1)
}

// sendUnkeyed keys each window id's edges by something else. They stay on one
// input partition, so that their order is known.
func (d *deployment) sendUnkeyed(n int) {
	records := d.edges(n, cities...)
	for _, record := range records {
		record.Key = []byte{record.Key[1]}
	}
	d.cluster.Produce(d.t, records...)
}

func TestRepartitionsExactlyOnce(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, cluster *kafkatest.Cluster) {
		t.Parallel()
		d := deploy(t, cluster, 3)
		d.settings.WindowIDField = "city"
		bad := map[string]*kgo.Record{
			"missing_field": d.record("order-1", `{"u":1,"v":2}`),
			"hyperedge":     d.record("order-2", `{"vertices":[1,2,3],"city":"nyc"}`), // refused only after forwarding
		}
		bad["hyperedge"].Headers = []kgo.RecordHeader{{Key: "trace", Value: []byte("17")}}
		d.sendUnkeyed(1000)
		d.cluster.Produce(t, bad["missing_field"], bad["hyperedge"])
		d.runThrough()

		if cluster.Fake != nil {
			cluster.Fake.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Produce}, Topic: d.settings.RepartitionTopicName(), Err: kerr.MessageTooLarge})
		}
		d.sendUnkeyed(1000)
		d.cluster.Produce(t, &kgo.Record{Topic: d.settings.InputTopic, Key: []byte("tombstone")})
		i := d.start()
		d.awaitCommitted()
		d.expectExactlyOnce()
		d.expectDeadLetters(bad)
		i.awaitMetric("repartitioned_records_total", 1000)
		admin := cluster.Admin(t)
		i.await("matched records to be deleted", func() bool {
			// Offsets, since a reader would wait for records that are deleted under it.
			starts, _ := admin.ListStartOffsets(t.Context(), d.settings.RepartitionTopicName())
			var deleted int64
			starts.Each(func(start kadm.ListedOffset) { deleted += max(start.Offset, 0) })
			return deleted >= 2000
		})
	})
}

func TestRepartitioningResumesWithoutItsOffsetsButNotWithoutItsState(t *testing.T) {
	d := embedded(t, 1)
	d.settings.WindowIDField = "city"
	d.sendUnkeyed(200)
	d.runThrough()
	_, err := d.cluster.Admin(t).DeleteGroup(t.Context(), d.settings.Group)
	check(t, err)
	d.sendUnkeyed(200)
	d.runThrough()
	d.expectExactlyOnce()

	d.replaceState("f0", func([]byte) []byte { return nil })
	d.start().expectHalt("the saved state is missing")
	check(t, d.reset("end", true, io.Discard))
	d.runThrough()
	d.expectExactlyOnce()
}

func TestRegistryOutageIsWaitedOut(t *testing.T) {
	d := embedded(t, 1)
	var up atomic.Bool
	registry := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		if !up.Load() {
			w.WriteHeader(http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintf(w, `{"schema":%q}`, `{"type":"record","name":"E","fields":[{"name":"u","type":"string"},{"name":"v","type":"string"}]}`)
	}))
	t.Cleanup(registry.Close)
	d.settings.SchemaRegistry = []string{registry.URL}
	avro := d.record("nyc", "\x00\x00\x00\x00\x01\x02a\x02b")
	d.cluster.Produce(t, slices.Concat(d.edges(39, "nyc"), []*kgo.Record{avro})...)

	// What came before the record is published, and the outage does not hold up a stop.
	i := d.start()
	i.awaitMetric("edges_total", 39)
	i.await("a retry", func() bool { return i.metric("registry_retries_total") > 1 })
	i.stop()

	i = d.start()
	i.awaitLog("waiting for the schema registry")
	up.Store(true)
	d.awaitCommitted()
	d.sent = append(d.sent, avro)
	d.expectExactlyOnce()
	d.expectDeadLetters(nil)
}
