package consumer_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

func manyCities(count int) (ids []string) {
	for i := range count {
		ids = append(ids, fmt.Sprint("city-", i))
	}
	return ids
}

func TestPartitionsShareConnectionsAndTransactions(t *testing.T) {
	const partitions = 200
	d := embedded(t, partitions)
	d.send(20_000, manyCities(400)...)
	i := d.start()
	i.awaitReady()
	i.awaitMetric("edges_total", 20_000)
	if opened := i.metric("kafka_connects_total"); opened == 0 || opened > 50 {
		t.Errorf("%d partitions opened %v connections", partitions, opened)
	}
	i.stop()
	d.expectExactlyOnce()

	producers := map[int64]bool{}
	for _, record := range d.cluster.Committed(t, d.settings.StateTopicName()) {
		producers[record.ProducerID] = true
	}
	if len(producers) > 16 {
		t.Errorf("%d producers wrote the state of %d partitions", len(producers), partitions)
	}
}

func TestAPartitionThatCannotWriteHoldsUpNoOther(t *testing.T) {
	for name, refusal := range map[string]*kerr.Error{"refused": kerr.InvalidRecord, "without a leader": kerr.NotLeaderForPartition} {
		t.Run(name, func(t *testing.T) {
			const partitions, rounds = 8, 3
			d, ids := embedded(t, partitions), manyCities(40)
			i := d.start()
			i.awaitReady()
			fault := d.cluster.Fake.Fault(kfake.Fault{
				Keys: []kmsg.Key{kmsg.Produce}, Topic: d.settings.StateTopicName(), Partitions: []int32{0}, Err: refusal, Count: -1,
			})
			others := 0
			for range rounds {
				records := d.edges(1000, ids...)
				d.cluster.Produce(t, records...)
				others += countOutside(records, 0)
				i.awaitMetric("edges_total", float64(others))
			}
			for line := range strings.Lines(i.logged()) {
				if strings.Contains(line, "going back") && !strings.Contains(line, "partition=0") {
					t.Errorf("another partition had to restore: %s", line)
				}
			}
			fault.Remove()
			i.awaitMetric("edges_total", rounds*1000)
			d.expectExactlyOnce()
		})
	}
}

func countOutside(records []*kgo.Record, partition int32) (count int) {
	for _, record := range records {
		if record.Partition != partition {
			count++
		}
	}
	return count
}

func TestBlockedTransactionalIDsHoldUpNoPartition(t *testing.T) {
	const partitions = 3
	d, ids := embedded(t, partitions), manyCities(12)
	block := func() *kfake.FaultHandle {
		var faults []kfake.Fault
		for p := range partitions {
			faults = append(faults, kfake.Fault{
				Keys: []kmsg.Key{kmsg.InitProducerID, kmsg.AddOffsetsToTxn, kmsg.TxnOffsetCommit}, TxnID: fmt.Sprint(d.settings.Group, "-match-", p), Err: kerr.ConcurrentTransactions, Count: -1,
			})
		}
		return d.cluster.Fake.Fault(faults...)
	}
	atTakeover := block()
	i := d.start()
	d.send(1000, ids...)
	i.awaitMetric("edges_total", 1000)
	atTakeover.Remove()
	sent, shared := 1000, d.cluster.Fake.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.EndTxn}, Observe: true, Count: -1, When: func(r kmsg.Request) bool {
		return !strings.HasSuffix(r.(*kmsg.EndTxnRequest).TransactionalID, "-standby")
	}})
	i.await("the shared ids to be used again", func() bool {
		d.send(100, ids...)
		sent += 100
		i.awaitMetric("edges_total", float64(sent))
		return shared.Hits() > 0
	})
	block()
	d.send(1000, ids...)
	i.awaitMetric("edges_total", float64(sent+1000))
	if strings.Contains(i.logged(), "going back") {
		t.Errorf("a partition had to restore: %s", i.logged())
	}
	d.expectExactlyOnce()
}
