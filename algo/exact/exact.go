// Package exact finds the best matching or b-matching of a graph, for any
// [algo.Goal], with the dual solution that proves it optimal.
//
// It runs Edmonds' blossom algorithm, in O(nm log n) time and O(n + m) memory.
// A [Matcher] carries its matching and dual from hop to hop, and searches only
// from the vertices that a change has disturbed.
//
// All arithmetic is on 128-bit integers, to which the weights are scaled by a
// power of two. That is exact for weights within a factor of 10²⁰ of each
// other, or 10¹¹ for a million edges under another goal than the greatest
// weight. Beyond that the lightest weights lose low bits, and are solved again
// in the room that the heavier ones leave. The guarantee allows for it.
package exact

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/blossom"
)

// Options say what to solve. The zero value asks for a matching of the greatest weight.
type Options struct {
	Goal algo.Goal
	// Capacities is nil for a plain matching.
	Capacities algo.Capacities
	// Prices adds the dual to each result.
	Prices bool
	// Arrivals, unless nil, break ties. They are read anew for each result.
	Arrivals algo.Arrivals
	// SwitchCost is what the incumbents of a [Matcher] gain, as an [algo.Resister]. It does not go with Arrivals.
	SwitchCost float64
	Interrupt  algo.Interrupt
	// AsFormat2 is only for repeating, call by call, a run that was saved in state format 1 or 2. Dense windows and long chains are then slower.
	AsFormat2 bool
}

func (o Options) solver() blossom.Options {
	return blossom.Options{Goal: o.Goal, Capacities: o.Capacities, Arrivals: o.Arrivals, SwitchCost: o.SwitchCost, Interrupt: o.Interrupt}.Tuned(o.AsFormat2)
}

// Solve returns a b-matching of the greatest weight. It uses each edge at most
// once, and parallel edges are distinct. It does not read Edge.Extra, so it is
// not for hyperedges. It leaves edges unchanged.
func Solve(edges []algo.Edge, capacities algo.Capacities) algo.Result {
	return SolveFor(edges, Options{Capacities: capacities})
}

// SolveFor is [Solve] with options.
func SolveFor(edges []algo.Edge, options Options) algo.Result {
	return blossom.Solve(edges, options.solver(), options.Prices)
}

// Dual proves an upper bound on every matching. No value in it is negative,
// and no edge weighs more than the potentials of its ends plus the values of
// the blossoms that hold both ends.
type Dual struct {
	// Potentials is indexed by vertex.
	Potentials []float64
	// Blossoms are nested or disjoint.
	Blossoms []Blossom
}

// Blossom is a set of 2k+1 vertices, which adds k × Value to the bound.
type Blossom struct {
	// Vertices shares its memory with other blossoms.
	Vertices []algo.Vertex
	Value    float64
}

// Certify is Solve with every capacity 1. It also returns the dual, with each
// value rounded up.
func Certify(edges []algo.Edge) (algo.Result, Dual) {
	result := SolveFor(edges, Options{Prices: true})
	span := algo.Vertex(0)
	for _, e := range edges {
		span = max(span, e.U+1, e.V+1)
	}
	dual := Dual{Potentials: make([]float64, span), Blossoms: blossomsOf(result.Dual.OddSets)}
	for _, v := range result.Dual.Vertices {
		dual.Potentials[v.Vertex] = v.Price.Gain
	}
	return result, dual
}

// blossomsOf lays the vertices out so that each set is a range of them.
func blossomsOf(sets []algo.OddSet) []Blossom {
	sizes, all := make([]int, len(sets)), 0
	for i, set := range sets {
		sizes[i], all = sizes[i]+len(set.Vertices), all+len(set.Vertices)
		if set.Within >= 0 {
			sizes[set.Within] += sizes[i]
		}
	}
	blossoms, unfilled := make([]Blossom, len(sets)), make([][]algo.Vertex, len(sets))
	outermost := make([]algo.Vertex, all)
	for i := len(sets) - 1; i >= 0; i-- {
		space := &outermost
		if within := sets[i].Within; within >= 0 {
			space = &unfilled[within]
		}
		vertices := (*space)[:sizes[i]:sizes[i]]
		*space, unfilled[i] = (*space)[sizes[i]:], vertices[copy(vertices, sets[i].Vertices):]
		blossoms[i] = Blossom{vertices, sets[i].Price.Gain}
	}
	return blossoms
}
