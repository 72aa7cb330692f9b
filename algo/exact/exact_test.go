package exact_test

import (
	"flag"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/exact"
	"github.com/slidematch/slidematch/internal/testkit/shareddata"
)

var effort = flag.Int("effort", 1, "multiplies the number of random graphs")

var weightings = []struct {
	name     string
	lossless bool
	draw     func(*rand.Rand) float64
}{
	{"equal", true, func(*rand.Rand) float64 { return 1 }},
	{"ties and negatives", true, func(r *rand.Rand) float64 { return float64(r.IntN(6) - 1) }},
	{"close", true, func(r *rand.Rand) float64 { return float64(100 + r.IntN(20)) }},
	{"tenths", true, func(r *rand.Rand) float64 { return float64(r.IntN(30)) / 10 }},
	{"uniform", true, (*rand.Rand).Float64},
	{"last bits", true, func(r *rand.Rand) float64 { return 1 + float64(r.IntN(8))*0x1p-52 }},
	{"largest", true, func(r *rand.Rand) float64 { return algo.MaxWeight * r.Float64() }},
	{"subnormal", true, func(r *rand.Rand) float64 { return float64(r.IntN(9)) * math.SmallestNonzeroFloat64 }},
	{"wide", false, func(r *rand.Rand) float64 { return math.Pow(10, 40*r.Float64()) }},
	{"widest", false, func(r *rand.Rand) float64 { return math.Pow(10, 100-420*r.Float64()) }},
}

func randomCapacities(r *rand.Rand, vertices, most int) algo.Capacities {
	capacity := make([]int, vertices)
	for v := range capacity {
		capacity[v] = 1 + r.IntN(most)
	}
	return func(v algo.Vertex) int { return capacity[v] }
}

func TestAgreesWithBruteForce(t *testing.T) {
	for _, w := range weightings {
		t.Run(w.name, func(t *testing.T) {
			r := rand.New(rand.NewPCG(1, 1))
			for range 300 * *effort {
				vertices := 2 + r.IntN(7)
				edges, capacities := randomGraph(r, vertices, r.IntN(14), w.draw), randomCapacities(r, vertices, 1+r.IntN(3))
				result := exact.Solve(edges, capacities)
				checkMatching(t, edges, capacities, result)
				optimum, weight := bruteForce(edges, capacities, map[algo.Vertex]int{}), total(result.Edges)
				if optimum.Cmp(big.NewFloat(result.UpperBound)) > 0 || optimum.Cmp(weight.Mul(weight, big.NewFloat(result.Guarantee))) > 0 {
					t.Fatalf("%v: the optimum %v contradicts %+v", edges, optimum, result)
				}
				if result.Guarantee > 1+1e-15 || w.lossless && result.Guarantee != 1 {
					t.Fatalf("%v: guarantee %v", edges, result.Guarantee)
				}
			}
		})
	}
}

func TestDualProvesTheOptimum(t *testing.T) {
	blossoms := 0
	for _, w := range weightings {
		t.Run(w.name, func(t *testing.T) {
			r := rand.New(rand.NewPCG(2, 2))
			for range 100 * *effort {
				vertices := 3 + r.IntN(120)
				edges := randomGraph(r, vertices, vertices*(1+r.IntN(5)), w.draw)
				result, dual := exact.Certify(edges)
				checkDual(t, edges, result, dual)
				blossoms += len(dual.Blossoms)
				if solved := exact.Solve(edges, nil); !slices.Equal(solved.Edges, result.Edges) {
					t.Fatal("Solve and Certify differ")
				}
			}
		})
	}
	if blossoms == 0 {
		t.Error("no dual had a blossom")
	}
}

// clustered returns heavy triangles tied by lighter edges, so that blossoms
// are formed, nested and expanded many times.
func clustered(r *rand.Rand, triangles, ties, spread int) []algo.Edge {
	edges := randomGraph(r, 3*triangles, 3*triangles+ties, func(r *rand.Rand) float64 { return float64(spread + r.IntN(spread)) })
	for i := range algo.Vertex(3 * triangles) {
		edges[i].U, edges[i].V, edges[i].W = i, i/3*3+(i+1)%3, float64(2*spread+r.IntN(1+spread/4))
	}
	return edges
}

func TestNestedBlossoms(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for range 1000 * *effort {
		triangles := 2 + r.IntN(40)
		edges := clustered(r, triangles, triangles*(1+r.IntN(6)), 1<<r.IntN(10))
		result, dual := exact.Certify(edges)
		checkDual(t, edges, result, dual)
	}
}

func TestLightEdgesAreMatchedBesideHeavyOnes(t *testing.T) {
	var edges []algo.Edge
	var want []int64
	for unit := algo.MaxWeight / 4; unit > 1e-310; unit /= 1e45 {
		// The outer edges of this path beat its heavier middle.
		for i, w := range []float64{2, 3, 2} {
			v := algo.Vertex(len(want)*2 + i)
			edges = append(edges, algo.Edge{Pos: int64(len(edges) + 1), U: v, V: v + 1, W: w * unit})
		}
		want = append(want, int64(len(edges)-2), int64(len(edges)))
	}
	var got []int64
	for _, e := range exact.Solve(edges, nil).Edges {
		got = append(got, e.Pos)
	}
	if !slices.Equal(got, want) {
		t.Errorf("matched %v, want %v", got, want)
	}
}

func TestLeavesItsInputAlone(t *testing.T) {
	edges := randomGraph(rand.New(rand.NewPCG(4, 4)), 20, 200, (*rand.Rand).NormFloat64)
	before := slices.Clone(edges)
	exact.Solve(edges, func(algo.Vertex) int { return 2 })
	if !slices.Equal(edges, before) {
		t.Error("the edges changed")
	}
}

func published(tb testing.TB) []shareddata.Stream {
	graphs, err := shareddata.ReadGraphs(shareddata.Path(tb, "exact"))
	if err != nil {
		tb.Fatal(err)
	}
	return append(graphs, shareddata.Streams(tb)...)
}

func TestPublishedOptima(t *testing.T) {
	for _, s := range published(t) {
		t.Run(s.Name, func(t *testing.T) {
			for _, o := range s.Optima {
				result := exact.Solve(s.EdgesOf(o), nil)
				checkMatching(t, s.EdgesOf(o), nil, result)
				if math.Abs(result.Weight-o.Weight) > 1e-6 || result.Guarantee != 1 {
					t.Errorf("edges %d to %d: weight %v with guarantee %v, want %v", o.First, o.Last, result.Weight, result.Guarantee, o.Weight)
				}
			}
			last := s.EdgesOf(s.Optima[len(s.Optima)-1])
			result, dual := exact.Certify(last)
			checkDual(t, last, result, dual)
		})
	}
}

func BenchmarkPublished(b *testing.B) {
	for _, s := range published(b) {
		b.Run(s.Name, func(b *testing.B) {
			for b.Loop() {
				for _, o := range s.Optima {
					exact.Solve(s.EdgesOf(o), nil)
				}
			}
		})
	}
}
