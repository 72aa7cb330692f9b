//go:build unix

package integration

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

func rekeyed(t *testing.T, partitions int32, matching string) *deployment {
	t.Helper()
	t.Parallel()
	return deploy(t, kafkatest.Apache(t), partitions, strings.Fields(matching)...).rekey()
}

// sendEdges sends no bad record.
func (w *workload) sendEdges(n int) {
	w.d.tb.Helper()
	for range n {
		w.queueEdge(w.streams[w.random.IntN(len(w.streams))])
	}
	w.flush()
}

func TestTwelveEdgesOnTwoPartitionsFillTheirWindows(t *testing.T) {
	d := rekeyed(t, 2, "--window 5m --hop 1m --grace 10s")
	w := d.newDealtWorkload(1, 1, dealing{step: time.Minute, partition: inTurn(2)})
	w.sendEdges(12)
	d.run()
	w.finish()
	if full := d.published()["city-0"][6].text; !strings.Contains(full, `"weight":5,`) {
		t.Errorf("a full window: %s", full)
	}
}

func TestABacklogInTimeOrderGivesTheBytesOfMatchAcrossARestart(t *testing.T) {
	d := rekeyed(t, 4, "--window 15m --hop 1m --grace 10s")
	w := d.newDealtWorkload(1, 2, dealing{step: time.Second, partition: inTurn(4)})
	for _, edges := range []int{7200, 600} {
		w.send(edges)
		m := d.run()
		d.catchUp()
		m.stop()
	}
	w.check()
	for id, published := range d.published() {
		d.expectAsMatch(published, id, writeFile(t, "edges.jsonl", w.streams[id[len(id)-1]-'0'].lines))
	}
}

func TestABacklogWithAnEmptyAndASlowPartitionAndAKill(t *testing.T) {
	testtool.Long(t)
	const empty, slow = 7, 6
	d := rekeyed(t, 8, "--window 2m --hop 1m")
	w := d.newDealtWorkload(1, 5, dealing{step: 100 * time.Millisecond, partition: func(edge int) int32 {
		if edge%40 == 0 {
			return slow
		}
		return int32(edge % (empty - 1))
	}})
	w.send(130_000) // more than the others may forward without the slow one
	start := func() (*member, *gate) {
		m := d.proxied()
		held := m.starve(d.input, slow, 300*time.Millisecond)
		return m.start(), held
	}
	first, firstHeld := start()
	second, secondHeld := start()
	total := func(metric string) float64 { return first.metric(metric) + second.metric(metric) }
	d.awaitGroupOf(2)
	d.await("the others to run ahead", func() bool { return total("waiting_records") > 60_000 })
	time.Sleep(1500 * time.Millisecond) // only gives them the chance to go too far
	if edges, lag := total("edges_total"), total(fmt.Sprintf(`lag_records{partition="1",topic=%q`, d.input)); edges > 0 || lag == 0 {
		t.Errorf("without the slow partition, %v edges were matched, and another has a lag of %v", edges, lag)
	}
	firstHeld.open()
	secondHeld.open()
	victim := first
	d.await("some edges to be matched", func() bool {
		if second.metric("edges_total") > 0 {
			victim = second
		}
		return victim.metric("edges_total") > 0
	})
	victim.kill()
	_, held := start()
	held.open()
	w.finish()
}

func TestStrayTimesDoNotDisturbTheMerge(t *testing.T) {
	d := rekeyed(t, 3, "--window 5m --hop 1m")
	w := d.newDealtWorkload(1, 1, dealing{step: time.Second, partition: inTurn(3)})
	for _, stray := range []time.Time{time.UnixMilli(epoch).AddDate(1, 0, 0), time.Now().AddDate(10, 0, 0)} {
		w.sendEdges(500)
		must(t, w.client.ProduceSync(t.Context(), &kgo.Record{Topic: d.input, Value: fmt.Appendf(nil, `{"u":1,"v":2,"ts":%d,"city":"city-0"}`, stray.UnixMilli())}).FirstErr())
	}
	w.sendEdges(500)
	d.run()
	w.finish()
}

