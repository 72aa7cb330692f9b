package instances_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/instances"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
)

// listing is Algorithm 1 of Alexandru et al., line by line.
type listing struct {
	epsilon   float64
	potential map[algo.Vertex]float64
	stack     []algo.Edge
	evictions int
}

func (l *listing) add(e algo.Edge) {
	met := l.potential[e.U] + l.potential[e.V]
	if !e.Matchable() || e.W < (1+l.epsilon)*met {
		return
	}
	l.potential[e.U] += e.W - met
	l.potential[e.V] += e.W - met
	l.stack = append(l.stack, e)
	for _, x := range []algo.Vertex{e.U, e.V} {
		var adjacent []int
		for i, stacked := range l.stack {
			if stacked.U == x || stacked.V == x {
				adjacent = append(adjacent, i)
			}
		}
		if len(adjacent) > instances.QueueLimit(l.epsilon, 2) {
			l.stack = slices.Delete(l.stack, adjacent[0], adjacent[0]+1)
			l.evictions++
		}
	}
}

func heldBy(l *instances.LocalRatio) (edges []algo.Edge) {
	l.Holds(func(e algo.Edge) { edges = append(edges, e) }, func(algo.Vertex) {})
	return edges
}

func TestDeferredEvictionAgreesWithTheListing(t *testing.T) {
	for seed := range uint64(60) {
		stream := conformance.Stream{Seed: seed, Edges: 800, Vertices: 2 + int(seed%10), Weights: conformance.Rising, Untidy: true}
		plain := listing{epsilon: 0.25, potential: map[algo.Vertex]float64{}}
		run, lookEvery := instances.NewLocalRatio(0.25, nil), []int{1, 7, 100, 800}[seed%4]
		for i, e := range stream.Generate() {
			plain.add(e)
			run.Add(e)
			if (i+1)%lookEvery == 0 && !slices.Equal(heldBy(run), plain.stack) {
				t.Fatalf("seed %d: the stacks differ after edge %d", seed, i+1)
			}
		}
		if plain.evictions == 0 {
			t.Fatalf("seed %d: no edge was evicted", seed)
		}
	}
}

func TestQueueLimit(t *testing.T) {
	// 3·ln(1/ε)/ε + 1, rounded down, and ln(rank/2)/ln(1+ε) more, rounded up.
	for _, c := range []struct {
		epsilon     float64
		rank, limit int
	}{{0.25, 2, 17}, {0.1, 2, 70}, {0.05, 2, 180}, {0.25, 3, 19}, {0.25, 64, 33}} {
		if got := instances.QueueLimit(c.epsilon, c.rank); got != c.limit {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

func TestEvictionKeepsItsPromisesAtAnyRankAndCapacity(t *testing.T) {
	const epsilon = 0.25
	for seed := range uint64(40) {
		stream := conformance.Stream{Seed: seed, Edges: 800, Vertices: 7, Weights: conformance.Rising, Rank: 2 + int(seed%4)}
		capacities := []algo.Capacities{nil, conformance.MixedCapacities}[seed/4%2]
		edges := stream.Generate()
		bounded, restored := instances.NewLocalRatio(epsilon, capacities), instances.NewLocalRatio(epsilon, capacities)
		for i, e := range edges {
			bounded.Add(e)
			restored.Add(e)
			if i%13 == 0 {
				restored = reloaded(t, restored, instances.NewLocalRatio(epsilon, capacities))
			}
		}
		result := bounded.Match()
		if !reflect.DeepEqual(result, restored.Match()) {
			t.Fatalf("seed %d: restoring changed the result", seed)
		}
		if err := conformance.CheckMatching(result.Edges, edges, capacities); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if result.Weight*(1+4*epsilon) < bounded.Reduced() {
			t.Errorf("seed %d: weight %v from reduced weights of %v", seed, result.Weight, bounded.Reduced())
		}
		if result.Held >= instances.Run(edges, epsilon, capacities).Held {
			t.Errorf("seed %d: no edge was evicted", seed)
		}
		degree := map[algo.Vertex]int{}
		for _, e := range heldBy(bounded) {
			for v := range e.Vertices() {
				if degree[v]++; degree[v] > capacities.Of(v)*instances.QueueLimit(epsilon, stream.Rank) {
					t.Fatalf("seed %d: vertex %d has %d edges", seed, v, degree[v])
				}
			}
		}
	}
}

func reloaded(t *testing.T, from, into *instances.LocalRatio) *instances.LocalRatio {
	t.Helper()
	state, err := from.AppendBinary(nil)
	if err == nil {
		err = into.UnmarshalBinary(state)
	}
	if err != nil {
		t.Fatal(err)
	}
	return into
}

func TestRunAgreesWithItsPlainTwin(t *testing.T) {
	for seed := range uint64(240) {
		edges := conformance.Stream{
			Seed: seed, Edges: 300, Vertices: 2 + int(seed), Untidy: true, Tags: int(seed % 2),
			Weights: conformance.AllWeights[seed%6], Rank: []int{2, 2, 2, 2, 3}[seed%5],
		}.Generate()
		if seed%7 == 0 {
			slices.Reverse(edges)
		}
		plain := instances.NewUnbounded(0.1, nil)
		for _, e := range edges {
			plain.Add(e)
		}
		if got, want := instances.Run(edges, 0.1, nil), plain.Match(); !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d:\n got %+v\nwant %+v", seed, got, want)
		}
	}
}

func TestTheSmallestWeightsAreMatched(t *testing.T) {
	const smallest = 5e-324 // 1+ε times it rounds back to it
	edges := []algo.Edge{{Pos: 1, U: 0, V: 1, W: smallest}, {Pos: 2, U: 1, V: 2, W: smallest}, {Pos: 3, U: 0, V: 3, W: smallest}}
	result := instances.Run(edges, 0.1, nil)
	if result.Held != 1 || result.Weight != smallest || result.UpperBound < 2*smallest {
		t.Errorf("got %+v", result)
	}
}
