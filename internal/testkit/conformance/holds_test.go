package conformance_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
)

// numbering gives the stream's vertices the lowest numbers that a matcher does not hold.
type numbering struct {
	numbers map[algo.Vertex]algo.Vertex // by name
	names   map[algo.Vertex]algo.Vertex // by number
	edges   map[int64]algo.Edge         // the named form of each edge that may be held
}

func (n *numbering) number(name algo.Vertex) algo.Vertex {
	v, known := n.numbers[name]
	if known {
		return v
	}
	for _, taken := n.names[v]; taken; _, taken = n.names[v] {
		v++
	}
	n.numbers[name], n.names[v] = v, name
	return v
}

func (n *numbering) rename(e algo.Edge) algo.Edge {
	n.edges[e.Pos] = e
	e.U, e.V = n.number(e.U), n.number(e.V)
	if e.Extra != nil {
		extra := algo.Extra{Tags: e.Extra.Tags}
		for _, name := range e.Extra.More {
			extra.More = append(extra.More, n.number(name))
		}
		e.Extra = &extra
	}
	return e
}

// reclaim forgets all that the matcher does not report, and returns how many edges it does.
func (n *numbering) reclaim(m algo.Matcher) int {
	edges, vertices := map[int64]bool{}, map[algo.Vertex]bool{}
	m.Holds(func(e algo.Edge) {
		edges[e.Pos] = true
		for v := range e.Vertices() {
			vertices[v] = true
		}
	}, func(v algo.Vertex) { vertices[v] = true })
	maps.DeleteFunc(n.edges, func(pos int64, _ algo.Edge) bool { return !edges[pos] })
	maps.DeleteFunc(n.names, func(v, _ algo.Vertex) bool { return !vertices[v] })
	maps.DeleteFunc(n.numbers, func(_, v algo.Vertex) bool { return !vertices[v] })
	return len(edges)
}

// These break ties by vertex number, so renumbering may change their matchings.
var readNumbers = []string{"auto", "exact", "blocks", "blocks-unweighted", "edcs", "augment"}

// State left behind at a vertex that Holds omits would pass to the next name
// that gets its number, and change the results.
func TestHoldsIsComplete(t *testing.T) {
	eachTrial(t, 90, small, func(t *testing.T, tr trial) {
		want := tr.results(&conformance.Driver{Matcher: tr.matcher(t)})
		n := &numbering{numbers: map[algo.Vertex]algo.Vertex{}, names: map[algo.Vertex]algo.Vertex{}, edges: map[int64]algo.Edge{}}
		numbered := tr
		if tr.params.Capacities != nil {
			numbered.params.Capacities = func(v algo.Vertex) int { return tr.params.Capacities(n.names[v]) }
		}
		driver := &conformance.Driver{Matcher: numbered.matcher(t), Rename: n.rename}
		var held int
		driver.Between = func() { held = n.reclaim(driver.Matcher) }
		driver.Slide(tr.edges, tr.spans, func(span conformance.Span, result algo.Result) {
			if result.Held != held {
				t.Fatalf("%v, window %v: Held is %d and Holds reports %d", tr, span, result.Held, held)
			}
			for i, e := range result.Edges {
				result.Edges[i] = n.edges[e.Pos]
			}
			if err := tr.check(span, result); err != nil {
				t.Fatalf("%v, window %v: %v", tr, span, err)
			}
			if !slices.Contains(readNumbers, tr.algorithm.Name) && !sameResult(result, want[0]) {
				t.Fatalf("%v, window %v:\n got %+v\nwant %+v", tr, span, result, want[0])
			}
			want = want[1:]
		})
	})
}

// With names that never return, what a matcher holds must not grow with the stream.
func TestHoldsLetsGo(t *testing.T) {
	eachTrial(t, 6, small, func(t *testing.T, tr trial) {
		const window, windows = 20, 20
		tr.stream.Edges, tr.stream.Drift, tr.stream.Untidy = window*windows, 1, false
		tr.params.Length, tr.params.Starts = window, max(window, tr.params.Starts)
		m := tr.matcher(t)
		conformance.Slide(m, tr.stream.Generate(), conformance.CountSpans(window*windows, window, 2), func(span conformance.Span, _ algo.Result) {
			// Edge i has no vertex below i.
			oldest := span.First - 1 - 2*window
			m.Holds(func(e algo.Edge) {
				if e.Pos <= oldest {
					t.Fatalf("%v, window %v: edge %d is still held", tr, span, e.Pos)
				}
			}, func(v algo.Vertex) {
				if int64(v) < oldest {
					t.Fatalf("%v, window %v: vertex %d is still held", tr, span, v)
				}
			})
		})
	})
}
