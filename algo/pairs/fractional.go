package pairs

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/blossom"
)

// Relaxation is the dual of a fractional matching, in which a pair may be made in part.
type Relaxation struct {
	// Prices has one for each unit of a vertex's capacity, by vertex.
	Prices []float64
	Work
	// Cut is set if the search ended early. The prices are then those of the pairs that it had found.
	Cut bool
}

// Fractional prices the fractional matching of the greatest weight over all pairs of some members. It
// needs no odd sets, so each price stands alone. The search ends after about mostScored pairs, unless that is 0.
//
// It solves the bipartite double cover, and takes the mean of each vertex's two prices.
func Fractional(scorer Scorer, members []Member, sided bool, mostScored int, interrupt algo.Interrupt) (r Relaxation) {
	if len(members) == 0 {
		return r
	}
	x := &index{scorer: scorer, sided: sided}
	for _, m := range members {
		x.put(m)
	}
	x.rearrange()
	count := algo.Vertex(len(x.entries))
	s := newSolution(x, scorer, blossom.Options{Capacities: func(v algo.Vertex) int { return x.capacity(v % count) }, Interrupt: interrupt}, &r.Work)
	s.covers.Twins, s.mostScored = count, mostScored
	s.uncheckAll()
	s.listIfSparse()
	s.complete()
	r.Prices, r.Cut = make([]float64, count), s.spent()
	for v := range count {
		r.Prices[v] = s.covers.Weight(v)
	}
	return r
}

// reserveTwins allocates the double cover at once, with some space for later rounds.
func (s *solution) reserveTwins() {
	degrees := slices.Repeat([]int32{laterPairs}, int(s.covers.Twins))
	for _, c := range s.found {
		degrees[c.u]++
		degrees[c.v]++
	}
	s.solver.Reserve(slices.Concat(degrees, degrees))
}
