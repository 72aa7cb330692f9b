package edcs

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/exact"
	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
)

// completeGraph returns every pair once, in random order.
func completeGraph(seed uint64, vertices int32, weight func(*rand.Rand) float64) (edges []algo.Edge) {
	random := rand.New(rand.NewPCG(seed, 0))
	for u := range vertices {
		for v := range u {
			edges = append(edges, algo.Edge{U: u, V: v, W: weight(random)})
		}
	}
	random.Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
	for i := range edges {
		edges[i].Pos = int64(i + 1)
	}
	return edges
}

func upTo(most int) func(*rand.Rand) float64 {
	return func(random *rand.Rand) float64 { return float64(1 + random.IntN(most)) }
}

// edgeDegree returns a function that compares wdeg(u)/b(u) + wdeg(v)/b(v) with
// limit·w, in fractions, for a subgraph whose weights are integers.
func edgeDegree(h []algo.Edge, capacities algo.Capacities) func(e algo.Edge, limit int) int {
	degrees := map[algo.Vertex]int64{}
	for _, e := range h {
		degrees[e.U] += int64(e.W)
		degrees[e.V] += int64(e.W)
	}
	share := func(v algo.Vertex) *big.Rat { return big.NewRat(degrees[v], int64(capacities.Of(v))) }
	return func(e algo.Edge, limit int) int {
		return new(big.Rat).Add(share(e.U), share(e.V)).Cmp(big.NewRat(int64(limit)*int64(e.W), 1))
	}
}

func eachSetting(check func(seed uint64, options Options)) {
	for seed := range uint64(24) {
		options := Options{Beta: []int{3, 4, 7, 12}[seed%4], Levels: []int{1, 5, 40}[seed%3]}
		if seed >= 12 {
			options.Capacities = conformance.MixedCapacities
		}
		check(seed, options)
	}
}

func TestLocalSearchGivesBothProperties(t *testing.T) {
	eachSetting(func(seed uint64, options Options) {
		graph := completeGraph(seed, 50, upTo(options.Levels))
		h, err := Subgraph(graph, options)
		if err != nil || len(h) == 0 || len(h) == len(graph) {
			t.Fatalf("seed %d: %d edges of %d were kept (error: %v)", seed, len(h), len(graph), err)
		}
		compare := edgeDegree(h, options.Capacities)
		for _, e := range graph {
			if kept := slices.Contains(h, e); kept && compare(e, options.Beta) > 0 {
				t.Fatalf("seed %d: %v breaks Property (i)", seed, e)
			} else if !kept && compare(e, options.Beta-2) < 0 {
				t.Fatalf("seed %d: %v breaks Property (ii)", seed, e)
			}
		}
		if most := 2 * options.Beta * len(exact.Solve(graph, options.Capacities).Edges); len(h) > most {
			t.Errorf("seed %d: %d edges, and Proposition 17 allows %d", seed, len(h), most)
		}
	})
}

// Lemma 27: H has bounded edge-degree, and X is exactly the underfull edges of the second phase.
func TestStreamKeepsHAndTheUnderfullEdges(t *testing.T) {
	collected := 0
	eachSetting(func(seed uint64, options Options) {
		m := newInstance(StreamOptions{Options: options, Interval: 5})
		var late []algo.Edge
		for _, e := range completeGraph(seed, 80, upTo(options.Levels)) {
			if m.stopped {
				late = append(late, e)
			}
			m.Add(e)
		}
		compare := edgeDegree(m.h.edges(), options.Capacities)
		if slices.ContainsFunc(m.h.edges(), func(e algo.Edge) bool { return compare(e, options.Beta) > 0 }) {
			t.Errorf("seed %d: an edge breaks Property (i)", seed)
		}
		want := slices.DeleteFunc(late, func(e algo.Edge) bool { return compare(e, options.Beta-2) >= 0 })
		if got := m.underfull.edges(); !m.stopped || !slices.Equal(got, want) {
			t.Errorf("seed %d: stopped is %t, and X has %d edges, want %d", seed, m.stopped, len(got), len(want))
		}
		collected += len(want)
	})
	if collected == 0 {
		t.Error("no second phase met an underfull edge")
	}
}

