package blossom

import "github.com/slidematch/slidematch/algo"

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
	renamed := options
	renamed.Forget, renamed.SwitchCost, renamed.Favour = true, 0, Favour{}
	renamed.Capacities = func(v algo.Vertex) int { return options.Capacities.Of(names[v]) }
	if options.Arrivals != nil {
		renamed.Arrivals = func(v algo.Vertex) int64 { return options.Arrivals(names[v]) }
	}
	s := New(renamed)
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
