package pairs_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/graph"
	"github.com/slidematch/slidematch/algo/pairs"
)

type spot struct {
	x, y  float64
	seats int
}

func spots(count int) []spot {
	r, all := rand.New(rand.NewPCG(3, 4)), make([]spot, count)
	for i := range all {
		all[i] = spot{r.Float64() * 100, r.Float64() * 100, r.IntN(3)}
	}
	return all
}

func apart(u, v spot) float64  { return math.Hypot(u.x-v.x, u.y-v.y) }
func placeOf(s spot) []float64 { return []float64{s.x, s.y} }

func TestAHintSparesPairsAndChangesNoResult(t *testing.T) {
	items := spots(500)
	for _, goal := range goals {
		at := func(distance float64) float64 { return 12 - distance }
		if goal.Minimizes() {
			at = func(distance float64) float64 { return distance }
		}
		calls := 0
		weigh := func(u, v spot) float64 {
			calls++
			if u.seats > v.seats { // it matters which is u
				return math.NaN()
			}
			return at(apart(u, v))
		}
		var edges []graph.Edge[int]
		for u := range items {
			for v := u + 1; v < len(items); v++ {
				if w := weigh(items[u], items[v]); !math.IsNaN(w) {
					edges = append(edges, graph.Edge[int]{U: u, V: v, W: w})
				}
			}
		}
		want, _ := graph.Solve(edges, graph.Options[int]{Goal: goal, Capacity: func(i int) int { return items[i].seats }})
		options := pairs.Options[spot]{Goal: goal, Capacity: func(s spot) int { return s.seats }}
		for _, hinted := range []bool{false, true} {
			if calls = 0; hinted {
				options.Place, options.BestAt = placeOf, at
			}
			got, err := pairs.Match(items, weigh, options)
			if err != nil || len(got.Pairs) != len(want.Pairs) || math.Abs(got.Weight-want.Weight) > 1e-9 {
				t.Errorf("%+v, hinted %t: %d pairs weigh %v (%v); want %d and %v", goal, hinted, len(got.Pairs), got.Weight, err, len(want.Pairs), want.Weight)
			}
			if hinted && calls > len(edges)/2 {
				t.Errorf("%+v: %d calls for %d edges", goal, calls, len(edges))
			}
		}
	}
}

func TestMisuseIsAnError(t *testing.T) {
	cheapest := algo.Goal{Aim: algo.LeastCost}
	for says, c := range map[string]struct {
		weigh   func(u, v spot) float64
		options pairs.Options[spot]
	}{
		"weighs +Inf":      {func(spot, spot) float64 { return math.Inf(1) }, pairs.Options[spot]{}},
		"needs both":       {apart, pairs.Options[spot]{Place: placeOf}},
		"BestAt says":      {apart, pairs.Options[spot]{Goal: cheapest, Place: placeOf, BestAt: func(d float64) float64 { return 2 * d }}},
		"give all as many": {apart, pairs.Options[spot]{Place: func(s spot) []float64 { return make([]float64, s.seats) }, BestAt: math.Abs}},
	} {
		if _, err := pairs.Match(spots(20), c.weigh, c.options); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("the error is %v, and should say %q", err, says)
		}
	}
}

func TestNothingToMatchIsNoError(t *testing.T) {
	for _, riders := range [][]spot{nil, spots(20)} {
		if got, err := pairs.Between(nil, riders, apart, pairs.Options[spot]{}); err != nil || got.Pairs != nil {
			t.Errorf("got %v and %v", got, err)
		}
	}
}
