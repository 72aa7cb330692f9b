package blocks_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/blocks"
	"github.com/slidematch/slidematch/algo/exact"
	"github.com/slidematch/slidematch/algo/internal/instances"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
)

const epsilon = 0.25

// listing is Algorithm 2, line by line.
type listing struct {
	window, blockSize int
	stack             []algo.Edge
	instances         []*counted
}

type counted struct {
	*instances.LocalRatio
	fed int
}

func (c *counted) feed(e algo.Edge) { c.Add(e); c.fed++ }

func (l *listing) add(e algo.Edge) []algo.Edge {
	for _, instance := range l.instances {
		instance.feed(e)
	}
	l.stack = append(l.stack, e)
	if len(l.stack) >= l.blockSize {
		instance, previous := &counted{LocalRatio: instances.NewLocalRatio(epsilon, nil)}, 0.0
		for _, popped := range slices.Backward(l.stack) {
			instance.feed(popped)
			if instance.Reduced() > (1+epsilon)*previous {
				l.instances, previous = append(l.instances, instance), instance.Reduced()
				instance = &counted{instance.Clone(), instance.fed}
			}
		}
		l.instances, l.stack = append(l.instances, instance), nil
	}
	l.instances = slices.DeleteFunc(l.instances, func(c *counted) bool { return c.fed > l.window })
	if len(l.instances) == 0 {
		return exact.Solve(l.stack[max(0, len(l.stack)-l.window):], nil).Edges
	}
	return slices.MaxFunc(l.instances, func(a, b *counted) int { return a.fed - b.fed }).Match().Edges
}

func newMatcher(t *testing.T, build func(blocks.Options) (*blocks.Matcher, error), blockSize int) *blocks.Matcher {
	t.Helper()
	m, err := build(blocks.Options{Epsilon: epsilon, BlockSize: blockSize})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestHopOneAgreesWithTheListing(t *testing.T) {
	for seed := range uint64(48) {
		const window = 60
		plain := listing{window: window, blockSize: []int{1, 7, 25, window}[seed%4]}
		edges := conformance.Stream{Seed: seed, Edges: 250, Vertices: 4 + int(seed), Weights: conformance.AllWeights[seed/4%6]}.Generate()
		m := newMatcher(t, blocks.New, plain.blockSize)
		conformance.Slide(m, edges, conformance.CountSpans(250, window, 1), func(span conformance.Span, result algo.Result) {
			if want := plain.add(edges[span.Last-1]); !slices.Equal(result.Edges, want) {
				t.Fatalf("seed %d, window %v:\n got %v\nwant %v", seed, span, result.Edges, want)
			}
		})
	}
}

func TestTheorems7And8BoundTheForks(t *testing.T) {
	const window, blockSize, vertices, heaviest = 1200, 300, 30, 3
	const liveBlocks = window/blockSize + 1
	edges := conformance.Stream{Edges: 3 * window, Vertices: vertices, Weights: conformance.Ties}.Generate()
	for name, c := range map[string]struct {
		matcher   *blocks.Matcher
		sigma     float64
		edgesEach int
	}{
		"weighted":   {newMatcher(t, blocks.New, blockSize), heaviest * vertices / 2, vertices / 2 * instances.QueueLimit(epsilon, 2)},
		"unweighted": {newMatcher(t, blocks.NewUnweighted, blockSize), vertices / 2, vertices / 2},
	} {
		forksEach, most := int(math.Log(c.sigma)/math.Log1p(epsilon))+2, 0
		conformance.Slide(c.matcher, edges, conformance.CountSpans(3*window, window, 1), func(span conformance.Span, result algo.Result) {
			forks := c.matcher.Instances()
			if most = max(most, forks); forks > liveBlocks*forksEach || result.Held > blockSize+forks*c.edgesEach {
				t.Fatalf("%s, window %v: %d forks hold %d edges", name, span, forks, result.Held)
			}
		})
		if most <= 3*liveBlocks {
			t.Errorf("%s: %d instances for %d blocks, want several forks of each", name, most, liveBlocks)
		}
	}
}

func TestOnlyForksThatAStartAsksForAreMade(t *testing.T) {
	edges := conformance.Stream{Edges: 3000, Vertices: 200, Weights: conformance.Uniform}.Generate()
	m := newMatcher(t, blocks.New, 300)
	conformance.Slide(m, edges, conformance.CountSpans(3000, 1000, 100), func(span conformance.Span, _ algo.Result) {
		if m.Instances() > 10 {
			t.Fatalf("window %v: %d forks for 10 starts", span, m.Instances())
		}
	})
}

func TestDefaultBlockHoldsASmallShareOfALongWindow(t *testing.T) {
	const window = 40_000
	edges := conformance.Stream{Edges: 2 * window, Vertices: 20, Weights: conformance.Ties}.Generate()
	conformance.Slide(newMatcher(t, blocks.New, 0), edges, conformance.CountSpans(2*window, window, 500), func(span conformance.Span, result algo.Result) {
		if result.Held > window/10 {
			t.Fatalf("window %v: %d edges are held", span, result.Held)
		}
	})
}

func TestNegativeBlockSizeIsRefused(t *testing.T) {
	if _, err := blocks.New(blocks.Options{Epsilon: epsilon, BlockSize: -1}); err == nil || !strings.Contains(err.Error(), "block size") {
		t.Errorf("got %v", err)
	}
}

// The fork for position 2 has seen only the last three edges. Its own dual
// comes to 2.1, so the bound needs what it missed.
func TestTheBoundCoversWhatAForkMissed(t *testing.T) {
	m, err := blocks.New(blocks.Options{Epsilon: 0.05, BlockSize: 5})
	if err != nil {
		t.Fatal(err)
	}
	edges := []algo.Edge{
		{Pos: 1, U: 8, V: 9, W: 1}, {Pos: 2, U: 4, V: 5, W: 0.04}, {Pos: 3, U: 2, V: 0, W: 1.049}, {Pos: 4, U: 1, V: 3, W: 1.049}, {Pos: 5, U: 0, V: 1, W: 1},
	}
	m.MarkStart(2)
	for _, e := range edges {
		m.Add(e)
	}
	m.Expire(2)
	const optimum = 2.138
	if bound := m.Match().UpperBound; bound < optimum || bound > 2.2 {
		t.Errorf("the bound is %v, want a little over the optimum %v", bound, optimum)
	}
}
