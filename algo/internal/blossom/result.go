package blossom

import (
	"cmp"
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/bound"
)

// Result returns the best matching, with the dual if it is priced. It changes
// nothing, and so works on a copy unless the Solver is settled.
func (s *Solver) Result(priced bool) algo.Result {
	if s.changed {
		s = s.Clone()
		s.Settle()
	}
	result := algo.Result{Edges: s.store.matching(), Held: s.store.held, UpperBound: math.Inf(1), Guarantee: math.Inf(1)}
	if s.options.Arrivals != nil {
		result.Edges = s.untie(result.Edges)
	}
	if s.gains.rounded {
		result.Edges = s.refine(result.Edges)
		slices.SortFunc(result.Edges, func(a, b algo.Edge) int { return cmp.Compare(a.Pos, b.Pos) })
	}
	whole := !s.gains.rounded
	for i := range result.Edges {
		w := result.Edges[i].W
		result.Weight, whole = result.Weight+w, whole && w == float64(int64(w))
	}
	if priced {
		result.Dual = s.dual()
		whole = whole && InQuarters(result.Dual)
	}
	if s.options.Goal.Aim != algo.GreatestWeight {
		return result
	}
	gain := result.Weight + s.Bonus(result.Edges...)
	result.UpperBound, result.Guarantee = bound.RoundUp(gain), 1
	if whole && gain < 1<<(mantissaBits-2) && s.options.SwitchCost == math.Trunc(s.options.SwitchCost) {
		result.UpperBound = gain // no sum of such weights or prices is rounded
	}
	switch {
	case s.options.SwitchCost > 0:
		result.Guarantee = math.Inf(1)
	case s.gains.rounded && result.Weight > 0:
		result.Guarantee = math.Nextafter(1+float64(s.store.held)*s.gains.scale.resolution()/result.Weight, 2)
	}
	return result
}

// dual returns the prices of a settled Solver. If they have drifted, it solves a copy from the beginning.
func (s *Solver) dual() *algo.Dual {
	dual, ok := s.OwnDual()
	if ok {
		return dual
	}
	fresh := s.Clone()
	fresh.discard()
	fresh.changed = true
	fresh.Settle()
	return fresh.dual()
}

// OwnDual returns prices that cover all that [Covers] does. They are of no use unless ok is set.
func (s *Solver) OwnDual() (dual *algo.Dual, ok bool) {
	p := pricing{goal: s.options.Goal, store: &s.store, gains: &s.gains, graph: &s.graph, nesting: &s.nesting}
	return p.read()
}

// Light returns the size below which a weight may have been rounded, or 0 if none has been.
func (s *Solver) Light() float64 {
	if !s.gains.rounded {
		return 0
	}
	return math.Ldexp(s.gains.scale.resolution(), mantissaBits)
}

// InQuarters reports whether no sum of a dual's prices is rounded.
func InQuarters(dual *algo.Dual) bool {
	rough := func(p algo.Price) bool { return 4*p.Gain != math.Trunc(4*p.Gain) }
	return !slices.ContainsFunc(dual.Vertices, func(v algo.PricedVertex) bool { return rough(v.Price) }) &&
		!slices.ContainsFunc(dual.OddSets, func(set algo.OddSet) bool { return rough(set.Price) })
}

// refine brings the edges that were too light for the scale within it. If the heavy ones
// are too varied for that, it solves the light ones again in the room that those leave.
func (s *Solver) refine(matching []algo.Edge) []algo.Edge {
	if len(s.Incumbents()) > 0 {
		return s.solveWithBonuses()
	}
	if exact, ok := s.solveByTiers(); ok {
		return exact
	}
	light := func(e algo.Edge) bool { return math.Abs(e.W) < s.Light() }
	matching = slices.DeleteFunc(matching, light)
	load := make([]int, len(s.graph.nodes))
	for _, e := range matching {
		load[e.U]++
		load[e.V]++
	}
	room := func(v algo.Vertex) int { return s.capacity(v) - load[v] }
	var rest []algo.Edge
	for e := range s.Edges {
		if light(e) && room(e.U) > 0 && room(e.V) > 0 {
			rest = append(rest, e)
		}
	}
	return append(matching, Solve(rest, s.options.part(s.options.Goal, room, s.options.Arrivals), false).Edges...)
}
