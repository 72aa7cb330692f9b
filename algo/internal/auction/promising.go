package auction

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/bitset"
)

// candidate is an edge with its weight as a share of its vertices' prices.
type candidate struct {
	arc
	ratio float64
}

// Promising finds the matched edges and, for each unit of a vertex's capacity,
// the count edges that come nearest to their prices.
func (a *Auction) Promising(count int) bitset.Set {
	g := a.graph
	promising := bitset.New(g.Len())
	for _, e := range a.Matching() {
		promising.Put(g.Search(e.Pos))
	}
	g.list()
	var best []candidate
	for v := range algo.Vertex(g.vertices) {
		arcs := g.arcs(v)
		if len(arcs) == 0 {
			continue
		}
		best = a.nearestToPrices(best[:0], v, arcs, count*min(a.capacities.Of(v), len(arcs)))
		for _, c := range best {
			promising.Put(int(c.id - g.first))
		}
	}
	return promising
}

// nearestToPrices fills best with v's highest ratios. Ties go to the newer edge.
func (a *Auction) nearestToPrices(best []candidate, v algo.Vertex, arcs []arc, count int) []candidate {
	for _, next := range slices.Backward(arcs) {
		c := candidate{next, next.w.float() / (a.Price(v) + a.Price(next.to))}
		at := len(best)
		for at > 0 && best[at-1].ratio < c.ratio {
			at--
		}
		if at == count {
			continue
		}
		if a.capacities == nil {
			// Of parallel edges only one can be used, so only one gets a place.
			if twin := slices.IndexFunc(best, func(b candidate) bool { return b.to == c.to }); twin >= at {
				best = slices.Delete(best, twin, twin+1)
			} else if twin >= 0 {
				continue
			}
		}
		best = slices.Insert(best[:min(len(best), count-1)], at, c)
	}
	return best
}
