package window_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window"
	"github.com/slidematch/slidematch/internal/window/catalog"
)

// enriched adds what the algorithm can take beyond plain edges, and returns the flags for it.
func enriched(edges []input.Edge, algorithm catalog.Algorithm) (flags string) {
	for i := range edges {
		if algorithm.Hyperedges && i%4 == 0 && string(edges[i].U) != string(edges[i].V) {
			edges[i].More = [][]byte{fmt.Append(nil, "third-", i/9)}
		}
		if i%3 != 0 {
			edges[i].Tags = [][]byte{fmt.Append(nil, "tag-", i%5)}
		}
	}
	if algorithm.Capacities {
		return "bipartite=true capacity-u=2"
	}
	return ""
}

// run feeds the edges, refused or not, and calls between after each.
func run(w *window.Window, edges []input.Edge, between func(*window.Window) *window.Window) recorder {
	var got recorder
	for i := range edges {
		_ = w.Add(&edges[i], got.emit)
		if between != nil {
			w = between(w)
		}
	}
	return got
}

func TestRestoringAndEarlySnapshotsChangeNoByte(t *testing.T) {
	for _, algorithm := range catalog.All() {
		for i, flags := range []string{
			"window=40 hop=7", "window=20 hop=1 changes=true", "window=140 hop=1 epsilon=0.25 keep=30", "window=all hop=25 keep=40",
			"window=400ms hop=70ms grace=50ms changes=true keep=20",
		} {
			edges := drifting(uint64(i), 300)
			if i%2 == 0 {
				flags += " " + enriched(edges, algorithm)
			}
			t.Run(algorithm.Name+" "+flags, func(t *testing.T) {
				plan := newPlan(t, "algorithm=%s %s", algorithm.Name, flags)
				if plan.Length > 100 && plan.Hop == 1 && algorithm.Reread != nil {
					t.Skip("it holds its window, as with a longer hop")
				}
				want := run(plan.New("id"), edges, nil)
				saved, random := store{plan: plan}, rand.New(rand.NewPCG(uint64(i), 2))
				got := run(plan.New("id"), edges, func(w *window.Window) *window.Window { return saved.disturb(t, w, random) })
				sameLines(t, got.lines(), want.lines())
			})
		}
	}
}

func TestRestoringAfterEveryEdgeChangesNoByte(t *testing.T) {
	edges := drifting(7, 120)
	for _, algorithm := range catalog.All() {
		for _, flags := range []string{"window=15 hop=4 keep=8", "window=150ms hop=40ms grace=30ms"} {
			t.Run(algorithm.Name+" "+flags, func(t *testing.T) {
				plan := newPlan(t, "algorithm=%s %s", algorithm.Name, flags)
				want := run(plan.New("id"), edges, nil)
				got := run(plan.New("id"), edges, func(w *window.Window) *window.Window {
					restored, err := restore(plan, w.AppendCheckpoint(nil))
					if err != nil {
						t.Fatal(err)
					}
					return restored
				})
				sameLines(t, got.lines(), want.lines())
			})
		}
	}
}

// gapped has gaps of several windows, and of less than one.
func gapped(seed uint64) []input.Edge {
	edges := drifting(seed, 150)
	for i := range edges {
		edges[i].Time += int64(i/25*170 + i/60*2000)
	}
	return edges
}

func TestRestoringBetweenAnyTwoHopsChangesNoByte(t *testing.T) {
	for i, algorithm := range catalog.All() {
		for _, flags := range []string{"window=15 hop=4 keep=8", "window=300ms hop=20ms grace=30ms changes=true keep=8"} {
			t.Run(algorithm.Name+" "+flags, func(t *testing.T) {
				plan, edges := newPlan(t, "algorithm=%s %s", algorithm.Name, flags), gapped(uint64(i))
				want := run(plan.New("id"), edges, nil)
				var got recorder
				w, saved, random := plan.New("id"), store{plan: plan}, rand.New(rand.NewPCG(uint64(i), 3))
				for i := range edges {
					_ = w.Offer(&edges[i])
					w = saved.closeHops(t, w, random, got.emit)
				}
				sameLines(t, got.lines(), want.lines())
			})
		}
	}
}

