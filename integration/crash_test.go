//go:build unix

package integration

import (
	"net/http"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

// underLoad deploys small windows for eight window ids on the shared Apache Kafka, and keeps sending.
func underLoad(t *testing.T, partitions int32) (*deployment, *workload) {
	t.Helper()
	t.Parallel()
	return underLoadOn(t, kafkatest.Apache(t), partitions)
}

func underLoadOn(t *testing.T, cluster *kafkatest.Cluster, partitions int32) (*deployment, *workload) {
	t.Helper()
	d := deploy(t, cluster, partitions, smallWindow...)
	w := d.newWorkload(1, 8, 100)
	w.send(2000)
	w.keepSending()
	return d, w
}

// aborted counts the records of a topic that were written and never committed.
func (d *deployment) aborted(topic string) int {
	d.tb.Helper()
	committed := len(d.cluster.Committed(d.tb, topic))
	return len(slices.DeleteFunc(d.cluster.Log(d.tb, topic), func(r *kgo.Record) bool { return r.Attrs.IsControl() })) - committed
}

// expectAborted shows that a fault did land inside a transaction. The deployment must be at rest.
func (d *deployment) expectAborted(topic string) {
	d.tb.Helper()
	for len(d.members) > 0 {
		d.members[0].stop()
	}
	if d.aborted(topic) == 0 {
		d.tb.Errorf("topic %s holds no aborted record, so the fault missed", topic)
	}
}

func TestKillAtRandomMoments(t *testing.T) {
	t.Parallel()
	kafkatest.Each(t, func(t *testing.T, cluster *kafkatest.Cluster) {
		t.Parallel()
		d, w := underLoadOn(t, cluster, 3)
		for _, delay := range []time.Duration{0, 35, 170} {
			m := d.run()
			d.catchUp()
			time.Sleep(delay * time.Millisecond) // only moves the kill about
			m.kill()
		}
		d.run()
		w.finish()
	})
}

func TestKillMidTransaction(t *testing.T) {
	d, w := underLoad(t, 2)
	for _, verdict := range []kafkatest.Verdict{kafkatest.CutRequest, kafkatest.Pass} {
		m := d.proxied().start()
		d.catchUp()
		m.killAt(committing, verdict)()
	}
	d.run()
	w.finish()
	d.expectAborted(d.state)
}

// The transaction runs under one partition's id, and the owners of all the others wait for its end.
func TestASharedTransactionEndsWithTheTakeover(t *testing.T) {
	d, w := underLoad(t, 12)
	d.set("TRANSACTION_TIMEOUT", "10m")
	victim := d.proxied().start()
	d.catchUp()
	shared := func(request kmsg.Request) bool {
		offsets, ok := request.(*kmsg.TxnOffsetCommitRequest)
		return ok && len(offsets.Topics[0].Partitions) > 1
	}
	awaitFrozen, thaw := victim.freezeAt(after(shared, committing))
	awaitFrozen()
	w.pause()
	d.run("--idle-flush", "0")
	d.run("--idle-flush", "0")
	d.awaitGroupOf(2)
	d.catchUp()
	d.expectSilentZombie(victim, thaw)
	w.finish()
	d.expectAborted(d.state)
}

func TestKillMidCheckpoint(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Apache(t), 1, "--window", "2000", "--hop", "500")
	// With records this small, one checkpoint takes many requests.
	d.cluster.CreateTopic(t, d.state, 1, "cleanup.policy", "compact", "max.message.bytes", "4096")
	w := d.newWorkload(1, 1, 500)
	w.send(8000)
	m := d.proxied().start()
	w.keepSending()
	m.awaitMetric("checkpoints_total", 1)
	// The broker may have refused the earlier parts, or not have read them yet. Then the next checkpoint serves.
	for {
		awaitFrozen, thaw := m.freezeAt(d.writingState(laterCheckpointKey))
		awaitFrozen()
		if log := d.cluster.Log(t, d.state); earlierCheckpointKey.Match(log[len(log)-1].Key) && log[len(log)-1].Value != nil {
			break
		}
		thaw()
	}
	m.kill()
	d.run()
	w.finish()
	d.expectAborted(d.state)
}

func TestKillMidRestore(t *testing.T) {
	d, w := underLoad(t, 3)
	first := d.run()
	d.catchUp()
	first.stop()
	m := d.proxied()
	awaitDeath := m.killAt(nth(2, d.restoring()), kafkatest.Pass)
	m.start()
	awaitDeath()
	d.run()
	w.finish()
}

