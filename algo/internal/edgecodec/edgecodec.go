// Package edgecodec gives every algorithm one saved form for edges.
package edgecodec

import (
	"math"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/wire"
)

// AppendEdge appends an edge, with its position as a distance from previous.
func AppendEdge(b []byte, e algo.Edge, previous int64) []byte {
	b = wire.AppendInt(b, e.Pos-previous)
	b = wire.AppendCount(b, e.U)
	b = wire.AppendCount(b, e.V)
	b = wire.AppendFloat(b, e.W)
	b = wire.AppendBool(b, e.Extra != nil)
	if e.Extra == nil {
		return b
	}
	b = wire.AppendCount(b, len(e.Extra.More))
	for _, v := range e.Extra.More {
		b = wire.AppendCount(b, v)
	}
	return wire.AppendTexts(b, e.Extra.Tags)
}

// Edge reads what AppendEdge wrote.
func Edge(r *wire.Reader, previous int64) algo.Edge {
	e := algo.Edge{Pos: previous + r.Int(), U: Vertex(r), V: Vertex(r), W: r.Float()}
	if !e.Matchable() || e.W > algo.MaxWeight {
		r.Fail("a stored edge cannot be matched")
	}
	if !r.Bool() {
		return e
	}
	e.Extra = new(algo.Extra)
	for range r.Len() {
		e.Extra.More = append(e.Extra.More, Vertex(r))
	}
	e.Extra.Tags = r.Texts()
	return e
}

// Vertex reads a vertex that wire.AppendCount wrote.
func Vertex(r *wire.Reader) algo.Vertex { return algo.Vertex(r.Index(math.MaxInt32)) }

// AppendEdges appends a list of edges.
func AppendEdges(b []byte, edges []algo.Edge) []byte {
	b = wire.AppendCount(b, len(edges))
	var previous int64
	for _, e := range edges {
		b = AppendEdge(b, e, previous)
		previous = e.Pos
	}
	return b
}

// Edges reads what AppendEdges wrote.
func Edges(r *wire.Reader) []algo.Edge {
	edges := make([]algo.Edge, r.Len())
	var previous int64
	for i := range edges {
		edges[i] = Edge(r, previous)
		previous = edges[i].Pos
	}
	return edges
}