func TestDenseRandomOrderStream(t *testing.T) {
	defaults := config.Default[config.Tuning]()
	for name, weight := range map[string]func(*rand.Rand) float64{
		"integer":     upTo(10),
		"real":        func(random *rand.Rand) float64 { return 1 - random.Float64() },
		"exponential": (*rand.Rand).ExpFloat64,
	} {
		stream := completeGraph(1, 400, weight)
		for _, capacity := range []int{1, 3} {
			options := Options{Beta: defaults.EDCSBeta, Levels: defaults.EDCSLevels, Capacities: func(algo.Vertex) int { return capacity }}
			m := newInstance(StreamOptions{Options: options, Interval: defaults.EDCSInterval})
			mostHeld := 0
			for _, e := range stream {
				m.Add(e)
				mostHeld = max(mostHeld, m.h.size+len(m.underfull))
			}
			result := m.Match()
			if err := conformance.CheckMatching(result.Edges, stream, options.Capacities); err != nil {
				t.Fatal(err)
			}
			held, share := float64(mostHeld)/float64(len(stream)), result.Weight/exact.Solve(stream, options.Capacities).Weight
			t.Logf("%s weights, capacity %d: at most %.1f%% held, %.2f%% of the optimum", name, capacity, 100*held, 100*share)
			if held >= 0.2 || share < 0.9 {
				t.Error("want under 20% held and at least 90% of the optimum")
			}
		}
	}
}

func TestWeightsRoundToAtMostLevels(t *testing.T) {
	for _, levels := range []int{1, 3, 256} {
		h := subgraph{Options: Options{Beta: 3, Levels: levels}}
		for _, w := range []float64{math.SmallestNonzeroFloat64, 1e-300, 0.3, 1, 3, 256, 257, algo.MaxWeight} {
			h.fit(w)
			got := h.rounded(algo.Edge{W: w})
			if got > float64(levels) || got*h.unit < w || (2*got <= float64(levels) && h.unit/2 > 0) {
				t.Errorf("of %d levels, the heaviest weight %g rounds to %v", levels, w, got)
			}
			if got := h.rounded(algo.Edge{W: math.SmallestNonzeroFloat64}); got != 1 {
				t.Errorf("beside %g, the lightest weight rounds to %v", w, got)
			}
		}
	}
}

func TestARepeatedPairKeepsOnlyItsHeaviestEdges(t *testing.T) {
	options := Options{Beta: 16, Levels: 256, Capacities: func(v algo.Vertex) int { return 2 + int(v) }}
	m := newInstance(StreamOptions{Options: options, Interval: 100})
	var stream []algo.Edge
	for i, w := range []float64{3, 9, 3, 7, 7, 1} {
		stream = append(stream, algo.Edge{Pos: int64(i + 1), U: int32(i % 2), V: int32(1 - i%2), W: w})
		m.Add(stream[i])
	}
	want := []algo.Edge{stream[1], stream[3]}
	if got := m.kept(); !slices.Equal(got, want) {
		t.Errorf("the stream algorithm keeps %v, want %v", got, want)
	}
	if got := localSearch(stream, options); !slices.Equal(got, want) {
		t.Errorf("local search keeps %v, want %v", got, want)
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	for _, options := range []StreamOptions{
		{Options: Options{Beta: 2, Levels: 1}, Interval: 1, Starts: 1},
		{Options: Options{Levels: -1}},
		{Interval: -1},
		{Length: -1},
		{Length: 100, Epsilon: math.NaN(), Starts: 1},
	} {
		if _, err := New(options); err == nil {
			t.Errorf("%+v was accepted", options)
		}
	}
}
