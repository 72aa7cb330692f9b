package window_test

import (
	"math/rand/v2"
	"testing"

	"github.com/slidematch/slidematch/internal/window"
)

func TestGoalsAndPricesSurviveRestores(t *testing.T) {
	edges := drifting(8, 400)
	for _, goal := range []string{"minimize=true", "most-pairs=true capacity=2", "minimize=true unmatched-cost=4 algorithm=exact", "gap=0 keep=12"} {
		for _, extent := range []string{"window=40 hop=7", "window=400ms hop=70ms grace=50ms changes=true"} {
			plan := newPlan(t, "prices=true %s %s", goal, extent)
			saved, random := store{plan: plan}, rand.New(rand.NewPCG(8, 8))
			want := run(plan.New("id"), edges, nil)
			got := run(plan.New("id"), edges, func(w *window.Window) *window.Window { return saved.disturb(t, w, random) })
			sameLines(t, got.lines(), want.lines())
		}
	}
}

// A replay must number the vertices as the first run did, though the gap decides which are held.
func TestTheGapMayChangeAtARestart(t *testing.T) {
	edges := drifting(9, 1500)
	for _, algorithm := range []string{"auto", "exact"} {
		random := rand.New(rand.NewPCG(9, 9))
		saved := store{plan: newPlan(t, "window=12 hop=3 algorithm=%s", algorithm)}
		w, guarantees := saved.plan.New("id"), map[float64]bool{}
		for i := range edges {
			var got recorder
			got.addAll(t, w, edges[i])
			for _, s := range got {
				want := expected{number: s.Number}
				for seq := s.First; seq <= s.Last; seq++ {
					want.seqs = append(want.seqs, seq)
				}
				checkSnapshot(t, s, want, edges)
				guarantees[*s.Guarantee] = true
			}
			saved.plan = newPlan(t, "window=12 hop=3 algorithm=%s gap=%v", algorithm, []float64{0, 0.2, 0.5}[i/50%3])
			w = saved.disturb(t, w, random)
		}
		if algorithm == "auto" && !(guarantees[1] && guarantees[1.25] && guarantees[2]) {
			t.Errorf("the guarantees were only %v", guarantees)
		}
	}
}