func TestAGapIsClosedOneHopAtATime(t *testing.T) {
	w := newPlan(t, "window=1h hop=1s").New("id")
	new(recorder).addAll(t, w, edgeAt("a", "b", 0), edgeAt("c", "d", 1), edgeAt("e", "f", 86_400_000))
	confirming := edgeAt("g", "h", 86_400_001)
	if refusal := w.Offer(&confirming); refusal != nil {
		t.Fatal(refusal)
	}
	var closed int64
	for w.TakeJournal(); w.HopDue(); closed++ {
		if s, journal := w.CloseHop(), w.TakeJournal(); s.Number != closed+1 || len(journal) == 0 || len(journal) > 8 {
			t.Fatalf("step %d gave snapshot %d, and the journal %x", closed+1, s.Number, journal)
		}
	}
	if closed != 3601 {
		t.Errorf("%d hops were closed, want the 3,600 of a window and an empty one", closed)
	}
}

func TestChangesRebuildTheFullSnapshots(t *testing.T) {
	edges := drifting(3, 600)
	for _, flags := range []string{"window=30 hop=4", "window=200ms hop=30ms grace=20ms"} {
		want := run(newPlan(t, "%s", flags).New("id"), edges, nil)
		var rebuilder event.Rebuilder
		var got recorder
		sinceFull, longest := 0, 0
		for _, s := range run(newPlan(t, "%s changes=true full-every=5", flags).New("id"), edges, nil) {
			if sinceFull++; s.Base == nil {
				sinceFull = 0
			}
			longest = max(longest, sinceFull)
			full, ok := rebuilder.Add(*s)
			if !ok {
				t.Fatalf("%s: cannot rebuild %s", flags, s.AppendJSON(nil))
			}
			got.emit(&full)
		}
		if sameLines(t, got.lines(), want.lines()); longest != 4 {
			t.Errorf("%s: up to %d snapshots in a row listed changes, want 4", flags, longest)
		}
	}
}

func TestChangesMayBeSwitchedAtARestart(t *testing.T) {
	edges := drifting(4, 200)
	plans := []*window.Plan{newPlan(t, "window=30 hop=4"), newPlan(t, "window=30 hop=4 changes=true full-every=1000")}
	want := run(plans[0].New("id"), edges, nil)
	random := rand.New(rand.NewPCG(4, 4))
	var saved store
	var rebuilder event.Rebuilder
	var got recorder
	for _, s := range run(plans[0].New("id"), edges, func(w *window.Window) *window.Window {
		saved.plan = plans[random.IntN(2)]
		return saved.disturb(t, w, random)
	}) {
		full, _ := rebuilder.Add(*s)
		got.emit(&full)
	}
	sameLines(t, got.lines(), want.lines())
}

func savedState(tb testing.TB, plan *window.Plan) (checkpoint, journal []byte) {
	tb.Helper()
	edges, w := drifting(5, 90), plan.New("id")
	run(w, edges[:70], nil)
	w.TakeJournal()
	checkpoint = w.AppendCheckpoint(nil)
	run(w, edges[70:], nil)
	return checkpoint, w.TakeJournal()
}

func TestDamagedStateIsRefused(t *testing.T) {
	plan := newPlan(t, "window=200ms hop=30ms grace=50ms changes=true")
	checkpoint, journal := savedState(t, plan)
	for size := 1; size < len(checkpoint); size++ {
		if _, err := restore(plan, checkpoint[:size]); err == nil {
			t.Fatalf("%d of the checkpoint's %d bytes were accepted", size, len(checkpoint))
		}
	}
	const closesHop = 8
	records := bytes.TrimRight(journal, string(rune(closesHop)))
	newer := func(saved []byte) []byte { return append([]byte{saved[0] + 1}, saved[1:]...) }
	for want, parts := range map[string][][]byte{
		"run a newer release":  {newer(checkpoint)},
		"reads up to 3":        {checkpoint, newer(journal)},
		"ends at edge 0":       {nil, journal},
		"goes on from edge":    {checkpoint, journal, journal},
		"hops do not fit":      {checkpoint, append(slices.Clone(journal), closesHop)},
		"state is corrupt at ": {checkpoint, records[:len(records)-1]},
	} {
		if _, err := restore(plan, parts[0], parts[1:]...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}

func FuzzReplay(f *testing.F) {
	plan := newPlan(f, "window=200ms hop=30ms grace=50ms algorithm=local-ratio")
	checkpoint, journal := savedState(f, plan)
	f.Add(journal)
	f.Fuzz(func(t *testing.T, journal []byte) {
		w, err := restore(plan, checkpoint, journal)
		if err != nil {
			return
		}
		if _, err := restore(plan, w.AppendCheckpoint(nil)); err != nil {
			t.Errorf("a journal was accepted, but not the checkpoint after it: %v", err)
		}
	})
}
