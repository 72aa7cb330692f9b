package auto_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/auto"
	"github.com/slidematch/slidematch/algo/exact"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
	"github.com/slidematch/slidematch/internal/testkit/shareddata"
)

// slide feeds edges as a count window would, and visits each snapshot with its window.
func slide(t *testing.T, options auto.Options, edges []algo.Edge, window, hop int, visit func([]algo.Edge, algo.Result)) {
	t.Helper()
	options.Starts = (window + hop - 1) / hop
	matcher, err := auto.New(options)
	if err != nil {
		t.Fatal(err)
	}
	first := 0
	for i, e := range edges {
		if (i+window)%hop == 0 {
			matcher.MarkStart(e.Pos)
		}
		matcher.Add(e)
		if last := i + 1; last%hop == 0 || last == len(edges) {
			matcher.Settle()
			visit(edges[first:last], matcher.Match())
			first = max(0, last+hop-window)
			if last < len(edges) {
				matcher.Expire(int64(first + 1))
			}
		}
	}
}

// shares collects results as shares of the optimum.
type shares struct{ weights, bounds []float64 }

func (s *shares) add(t *testing.T, result algo.Result, optimum float64) {
	t.Helper()
	const printed = 0.005 // the table of optima has two decimals
	if result.UpperBound < optimum-printed || result.Weight > optimum+printed {
		t.Errorf("the optimum %v is not between weight %v and bound %v", optimum, result.Weight, result.UpperBound)
	}
	s.weights = append(s.weights, result.Weight/optimum)
	s.bounds = append(s.bounds, result.UpperBound/optimum)
}

func (s *shares) require(t *testing.T, meanWeight, leastWeight, meanBound float64) {
	t.Helper()
	report := t.Logf
	if mean(s.weights) < meanWeight || slices.Min(s.weights) < leastWeight || mean(s.bounds) > meanBound {
		report = t.Errorf
	}
	report("weight: mean %.4f (want %v), least %.4f (want %v); bound: mean %.4f (want %v)",
		mean(s.weights), meanWeight, slices.Min(s.weights), leastWeight, mean(s.bounds), meanBound)
}

func mean(values []float64) float64 {
	var sum float64
	for _, v := range values {
		sum += v
	}
	return sum / float64(len(values))
}

func sharesOf(t *testing.T, stream shareddata.Stream, options auto.Options) *shares {
	t.Helper()
	s := new(shares)
	slide(t, options, stream.Edges, int(stream.Window), int(stream.Hop), func(window []algo.Edge, result algo.Result) {
		optimum := stream.Optima[len(s.weights)]
		if window[0].Pos != optimum.First || window[len(window)-1].Pos != optimum.Last {
			t.Fatalf("snapshot %d is not the window %+v", len(s.weights)+1, optimum)
		}
		if options.Capacities != nil {
			optimum.Weight = exact.Solve(window, options.Capacities).Weight
		}
		s.add(t, result, optimum.Weight)
	})
	return s
}

func TestRealStreamsAreNearTheOptimum(t *testing.T) {
	for _, stream := range shareddata.Streams(t) {
		t.Run(stream.Name+"/whole", func(t *testing.T) {
			sharesOf(t, stream, auto.Options{}).require(t, 0.999, 0.995, 1.005)
		})
		t.Run(stream.Name+"/folded", func(t *testing.T) {
			sharesOf(t, stream, auto.Options{Keep: int(stream.Window / 10)}).require(t, 0.98, 0.97, 1.05)
		})
		if slices.Contains([]string{"flights", "taxi", "bitcoin-otc"}, stream.Name) {
			t.Run(stream.Name+"/capacity 3", func(t *testing.T) {
				sharesOf(t, stream, auto.Options{Capacities: func(algo.Vertex) int { return 3 }}).require(t, 0.998, 0.995, 1.005)
			})
		}
	}
}

