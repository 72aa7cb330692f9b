package consumer_test

import (
	"encoding/binary"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"
)

// The spellings hash to different partitions, and the edges of a time window must come together again.
func TestSerialisedKeysGiveOneWindowID(t *testing.T) {
	d := embedded(t, 4)
	d.settings.KeyFormat, d.settings.Window, d.settings.Hop = "connect", "20s", "5s"
	spellings := []string{"nyc", `"nyc"`, `{"city":"nyc"}`, `{"schema":{"type":"string"},"payload":"nyc"}`, `{ "city": "nyc" }`}
	records, partitions := d.edges(200, "nyc"), map[int32]bool{}
	for i, record := range records {
		record.Key = []byte(spellings[i%len(spellings)])
	}
	bad := map[string]*kgo.Record{"bad_key": d.record("\xff", `{"u":1,"v":2}`), "no_window_id": d.record("null", `{"u":1,"v":2}`)}
	d.cluster.Produce(t, append(records, bad["bad_key"], bad["no_window_id"])...)
	for _, record := range records {
		partitions[record.Partition] = true
	}
	if len(partitions) < 2 {
		t.Fatal("the keys are all on one partition")
	}
	i := d.start()
	i.awaitMetric("edges_total", 200)
	d.awaitCommitted()
	i.stop()
	d.expectExactlyOnce()
	d.expectDeadLetters(bad)
	d.settings.KeyFormat = ""
	d.start().expectHalt("--key-format")
}

func TestIntegerKeys(t *testing.T) {
	d := embedded(t, 2)
	d.settings.KeyFormat = "integer"
	records := d.edges(100, "7", "300")
	for i, record := range records {
		record.Key = binary.BigEndian.AppendUint32(nil, []uint32{7, 300}[i%2])
	}
	d.cluster.Produce(t, records...)
	d.runThrough()
	d.expectExactlyOnce()
}

func TestTheLogAndTheMetricsTellOfInputThatMayBeMisread(t *testing.T) {
	d := embedded(t, 1)
	d.cluster.Produce(t, d.record(`{"id":1}`, `{"u":"a","v":"c","fare":90}`), d.record("nyc", `{"u":7,"v":7}`),
		d.record("nyc", `{"u":1,"v":2,"w":0}`), d.record("nyc", `{"u":1,"v":2,"w":-5}`))
	i := d.start()
	i.awaitMetric(`unmatchable_edges_total{reason="self_loop"}`, 1)
	i.awaitMetric(`unmatchable_edges_total{reason="weight_not_positive"}`, 2)
	for _, text := range []string{`no weight, so 1 (--weight-field names one); not used: \"fare\"`, `weight = \"w\"`, "--key-format", "--bipartite", "--minimize"} {
		i.awaitLog(text)
	}
}
