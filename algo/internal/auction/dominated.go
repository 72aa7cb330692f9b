package auction

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/bitset"
)

// Dominated finds the unmatched edges, at or after an index, that can never
// matter: a newer edge of the same pair weighs as much and outlives them, and
// the pair can use only one.
func (g *Graph) Dominated(from int, capacities algo.Capacities) bitset.Set {
	type rival struct {
		seenFrom algo.Vertex // plus one
		w        float64
	}
	g.list()
	dominated := bitset.New(g.Len())
	heaviest := make([]rival, len(g.arcs))
	oldest := g.first + edgeID(from)
	for i, arcs := range g.arcs {
		if len(arcs) < 2 {
			continue
		}
		u := algo.Vertex(i)
		for at := len(arcs) - 1; at >= 0 && arcs[at].id >= oldest; at-- {
			a := arcs[at]
			if a.to < u {
				continue
			}
			newer, index := &heaviest[a.to], int(a.id-g.first)
			switch w := g.edge(a.id).w; {
			case newer.seenFrom != u+1 || w > newer.w:
				*newer = rival{seenFrom: u + 1, w: w}
			case !g.Matched(index) && (capacities.Of(u) == 1 || capacities.Of(a.to) == 1):
				dominated.Put(index)
			}
		}
	}
	return dominated
}
