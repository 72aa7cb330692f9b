package blossom

import (
	"cmp"
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/bound"
)

// Solve matches a list of edges in any order.
func Solve(edges []algo.Edge, options Options, priced bool) algo.Result {
	span := algo.Vertex(0)
	for i := range edges {
		span = max(span, edges[i].U+1, edges[i].V+1)
	}
	// The solver's vertices have no gaps, and are in the order of the caller's.
	numbers := make([]int32, span)
	usable := func(e *algo.Edge) bool { return e.U != e.V && options.Goal.Admits(e.W) }
	for i := range edges {
		if e := &edges[i]; usable(e) {
			numbers[e.U]++
			numbers[e.V]++
		}
	}
	var names, degrees []int32
	for v, degree := range numbers {
		numbers[v] = int32(len(names))
		if degree > 0 {
			names, degrees = append(names, int32(v)), append(degrees, degree)
		}
	}
	s := New(Options{Goal: options.Goal, Forget: true, Capacities: func(v algo.Vertex) int { return options.Capacities.Of(names[v]) }})
	s.Reserve(degrees)
	for i := range edges {
		if e := &edges[i]; usable(e) {
			s.Add(&algo.Edge{Pos: int64(i), U: numbers[e.U], V: numbers[e.V], W: e.W})
		}
	}
	s.Settle()
	result := s.Result(priced)
	for i, e := range result.Edges {
		result.Edges[i] = edges[e.Pos]
	}
	sorted := algo.NewResult(result.Edges)
	result.Weight, result.Held = sorted.Weight, len(edges)
	if priced {
		rename(result.Dual, names, edges)
	}
	return result
}

func rename(dual *algo.Dual, names []int32, edges []algo.Edge) {
	for i := range dual.Vertices {
		dual.Vertices[i].Vertex = names[dual.Vertices[i].Vertex]
	}
	for _, set := range dual.OddSets {
		for i, v := range set.Vertices {
			set.Vertices[i] = names[v]
		}
		for i, index := range set.Edges {
			set.Edges[i] = edges[index].Pos
		}
	}
}

// Result returns the best matching, with the dual if it is priced. It changes
// nothing, and so works on a copy unless the Solver is settled.
func (s *Solver) Result(priced bool) algo.Result {
	if s.changed {
		s = s.Clone()
		s.Settle()
	}
	result := algo.Result{Edges: s.matching(), Held: s.held, UpperBound: math.Inf(1), Guarantee: math.Inf(1)}
	if s.rounded {
		result.Edges = s.refine(result.Edges)
	}
	whole := !s.rounded
	for i := range result.Edges {
		w := result.Edges[i].W
		result.Weight, whole = result.Weight+w, whole && w == float64(int64(w))
	}
	if priced {
		result.Dual = s.dual()
		whole = whole && inQuarters(result.Dual)
	}
	if s.options.Goal.Aim != algo.GreatestWeight {
		return result
	}
	result.UpperBound, result.Guarantee = bound.RoundUp(result.Weight), 1
	if whole && result.Weight < 1<<(mantissaBits-2) {
		result.UpperBound = result.Weight // no sum of such weights or prices is rounded
	}
	if s.rounded && result.Weight > 0 {
		result.Guarantee = math.Nextafter(1+float64(s.held)*s.scale.resolution()/result.Weight, 2)
	}
	return result
}

// refine solves the edges that were too light for the scale again, in the room that the others leave.
func (s *Solver) refine(matching []algo.Edge) []algo.Edge {
	light := func(e algo.Edge) bool { return math.Abs(e.W) < math.Ldexp(s.scale.resolution(), mantissaBits) }
	matching = slices.DeleteFunc(matching, light)
	load := make([]int, len(s.nodes))
	for _, e := range matching {
		load[e.U]++
		load[e.V]++
	}
	room := func(v algo.Vertex) int { return int(s.capacity(v)) - load[v] }
	var rest []algo.Edge
	for e := range s.Edges {
		if light(e) && room(e.U) > 0 && room(e.V) > 0 {
			rest = append(rest, e)
		}
	}
	matching = append(matching, Solve(rest, Options{Goal: s.options.Goal, Capacities: room}, false).Edges...)
	slices.SortFunc(matching, func(a, b algo.Edge) int { return cmp.Compare(a.Pos, b.Pos) })
	return matching
}
