//go:build unix

package integration

import (
	"net/http"
	"strconv"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

// awaitAbortByBroker waits until the open transaction of a partition has timed out.
func (d *deployment) awaitAbortByBroker(partition int) {
	d.tb.Helper()
	id := d.group + "-match-" + strconv.Itoa(partition)
	d.await("the broker to abort the transaction", func() bool {
		described, _ := d.admin.DescribeTransactions(d.tb.Context(), id)
		return described[id].State == "CompleteAbort"
	})
}

func TestTransactionTimeout(t *testing.T) {
	d, w := underLoad(t, 1)
	m := d.proxied("--transaction-timeout", "3s", "--session-timeout", "5m").start()
	d.catchUp()
	awaitFrozen, thaw := m.freezeAt(committing)
	awaitFrozen()
	d.awaitAbortByBroker(0)
	thaw()
	m.awaitMetric("aborts_total", 1)
	w.finish()
	d.expectAborted(d.state)
}

func TestSnapshotSlowerThanTheTransactionTimeout(t *testing.T) {
	t.Parallel()
	const hop, timeout = 30_000, time.Second
	d := deploy(t, kafkatest.Apache(t), 1, "--window", "all", "--hop", strconv.Itoa(hop), "--algorithm", "exact")
	w := d.newWorkload(1, 1, hop)
	w.vertex = func() string { return strconv.Itoa(w.random.IntN(20_000)) }
	m := d.run("--transaction-timeout", timeout.String(), "--idle-flush", "0")
	// The window grows until this machine needs longer than the timeout for it.
	for took := 0.0; took <= timeout.Seconds(); {
		before := m.metric("solve_duration_seconds_sum")
		for range hop {
			w.queueEdge(w.streams[0])
		}
		w.flush()
		d.catchUp() // not by the metrics, which miss a commit whose answer came too late
		took = m.metric("solve_duration_seconds_sum") - before
	}
	w.check()
}

// refuseProduce has the brokers refuse every snapshot until some member has noticed.
func (d *deployment) refuseProduce() {
	d.tb.Helper()
	aborts := func() (sum float64) {
		for _, m := range d.members {
			sum += m.metric("aborts_total")
		}
		return sum
	}
	before := aborts()
	d.configure(d.output, "max.message.bytes", "100")
	d.await("a produce to fail", func() bool { return aborts() > before })
	d.configure(d.output, "max.message.bytes", "1048588")
}

func TestFailedProduce(t *testing.T) {
	d, w := underLoad(t, 2)
	m := d.run()
	d.catchUp()
	d.refuseProduce()
	m.logs("MESSAGE_TOO_LARGE")
	w.finish()
}

// cuttable are the requests of a running member whose loss it must survive.
var cuttable = []kmsg.Key{kmsg.Fetch, kmsg.Produce, kmsg.TxnOffsetCommit, kmsg.EndTxn, kmsg.Heartbeat}

func TestCutConnections(t *testing.T) {
	d, w := underLoad(t, 2)
	m := d.proxied().start()
	d.catchUp()
	for _, key := range cuttable {
		for _, verdict := range []kafkatest.Verdict{kafkatest.CutRequest, kafkatest.CutResponse} {
			m.trap(sending(key), func() kafkatest.Verdict { return verdict })()
			d.catchUp()
		}
	}
	m.proxy.Cut()
	w.finish()
}

func TestBrokerRestart(t *testing.T) {
	testtool.Long(t)
	t.Parallel()
	d, w := underLoadOn(t, kafkatest.OwnApache(t, kafkatest.Options{}), 2)
	m, node := d.run(), d.cluster.Nodes[0]
	follower := d.command("watch")
	for _, end := range []func(){node.Stop, node.Kill} {
		d.catchUp()
		end()
		m.awaitStatus("/readyz", http.StatusServiceUnavailable)
		m.awaitStatus("/healthz", http.StatusOK)
		must(t, node.Start(t.Context()))
	}
	w.finish()

	// A subscriber that stayed through it all has seen the same.
	d.await("the subscriber to catch up", func() bool {
		return !follower.Running() || len(follower.stdout.String()) == len(d.command("watch", "--until-end").exits(0))
	})
	if !follower.Running() {
		t.Error("the subscriber did not outlive the broker")
	}
}

// awaitFullReplication waits until a further node can be lost.
func (d *deployment) awaitFullReplication() {
	d.tb.Helper()
	d.await("every replica to be in sync", func() bool {
		topics, err := d.admin.ListTopicsWithInternal(d.tb.Context())
		for _, topic := range topics {
			for _, partition := range topic.Partitions {
				if len(partition.ISR) < len(partition.Replicas) {
					return false
				}
			}
		}
		return err == nil
	})
}

func TestLeaderDiesInAClusterOfThree(t *testing.T) {
	testtool.Long(t)
	t.Parallel()
	// With three partitions of each topic, every node leads one of each.
	d, w := underLoadOn(t, kafkatest.OwnApache(t, kafkatest.Options{Nodes: 3}), 3)
	m := d.proxied().start()
	d.catchUp()
	d.awaitFullReplication()
	coordinator := d.admin.FindTxnCoordinators(t.Context(), d.group+"-match-0")[d.group+"-match-0"]
	must(t, coordinator.Err)
	killed := make(chan struct{})
	m.trap(committing, func() kafkatest.Verdict {
		d.cluster.Nodes[coordinator.NodeID].Kill()
		close(killed)
		return kafkatest.Pass
	})()
	<-killed
	d.catchUp()
	w.finish()
}
