// Package multipass holds the several-pass algorithms of McGregor, "Finding
// Graph Matchings in Data Streams" (APPROX 2005).
//
// [Replace] and [Augment] read a stream again and again, and keep only
// O(vertices) in memory. [NewReplace] and [NewAugment] run them on a sliding
// window, which they must then hold. Neither takes capacities or hyperedges.
package multipass

import (
	"errors"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/wholewindow"
)

const defaultMaxPasses = 500

var errStreamChanged = errors.New("the stream changed between two passes; it must stay as it is until the matching is done")

// reader counts the passes over a stream, and refuses those beyond a limit.
type reader struct {
	passes      algo.Passes
	used, limit int
	err         error
}

// spent reports whether no further pass can be made.
func (r *reader) spent() bool { return r.err != nil || r.used >= r.limit }

// pass visits every matchable edge, or none once the reader is spent.
func (r *reader) pass(visit func(algo.Edge)) {
	if r.spent() {
		return
	}
	r.used++
	err := r.passes(func(e algo.Edge) {
		if e.Matchable() {
			visit(e)
		}
	})
	if err != nil {
		r.err = err
	}
}

// matching holds the matched edge of each vertex. A free vertex has the zero Edge.
type matching []algo.Edge

// cover makes room for the vertices of e.
func (m *matching) cover(e algo.Edge) {
	if missing := int(max(e.U, e.V)) + 1 - len(*m); missing > 0 {
		*m = append(*m, make(matching, missing)...)
	}
}

func (m matching) free(v algo.Vertex) bool { return m[v].W == 0 }

func (m matching) mate(v algo.Vertex) algo.Vertex { return m[v].U + m[v].V - v }

func (m matching) put(e algo.Edge) { m[e.U], m[e.V] = e, e }

// release frees v and its mate.
func (m matching) release(v algo.Vertex) {
	if !m.free(v) {
		m[m.mate(v)] = algo.Edge{}
		m[v] = algo.Edge{}
	}
}

func (m matching) result() algo.Result {
	var edges []algo.Edge
	for v, e := range m {
		if e.W > 0 && e.U == algo.Vertex(v) {
			edges = append(edges, e)
		}
	}
	result := algo.NewResult(edges)
	result.Held = len(edges)
	return result
}

// onHeldWindow slides a several-pass algorithm whose options are known to be good.
func onHeldWindow(interrupt algo.Interrupt, match func(algo.Passes) (algo.Result, error)) algo.Matcher {
	return wholewindow.New(func(window []algo.Edge) algo.Result {
		// Reading a slice cannot fail.
		result, _ := match(func(visit func(algo.Edge)) error {
			for _, e := range window {
				interrupt.Check()
				visit(e)
			}
			return nil
		})
		return result
	})
}
