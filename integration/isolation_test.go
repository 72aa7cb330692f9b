//go:build unix

package integration

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

var underQuota = flag.Bool("quota", false, "run TestARestoreGoesOnUnderAQuotaBesideLiveTraffic, which takes minutes")

// sendTo writes edges of one window id straight to a partition.
func (d *deployment) sendTo(partition int32, count int, edge func(i int) string) {
	d.tb.Helper()
	client := d.cluster.Client(d.tb, kgo.DefaultProduceTopic(d.input), kgo.RecordPartitioner(kgo.ManualPartitioner()), kgo.ProducerBatchCompression(kgo.ZstdCompression()))
	defer client.Close()
	var failure kgo.FirstErrPromise
	for i := range count {
		client.Produce(d.tb.Context(), &kgo.Record{Partition: partition, Key: fmt.Append(nil, "city-", partition), Value: []byte(edge(i))}, failure.Promise())
	}
	must(d.tb, failure.Err())
}

func pathEdge(i int) string { return fmt.Sprintf(`{"u":%d,"v":%d}`, i, i+1) }

// catchUpWithout is catchUp for all partitions but one.
func (d *deployment) catchUpWithout(partition int32) {
	d.tb.Helper()
	ends := d.ends(d.input)
	delete(ends[d.input], partition)
	d.reach(ends)
}

func TestASolveOfHoursHoldsUpNoRebalanceAndNoStop(t *testing.T) {
	t.Parallel()
	const partitions, hop = 4, 2000
	d := deploy(t, kafkatest.Apache(t), partitions, strings.Fields(fmt.Sprintf(
		"--window all --hop %d --algorithm augment --augment-rounds 1000000 --max-passes 1000000000 --idle-flush 0", hop))...)
	first := d.run()
	for partition := range int32(partitions) { // so that some slow ones have to move
		d.sendTo(partition, 1, pathEdge)
	}
	d.catchUp()
	d.sendTo(3, hop, func(i int) string { return fmt.Sprintf(`{"u":%d,"v":%d}`, i%50, i+50) }) // no bound tells it when to stop
	first.awaitMetric("stalled_seconds", 8)
	solving := first.metric("solving_seconds")

	others := []*member{d.run(), d.run(), d.run()}
	d.awaitGroupOf(4)
	first.stop()
	d.await("every partition to have an owner", func() bool {
		owned := 0.0
		for _, m := range others {
			owned += m.metric(`partitions{state="running"}`)
		}
		return owned == partitions && others[0].metric("group_partitions") == partitions
	})
	for partition := range int32(partitions - 1) {
		d.sendTo(partition, 10, pathEdge)
	}
	d.catchUpWithout(3)
	first.logs("a snapshot takes long")
	if first.logs("interrupted=true"); solving == 0 {
		t.Error("the metrics did not show the solve")
	}
	for _, m := range others {
		m.stop()
	}
}

// createUnreplicatedState puts the first partition alone on the last node.
func (d *deployment) createUnreplicatedState(partitions int32) *kafkatest.Node {
	d.tb.Helper()
	nodes, topic := d.cluster.Nodes, kmsg.NewCreateTopicsRequestTopic()
	topic.Topic, topic.NumPartitions, topic.ReplicationFactor = d.state, -1, -1
	topic.Configs = []kmsg.CreateTopicsRequestTopicConfig{{Name: "cleanup.policy", Value: new("compact")}, {Name: "min.insync.replicas", Value: new("1")}}
	for partition := range partitions {
		node := nodes[partition%2]
		if partition == 0 {
			node = nodes[2]
		}
		topic.ReplicaAssignment = append(topic.ReplicaAssignment, kmsg.CreateTopicsRequestTopicReplicaAssignment{Partition: partition, Replicas: []int32{int32(node.ID)}})
	}
	request := kmsg.NewPtrCreateTopicsRequest()
	request.Topics = append(request.Topics, topic)
	response, err := request.RequestWith(d.tb.Context(), d.cluster.Client(d.tb))
	must(d.tb, err)
	must(d.tb, kerr.ErrorForCode(response.Topics[0].ErrorCode))
	return nodes[2]
}

