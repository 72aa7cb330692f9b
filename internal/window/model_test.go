package window_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window"
	"github.com/slidematch/slidematch/internal/window/catalog"
)

// expected is a snapshot as a model gives it: the seqs of its window's edges.
type expected struct {
	number int64
	seqs   []int64
}

// optimum tries every matching.
func optimum(edges []input.Edge, used map[string]bool) float64 {
	if len(edges) == 0 {
		return 0
	}
	best := optimum(edges[1:], used)
	if u, v := string(edges[0].U), string(edges[0].V); u != v && edges[0].W > 0 && !used[u] && !used[v] {
		used[u], used[v] = true, true
		best = max(best, edges[0].W+optimum(edges[1:], used))
		used[u], used[v] = false, false
	}
	return best
}

// checkSnapshot holds s against its window. The edge with seq n is accepted[n-1].
func checkSnapshot(t *testing.T, s *event.Snapshot, want expected, accepted []input.Edge) {
	t.Helper()
	var first, last int64
	if len(want.seqs) > 0 {
		first, last = slices.Min(want.seqs), slices.Max(want.seqs)
	}
	if s.Number != want.number || s.First != first || s.Last != last || s.Size != len(s.Edges) {
		t.Fatalf("got %s\nwant snapshot %d of %v", s.AppendJSON(nil), want.number, want.seqs)
	}
	used := map[string]bool{}
	for i, e := range s.Edges {
		if !slices.Contains(want.seqs, e.Seq) || used[e.U] || used[e.V] || i > 0 && e.Seq <= s.Edges[i-1].Seq {
			t.Fatalf("%s is no sorted matching of %v", s.AppendJSON(nil), want.seqs)
		}
		used[e.U], used[e.V] = true, true
		if in := accepted[e.Seq-1]; e.U != string(in.U) || e.V != string(in.V) || e.W != in.W || e.ID != string(in.ID) {
			t.Fatalf("snapshot %d has %+v for %s–%s, weight %g, id %q", s.Number, e, in.U, in.V, in.W, in.ID)
		}
	}
	algorithm, _ := catalog.Find(s.Algorithm)
	var edges []input.Edge
	for _, seq := range want.seqs {
		e := accepted[seq-1]
		if algorithm.Unweighted && e.W > 0 {
			e.W = 1
		}
		edges = append(edges, e)
	}
	best := optimum(edges, map[string]bool{})
	if s.UpperBound != nil && *s.UpperBound < best || s.Guarantee != nil && *s.Guarantee*s.Weight < best {
		t.Fatalf("the optimum is %g, against the claims of %s", best, s.AppendJSON(nil))
	}
}

func TestCountWindowsAgreeWithBruteForce(t *testing.T) {
	edges := drifting(1, 150)
	for _, algorithm := range catalog.All() {
		for _, size := range [][2]int64{{1, 1}, {9, 1}, {12, 3}, {10, 4}, {10, 9}, {7, 7}} {
			length, hop := size[0], size[1]
			t.Run(fmt.Sprint(algorithm.Name, size), func(t *testing.T) {
				w := newPlan(t, "algorithm=%s window=%d hop=%d", algorithm.Name, length, hop).New("id")
				for seq := int64(1); seq <= int64(len(edges)); seq++ {
					var got recorder
					got.addAll(t, w, edges[seq-1])
					w.Early(got.emit)
					if len(got) != 1 || got[0].Early != (seq%hop != 0) {
						t.Fatalf("edge %d gave:\n%s", seq, got.lines())
					}
					want := expected{number: (seq + hop - 1) / hop}
					for in := max(want.number*hop-length+1, 1); in <= seq; in++ {
						want.seqs = append(want.seqs, in)
					}
					checkSnapshot(t, got[0], want, edges)
				}
			})
		}
	}
}

// timeModel restates docs/windows.md with no regard for cost.
type timeModel struct {
	*window.Plan
	accepted []input.Edge
	// now has the clock after each accepted edge from the second.
	now []int64
}

func (m *timeModel) late(at int64) bool {
	if len(m.now) == 0 {
		return false
	}
	for cut := at + 1; cut <= m.now[len(m.now)-1]-m.Grace; cut++ {
		if cut%m.Hop == 0 || (cut+m.Length)%m.Hop == 0 {
			return true
		}
	}
	return false
}