func TestMembersJoinAndLeaveUnderLoad(t *testing.T) {
	t.Parallel()
	kafkatest.Each(t, func(t *testing.T, cluster *kafkatest.Cluster) {
		t.Parallel()
		d, w := underLoadOn(t, cluster, 4)
		for range 3 {
			d.run().awaitMetric("edges_total", 1)
		}
		d.members[0].stop()
		d.run().awaitMetric("edges_total", 1)
		d.members[0].stop()
		d.members[0].stop()
		w.finish()
	})
}

func TestRebalanceDuringARestore(t *testing.T) {
	d, w := underLoad(t, 4)
	first := d.run()
	d.catchUp()
	first.stop()

	slow := d.proxied()
	restores := slow.hold(d.restoring())
	slow.start()
	d.await("a restore to begin", restores.reached.Load)
	d.run().awaitMetric("edges_total", 1)
	if edges := slow.metric("edges_total"); edges != 0 {
		t.Errorf("the member took %v edges before it had restored", edges)
	}
	restores.open()
	slow.awaitMetric("edges_total", 1)
	w.finish()
}

func TestOtherPartitionsWorkDuringARestore(t *testing.T) {
	d, w := underLoad(t, 2)
	first := d.run()
	d.catchUp()
	first.stop()

	m := d.proxied()
	restore := m.hold(d.restoring(0))
	m.start()
	d.await("the restore to begin", restore.reached.Load)
	m.awaitMetric(`snapshots_total{kind="hop"}`, 3)
	if status, cause := m.get("/readyz"); status != http.StatusServiceUnavailable {
		t.Errorf("/readyz says %d %s while a partition restores", status, cause)
	}
	restore.open()
	m.awaitStatus("/readyz", http.StatusOK)
	w.finish()
}

// written counts the committed records of the topics that the service writes.
func (d *deployment) written() (counts [3]int) {
	d.tb.Helper()
	for i, topic := range []string{d.output, d.state, d.deadLetters} {
		counts[i] = len(d.cluster.Committed(d.tb, topic))
	}
	return counts
}

var gaveUp = regexp.MustCompile("going back to the last commit|released a partition")

// expectSilentZombie thaws an evicted member and keeps the news of its eviction
// from it, so that only the brokers' fencing can stop it.
func (d *deployment) expectSilentZombie(zombie *member, thaw func()) {
	d.tb.Helper()
	before := d.written()
	news := zombie.hold(sending(kmsg.Heartbeat, kmsg.JoinGroup))
	logged := len(zombie.stderr.String())
	thaw()
	d.await("the thawed member to give up", func() bool {
		return gaveUp.MatchString(zombie.stderr.String()[logged:]) || d.written() != before
	})
	if after := d.written(); after != before {
		d.tb.Fatalf("the thawed member published: output, state and dead letters went from %v to %v records", before, after)
	}
	news.open()
}

func TestFrozenMemberPublishesNothingOverItsSuccessor(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		when  func(*deployment) moment
		quiet bool
	}{
		"commit":         {when: func(*deployment) moment { return committing }},
		"checkpoint":     {when: func(d *deployment) moment { return d.writingState(checkpointKey) }},
		"early snapshot": {when: (*deployment).writingEarlySnapshot, quiet: true},
	} {
		t.Run(name, func(t *testing.T) {
			d, w := underLoad(t, 1)
			zombie := d.proxied("--idle-flush", "300ms").start()
			d.catchUp()
			awaitFrozen, thaw := zombie.freezeAt(c.when(d))
			if c.quiet {
				w.pause()
				w.send(50)
			}
			awaitFrozen()
			w.pause()
			w.send(1000)
			successor := d.run("--idle-flush", "0")
			d.catchUp()
			d.expectSilentZombie(zombie, thaw)
			successor.stop()
			w.finish()
		})
	}
}

// With no successor to fence the producer, only the group can refuse an early
// snapshot, though it moves no offset.
func TestFrozenMemberPublishesNothingWithoutASuccessor(t *testing.T) {
	d, w := underLoad(t, 1)
	w.pause()
	first := d.run("--idle-flush", "0")
	d.catchUp()
	first.stop()

	zombie := d.proxied("--idle-flush", "100ms", "--transaction-timeout", "10s")
	awaitFrozen, thaw := zombie.freezeAt(sending(kmsg.AddOffsetsToTxn, kmsg.TxnOffsetCommit, kmsg.Produce))
	zombie.start()
	awaitFrozen()
	d.awaitGroupOf(0)
	d.expectSilentZombie(zombie, thaw)
	zombie.awaitMetric(`snapshots_total{kind="early"}`, 1)
	w.finish()
}
