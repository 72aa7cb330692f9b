package window_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window"
)

func heapInUse() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the second one empties sync.Pools
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// generator makes random edges, a millisecond apart, without allocating.
type generator struct {
	random *rand.Rand
	// vertices is 0 for names that never repeat.
	vertices int64
	ids      bool
	// removing makes every other record the removal of one of the last 500, which may be no edge.
	removing bool
	count    int64
	edge     input.Edge
}

func newGenerator(vertices int64) *generator {
	return &generator{random: rand.New(rand.NewPCG(1, 1)), vertices: vertices}
}

func (g *generator) next() *input.Edge {
	g.count++
	u, v := 2*g.count, 2*g.count+1
	if g.vertices > 0 {
		u, v = g.random.Int64N(g.vertices), g.random.Int64N(g.vertices)
	}
	e := &g.edge
	e.U, e.V = strconv.AppendInt(append(e.U[:0], "zone-"...), 1e6+u, 10), strconv.AppendInt(append(e.V[:0], "zone-"...), 1e6+v, 10)
	e.W, e.Time, e.HasTime = float64(1+g.random.IntN(10000))/100, 1766318400000+g.count-g.random.Int64N(50), true
	if g.ids {
		e.ID = strconv.AppendInt(e.ID[:0], 1e9+g.count, 10)
	}
	if e.Op = input.Add; g.removing && g.count%2 == 0 {
		e.Op, e.U, e.V, e.ID = input.Remove, e.U[:0], e.V[:0], strconv.AppendInt(e.ID[:0], 1e9+g.count-g.random.Int64N(500), 10)
	}
	return e
}

func ignore(*event.Snapshot) {}

func (g *generator) feed(tb testing.TB, w *window.Window, count int) {
	for range count {
		if refusal := w.Add(g.next(), ignore); refusal != nil {
			tb.Fatal(refusal)
		}
	}
}

func TestMemoryStaysFlatWhenNamesNeverRepeat(t *testing.T) {
	const length = 4000
	for _, flags := range []string{
		"window=4000", "window=4000 keep=500", "window=4s grace=100ms changes=true", "window=4000 algorithm=lookahead",
		"window=4000 removals=true", "window=4s grace=20ms removals=true replace-by=pair capacity=2",
	} {
		edges, before := newGenerator(0), heapInUse()
		edges.ids, edges.removing = true, strings.Contains(flags, "removals")
		w := newPlan(t, "%s", flags).New("id")
		var peak [2]float64 // over windows 1 to 5, and 6 to 20
		for i := range 20 {
			edges.feed(t, w, length)
			w.TakeJournal()
			peak[min(i/5, 1)] = max(peak[min(i/5, 1)], heapInUse()-before)
		}
		runtime.KeepAlive(w)
		if t.Logf("%s: %.0f bytes, then %.0f", flags, peak[0], peak[1]); peak[1] > 1.25*peak[0] {
			t.Errorf("%s: memory grew", flags)
		}
	}
}

// No edge ever expires here, so only the removals can free anything.
func TestMemoryFollowsTheEdgesThatAreLeft(t *testing.T) {
	const held = 2000
	for _, flags := range []string{"window=all", "window=all hop=500 capacity=2", "window=1h hop=1h grace=100ms", "window=1h hop=1s grace=100ms minimize=true"} {
		edges, before := newGenerator(0), heapInUse()
		edges.ids = true
		w := newPlan(t, "removals=true %s", flags).New("id")
		var peak [2]float64
		for i := range 20 * held {
			e := edges.next()
			removal := input.Edge{Op: input.Remove, ID: fmt.Append(nil, 1e9+edges.count-held), Time: e.Time, HasTime: true}
			if refusal := cmp.Or(w.Add(e, ignore), w.Add(&removal, ignore)); refusal != nil {
				t.Fatal(refusal)
			}
			if w.TakeJournal(); i%700 == 0 {
				late := min(i/(5*held), 1)
				peak[late] = max(peak[late], heapInUse()-before)
			}
		}
		if t.Logf("%s: %.0f bytes, then %.0f", flags, peak[0], peak[1]); peak[1] > 1.25*peak[0] || w.Held() > 1.2*held {
			t.Errorf("%s: memory grew, or %d edges are too many", flags, w.Held())
		}
	}
}

