package monotone_test

import (
	"math"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/instances"
	"github.com/slidematch/slidematch/algo/lookahead"
	"github.com/slidematch/slidematch/algo/monotone"
	"github.com/slidematch/slidematch/algo/smooth"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
)

func newMatcher(t *testing.T, epsilon float64) *smooth.Matcher {
	t.Helper()
	m, err := monotone.New(monotone.Options{Epsilon: epsilon})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestMatchingIsTheBestOfAnyPrefix(t *testing.T) {
	var fromEarlier int
	for seed := range uint64(150) {
		edges := conformance.Stream{Seed: seed, Edges: 150, Vertices: 3 + int(seed%40), Weights: conformance.AllWeights[seed%6]}.Generate()
		m, best := newMatcher(t, 0.01), 0.0
		for i, e := range edges {
			m.Add(e)
			unwound := instances.Run(edges[:i+1], 0.01, nil).Weight
			best = max(best, unwound)
			if got := m.Match().Weight; math.Abs(got-best) > conformance.Tolerance*best {
				t.Fatalf("seed %d, edge %d: got %v, want %v", seed, i+1, got, best)
			}
			if unwound < best {
				fromEarlier++
			}
		}
	}
	if fromEarlier == 0 {
		t.Error("the whole stream was always the best prefix")
	}
}

func TestTheorem10BoundsTheInstances(t *testing.T) {
	const epsilon, window, vertices, heaviest = 0.25, 3000, 40, 3
	// The bound is a tenth of the starts, so it holds only if instances are pruned.
	mostInstances := int(2*math.Log(heaviest*vertices/2)/-math.Log1p(-epsilon/9)) + 3
	// Each stacked edge raises its potentials, from 1 up to the heaviest weight, by 1+ε.
	mostEdgesEach := vertices / 2 * (2 + int(math.Log(heaviest/epsilon)/math.Log1p(epsilon)))
	edges := conformance.Stream{Edges: 2 * window, Vertices: vertices, Weights: conformance.Ties}.Generate()
	m := newMatcher(t, epsilon)
	conformance.Slide(m, edges, conformance.CountSpans(2*window, window, 1), func(span conformance.Span, result algo.Result) {
		if m.Instances() > mostInstances || result.Held > m.Instances()*mostEdgesEach {
			t.Fatalf("window %v: %d instances hold %d edges", span, m.Instances(), result.Held)
		}
	})
}

// hardStream follows the text of Appendix A of Alexandru et al., in five hops
// of four edges. The runs on AB and on B both match two edges, so the start
// between them is pruned. The run on BC then matches two edges of a possible seven.
func hardStream(epsilon float64) []algo.Edge {
	const (
		x, x2, q, q2 = 0, 1, 2, 3 // the middles of A's two paths
		p, y, z      = 4, 5, 6    // B is the path p-x-y-q
		leaf         = 7          // and up
	)
	thick := (1 + epsilon) * (1 + 1e-9)
	rejectedBy := func(potential float64) float64 { return (1 + epsilon) * potential * (1 - 1e-9) }
	outer, pause := rejectedBy(thick), algo.Edge{}
	edge := func(u, v algo.Vertex, w float64) algo.Edge { return algo.Edge{U: u, V: v, W: w} }
	edges := []algo.Edge{
		// A: the middle edges, and then the outer ones, which they shut out.
		edge(x, x2, thick), edge(q, q2, thick), pause, pause,
		edge(x, leaf, outer), edge(x2, leaf+1, outer), edge(q, leaf+2, outer), edge(q2, leaf+3, outer),
		// B: each edge meets one vertex of A, so the run on AB rejects them all.
		edge(x, y, 1), edge(p, x, thick), edge(y, q, thick), pause,
		// An edge that both runs reject, at which the histogram is thinned.
		edge(x, y, 1), pause, pause, pause,
		// C: the first edge displaces p-x and shuts out two more; B shuts out the last.
		edge(p, z, thick), edge(p, leaf+4, outer), edge(z, leaf+5, rejectedBy(1)), edge(y, leaf+6, outer),
	}
	// A start gets an instance only if a later window begins there.
	edges = append(edges, make([]algo.Edge, 12)...)
	for i := range edges {
		edges[i].Pos = int64(i + 1)
	}
	return edges
}

func worstRatio(t *testing.T, m algo.Matcher, edges []algo.Edge) (worst float64) {
	t.Helper()
	conformance.Slide(m, edges, conformance.CountSpans(int64(len(edges)), 16, 4), func(span conformance.Span, result algo.Result) {
		optimum := conformance.BruteForce(span.Of(edges), nil, conformance.Weight)
		if err := conformance.CheckClaims(result, result.Weight, optimum); err != nil {
			t.Fatalf("window %v: %v", span, err)
		}
		worst = max(worst, optimum/result.Weight)
	})
	return worst
}

func TestAppendixAReachesThreeAndAHalf(t *testing.T) {
	for _, epsilon := range []float64{0.001, 0.01, 0.1} {
		m := newMatcher(t, epsilon)
		ratio := worstRatio(t, m, hardStream(epsilon))
		refined, err := lookahead.New(lookahead.Options{Epsilon: epsilon})
		if err != nil {
			t.Fatal(err)
		}
		refinedRatio := worstRatio(t, refined, hardStream(epsilon))
		t.Logf("ε = %v: monotone %.4f (guarantee %.4f), lookahead %.4f", epsilon, ratio, m.Match().Guarantee, refinedRatio)
		// The paper states 3.5+ε, which this stream exceeds.
		if ratio <= 3.5+epsilon || refinedRatio >= 3 {
			t.Errorf("ε = %v: want monotone above 3.5+ε and lookahead below 3", epsilon)
		}
	}
}

// On disjoint edges an instance is worth the sum of its edges, so the run from
// position 2 is thinned away exactly if the next is within β of the first.
func TestInstancesAreThinnedAtBetaAndNoSooner(t *testing.T) {
	const epsilon, beta = 0.09, 0.01
	for lost, wantInstances := range map[float64]int{0.99 * beta: 2, 1.01 * beta: 3} {
		m := newMatcher(t, epsilon)
		for i, w := range []float64{lost / 2, lost / 2, 1 - lost} {
			m.MarkStart(int64(i + 1))
			m.Add(algo.Edge{Pos: int64(i + 1), U: algo.Vertex(2 * i), V: algo.Vertex(2*i + 1), W: w})
		}
		if m.Instances() != wantInstances {
			t.Errorf("with %v of the weight between them, there are %d instances, want %d", lost, m.Instances(), wantInstances)
		}
	}
}
