package market

import (
	"cmp"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/event"
)

// mostListBytes bounds the names in one odd set or queue, so that it fits in a part of a snapshot.
const mostListBytes = 16 << 10

// Describe gives a snapshot the result's edges and prices, by name. It turns the
// positions of the result's edges into seqs, and sorts them as the snapshot's are.
func (m *Edges) Describe(result algo.Result, s *event.Snapshot) {
	if len(m.shifts) > 0 {
		for i := range result.Edges {
			result.Edges[i].Pos = m.shifts.seqAt(result.Edges[i].Pos)
		}
		slices.SortFunc(result.Edges, func(a, b algo.Edge) int { return cmp.Compare(a.Pos, b.Pos) })
	}
	s.Edges = m.nameEdges(result.Edges)
	if result.Dual != nil {
		s.Prices = m.names.ofPrices(result.Dual.Vertices, func(v algo.Vertex) string { return m.rules.sideName(m.names.side(v)) })
		s.OddSets = m.names.ofOddSets(result.Dual.OddSets, func(set *event.OddSet, pos int64) { set.Edges = append(set.Edges, m.shifts.seqAt(pos)) })
	}
}

func (m *Edges) nameEdges(matching []algo.Edge) []event.MatchedEdge {
	edges := make([]event.MatchedEdge, len(matching))
	for i, e := range matching {
		named := &edges[i]
		named.W, named.Seq = e.W, e.Pos
		if len(m.ids.seqs) > 0 {
			named.ID = m.ids.of(e.Pos)
		}
		if e.Extra != nil {
			named.Tags = e.Extra.Tags
		}
		if e.Extra == nil || len(e.Extra.More) == 0 {
			named.U, named.V = m.names.of(e.U), m.names.of(e.V)
			continue
		}
		for v := range e.Vertices() {
			named.Vertices = append(named.Vertices, m.names.of(v))
		}
	}
	return edges
}

func (n *names) ofPrices(vertices []algo.PricedVertex, sideOf func(algo.Vertex) string) []event.Price {
	prices := make([]event.Price, len(vertices))
	for i, v := range vertices {
		prices[i] = event.Price{Vertex: n.of(v.Vertex), Side: sideOf(v.Vertex), Pairs: v.Price.Pairs, Price: v.Price.Gain}
	}
	return prices
}

// ofOddSets moves some vertices of a large set into inner sets without a price, which prove the same.
func (n *names) ofOddSets(sets []algo.OddSet, list func(set *event.OddSet, pos int64)) []event.OddSet {
	named := make([]event.OddSet, 0, len(sets))
	indexes := make([]int, len(sets)) // of each set in named
	for i, set := range sets {
		rest, size := []string{}, 0
		for _, v := range set.Vertices {
			if size > mostListBytes {
				named, rest, size = append(named, event.OddSet{Vertices: rest, Within: &indexes[i]}), nil, 0
			}
			name := n.of(v)
			rest, size = append(rest, name), size+len(name)+len(`"",`)
		}
		own := event.OddSet{Vertices: rest, Pairs: set.Price.Pairs, Price: set.Price.Gain}
		for _, pos := range set.Edges {
			list(&own, pos)
		}
		slices.Sort(own.Edges)
		if set.Within >= 0 {
			own.Within = &indexes[set.Within]
		}
		indexes[i], named = len(named), append(named, own)
	}
	return named
}
