package auction

import (
	"math"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/bitset"
)

// Dominated finds the unmatched edges, at or after an index, that can never
// matter: a newer edge of the same pair weighs as much and outlives them, and
// the pair can use only one.
func (g *Graph) Dominated(from int, capacities algo.Capacities) bitset.Set {
	g.list()
	dominated := g.outweighed(g.first + edgeID(from))
	for index := range dominated.Between(0, g.Len()) {
		if e := &g.edges[g.expired()+index]; g.Matched(index) || capacities.Of(e.u) != 1 && capacities.Of(e.v) != 1 {
			dominated.Delete(index)
		}
	}
	return dominated
}

// outweighed looks at each pair from both ends, and decides by arithmetic: no branch here could be predicted.
func (g *Graph) outweighed(oldest edgeID) bitset.Set {
	// rival is the heaviest edge so far from a vertex to this one. Positive floats compare as their bits do.
	type rival struct {
		from algo.Vertex
		w    uint64
	}
	outweighed, heaviest, live := bitset.New(g.Len()), make([]rival, g.vertices), g.edges[g.expired():]
	for u := range algo.Vertex(g.vertices) {
		arcs := g.arcs(u)
		for at := len(arcs) - 1; at >= 0 && arcs[at].id >= oldest; at-- {
			newer, index := &heaviest[arcs[at].to], arcs[at].id-g.first
			w, newest := math.Float64bits(live[index].w), newer.w
			if newer.from != u {
				newest = 0
			}
			newer.from, newer.w = u, max(newest, w)
			outweighed[index>>6] |= ^(newest - w) >> 63 << (index & 63)
		}
	}
	return outweighed
}
