//go:build unix

package integration

import (
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/event"
)

// dealing makes one stream in strict time order, for all window ids, and
// spreads it over the partitions as a table's row ids would. No two edges share
// a vertex, so a snapshot lists every edge of its window.
type dealing struct {
	step      time.Duration
	partition func(edge int) int32
	edges     int
	// perHop is how many edges span a hop and the grace.
	perHop int
}

func inTurn(partitions int) func(int) int32 {
	return func(edge int) int32 { return int32(edge % partitions) }
}

func (d *deployment) newDealtWorkload(seed uint64, windowIDs int, deal dealing) *workload {
	w := d.newWorkload(seed, windowIDs, 1)
	w.expect = d.expectEdgesOfSortedMatch
	w.dealing, w.client = &deal, d.cluster.Client(d.tb, kgo.RecordPartitioner(kgo.ManualPartitioner()))
	return w
}

func (d *dealing) nextEdge(windowID string) []byte {
	d.edges++
	return fmt.Appendf(nil, `{"u":"a%[1]d","v":"b%[1]d","ts":%[2]d,"id":"e%[1]d","city":%[3]q}`, d.edges, epoch+int64(d.edges)*d.step.Milliseconds(), windowID)
}

// finishDealing closes the hop of the last edge so far, and then checks the outcome.
func (w *workload) finishDealing() {
	w.d.tb.Helper()
	w.flush()
	for left := w.dealing.perHop; left > 0; left -= round {
		w.send(min(left, round))
	}
	w.d.catchUp()
	w.check()
}

// expectEdgesOfSortedMatch wants each final snapshot to hold the edges that match --sort gives it, in any order.
func (d *deployment) expectEdgesOfSortedMatch(published []snapshotLine, windowID, file string) (int, string) {
	d.tb.Helper()
	match := slidematch(d.tb, nil, slices.Concat([]string{"match", file, "--sort", "--window-id", windowID}, d.matching)...)
	got, want := d.contents(published), d.contents(parseSnapshots(d.tb, match.exits(0)))
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			d.tb.Fatalf("window id %s: final snapshot %d of %d differs %s", windowID, i+1, len(want), firstDifference(got[i], want[i]))
		}
	}
	if len(got) != len(want) || len(want) == 0 {
		d.tb.Fatalf("window id %s: %d snapshots were published, and match gives %d", windowID, len(got), len(want))
	}
	expectEarlyInOrder(d.tb, published)
	return len(want), match.stderr.String()
}

// contents describes the final snapshots without their seqs. An edge that counted twice shows in the number held.
func (d *deployment) contents(snapshots []snapshotLine) (described []string) {
	d.tb.Helper()
	for _, line := range snapshots {
		if line.Early {
			continue
		}
		var s event.Snapshot
		must(d.tb, json.Unmarshal([]byte(line.text), &s))
		var ids []string
		for _, e := range s.Edges {
			ids = append(ids, e.ID)
		}
		slices.Sort(ids)
		described = append(described, fmt.Sprint("snapshot ", s.Number, " holds ", s.Held, ": ", ids))
	}
	return described
}
