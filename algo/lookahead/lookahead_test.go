package lookahead_test

import (
	"math"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/instances"
	"github.com/slidematch/slidematch/algo/lookahead"
	"github.com/slidematch/slidematch/algo/smooth"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
)

const epsilon = 0.25

// refined is local ratio with the sum of reduced weights as its first output.
type refined struct{ *instances.LocalRatio }

func (r refined) Value() float64 { return r.Reduced() }

func TestSharedPotentialsAgreeWithSeparateInstances(t *testing.T) {
	for seed := range uint64(18) {
		edges := conformance.Stream{Seed: seed, Edges: 500, Vertices: 4 + int(seed), Weights: conformance.AllWeights[seed%6], Untidy: true}.Generate()
		spans := conformance.CountSpans(edges[len(edges)-1].Pos, 200, int64(1+seed%5))
		plain, err := smooth.NewLookahead(3, epsilon/9, func() smooth.Instance { return refined{instances.NewLocalRatio(epsilon, nil)} })
		if err != nil {
			t.Fatal(err)
		}
		var want [][]algo.Edge
		conformance.Slide(plain, edges, spans, func(_ conformance.Span, result algo.Result) { want = append(want, result.Edges) })
		conformance.Slide(newMatcher(t), edges, spans, func(span conformance.Span, result algo.Result) {
			if !slices.Equal(result.Edges, want[0]) {
				t.Fatalf("seed %d, window %v:\n got %v\nwant %v", seed, span, result.Edges, want[0])
			}
			want = want[1:]
		})
	}
}

func newMatcher(t *testing.T) *lookahead.Matcher {
	t.Helper()
	m, err := lookahead.New(lookahead.Options{Epsilon: epsilon})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// mostInstances is the bound of Theorem 10 for values that span the given
// ratio, and one more for the instance that began before the window.
func mostInstances(ratio, beta float64) int { return int(2*math.Log(ratio)/-math.Log1p(-beta)) + 3 }

func TestTheorem10BoundsTheInstances(t *testing.T) {
	const window, vertices = 3000, 40
	edges := conformance.Stream{Edges: 2 * window, Vertices: vertices, Weights: conformance.Ties}.Generate()
	spans := conformance.CountSpans(2*window, window, 1)
	unweighted, err := lookahead.NewUnweighted(lookahead.Options{Epsilon: epsilon})
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		matcher interface {
			algo.Matcher
			Instances() int
		}
		instances, edgesEach int
	}{
		"weighted":   {newMatcher(t), mostInstances(3*vertices/2, epsilon/9), vertices / 2 * instances.QueueLimit(epsilon, 2)},
		"unweighted": {unweighted, mostInstances(vertices/2, epsilon/(2+epsilon)), vertices / 2},
	} {
		if c.instances > window/5 {
			t.Fatalf("%s: a bound of %d would not show that instances are pruned", name, c.instances)
		}
		conformance.Slide(c.matcher, edges, spans, func(span conformance.Span, result algo.Result) {
			if n := c.matcher.Instances(); n > c.instances || result.Held > n*c.edgesEach {
				t.Fatalf("%s, window %v: %d instances hold %d edges", name, span, n, result.Held)
			}
		})
	}
}

func TestQueuesBoundTheEdgesHeld(t *testing.T) {
	const leaves = 300
	star := make([]algo.Edge, leaves)
	for i := range star {
		star[i] = algo.Edge{Pos: int64(i + 1), V: algo.Vertex(i + 1), W: math.Pow(2, float64(i))}
	}
	conformance.Slide(newMatcher(t), star, conformance.CountSpans(leaves, 100, 1), func(span conformance.Span, result algo.Result) {
		// Every edge is stacked, so only eviction can keep their number down.
		if want := min(int(span.Last), instances.QueueLimit(epsilon, 2)); result.Held > want || span.First == 1 && result.Held < want {
			t.Fatalf("window %v: %d edges are held, want %d", span, result.Held, want)
		}
	})
}
