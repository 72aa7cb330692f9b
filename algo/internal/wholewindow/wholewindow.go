// Package wholewindow makes a sliding matcher out of a solver that needs the whole window.
package wholewindow

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/edgecodec"
	"github.com/slidematch/slidematch/algo/internal/instances"
	"github.com/slidematch/slidematch/algo/internal/marks"
	"github.com/slidematch/slidematch/internal/wire"
)

// Matcher stores every matchable edge of the window, and solves it anew for each Match.
type Matcher struct {
	solve func([]algo.Edge) algo.Result
	edges []algo.Edge
	order marks.Order
}

// New returns an empty Matcher. Solve gets the window's matchable edges in
// stream order, and must neither change nor keep the slice.
func New(solve func(window []algo.Edge) algo.Result) *Matcher {
	return &Matcher{solve: solve}
}

// MarkStart does nothing, since a window may start at any edge.
func (m *Matcher) MarkStart(int64) {}

// Add appends an edge to the window. It panics on a hyperedge.
func (m *Matcher) Add(e algo.Edge) {
	if instances.Admit(&e) {
		m.order.Arrive(e.Pos)
		m.edges = append(m.edges, e)
	}
}

// Len counts the edges that are held.
func (m *Matcher) Len() int { return len(m.edges) }

// Expire drops the edges before first.
func (m *Matcher) Expire(first int64) {
	m.order.Require(first)
	expired := 0
	for expired < len(m.edges) && m.edges[expired].Pos < first {
		expired++
	}
	clear(m.edges[:expired])
	m.edges = m.edges[expired:]
}

// Match solves the window.
func (m *Matcher) Match() algo.Result {
	result := m.solve(slices.Clip(m.edges))
	result.Held = len(m.edges)
	return result
}

// Holds reports every edge of the window.
func (m *Matcher) Holds(edge func(algo.Edge), _ func(algo.Vertex)) {
	for _, e := range m.edges {
		edge(e)
	}
}

// AppendBinary appends the saved form.
func (m *Matcher) AppendBinary(b []byte) ([]byte, error) {
	return edgecodec.AppendEdges(b, m.edges), nil
}

// UnmarshalBinary loads what AppendBinary wrote.
func (m *Matcher) UnmarshalBinary(data []byte) error {
	r := wire.NewReader(data)
	edges := edgecodec.Edges(r)
	if err := r.Close(); err != nil {
		return err
	}
	m.edges = edges
	return nil
}