func (m *timeModel) accept(e input.Edge) {
	if m.accepted = append(m.accepted, e); len(m.accepted) == 1 {
		return
	}
	previous := m.accepted[len(m.accepted)-2].Time
	now := min(previous, e.Time)
	if len(m.now) > 0 {
		before := m.now[len(m.now)-1]
		if e.Time <= before+m.MaxJump {
			m.now = append(m.now, max(before, e.Time))
			return
		}
		if previous <= before {
			m.now = append(m.now, before)
			return
		}
	}
	if later := max(previous, e.Time); later <= now+m.MaxJump {
		now = later
	}
	m.now = append(m.now, now)
}

// snapshots lists those whose end is at most until.
func (m *timeModel) snapshots(until int64) []expected {
	var all []expected
	shown := false
	for number := int64(-1000); number*m.Hop <= until; number++ {
		want := m.window(number)
		if len(want.seqs) > 0 || shown {
			all = append(all, want)
		}
		shown = len(want.seqs) > 0
	}
	return all
}

func (m *timeModel) window(number int64) expected {
	want := expected{number: number}
	for i, e := range m.accepted {
		if end := number * m.Hop; end-m.Length <= e.Time && e.Time < end {
			want.seqs = append(want.seqs, int64(i+1))
		}
	}
	return want
}

// endOfHop returns the first multiple of the hop after t.
func (m *timeModel) endOfHop(t int64) int64 {
	for {
		if t++; t%m.Hop == 0 {
			return t
		}
	}
}

func TestTimeWindowsAgreeWithBruteForceAcrossRestarts(t *testing.T) {
	var late, empty int
	for i, algorithm := range catalog.All() {
		for j, flags := range []string{
			"window=100ms hop=20ms", "window=100ms hop=30ms grace=25ms", "window=60ms hop=60ms grace=200ms",
			"window=80ms hop=1ms grace=40ms max-jump=1h", "window=90ms hop=50ms grace=10ms max-jump=15ms",
		} {
			t.Run(algorithm.Name+" "+flags, func(t *testing.T) {
				l, e := checkTimeWindow(t, newPlan(t, "algorithm=%s %s", algorithm.Name, flags), uint64(10*i+j))
				late, empty = late+l, empty+e
			})
		}
	}
	if late == 0 || empty == 0 {
		t.Errorf("the streams had %d late edges and %d emptyings; they should have both", late, empty)
	}
}

func checkTimeWindow(t *testing.T, plan *window.Plan, seed uint64) (late, empty int) {
	random := rand.New(rand.NewPCG(seed, 1))
	model, saved, gate, w := timeModel{Plan: plan}, store{plan: plan}, plan.NewGate(), plan.New("id")
	var got recorder
	for _, e := range drifting(seed, 200) {
		if random.IntN(70) == 0 {
			e.Time += 3000
		}
		refusal := w.Add(&e, got.emit)
		_, foreseen := gate.Admit(&e)
		if want := model.late(e.Time); (refusal != nil) != want || (foreseen != nil) != want {
			t.Fatalf("the edge at %d: refusal %v, but late is %t", e.Time, refusal, want)
		}
		if refusal != nil {
			late++
			continue
		}
		model.accept(e)
		if random.IntN(10) == 0 {
			checkEarly(t, w, &model)
		}
		w = saved.disturb(t, w, random)
	}
	final := len(model.snapshots(model.now[len(model.now)-1] - plan.Grace))
	w.Finish(got.emit)
	newest := slices.MaxFunc(model.accepted, func(a, b input.Edge) int { return int(a.Time - b.Time) })
	want := model.snapshots(model.endOfHop(newest.Time))
	if len(got) != len(want) {
		t.Fatalf("got %d snapshots, want %d", len(got), len(want))
	}
	for i, s := range got {
		checkSnapshot(t, s, want[i], model.accepted)
		if s.Early != (i >= final) || *s.End != s.Number*plan.Hop || *s.Start != *s.End-plan.Length {
			t.Fatalf("snapshot %d of %d final ones is %s", i+1, final, s.AppendJSON(nil))
		}
		if s.Last == 0 {
			empty++
		}
	}
	return late, empty
}

func checkEarly(t *testing.T, w *window.Window, model *timeModel) {
	var got recorder
	if w.Early(got.emit); len(got) == 0 {
		t.Fatal("a quiet window gave no early snapshot")
	}
	for _, s := range got {
		checkSnapshot(t, s, model.window(s.Number), model.accepted)
	}
	if latest := model.accepted[len(model.accepted)-1].Time; *got[len(got)-1].End <= latest {
		t.Fatalf("the early snapshots stop short of the latest edge, at %d:\n%s", latest, got.lines())
	}
}
