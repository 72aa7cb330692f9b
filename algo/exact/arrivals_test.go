package exact_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/exact"
)

// merit orders matchings: the goal first, and then how many ends it serves of each arrival, earliest first.
type merit [2 + mostArrivals]float64

const mostArrivals = 6

func (m merit) with(e algo.Edge, options *exact.Options) merit {
	if options.Goal.CountsPairs() {
		m[0]++
	}
	m[1] += options.Goal.Gain(e.W)
	m[2+options.Arrivals(e.U)]++
	m[2+options.Arrivals(e.V)]++
	return m
}

func bestMerit(edges []algo.Edge, room []int, options *exact.Options) merit {
	if len(edges) == 0 {
		return merit{}
	}
	best := bestMerit(edges[1:], room, options)
	if e := edges[0]; e.U != e.V && options.Goal.Admits(e.W) && room[e.U] > 0 && room[e.V] > 0 {
		room[e.U]--
		room[e.V]--
		if with := bestMerit(edges[1:], room, options).with(e, options); slices.Compare(with[:], best[:]) > 0 {
			best = with
		}
		room[e.U]++
		room[e.V]++
	}
	return best
}

func meritOf(matching []algo.Edge, options *exact.Options) (m merit) {
	for _, e := range matching {
		m = m.with(e, options)
	}
	return m
}

func TestTiesGoToTheEarliestArrivals(t *testing.T) {
	goals := []algo.Goal{{}, {Aim: algo.MostPairs}, {Aim: algo.LeastCost}, {Aim: algo.GreatestSaving, UnmatchedCost: 5}}
	decided := 0
	for seed := range uint64(1500 * *effort) {
		r := rand.New(rand.NewPCG(seed, 8))
		vertices := 3 + r.IntN(8)
		room, arrivals, most := make([]int, vertices), make([]int64, vertices), 1+r.IntN(2)*r.IntN(3)
		for v := range room {
			room[v] = 1 + r.IntN(most)
		}
		plain := exact.Options{Goal: goals[r.IntN(len(goals))], Capacities: func(v algo.Vertex) int { return room[v] }}
		options := plain
		options.Arrivals = func(v algo.Vertex) int64 { return arrivals[v] }
		edges, m := randomGraph(r, vertices, 40, upTo(1+r.IntN(5))), exact.NewFor(options)
		for i, e := range edges {
			window := edges[max(i-13, 0) : i+1]
			m.Add(e)
			m.Expire(window[0].Pos)
			if r.IntN(4) > 0 {
				continue
			}
			v := r.IntN(vertices)
			room[v] = r.IntN(most + 1)
			m.Resize(algo.Vertex(v))
			for v := range arrivals {
				arrivals[v] = r.Int64N(mostArrivals)
			}
			m.Settle()
			want := bestMerit(window, slices.Clone(room), &options)
			for _, result := range []algo.Result{m.Match(), exact.SolveFor(window, options)} {
				checkFits(t, result.Edges, window, room)
				if got := meritOf(result.Edges, &options); got != want {
					t.Fatalf("seed %d: %v has the merit %v, and the best %v, of %v", seed, result.Edges, got, want, window)
				}
			}
			if meritOf(exact.SolveFor(window, plain).Edges, &options) != want {
				decided++
			}
		}
	}
	if decided == 0 {
		t.Error("the arrivals never decided")
	}
}

func checkFits(t *testing.T, matching, window []algo.Edge, room []int) {
	t.Helper()
	left := slices.Clone(room)
	for _, e := range matching {
		left[e.U]--
		left[e.V]--
		if !slices.Contains(window, e) || left[e.U] < 0 || left[e.V] < 0 {
			t.Fatalf("%v is no matching of %v within %v", matching, window, room)
		}
	}
	if !slices.IsSortedFunc(matching, func(a, b algo.Edge) int { return cmp.Compare(a.Pos, b.Pos) }) {
		t.Fatalf("%v is not sorted", matching)
	}
}

func TestArrivalsNeverOutweighAGain(t *testing.T) {
	options := exact.Options{Arrivals: func(v algo.Vertex) int64 { return []int64{0, math.MinInt64, math.MaxInt64, 0, 9, 1}[v] }}
	edges := []algo.Edge{
		{Pos: 1, U: 0, V: 1, W: 1e200}, {Pos: 2, U: 0, V: 2, W: math.Nextafter(1e200, 2e200)},
		// These are too light for the same scale.
		{Pos: 3, U: 3, V: 4, W: 1e-200}, {Pos: 4, U: 3, V: 5, W: 1e-200}, {Pos: 5, U: 3, V: 4, W: 1e-200},
	}
	if got, want := exact.SolveFor(edges, options).Edges, []algo.Edge{edges[1], edges[3]}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// Large graphs have nested blossoms. With small whole weights, the arrivals fit in the weights' low bits.
func TestTiesAgreeWithArrivalsInTheWeights(t *testing.T) {
	r := rand.New(rand.NewPCG(9, 9))
	for range 60 * *effort {
		vertices := 21 + 2*r.IntN(60)
		edges, arrivals := randomGraph(r, vertices, vertices*(1+r.IntN(4)), upTo(2+r.IntN(30))), r.Perm(vertices)
		options := exact.Options{Capacities: randomCapacities(r, vertices, 1+r.IntN(3)), Arrivals: func(v algo.Vertex) int64 { return int64(arrivals[v]) }}
		blend := func(edges []algo.Edge) []algo.Edge {
			edges = slices.Clone(edges)
			for i, e := range edges {
				edges[i].W = e.W*1e6 + float64(2*vertices-arrivals[e.U]-arrivals[e.V])
			}
			return edges
		}
		got := algo.NewResult(blend(exact.SolveFor(edges, options).Edges)).Weight
		if want := exact.Solve(blend(edges), options.Capacities).Weight; got != want {
			t.Fatalf("got %f, want %f", got, want)
		}
	}
}
