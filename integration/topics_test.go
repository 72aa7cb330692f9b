//go:build unix

package integration

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

func TestATruncatedInputIsNoticedAfterItHasGrownAgain(t *testing.T) {
	testtool.Long(t)
	t.Parallel()
	cluster := kafkatest.OwnApache(t, kafkatest.Options{})
	keyed := deploy(t, cluster, 1, "--window", "all", "--hop", "50")
	both := []*deployment{keyed, deploy(t, cluster, 1, keyed.matching...).rekey()}
	workloads, sizes := map[*deployment]*workload{}, map[*deployment]int64{}
	segment := func(d *deployment) string {
		return filepath.Join(cluster.Nodes[0].DataDir(), d.input+"-0", "00000000000000000000.log")
	}
	for _, d := range both {
		w := d.newWorkload(1, 1, 50)
		w.sendEdges(100)
		info, err := os.Stat(segment(d))
		must(t, err)
		workloads[d], sizes[d] = w, info.Size()
		w.sendEdges(100)
		m := d.run()
		d.catchUp()
		m.stop()
	}
	cluster.Nodes[0].Kill()
	for _, d := range both {
		must(t, os.Truncate(segment(d), sizes[d]))
	}
	must(t, cluster.Nodes[0].Start(t.Context()))

	for _, d := range both {
		w := workloads[d]
		d.run().leaving().fails("truncated", "100", "200")
		w.client = cluster.Client(t)
		w.sendEdges(150)
		d.run().leaving().fails("truncated to offset 100", "--skip-lost-input")
		m := d.run("--skip-lost-input")
		m.awaitMetric("edges_total", 150)
		if lost := m.metric("lost_records_total"); lost != 100 {
			t.Errorf("%v records were counted as lost, want 100", lost)
		}
		m.stop()
		d.run()
		w.finish()
	}
}

// bulkyVertex is long, never repeated, and hard to compress.
func (w *workload) bulkyVertex() string {
	var name []byte
	for range 90 {
		name = binary.BigEndian.AppendUint64(name, w.random.Uint64())
	}
	return base64.StdEncoding.EncodeToString(name)
}

func TestBatchesFitTheSegmentsAndALimitThatIsLowered(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Apache(t), 1, "--window", "2000", "--hop", "2000")
	roomy := []string{"max.message.bytes", strconv.Itoa(50 << 20), "segment.bytes", strconv.Itoa(1 << 20)}
	d.cluster.CreateTopic(t, d.state, 1, append(roomy, "cleanup.policy", "compact")...)
	d.cluster.CreateTopic(t, d.output, 1, roomy...)
	w := d.newWorkload(1, 1, 2000)
	w.vertex = w.bulkyVertex
	w.sendEdges(2000)
	m := d.run("--idle-flush", "0")
	if d.catchUp(); m.metric("aborts_total") > 0 {
		t.Error("a transaction failed")
	}
	d.configure(d.output, "max.message.bytes", "100000")
	w.finish()
}

func TestOneStuckPartitionShowsAmongBusyOnes(t *testing.T) {
	d, w := underLoad(t, 2)
	m := d.proxied()
	stuck := m.starve(d.input, 1, time.Millisecond)
	m.start()
	m.awaitMetric(`stalled_seconds{partition="1"`, 4)
	m.awaitMetric("edges_total", 1)
	stuck.open()
	d.await("no partition to be stalled", func() bool { return m.metric("stalled_seconds") == 0 })
	w.finish()
}