func TestAStatePartitionWithoutALeaderHoldsUpNoOtherPartition(t *testing.T) {
	testtool.Long(t)
	t.Parallel()
	const partitions = 3
	d := deploy(t, kafkatest.OwnApache(t, kafkatest.Options{Nodes: 3}), partitions, smallWindow...)
	node := d.createUnreplicatedState(partitions)
	w := d.newWorkload(1, 12, 100)
	w.send(2000)
	w.keepSending()
	m := d.proxied().start()
	d.catchUp()
	d.awaitFullReplication()

	// The node dies with the end of a transaction that has written to it under a healthy partition's id.
	killed, carriers := make(chan struct{}), map[string]bool{}
	isState := d.names(d.state)
	m.trap(serially(func(request kmsg.Request) bool {
		switch r := request.(type) {
		case *kmsg.ProduceRequest:
			for _, topic := range r.Topics {
				if isState(topic.Topic, topic.TopicID) && topic.Partitions[0].Partition == 0 && *r.TransactionID != d.group+"-match-0" {
					carriers[*r.TransactionID] = true
				}
			}
		case *kmsg.EndTxnRequest:
			return carriers[r.TransactionalID]
		}
		return false
	}), func() kafkatest.Verdict {
		node.Kill()
		close(killed)
		return kafkatest.Pass
	})()
	<-killed
	keepUp := func(when string) {
		began := time.Now()
		for range 5 {
			w.send(300)
			d.catchUpWithout(0)
		}
		t.Logf("%s, five rounds took %v", when, time.Since(began).Round(time.Millisecond))
	}
	w.pause()
	keepUp("after the node's death")
	m.stop()
	m = d.run()
	keepUp("after a takeover")
	m.awaitMetric(fmt.Sprintf(`stalled_seconds{partition="0",topic=%q}`, d.input), 1)
	must(t, node.Start(t.Context()))
	w.finish()
}

func TestPaddedRecordsAreDecodedAFewAtATime(t *testing.T) {
	testtool.Long(t)
	t.Parallel()
	d := deploy(t, kafkatest.Apache(t), 1)
	padding := strings.Repeat(" ", 900_000)
	d.sendTo(0, 1000, func(i int) string { return pathEdge(i) + padding })
	m := d.run()
	d.catchUp()
	m.awaitMetric("edges_total", 1000)
	peak := m.peakMemory()
	if t.Logf("peak resident memory: %d MB", peak/1e6); peak > 300e6 {
		t.Fail()
	}
}

func TestEdgesFromNextYearAreHeldUpToALimit(t *testing.T) {
	testtool.Long(t)
	t.Parallel()
	const edges, limit = 330_000, 100_000
	d := deploy(t, kafkatest.Apache(t), 1, "--window", "10s", "--hop", "5s", "--keep", "10000", "--idle-flush", "0")
	start := time.Now().Add(-time.Hour)
	d.sendTo(0, edges, func(i int) string {
		at := start.Add(time.Duration(i) * time.Millisecond)
		if i%3 == 2 {
			at = at.AddDate(1, 0, 0)
		}
		return fmt.Sprintf(`{"u":"a%d","v":"b%d","ts":%d}`, i, i, at.UnixMilli())
	})
	m := d.run()
	d.catchUp()
	m.awaitMetric("edges_total", edges*2/3+limit)
	held, refused := m.metric("held_edges"), m.metric(`dead_letters_total{reason="too_many_ahead"}`)
	if t.Logf("peak resident memory: %d MB", m.peakMemory()/1e6); held > limit+20_000 || refused != edges/3-limit {
		t.Errorf("%v edges are held, and %v were refused", held, refused)
	}
}

func TestARestoreGoesOnUnderAQuotaBesideLiveTraffic(t *testing.T) {
	if !*underQuota {
		t.Skip("it runs with -quota")
	}
	t.Parallel()
	const hop = 1_000_000
	d := deploy(t, kafkatest.OwnApache(t, kafkatest.Options{}), 2, "--window", "all", "--hop", fmt.Sprint(hop), "--idle-flush", "0")
	random := rand.New(rand.NewPCG(1, 2))
	edge := func(int) string { return fmt.Sprintf(`{"u":"%x","v":"%x"}`, random.Uint64(), random.Uint64()) }
	d.sendTo(0, 170_000, edge)
	m := d.run()
	d.catchUp()
	t.Logf("the state has %v bytes", m.metric("state_bytes"))
	m.stop()

	_, err := d.admin.AlterClientQuotas(t.Context(), []kadm.AlterClientQuotaEntry{{
		Entity: kadm.ClientQuotaEntity{{Type: "client-id"}}, Ops: []kadm.AlterClientQuotaOp{{Key: "consumer_byte_rate", Value: 100_000}},
	}})
	must(t, err)
	m = d.run()
	for deadline := time.Now().Add(10 * time.Minute); m.metric(`partitions{state="running"}`) < 2; time.Sleep(500 * time.Millisecond) {
		if d.sendTo(1, 500, edge); time.Now().After(deadline) {
			t.Fatalf("%v offsets of the state are left", m.metric("restore_remaining_records"))
		}
	}
	m.logs("throttle")
}
