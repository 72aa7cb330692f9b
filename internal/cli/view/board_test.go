package view

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/event"
)

// drawingOf draws the window id "a".
func drawingOf(t *testing.T, board *Board, s selection) *drawing {
	t.Helper()
	const id = "a"
	shown, _ := board.look(id, live)
	m := shown.matching
	if m == nil {
		t.Fatalf("the board has no matching of %q", id)
	}
	return m.draw(s)
}

func TestChangesAgreeWithSets(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	board := NewBoard(roomy)
	board.Add(snapshotOf("a", 0))
	var before []event.MatchedEdge
	for number := range int64(200) {
		after := slices.DeleteFunc(pairs(number+1, 12), func(event.MatchedEdge) bool { return random.IntN(3) == 0 })
		want := map[int64]change{}
		for _, edge := range before {
			want[edge.Seq] = removed
		}
		for _, edge := range after {
			want[edge.Seq] = map[bool]change{true: kept, false: added}[want[edge.Seq] == removed]
		}
		board.Add(snapshotOf("a", number+1, after...))
		got := map[int64]change{}
		for _, mark := range drawingOf(t, board, selection{}).Marks {
			got[mark.Seq] = mark.Change
		}
		if !maps.Equal(got, want) {
			t.Fatalf("snapshot %d: changes are %v, want %v", number+1, got, want)
		}
		before = after
	}
}

func TestAnotherEdgeWithTheSameSeqIsAChange(t *testing.T) {
	board := NewBoard(roomy)
	board.Add(snapshotOf("a", 9, pair(1, "x", "y", 1)))
	board.Add(snapshotOf("a", 1, pair(1, "p", "q", 1)))
	if got := drawingOf(t, board, selection{}).Counts; got[added] != 1 || got[removed] != 1 {
		t.Errorf("counts are %v, want one added and one removed", got)
	}
}

func TestHistory(t *testing.T) {
	board := NewBoard(roomy)
	add := func(number int64, early bool) []point {
		snapshot := snapshotOf("a", number)
		snapshot.Early = early
		board.Add(snapshot)
		shown, _ := board.look("a", live)
		answer := shown.detail
		return answer.History
	}
	add(1, false)
	add(2, true)
	if got := add(2, false); len(got) != 2 || got[1].Early {
		t.Errorf("a snapshot did not replace its early form: %+v", got)
	}
	add(4, true)
	if got := add(3, false); len(got) != 3 || got[2].Number != 3 {
		t.Errorf("after an early snapshot that ran ahead, the history is %+v", got)
	}
	for number := int64(4); number < 500; number++ {
		add(number, false)
	}
	if got := add(500, false); len(got) != historyLength || got[0].Number != 501-historyLength {
		t.Errorf("the history has %d points from snapshot %d, want the newest %d", len(got), got[0].Number, historyLength)
	}
	if got := add(1, false); len(got) != 1 {
		t.Errorf("a window id that began again kept %d points", len(got))
	}
}

func TestSearchPrefersAWholeName(t *testing.T) {
	board := NewBoard(roomy)
	board.Add(snapshotOf("a", 1, pair(1, "d1", "r1", 1), pair(2, "d9", "gone", 1)))
	board.Add(snapshotOf("a", 2, pair(3, "d1", "r2", 2), pair(4, "D10", "r3", 9), pair(5, "r4", "d1", 5)))
	for _, c := range []struct {
		search string
		seqs   []int64
		degree int // -1 if no vertex has that name
	}{
		{"d1", []int64{5, 3, 1}, 2},
		{" D1", []int64{5, 3, 1}, 2},
		{"D", []int64{4, 5, 3, 1, 2}, -1},
		{"gone", []int64{2}, 0},
		{"nobody", nil, -1},
	} {
		d := drawingOf(t, board, selection{search: c.search})
		var seqs []int64
		for _, card := range d.Cards {
			seqs = append(seqs, card.Edge.Seq)
		}
		degree := -1
		if d.Vertex != nil {
			degree = d.Vertex.Degree
		}
		if !slices.Equal(seqs, c.seqs) || degree != c.degree {
			t.Errorf("%q finds edges %v and degree %d, want %v and %d", c.search, seqs, degree, c.seqs, c.degree)
		}
	}
}

func TestMatchingsGoBeforeWindowIDsAndWatchedOnesLast(t *testing.T) {
	board := NewBoard(1 << 20)
	board.Add(snapshotOf("watched", 1, pairs(1, 1000)...))
	board.look("watched", live)
	var evicted []string
	for i := range 50 {
		evicted = append(evicted, board.Add(snapshotOf(fmt.Sprint(i), 1, pairs(1, 1000)...))...)
	}
	if len(evicted) == 0 || evicted[0] != "0" {
		t.Errorf("evicted %v, want the stalest first", evicted)
	}
	for id, wantMatching := range map[string]bool{"watched": true, "0": false, "49": true} {
		if shown, known := board.look(id, live); !known || shown.detail.Snapshot.Size != 1000 || (shown.matching != nil) != wantMatching {
			t.Errorf("%s: known %v, size %d, has its matching %v", id, known, shown.detail.Snapshot.Size, shown.matching != nil)
		}
	}
}

func TestTheHeapStaysWithinTheBudget(t *testing.T) {
	const budget = 8 << 20
	heap := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	for name, c := range map[string]struct{ ids, snapshots, edges int }{
		"many ids":        {50_000, 1, 1},
		"long histories":  {800, historyLength, 0},
		"large matchings": {30, 2, 5000},
	} {
		before := heap()
		board := NewBoard(budget)
		for id := range c.ids {
			for number := range c.snapshots {
				board.Add(snapshotOf(fmt.Sprint("tenant-", id), int64(number), pairs(int64(number*c.edges), c.edges)...))
			}
		}
		if used := heap() - before; used > budget || used < budget/4 {
			t.Errorf("%s: the board takes %d bytes of a budget of %d", name, used, budget)
		}
		runtime.KeepAlive(board)
	}
}
