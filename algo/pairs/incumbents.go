package pairs

import (
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
)

// SetIncumbents has these pairs of members, and no others, gain the switch cost. A pair loses it when one of its members goes.
func (p *Pool) SetIncumbents(pairs []algo.Pair) {
	if s := p.carried; s != nil && p.options.SwitchCost > 0 {
		s.solver.SetIncumbents(pairs)
		s.addIncumbents()
		s.complete()
	}
}

// Incumbents returns those that are left, each with its lower end first. They must not be changed.
func (p *Pool) Incumbents() []algo.Pair {
	if p.carried == nil {
		return nil
	}
	return p.carried.solver.Incumbents()
}

// dismiss ends the pairs of some vertices, whose numbers may go to others.
func (s *solution) dismiss(gone []algo.Vertex) {
	incumbents := s.solver.Incumbents()
	if len(incumbents) == 0 || len(gone) == 0 {
		return
	}
	gone = slices.Sorted(slices.Values(gone))
	isGone := func(v algo.Vertex) bool { _, found := slices.BinarySearch(gone, v); return found }
	s.solver.SetIncumbents(slices.DeleteFunc(slices.Clone(incumbents), func(p algo.Pair) bool { return isGone(p[0]) || isGone(p[1]) }))
}

// addIncumbents makes an edge of each that is allowed. The searches know of no switch cost, and so would miss some.
func (s *solution) addIncumbents() {
	for _, p := range s.solver.Incumbents() {
		if s.capacity(p[0]) == 0 || s.capacity(p[1]) == 0 || s.solver.Joins(p[0], p[1]) {
			continue
		}
		s.search.scorer.Focus(p[0])
		if w := s.weigh(p[0], p[1]); !math.IsNaN(w) {
			s.add(p[0], p[1], w)
		}
	}
}
