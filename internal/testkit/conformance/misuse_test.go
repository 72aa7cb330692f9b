package conformance_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/exact"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
	"github.com/slidematch/slidematch/internal/window/catalog"
)

// refuses reports whether use panics with a message of ours. Any other panic is passed on.
func refuses(use func()) (refused bool) {
	defer func() {
		if cause := recover(); cause != nil {
			if refused = strings.HasPrefix(fmt.Sprint(cause), "slidematch: "); !refused {
				panic(cause)
			}
		}
	}()
	use()
	return false
}

// misuses break the contract of algo.Matcher. Each returns the edges that are then in the window.
var misuses = map[string]func(m algo.Matcher, edges []algo.Edge, cut int) []algo.Edge{
	"no mark": func(m algo.Matcher, edges []algo.Edge, cut int) []algo.Edge {
		addAll(m, edges[:cut+1])
		m.Expire(edges[cut].Pos)
		addAll(m, edges[cut+1:])
		return edges[cut:]
	},
	"no mark, after the last edge": func(m algo.Matcher, edges []algo.Edge, cut int) []algo.Edge {
		addAll(m, edges[:cut])
		m.Expire(edges[cut].Pos)
		addAll(m, edges[cut:])
		return edges[cut:]
	},
	"between marks": func(m algo.Matcher, edges []algo.Edge, cut int) []algo.Edge {
		m.MarkStart(edges[len(edges)-1].Pos)
		addAll(m, edges)
		m.Expire(edges[cut].Pos)
		return edges[cut:]
	},
	"late mark": func(m algo.Matcher, edges []algo.Edge, cut int) []algo.Edge {
		addAll(m, edges[:len(edges)-1])
		m.MarkStart(edges[cut].Pos)
		addAll(m, edges[len(edges)-1:])
		m.Expire(edges[cut].Pos)
		return edges[cut:]
	},
	"positions from 0": func(m algo.Matcher, edges []algo.Edge, _ int) []algo.Edge {
		for i := range edges {
			edges[i].Pos = int64(i)
		}
		addAll(m, edges)
		return edges
	},
	"falling positions": func(m algo.Matcher, edges []algo.Edge, cut int) []algo.Edge {
		m.MarkStart(edges[cut].Pos)
		addAll(m, slices.Concat(edges[cut:], edges[:cut]))
		m.Expire(edges[cut].Pos)
		return edges[cut:]
	},
}

func addAll(m algo.Matcher, edges []algo.Edge) {
	for _, e := range edges {
		m.Add(e)
	}
}

func TestMisuseIsLoudOrHarmless(t *testing.T) {
	eachTrial(t, 60, small, func(t *testing.T, tr trial) {
		stream := tr.edges[:small.window]
		cut := 1 + rand.New(rand.NewPCG(tr.stream.Seed, 4)).IntN(len(stream)-2)
		for name, misuse := range misuses {
			m := tr.matcher(t)
			if refuses(func() { tr.edges = misuse(m, slices.Clone(stream), cut) }) {
				continue
			}
			if err := tr.check(conformance.Span{Last: stream[len(stream)-1].Pos}, m.Match()); err != nil {
				t.Fatalf("%s, %v: %v", name, tr, err)
			}
		}
	})
}

func TestAWholeWindowNeedsNoMarks(t *testing.T) {
	for _, name := range []string{"auto", "exact"} {
		algorithm, _ := catalog.Find(name)
		for _, misuse := range []string{"no mark", "positions from 0"} {
			m := trial{algorithm: algorithm, params: catalog.Params{Tuning: defaults}}.matcher(t)
			path := []algo.Edge{{Pos: 1, U: 0, V: 1, W: 4}, {Pos: 2, U: 1, V: 2, W: 5}, {Pos: 3, U: 2, V: 3, W: 4}}
			if want, got := exact.Solve(misuses[misuse](m, path, 1), nil).Weight, m.Match().Weight; got != want {
				t.Errorf("%s, %s: the weight is %v, want %v", name, misuse, got, want)
			}
		}
	}
}

func TestAStartMayBeMarkedJustAfterItsExpire(t *testing.T) {
	eachTrial(t, 12, small, func(t *testing.T, tr trial) {
		m, span := tr.matcher(t), conformance.Span{First: tr.edges[20].Pos, Last: tr.edges[29].Pos}
		addAll(m, tr.edges[:20])
		m.Expire(span.First)
		m.MarkStart(span.First)
		addAll(m, tr.edges[20:30])
		if err := tr.check(span, m.Match()); err != nil {
			t.Fatalf("%v: %v", tr, err)
		}
	})
}

func TestAGraphAlgorithmNeverMatchesAHyperedge(t *testing.T) {
	for _, algorithm := range catalog.All() {
		m := trial{algorithm: algorithm, params: catalog.Params{Tuning: defaults, Starts: 1}}.matcher(t)
		if refuses(func() { m.Add(algo.Edge{Pos: 1, U: 0, V: 1, W: 1, Extra: &algo.Extra{More: []algo.Vertex{2}}}) }) == algorithm.Hyperedges {
			t.Errorf("%s takes hyperedges: %t, and did otherwise", algorithm.Name, algorithm.Hyperedges)
		}
	}
}