func TestAnEmptiedTimeWindowGivesBackItsMemory(t *testing.T) {
	edges, before := newGenerator(0), heapInUse()
	w := newPlan(t, "window=20s grace=100ms").New("id")
	edges.feed(t, w, 20000)
	w.TakeJournal()
	full := heapInUse() - before
	// The edges that end the first gap are numbered before the old ones leave, and keep the tables long.
	for range 2 {
		edges.count += 1e6
		edges.feed(t, w, 2)
	}
	if emptied := heapInUse() - before; emptied > full/20 {
		t.Errorf("%.0f bytes remain of %.0f", emptied, full)
	}
	runtime.KeepAlive(w)
}

func TestPackedWindowsAreSmall(t *testing.T) {
	const count, limit = 2000, 2000
	plan, edges, before := newPlan(t, ""), newGenerator(0), heapInUse()
	windows := make([]*window.Window, count)
	for i := range windows {
		windows[i] = plan.New(fmt.Sprint("city-", i))
		edges.feed(t, windows[i], 20)
		windows[i].Early(ignore)
		windows[i].TakeJournal()
		windows[i].Pack()
	}
	each := (heapInUse() - before) / count
	if t.Logf("%.0f bytes for a window of 20 edges", each); each > limit {
		t.Errorf("want at most %d", limit)
	}
	runtime.KeepAlive(windows)
}

func TestAnEdgeHeldTakesAtMost64Bytes(t *testing.T) {
	for _, flags := range []string{"window=100000", "window=100s grace=100ms"} {
		before := heapInUse()
		w := newPlan(t, "%s", flags).New("id")
		newGenerator(2000).feed(t, w, 250_000)
		w.TakeJournal()
		each := (heapInUse() - before) / float64(w.Held())
		if t.Logf("%s: %.1f bytes for each of %d edges", flags, each, w.Held()); each > 64 {
			t.Errorf("%s: want at most 64", flags)
		}
	}
}

func TestAddingAnEdgeAllocatesNothing(t *testing.T) {
	for _, flags := range []string{"window=20000 hop=10000", "window=20s hop=10s grace=100ms"} {
		for _, vertices := range []int64{0, 500} {
			w, edges := newPlan(t, "%s", flags).New("id"), newGenerator(vertices)
			edges.ids = true
			const batch = 20000
			edges.feed(t, w, 4*batch) // until the tables have their size
			if each := testing.AllocsPerRun(2, func() { edges.feed(t, w, batch) }) / batch; each > 0.02 {
				t.Errorf("%s, %d vertices: %.3f allocations for each edge, snapshots included", flags, vertices, each)
			}
		}
	}
}

func TestStateIsSmallerThanItsInput(t *testing.T) {
	const length = 10000
	w, edges := newPlan(t, "window=%d", length).New("id"), newGenerator(2000)
	input, journals := 0, 0
	for i := range length {
		e := edges.next()
		input += len((&event.Edge{U: string(e.U), V: string(e.V), W: e.W}).AppendJSON(nil))
		if _ = w.Add(e, ignore); i%100 == 99 {
			journals += len(w.TakeJournal())
		}
	}
	checkpoint := len(w.AppendCheckpoint(nil))
	if t.Logf("input %d, journals %d, checkpoint %d", input, journals, checkpoint); journals+checkpoint > input*3/4 {
		t.Error("want the journals and a checkpoint in three quarters of the input")
	}
}

func BenchmarkAdd(b *testing.B) {
	for _, flags := range []string{"window=100000", "window=100s grace=1s"} {
		for _, vertices := range []int64{0, 20000} {
			b.Run(fmt.Sprint(flags, " vertices=", vertices), func(b *testing.B) {
				w, edges := newPlan(b, "%s", flags).New("id"), newGenerator(vertices)
				b.ReportAllocs()
				for b.Loop() {
					if edges.feed(b, w, 1); edges.count%1000 == 0 {
						w.TakeJournal()
					}
				}
			})
		}
	}
}

// BenchmarkRestore restores a million edges from a checkpoint, and then with as many again in journals.
func BenchmarkRestore(b *testing.B) {
	const length = 1_000_000
	for _, vertices := range []int64{2000, 200_000} {
		plan, edges := newPlan(b, "window=%d", length), newGenerator(vertices)
		w := plan.New("id")
		edges.feed(b, w, length)
		w.TakeJournal()
		checkpoint := w.AppendCheckpoint(nil)
		edges.feed(b, w, length)
		for _, journals := range [][][]byte{nil, {w.TakeJournal()}} {
			b.Run(fmt.Sprintf("vertices=%d journals=%d", vertices, len(journals)), func(b *testing.B) {
				for b.Loop() {
					if _, err := restore(plan, checkpoint, journals...); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