func TestARestoreThatMissesEveryTombstone(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Apache(t), 1, "--window", "400", "--hop", "100")
	d.cluster.CreateTopic(t, d.state, 1, "cleanup.policy", "compact", "max.message.bytes", "4000")
	gone := d.newWorkload(1, 3, 100)
	for _, s := range gone.streams {
		s.id = "gone-" + s.id
	}
	first := d.run()
	d.await("a checkpoint of several parts", func() bool {
		gone.sendEdges(1000)
		d.catchUp()
		return slices.ContainsFunc(live(d.cluster.Committed(t, d.state)), keyedBy("1.cgone-city-1"))
	})
	first.stop()
	dropping := d.run("--idle-drop", "500ms")
	dropping.awaitMetric("dropped_window_ids_total", 3)
	dropping.stop()
	d.output += "-later"
	d.set("OUTPUT_TOPIC", d.output)
	w, m := d.newWorkload(2, 2, 100), d.run()
	for range 5 {
		w.send(2000)
		d.catchUp()
	}
	m.stop()

	lastValue, deleted := map[string][]byte{}, map[string]bool{}
	for _, r := range d.cluster.Committed(t, d.state) {
		if deleted[string(r.Key)] = r.Value == nil; r.Value != nil {
			lastValue[string(r.Key)] = r.Value
		}
	}
	if !deleted["cgone-city-1"] || !deleted["1.cgone-city-1"] {
		t.Fatalf("no checkpoint of several parts was deleted: %v", deleted)
	}
	for key, value := range lastValue {
		if deleted[key] {
			d.cluster.Produce(t, &kgo.Record{Topic: d.state, Key: []byte(key), Value: value})
		}
	}
	m = d.run()
	if w.finish(); m.metric("window_ids") != 2 {
		t.Errorf("%v window ids are held, want 2", m.metric("window_ids"))
	}
}

// awaitCompaction writes to a topic of one partition until its first records are gone.
func (d *deployment) awaitCompaction(topic string, done func(log []*kgo.Record) bool) {
	d.tb.Helper()
	d.configure(topic, eagerCompaction...)
	d.await("the compaction of "+topic, func() bool {
		d.cluster.Produce(d.tb, &kgo.Record{Topic: topic, Key: []byte("tombstone")}) // a segment is closed only by a later write
		return done(d.cluster.Committed(d.tb, topic))
	})
}

func keyedBy(key string) func(*kgo.Record) bool {
	return func(r *kgo.Record) bool { return string(r.Key) == key }
}

// onlyOne reports whether compaction has left a single record of each of these keys.
func onlyOne(keys ...string) func([]*kgo.Record) bool {
	return func(log []*kgo.Record) bool {
		return !slices.ContainsFunc(keys, func(key string) bool {
			return slices.ContainsFunc(log[slices.IndexFunc(log, keyedBy(key))+1:], keyedBy(key))
		})
	}
}

func TestACompactedOutputIsWarnedOfAndItsDamageReported(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Apache(t), 1, "--window", "400", "--hop", "10")
	d.cluster.CreateTopic(t, d.output, 1, "cleanup.policy", "compact", "max.message.bytes", "4000")
	w := d.newWorkload(1, 2, 10)
	for range 30 {
		w.queueEdge(w.streams[0]) // ends in changes
	}
	for range 400 {
		w.queueEdge(w.streams[1]) // ends in a full snapshot of several parts
	}
	w.flush()
	m := d.run("--changes", "--full-every", "10", "--idle-flush", "0", "--bipartite")
	m.logs("the topic is compacted")
	d.catchUp()
	d.awaitCompaction(d.output, onlyOne("city-0", "city-1"))
	watch := d.command("watch", "--until-end")
	watch.exits(0)
	for _, said := range []string{`snapshot 3 of window id \"city-0\" lists changes to snapshot 2`, `snapshot 40 of window id \"city-1\" lacks some of its`, "compacted"} {
		watch.logs(said)
	}
}

func TestEdgesLostToACompactedInputAreCounted(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Apache(t), 1)
	d.newWorkload(1, 1, 10).sendEdges(100)
	d.awaitCompaction(d.input, onlyOne("city-0"))
	d.configure(d.input, "min.compaction.lag.ms", "3600000")
	m := d.run()
	m.logs("compaction removed records")
	d.catchUp()
	m.awaitMetric("edges_total", 1)
	// Some of the tombstones may be gone too.
	if lost, read := m.metric("lost_records_total"), 1+m.metric("skipped_records_total"); lost < 99 || lost+read > float64(d.ends(d.input)[d.input][0].Offset) {
		t.Errorf("%v records were counted as lost, and %v read", lost, read)
	}
}

