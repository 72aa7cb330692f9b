package graph

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/algo"
)

// matrix numbers the rows from 1, and the columns from −1 down.
func matrix(rows ...[]float64) (edges []Edge[int]) {
	for i, row := range rows {
		for j, cost := range row {
			edges = append(edges, Edge[int]{1 + i, -1 - j, cost})
		}
	}
	return edges
}

func TestLeastCostOfAwkwardInputs(t *testing.T) {
	type row = []float64
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		edges []Edge[int]
		pairs int
		cost  float64
	}{
		"the cheapest edge is a trap": {[]Edge[int]{{1, 4, 2}, {2, 3, 2}, {1, 2, 1}, {3, 4, 4}}, 2, 4},
		"no full matching":            {matrix(row{inf, 1, inf}, row{inf, 3, inf}, row{2, inf, 3}), 2, 3},
		"nothing allowed":             {matrix(row{inf, inf}, row{inf, inf}), 0, 0},
		"all negative":                {matrix(row{-1, -4}, row{-3, -5}), 2, -7},
		"all zero":                    {matrix(row{0, 0, 0}, row{0, 0, 0}, row{0, 0, 0}), 3, 0},
		"a million for forbidden":     {matrix(row{1e6, 1, 1 + 0x1p-40}, row{1e6, 1, 1 + 0x1p-41}, row{1, 1e6, 1e6}), 3, 3 + 0x1p-41},
		"more rows than columns":      {matrix(row{9, 8}, row{1, 2}, row{7, 7}, row{2, 6}), 2, 4},
	} {
		got, err := Solve(c.edges, Options[int]{Goal: algo.Goal{Aim: algo.LeastCost}})
		if err != nil || len(got.Pairs) != c.pairs || got.Weight != c.cost {
			t.Errorf("%s: got %v (%v), want %d pairs at a cost of %v", name, got, err, c.pairs, c.cost)
		}
		for _, pair := range got.Pairs {
			if pair.Edge != c.edges[pair.ID] {
				t.Errorf("%s: edge %d is %v, not %v", name, pair.ID, c.edges[pair.ID], pair.Edge)
			}
		}
	}
}

func TestUnusableWeightsAreRefused(t *testing.T) {
	for _, w := range []float64{math.NaN(), math.Inf(1), math.Inf(-1), 1e101} {
		if _, err := Solve([]Edge[string]{{"a", "b", 1}, {"b", "c", w}}, Options[string]{}); err == nil || !strings.HasPrefix(err.Error(), "edge 1: the weight is") {
			t.Errorf("%v gave the error %v", w, err)
		}
	}
}

func heaviest(edges []Pair[int], room map[int]int) (best float64) {
	for i, e := range edges {
		if e.U != e.V && room[e.U] > 0 && room[e.V] > 0 {
			room[e.U]--
			room[e.V]--
			best = max(best, e.W+heaviest(edges[i+1:], room))
			room[e.U]++
			room[e.V]++
		}
	}
	return best
}

func TestVerticesComeAndGo(t *testing.T) {
	random, capacity := rand.New(rand.NewPCG(1, 2)), map[int]int{}
	g := New(Options[int]{Capacity: func(v int) int { return capacity[v] }})
	var live []Pair[int]
	for step := range 6000 {
		u, v := step/3+random.IntN(6), step/3+random.IntN(6)
		switch kind := random.IntN(10); {
		case kind == 0:
			g.RemoveVertex(u)
			live = slices.DeleteFunc(live, func(e Pair[int]) bool { return e.U == u || e.V == u })
		case kind < 5:
			capacity[u] = random.IntN(3)
			g.Resize(u)
		case len(live) == 9:
			i := random.IntN(len(live))
			g.Remove(live[i].ID)
			live = slices.Delete(live, i, i+1)
		default:
			e := Edge[int]{u, v, float64(random.IntN(9))}
			id, _ := g.Add(e.U, e.V, e.W)
			live = append(live, Pair[int]{e, id})
		}
		got := g.Match()
		if stray := func(p Pair[int]) bool { return !slices.Contains(live, p) }; got.Weight != heaviest(live, capacity) || slices.ContainsFunc(got.Pairs, stray) {
			t.Fatalf("step %d: got %v of %v, whose best weighs %v", step, got, live, heaviest(live, capacity))
		}
	}
	if len(g.vertices) > 3*leastSweep {
		t.Errorf("%d vertices are still numbered", len(g.vertices))
	}
}
