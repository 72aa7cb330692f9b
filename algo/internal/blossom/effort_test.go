package blossom

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/slidematch/slidematch/algo"
)

func chainOf(step int32, weight func(i int, u int32) int, motif ...algo.Pair) func(int) []algo.Edge {
	return func(count int) (edges []algo.Edge) {
		for at := int32(0); len(edges) < count; at += step {
			for _, p := range motif {
				edges = append(edges, algo.Edge{U: at + p[0], V: at + p[1], W: float64(weight(len(edges), at+p[0]))})
			}
		}
		return edges
	}
}

func equalWeight(int, int32) int      { return 1 }
func risingWeight(i int, _ int32) int { return i + 1 }
func vertexWeight(_ int, u int32) int { return int(u/2) + 1 }

var triangle = []algo.Pair{{0, 1}, {1, 2}, {0, 2}}

// On each of these, searches that run to their end one after another scan every vertex hundreds of times.
var hardShapes = map[string]func(count int) []algo.Edge{
	"triangles by vertex": chainOf(2, vertexWeight, triangle...),
	"rising triangles":    chainOf(2, risingWeight, triangle...),
	"a path by vertex":    chainOf(1, vertexWeight, algo.Pair{0, 1}),
	"a rising strip":      chainOf(1, risingWeight, algo.Pair{0, 1}, algo.Pair{0, 2}),
	"a rising mesh":       chainOf(1, risingWeight, algo.Pair{0, 1}, algo.Pair{0, 100}, algo.Pair{0, 101}),
	"random edges by vertex": func(count int) (edges []algo.Edge) {
		random, vertices := rand.New(rand.NewPCG(1, 2)), int32(count/4)
		for i := range 4 * vertices {
			u, v := i/4, (i/4+1+random.Int32N(vertices-1))%vertices
			edges = append(edges, algo.Edge{U: u, V: v, W: float64(vertexWeight(0, min(u, v)))})
		}
		return edges
	},
	"i × j": func(count int) (edges []algo.Edge) {
		const size = 170
		for i := range int32(min(count, size*size)) {
			edges = append(edges, algo.Edge{U: i / size, V: size + i%size, W: float64((i/size + 1) * (i%size + 1))})
		}
		return edges
	},
}

func TestHardShapesTakeFewScans(t *testing.T) {
	const edges, mostPerVertex = 30_000, 150
	cheapest := algo.Goal{Aim: algo.LeastCost}
	for name, shape := range hardShapes {
		for i, options := range []Options{{}, {Goal: cheapest}, {Goal: cheapest, Capacities: func(algo.Vertex) int { return 3 }}} {
			t.Run(fmt.Sprint(name, ", options ", i), func(t *testing.T) {
				s := New(options.Tuned(false))
				for i, e := range shape(edges) {
					e.Pos = int64(i)
					s.Add(&e)
				}
				s.Settle()
				perVertex := s.search.scans / len(s.graph.nodes)
				if perVertex > mostPerVertex {
					t.Errorf("%d scans for each vertex, want at most %d", perVertex, mostPerVertex)
				}
			})
		}
	}
}

func TestAHopScansAChainAFewTimes(t *testing.T) {
	const window, hop, mostPerEdge = 12_000, 120, 5
	s := New(Options{}.Tuned(false))
	for i, e := range chainOf(2, equalWeight, triangle...)(2 * window) {
		e.Pos = int64(i)
		s.Add(&e)
		if (i+1)%hop != 0 {
			continue
		}
		s.Expire(int64(i + 1 - window))
		s.Settle()
		if s.search.scans > mostPerEdge*window {
			t.Fatalf("the hop at %d took %d scans, want at most %d", i, s.search.scans, mostPerEdge*window)
		}
	}
}