func TestDeletedOutputAndDeadLetterTopicsAreCreatedAgain(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Apache(t), 2, smallWindow...)
	m := d.run("--transaction-timeout", "5s")
	before := d.newWorkload(1, 1, 100)
	before.streams[0].id = "before"
	before.send(2000)
	d.catchUp()
	configs, err := d.admin.DescribeTopicConfigs(t.Context(), d.state)
	must(t, err)
	for _, c := range configs[0].Configs {
		if size, _ := strconv.Atoi(c.MaybeValue()); c.Key == "segment.bytes" && size < 50<<20 {
			t.Errorf("Confluent Cloud would refuse segments of %d bytes", size)
		}
	}
	m.stop()
	m = d.run("--transaction-timeout", "5s", "--idle-flush", "0")
	m.awaitStatus("/readyz", http.StatusOK)
	d.deleteTopic(d.output)
	d.deleteTopic(d.deadLetters)
	w := d.newWorkload(2, 4, 100)
	w.send(3000)
	m.logs("it was deleted")
	w.finish()

	d.deleteTopic(d.state)
	m.logs("slidematch reset")
}

func TestAMissingTransactionCoordinatorIsNamedWithItsFix(t *testing.T) {
	testtool.Long(t)
	t.Parallel()
	cluster := kafkatest.OwnApache(t, kafkatest.Options{Properties: map[string]string{"transaction.state.log.replication.factor": "3"}})
	m := deploy(t, cluster, 1).run()
	m.logs("finding the transaction coordinator")
	if status, page := m.get("/readyz"); status != http.StatusServiceUnavailable || !strings.Contains(page, "transaction.state.log.replication.factor") {
		t.Errorf("/readyz answers %d: %s", status, page)
	}
}

func TestARestoreBehindAnOpenTransactionSaysSo(t *testing.T) {
	d, w := stoppedMidStream(t)
	d.expectHangingTransactionNamed(d.state)
	w.finish()
}

func TestAnInputBehindAnOpenTransactionSaysSo(t *testing.T) {
	d, w := stoppedMidStream(t)
	d.set("TRANSACTION_TIMEOUT", "4s")
	d.expectHangingTransactionNamed(d.input)
	w.finish()
}

func (d *deployment) expectHangingTransactionNamed(topic string) {
	d.tb.Helper()
	stranger := d.cluster.Client(d.tb, kgo.TransactionalID(d.group+"-stranger"), kgo.TransactionTimeout(10*time.Minute))
	must(d.tb, stranger.BeginTransaction())
	open := &kgo.Record{Topic: topic, Key: []byte("x"), Value: []byte("y")}
	must(d.tb, stranger.ProduceSync(d.tb.Context(), open).FirstErr())
	m := d.run()
	m.logs("kafka-transactions.sh find-hanging")
	m.logs(fmt.Sprint("start_offset=", open.Offset))
	m.awaitMetric("stalled_seconds", 4)
	must(d.tb, stranger.EndTransaction(d.tb.Context(), kgo.TryAbort))
}

func TestATopicThatGainedAnIDIsTheSameTopic(t *testing.T) {
	d := rekeyed(t, 1, strings.Join(smallWindow, " "))
	w := d.newWorkload(1, 2, 100)
	w.send(1555)
	first := d.run()
	d.catchUp()
	first.stop()
	head := func() []byte {
		state := live(d.cluster.Committed(t, d.state))
		value := state[slices.IndexFunc(state, keyedBy("head"))].Value
		return value[:len(value)-crc32.Size]
	}
	withIDs := head()
	withoutIDs := regexp.MustCompile(`_id":"[^"]*"`).ReplaceAll(withIDs, []byte(`_id":"`+kadm.TopicID{}.String()+`"`))
	sum := crc32.Checksum(append([]byte("head"), withoutIDs...), crc32.MakeTable(crc32.Castagnoli))
	d.cluster.Produce(t, &kgo.Record{Topic: d.state, Key: []byte("head"), Value: binary.LittleEndian.AppendUint32(withoutIDs, sum)})
	d.run()
	if w.finish(); !bytes.Equal(head(), withIDs) {
		t.Errorf("the ids were not learnt, so a recreated topic would pass: %s", head())
	}
}
