package blossom

import (
	"cmp"
	"slices"

	"github.com/slidematch/slidematch/algo"
)

// This file serves a caller whose edges are a few candidates among all pairs, with one edge to a pair and none parked.

// Joins reports whether two vertices have an edge.
func (s *Solver) Joins(u, v algo.Vertex) bool {
	var space [1]int64
	return len(s.store.appendBetween(space[:0], u, v)) > 0
}

// Edge returns the edge at a position, which must be held.
func (s *Solver) Edge(pos int64) algo.Edge { return s.store.export(s.store.find(pos)) }

// Published returns what is left of the matching of the last Settle.
func (s *Solver) Published() []algo.Edge { return s.store.matching() }

// AppendEdgesAt appends a vertex's edges, with that vertex as U.
func (s *Solver) AppendEdgesAt(edges []algo.Edge, v algo.Vertex) []algo.Edge {
	if s.graph.hasLinks(v) {
		for _, n := range s.graph.lists[v].arcs {
			i := s.graph.links[n.arc>>1].edge
			edges = append(edges, algo.Edge{Pos: s.store.pos(i), U: v, V: n.head, W: s.store.edge(i).w})
		}
	}
	return edges
}

// Trim removes the edges that a settled solver can do without, but for so many of the least slack at each vertex.
// Its covers, which are up to date, treat them as they do a pair that never was an edge.
func (s *Solver) Trim(keep int, covers *Covers) {
	type spare struct {
		slack      Amount
		link, edge int32
	}
	unwanted, spares := make([]uint8, len(s.graph.links)), []spare(nil)
	for v := range int32(len(s.graph.nodes)) {
		spares = spares[:0]
		price, nest := covers.Of(v)
		for _, n := range s.graph.lists[v].unmatched() {
			otherPrice, otherNest := covers.Of(n.head)
			slack := price.Plus(otherPrice).Plus(covers.Shared(nest, otherNest)).Minus(Amount(n.gain))
			if l := &s.graph.links[n.arc>>1]; !l.inCycle && !l.flipped && !fixed(slack).negative() && !s.isBase(n.arc) {
				spares = append(spares, spare{slack, n.arc >> 1, l.edge})
			}
		}
		slices.SortFunc(spares, func(a, b spare) int { return cmp.Or(a.slack.Compare(b.slack), cmp.Compare(b.edge, a.edge)) })
		for _, one := range spares[min(keep, len(spares)):] {
			unwanted[one.link]++
		}
	}
	const byBothEnds = 2
	for i := s.store.first; i < s.store.end; i++ {
		if link := s.store.edge(i).link; link >= 0 && unwanted[link] == byBothEnds {
			s.linker.drop(i)
		}
	}
}

// isBase reports whether an arc is the base of a blossom around its tail.
func (s *Solver) isBase(a arc) bool {
	v := s.graph.tail(a)
	return s.graph.nodes[v].slot != single && s.nesting.members[v].innermost.base == a
}