// moveOffsets does what kafka-consumer-groups --reset-offsets --all-topics does.
func (d *deployment) moveOffsets(to func(context.Context, ...string) (kadm.ListedOffsets, error)) {
	d.tb.Helper()
	listed, err := to(d.tb.Context(), d.input, d.repartition)
	must(d.tb, err)
	must(d.tb, d.admin.CommitAllOffsets(d.tb.Context(), d.group, listed.Offsets()))
}

func TestRepartitioningTrustsNoOffsetButItsOwn(t *testing.T) {
	d := rekeyed(t, 2, "--window 5m --hop 1m")
	w := d.newDealtWorkload(1, 3, dealing{step: time.Second, partition: inTurn(2), perHop: 100})
	var backup kadm.OffsetResponses
	var err error
	for _, harm := range []func(){
		func() {},
		func() { backup, err = d.admin.FetchOffsets(t.Context(), d.group) },
		func() { d.moveOffsets(d.admin.ListStartOffsets) },
		func() { d.moveOffsets(d.admin.ListEndOffsets) },
		func() { err = d.admin.CommitAllOffsets(t.Context(), d.group, backup.Offsets()) }, // with their notes
		func() { _, err = d.admin.DeleteGroup(t.Context(), d.group) },                     // as when they expire
	} {
		w.send(600)
		harm()
		must(t, err)
		m := d.run()
		m.awaitStatus("/readyz", http.StatusOK)
		d.catchUp()
		m.stop()
	}
	d.run()
	w.finish()
}

func TestOffsetsMovedToTheEndDeleteNothingUnmatched(t *testing.T) {
	d := rekeyed(t, 1, "--window 5m --hop 1m")
	w := d.newDealtWorkload(1, 3, dealing{step: time.Second, partition: inTurn(1), perHop: 100})
	d.cluster.CreateTopic(t, d.repartition, 1)
	w.send(3000)
	forwarder := d.proxied()
	forwarder.starve(d.repartition, 0, time.Millisecond)
	forwarder.start()
	d.reach(d.ends(d.input))
	forwarder.stop()

	d.moveOffsets(d.admin.ListEndOffsets)
	m := d.proxied()
	restores := m.hold(d.restoring())
	m.start()
	d.await("a restore to begin", restores.reached.Load)
	time.Sleep(3 * time.Second) // only gives the trimmer its turn
	restores.open()
	w.finish()
}

func TestIdleDropWaitsForTheInputsBacklog(t *testing.T) {
	d := rekeyed(t, 1, "--window 5m --hop 1m")
	w := d.newDealtWorkload(1, 1, dealing{step: time.Second, partition: inTurn(1)})
	w.sendEdges(300)
	first := d.run()
	d.catchUp()
	first.stop()
	w.sendEdges(300)

	m := d.proxied("--idle-drop", "2s")
	backlog := m.starve(d.input, 0, time.Millisecond)
	m.start()
	d.await("the forwarder to fetch", backlog.reached.Load)
	time.Sleep(2500 * time.Millisecond) // only makes the window id look idle
	if dropped := m.metric("dropped_window_ids_total"); dropped > 0 {
		t.Fatal("a window id was dropped while its edges were in the input")
	}
	backlog.open()
	m.awaitMetric("dropped_window_ids_total", 1)
}

func TestFixedWindowIDIgnoresTheKeys(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Apache(t), 3, "--window", "5m", "--hop", "1m")
	d.repartition = d.group + "-repartition"
	w := d.newDealtWorkload(1, 1, dealing{step: time.Second, partition: inTurn(3)})
	w.send(2000)
	d.run("--fixed-window-id", "city-0", "--window-id-field", "city").leaving().exits(2)
	d.run("--fixed-window-id", "city-0")
	w.finish()
}
