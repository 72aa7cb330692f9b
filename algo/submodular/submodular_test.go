package submodular

import (
	"math"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
)

var objectives = map[string]Objective{"coverage": Coverage(), "concave": Concave(), "fatigue": Fatigue(2)}

func tagged(pos int64, w float64, tags ...string) algo.Edge {
	return algo.Edge{Pos: pos, U: int32(2 * pos), V: int32(2*pos + 1), W: w, Extra: &algo.Extra{Tags: tags}}
}

func matchAll(t *testing.T, options Options, edges []algo.Edge) algo.Result {
	t.Helper()
	options.Starts = 1
	matcher, err := New(options)
	if err != nil {
		t.Fatal(err)
	}
	for _, e := range edges {
		matcher.Add(e)
	}
	result := matcher.Match()
	if err := conformance.CheckMatching(result.Edges, edges, options.Capacities); err != nil {
		t.Fatal(err)
	}
	return result
}

func TestValuesWorkedByHand(t *testing.T) {
	edges := []algo.Edge{tagged(1, 9, "a"), tagged(2, 16, "a", "b", "a"), tagged(3, 7), tagged(4, 11, "a")}
	for name, want := range map[string]float64{
		"coverage": 16 + 16 + 7,
		"concave":  6 + 4 + 7,
		"fatigue":  (9 + 8 + 5.5) + 16 + 7,
	} {
		if got := value(objectives[name], edges); math.Abs(got-want) > 1e-12 {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

// valuesOfSubsets evaluates every subset of the edges, by its mask.
func valuesOfSubsets(objective Objective, edges []algo.Edge) []float64 {
	values := make([]float64, 1<<len(edges))
	for mask := range values {
		var subset []algo.Edge
		for i, e := range edges {
			if mask>>i&1 == 1 {
				subset = append(subset, e)
			}
		}
		values[mask] = value(objective, subset)
	}
	return values
}

func TestObjectivesAreWhatTheyClaim(t *testing.T) {
	const size, rounding = 7, 1e-9
	for name, objective := range objectives {
		falls := false
		for seed := range uint64(30) {
			f := valuesOfSubsets(objective, conformance.Stream{Seed: seed, Edges: size, Vertices: 9, Weights: conformance.Uniform, Tags: 2}.Generate())
			for a := range f {
				for b := range f {
					if f[a] < 0 || f[a]+f[b] < f[a|b]+f[a&b]-rounding {
						t.Fatalf("%s, seed %d: negative or not submodular on the sets %b and %b", name, seed, a, b)
					}
					falls = falls || f[a|b] < f[a]-rounding
				}
			}
		}
		if falls == objective.Monotone() {
			t.Errorf("%s: Monotone is %t, and so is whether an edge can lower the value", name, falls)
		}
	}
}

func TestMonotoneFactorByRank(t *testing.T) {
	for rank, want := range map[int]float64{2: 3 + 2*math.Sqrt2, 3: 4 + 2.5*math.Sqrt2} {
		e := algo.Edge{Pos: 1, U: 0, V: 1, W: 1, Extra: &algo.Extra{More: []algo.Vertex{2}[:rank-2]}}
		// Each vertex of e then gets an edge that is just too light to be kept.
		edges := []algo.Edge{e}
		for v := range e.Vertices() {
			edges = append(edges, algo.Edge{Pos: int64(v + 2), U: v, V: v + 10, W: 1.7})
		}
		result := matchAll(t, Options{Objective: Coverage()}, edges)
		if optimum := 1.7 * float64(rank); result.Value != 1 || result.UpperBound < optimum || math.Abs(result.Guarantee-want) > 1e-12 {
			t.Errorf("rank %d: got %+v, want the value 1, a bound of %v or more, and the guarantee %v", rank, result, optimum, want)
		}
	}
}

func TestNonMonotoneFactorHoldsAsAMeanOverSeeds(t *testing.T) {
	const streams, seeds = 36, 600
	objective := Fatigue(1)
	worth := func(edges []algo.Edge) float64 { return value(objective, edges) }
	for _, c := range []struct {
		name       string
		capacities algo.Capacities
		rank       int
		factor     float64
	}{
		{"matching", nil, 2, 4 + 2*math.Sqrt(3)},
		{"capacities", conformance.MixedCapacities, 2, 12.2},
		{"hyperedges", nil, 3, 9.84},
	} {
		worst := 0.0
		for i := range streams {
			weights := conformance.AllWeights[i%len(conformance.AllWeights)]
			edges := conformance.Stream{Seed: uint64(i), Edges: 12, Vertices: 4 + i%7, Weights: weights, Tags: 2, Rank: c.rank}.Generate()
			var sum float64
			for seed := range uint64(seeds) {
				result := matchAll(t, Options{Objective: objective, Capacities: c.capacities, Seed: seed}, edges)
				if !math.IsInf(result.Guarantee, 1) || !math.IsInf(result.UpperBound, 1) {
					t.Fatalf("one run claims %+v", result)
				}
				sum += worth(result.Edges)
			}
			worst = max(worst, conformance.BruteForce(edges, c.capacities, worth)/(sum/seeds))
		}
		t.Logf("%s: the optimum is at most %.2f times the mean", c.name, worst)
		if worst > c.factor {
			t.Errorf("%s: want at most %.2f", c.name, c.factor)
		}
	}
}

// The proof needs each edge's coin to be fair to q whatever came before.
func TestCoinsAreIndependent(t *testing.T) {
	const tosses = 100_000
	r, next := newRule(Options{Objective: Fatigue(1), Seed: 1}), newRule(Options{Objective: Fatigue(1), Seed: 2})
	q := 1 / (3 + math.Sqrt(3))
	for name, c := range map[string]struct {
		event  func(pos int64) bool
		chance float64
	}{
		"one edge":  {func(pos int64) bool { return r.admits(algo.Edge{Pos: pos}) }, q},
		"two edges": {func(pos int64) bool { return r.admits(algo.Edge{Pos: 2 * pos}) && r.admits(algo.Edge{Pos: 2*pos + 1}) }, q * q},
		"two seeds": {func(pos int64) bool { return r.admits(algo.Edge{Pos: pos}) && next.admits(algo.Edge{Pos: pos}) }, q * q},
	} {
		count := 0.0
		for pos := range int64(tosses) {
			if c.event(pos) {
				count++
			}
		}
		if want := tosses * c.chance; math.Abs(count-want) > 4*math.Sqrt(want) {
			t.Errorf("%s: %v times, want about %.0f", name, count, want)
		}
	}
}

// Each edge of the stack raises its vertices' potentials by a factor 1 + (C−1)/b.
func TestStackGrowsWithTheLogOfTheWeights(t *testing.T) {
	const capacity, heaviest = 3, 100_000
	star := make([]algo.Edge, heaviest)
	for i := range star {
		star[i] = algo.Edge{Pos: int64(i + 1), U: 0, V: int32(i + 1), W: float64(i + 1)}
	}
	result := matchAll(t, Options{Objective: Coverage(), Capacities: func(algo.Vertex) int { return capacity }}, star)
	if most := 2 + math.Log(capacity*heaviest)/math.Log(1+1/math.Sqrt2/capacity); float64(result.Held) > most || len(result.Edges) != capacity {
		t.Errorf("%d edges are held and %d matched, want at most %.0f and %d", result.Held, len(result.Edges), most, capacity)
	}
}
