package pairs

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
)

// listIfSparse scores each pair once, and keeps those that are admitted. It does so where some probes show that those are
// few, and that a search for the best of them scores nearly as many as a search for all, as each round would again.
func (s *solution) listIfSparse() {
	const probes, mostListed = 12, 2 * mostPairs
	x := s.index
	s.covers.Read(s.solver, len(x.entries), s.follow)
	s.setFloors()
	search := func(v algo.Vertex, wanted int) (found []candidate, scored int) {
		before := s.search.work.Scored
		found = s.search.run(v, wanted, &x.trees[x.partnerSide(x.entries[v].side)])
		return found, s.search.work.Scored - before
	}
	var admitted, forAll, forBest int
	for i := 0; i < probes && admitted <= probes*mostPairs; i++ {
		if v := algo.Vertex(i * len(x.entries) / probes); s.capacity(v) > 0 {
			_, scored := search(v, firstPairs)
			found, all := search(v, mostListed)
			admitted, forAll, forBest = admitted+len(found), forAll+all, forBest+scored
		}
	}
	if admitted > probes*mostPairs || forAll > 2*forBest {
		return
	}
	s.listed = make([]candidate, 0, admitted*len(x.entries)/probes/2)
	for t := range x.eachTree {
		for place, v := range t.vertices {
			if v == Nobody || s.spent() {
				continue
			}
			found, _ := search(v, mostListed)
			best := min(len(found), laterPairs)
			s.found, s.listed = append(s.found, found[:best]...), append(s.listed, found[best:]...)
			if len(found) < mostListed {
				x.entries[v].listed = true
				t.hide(&s.covers, place)
			}
		}
	}
	s.floorsKnown = false
	s.addFound()
}

// priceListed finds the listed pairs that gain more than their covers.
func (s *solution) priceListed() {
	s.listed = slices.DeleteFunc(s.listed, func(c candidate) bool {
		own, _ := s.covers.Of(c.u)
		other, _ := s.covers.Of(c.v)
		gain, cover := s.covers.Gain(c.merit), own.Plus(other)
		if cover.Less(gain) {
			c.surplus = gain.Minus(cover)
			s.found = append(s.found, c)
		}
		return cover.Less(gain)
	})
}