func TestEverySnapshotProvesTheGap(t *testing.T) {
	for _, stream := range append(shareddata.Hard(t), shareddata.Streams(t)...) {
		for capacity := 1; capacity <= 3; capacity++ {
			t.Run(fmt.Sprint(stream.Name, "/", capacity), func(t *testing.T) {
				t.Parallel()
				options := auto.Options{Prices: true}
				if capacity > 1 {
					options.Capacities = func(algo.Vertex) int { return capacity }
				}
				least := 1.0
				slide(t, options, stream.Edges, int(stream.Window), int(stream.Hop), func(window []algo.Edge, result algo.Result) {
					bound, _, err := conformance.DualBound(result.Dual, window, options.Capacities, algo.Goal{})
					if least = min(least, result.Weight/result.UpperBound); err != nil || bound.Gain > result.UpperBound || least < 0.995 {
						t.Fatalf("from edge %d: the weight is %v and the bound %v, and the prices prove %v (%v)", window[0].Pos, result.Weight, result.UpperBound, bound.Gain, err)
					}
				})
				t.Logf("the least proven share is %.4f", least)
			})
		}
	}
}

func randomEdges(count, vertices int, weight func(*rand.Rand) float64) []algo.Edge {
	random := rand.New(rand.NewPCG(uint64(count), uint64(vertices)))
	edges := make([]algo.Edge, count)
	for i := range edges {
		edges[i] = algo.Edge{Pos: int64(i + 1), U: random.Int32N(int32(vertices)), V: random.Int32N(int32(vertices)), W: weight(random)}
	}
	return edges
}

func TestFoldingHoldsAFifthOfADenseWindow(t *testing.T) {
	const window, hop = 1_000_000, 100_000
	s, held, snapshots := new(shares), 0, 0
	edges := randomEdges(window+5*hop, 2000, (*rand.Rand).Float64)
	slide(t, auto.Options{Keep: 50_000}, edges, window, hop, func(edges []algo.Edge, result algo.Result) {
		held = max(held, result.Held)
		if snapshots++; snapshots == 10 || snapshots == 15 {
			s.add(t, result, exact.Solve(edges, nil).Weight)
		}
	})
	s.require(t, 0.99, 0.99, 1.10)
	t.Logf("held at most %d edges", held)
	if held > window/5 {
		t.Errorf("held %d of %d edges", held, window)
	}
}

// Repairs must not add up to a worse matching than a fresh solution gives.
func TestQualityDoesNotDriftOverManySmallHops(t *testing.T) {
	s, snapshots := new(shares), 0
	edges := randomEdges(100_000, 400, func(r *rand.Rand) float64 { return math.Exp(r.NormFloat64()) })
	slide(t, auto.Options{}, edges, 2000, 5, func(edges []algo.Edge, result algo.Result) {
		if snapshots++; snapshots%200 == 0 {
			s.add(t, result, exact.Solve(edges, nil).Weight)
		}
	})
	s.require(t, 0.995, 0.985, 1.02)
}

func TestRepeatedPairsAreNotHeld(t *testing.T) {
	const vertices, pairs = 20, 190
	edges := randomEdges(50_000, vertices, func(*rand.Rand) float64 { return 1 })
	slide(t, auto.Options{}, edges, 20_000, 2000, func(_ []algo.Edge, result algo.Result) {
		if result.Held > 4*pairs || result.Weight != vertices/2 {
			t.Fatalf("held %d edges of %d pairs, and matched %v", result.Held, pairs, result.Weight)
		}
	})
}

// Prices cannot tell a chain of triangles from its fractional matching.
func TestOddCyclesLoosenNeitherWeightNorBound(t *testing.T) {
	var edges []algo.Edge
	join := func(u, v algo.Vertex, w float64) {
		edges = append(edges, algo.Edge{Pos: int64(len(edges) + 1), U: u, V: v, W: w})
	}
	for corner := algo.Vertex(0); corner < 600; corner += 3 {
		join(corner, corner+1, 10)
		join(corner+1, corner+2, 10)
		join(corner+2, corner, 10)
		if corner > 0 {
			join(corner-2, corner, 9)
		}
	}
	s := new(shares)
	slide(t, auto.Options{}, edges, len(edges), len(edges), func(edges []algo.Edge, result algo.Result) {
		s.add(t, result, exact.Solve(edges, nil).Weight)
	})
	s.require(t, 0.995, 0.995, 1.005)
}
