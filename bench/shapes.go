//go:build unix

package main

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/exact"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
)

// shape returns about so many pairs, in an order that follows the shape.
type shape func(random *rand.Rand, count int) [][2]int32

// repeating lays a motif down again and again, each time so many vertices further on.
func repeating(step int32, motif ...[2]int32) shape {
	return func(_ *rand.Rand, count int) (pairs [][2]int32) {
		for at := int32(0); len(pairs) < count; at += step {
			for _, p := range motif {
				pairs = append(pairs, [2]int32{at + p[0], at + p[1]})
			}
		}
		return pairs
	}
}

func mesh(random *rand.Rand, count int) [][2]int32 {
	width := int32(math.Sqrt(float64(count) / 3))
	return repeating(1, [2]int32{0, 1}, [2]int32{0, width}, [2]int32{0, width + 1})(random, count)
}

func sparseAtRandom(random *rand.Rand, count int) (pairs [][2]int32) {
	for i := range int32(count) {
		pairs = append(pairs, [2]int32{i / 4, (i/4 + 1 + random.Int32N(int32(count/4))) % int32(count/4+1)})
	}
	return pairs
}

// hubs attaches each new vertex to the ends of earlier edges.
func hubs(random *rand.Rand, count int) [][2]int32 {
	pairs := [][2]int32{{0, 1}, {1, 2}, {2, 0}}
	for i := 3; i < count; i++ {
		pairs = append(pairs, [2]int32{int32(i/3 + 2), pairs[random.IntN(i/3*3)][random.IntN(2)]})
	}
	return pairs
}

func clique(_ *rand.Rand, count int) (pairs [][2]int32) {
	for u := int32(1); len(pairs) < count; u++ {
		for v := range u {
			pairs = append(pairs, [2]int32{u, v})
		}
	}
	return pairs
}

var shapes = []struct {
	name  string
	pairs shape
}{
	{"triangles", repeating(2, [2]int32{0, 1}, [2]int32{1, 2}, [2]int32{0, 2})},
	{"path", repeating(1, [2]int32{0, 1})},
	{"strip", repeating(1, [2]int32{0, 1}, [2]int32{0, 2})},
	{"pentagons", repeating(4, [2]int32{0, 1}, [2]int32{1, 4}, [2]int32{0, 2}, [2]int32{2, 3}, [2]int32{3, 4})},
	{"mesh", mesh}, {"sparse", sparseAtRandom}, {"hubs", hubs}, {"clique", clique},
}

// shapeWeights are whole numbers from 1, for the pair at an index.
var shapeWeights = []struct {
	name string
	of   func(random *rand.Rand, i int, pair [2]int32) int
}{
	{"equal", func(*rand.Rand, int, [2]int32) int { return 1 }},
	{"rising", func(_ *rand.Rand, i int, _ [2]int32) int { return i + 1 }},
	{"by vertex", func(_ *rand.Rand, _ int, pair [2]int32) int { return int(min(pair[0], pair[1])/2) + 1 }},
	{"near equal", func(random *rand.Rand, _ int, _ [2]int32) int { return 1000 + random.IntN(10) }},
	{"random", func(random *rand.Rand, _ int, _ [2]int32) int { return 1 + random.IntN(100_000) }},
}

// family is a graph and a goal.
type family struct {
	edges []algo.Edge
	goal  algo.Goal
}

// shapes looks for families of graphs on which solving from scratch is slower than LEMON, or grows faster.
// -workloads picks among them.
func (b *bench) shapes() error {
	const small, large = 10_000, 100_000
	heading("shape, weights, goal", "100,000 edges, ms", "time against LEMON", "against 10,000 edges", "the same for LEMON")
	for _, s := range shapes {
		for _, weights := range shapeWeights {
			for i, aim := range []algo.Aim{algo.GreatestWeight, algo.LeastCost} {
				name := fmt.Sprintf("%s, %s, %s", s.name, weights.name, []string{"heaviest", "cheapest"}[i])
				if !b.wanted.MatchString(name) {
					continue
				}
				var seconds [][]float64
				for _, count := range []int{small, large} {
					f, random := family{goal: algo.Goal{Aim: aim}}, rand.New(rand.NewPCG(1, 2))
					for i, pair := range s.pairs(random, count) {
						f.edges = append(f.edges, algo.Edge{Pos: int64(i + 1), U: pair[0], V: pair[1], W: float64(weights.of(random, i, pair))})
					}
					took, err := b.race(fmt.Sprint(name, count), f)
					if err != nil {
						return err
					}
					seconds = append(seconds, took)
				}
				row(name, figure(1000*seconds[1][0]), times(seconds[1][0]/seconds[1][1]), times(seconds[1][0]/seconds[0][0]), times(seconds[1][1]/seconds[0][1]))
			}
		}
	}
	return nil
}

// race returns our time and LEMON's. For the least cost, LEMON gets weights under which one more pair outweighs all costs.
func (b *bench) race(name string, f family) ([]float64, error) {
	command, err := b.cppPeer("lemon")
	if err != nil {
		return nil, err
	}
	all := 1.0
	for _, e := range f.edges {
		all += e.W
	}
	worth := func(e algo.Edge) float64 {
		if f.goal.Minimizes() {
			return all - e.W
		}
		return e.W
	}
	w := &workload{name: name, path: name, timed: []conformance.Span{{First: 1, Last: int64(len(f.edges))}}}
	for _, e := range f.edges {
		w.edges = append(w.edges, edge{e.U, e.V, worth(e)})
	}
	ours := []float64{0}
	return b.medians(min(b.runs, 3), onCPU(func() {
		ours[0] = 0
		for _, e := range exact.SolveFor(f.edges, exact.Options{Goal: f.goal}).Edges {
			ours[0] += worth(e)
		}
	}), b.agreeing(command, w, ours))
}
