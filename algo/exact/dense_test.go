package exact_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/exact"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
)

// denseTrial slides a window that is large enough for most of its edges to be parked.
type denseTrial struct {
	random     *rand.Rand
	options    exact.Options
	capacities []int
	weight     func(u, v algo.Vertex) float64
	matcher    *exact.Matcher
	window     []algo.Edge
	last       int64
}

const denseWindow = 6000

func newDenseTrial(seed uint64) *denseTrial {
	r := rand.New(rand.NewPCG(seed, 9))
	t := &denseTrial{random: r, capacities: make([]int, 61+r.IntN(80))}
	arrivals, most := make([]int64, len(t.capacities)), 1+r.IntN(2)*r.IntN(4)
	for v := range t.capacities {
		t.capacities[v], arrivals[v] = 1+r.IntN(most), r.Int64N(mostArrivals)
	}
	t.options = exact.Options{
		Goal:       []algo.Goal{{}, {Aim: algo.MostPairs}, {Aim: algo.LeastCost}, {Aim: algo.GreatestSaving, UnmatchedCost: 900}}[seed%4],
		Capacities: func(v algo.Vertex) int { return t.capacities[v] }, Prices: true,
	}
	switch seed % 3 {
	case 1:
		t.options.Arrivals = func(v algo.Vertex) int64 { return arrivals[v] }
	case 2:
		t.options.SwitchCost = 2
	}
	t.weight = []func(u, v algo.Vertex) float64{
		func(_, _ algo.Vertex) float64 { return float64(1 + r.IntN(3)) },
		func(_, _ algo.Vertex) float64 { return float64(1 + r.IntN(1000)) },
		func(u, v algo.Vertex) float64 { return float64((u + 1) * (v + 1)) },
		func(u, v algo.Vertex) float64 { return float64(1 + max(u-v, v-u) + r.Int32N(2)) },
	}[r.IntN(4)]
	t.matcher = exact.NewFor(t.options)
	return t
}

func (t *denseTrial) hop(edges int) {
	vertices := int32(len(t.capacities))
	for range edges {
		t.last++
		u := t.random.Int32N(vertices)
		v := (u + 1 + t.random.Int32N(vertices-1)) % vertices
		t.window = append(t.window, algo.Edge{Pos: t.last, U: u, V: v, W: t.weight(u, v)})
		t.matcher.Add(t.window[len(t.window)-1])
	}
	leaver, resized := t.random.Int32N(vertices), t.random.Int32N(vertices)
	t.matcher.Expire(max(t.last-denseWindow, 1))
	t.matcher.RemoveVertex(leaver)
	t.capacities[resized] = t.random.IntN(3)
	t.matcher.Resize(resized)
	t.window = slices.DeleteFunc(t.window, func(e algo.Edge) bool {
		cancelled := t.random.IntN(30) == 0
		if cancelled {
			t.matcher.Remove(e.Pos)
		}
		return cancelled || e.Pos < t.last-denseWindow || e.U == leaver || e.V == leaver || !t.options.Goal.Admits(e.W)
	})
	t.matcher.Settle()
}

// withBonuses puts the switch cost into the weights.
func (t *denseTrial) withBonuses(edges []algo.Edge) []algo.Edge {
	edges = slices.Clone(edges)
	for i, e := range edges {
		if slices.Contains(t.matcher.Incumbents(), algo.Pair{min(e.U, e.V), max(e.U, e.V)}) {
			edges[i].W = t.options.Goal.Improve(e.W, t.options.SwitchCost)
		}
	}
	return edges
}

// check holds the result against its own prices, and the ties against a solver that parks nothing.
func (t *denseTrial) check(result algo.Result) error {
	if err := conformance.CheckMatching(result.Edges, t.window, t.options.Capacities); err != nil {
		return err
	}
	bound, _, err := conformance.DualBound(result.Dual, t.withBonuses(t.window), t.options.Capacities, t.options.Goal)
	if gain := conformance.Gain(t.withBonuses(result.Edges), t.options.Goal); err != nil || gain != bound {
		return fmt.Errorf("it gains %v, and its prices prove %v: %w", gain, bound, err)
	}
	if t.options.Arrivals == nil {
		return nil
	}
	plain := t.options
	plain.AsFormat2 = true
	if got, want := meritOf(result.Edges, &plain), meritOf(exact.SolveFor(t.window, plain).Edges, &plain); got != want {
		return fmt.Errorf("it serves %v, want %v", got, want)
	}
	return nil
}

func TestDenseWindowsAreSolvedAndProven(t *testing.T) {
	for seed := range uint64(24 * *effort) {
		trial := newDenseTrial(seed)
		for hop, edges := range []int{denseWindow, 600, 30, 3000, 600} {
			trial.hop(edges)
			result := trial.matcher.Match()
			if err := trial.check(result); err != nil {
				t.Fatalf("seed %d, hop %d: %v", seed, hop, err)
			}
			trial.matcher.SetIncumbents(algo.PairsOf(result.Edges))
		}
	}
}
