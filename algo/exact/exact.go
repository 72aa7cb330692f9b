// Package exact finds maximum-weight matchings and b-matchings of graphs, with
// the dual solution that proves them optimal.
//
// It solves the fractional problem by shortest augmenting paths, and repairs its
// odd cycles with Edmonds' blossom algorithm. A matching takes O(nm log n) time
// and O(n + m) memory.
//
// All arithmetic is on 128-bit integers, to which the weights are scaled by a
// power of two. That is exact for a million edges whose weights lie within a
// factor of 10¹³ of each other. Beyond that the lightest weights lose low bits,
// which the upper bound and the guarantee allow for.
package exact

import (
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/bound"
)

// Solve returns a b-matching of the greatest weight. It uses each edge at most
// once, and parallel edges are distinct. It does not read Edge.Extra, so it is
// not for hyperedges. It leaves edges unchanged.
func Solve(edges []algo.Edge, capacities algo.Capacities) algo.Result {
	p := newProblem(edges, capacities)
	chosen, objective := p.solve()
	return p.result(chosen, objective, edges, capacities)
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
	p := newProblem(edges, nil)
	s := solveCover(p).round()
	solved := completeMatching(p, s)

	dual := Dual{Potentials: filled(vertexSpan(edges), p.lost)}
	order := make([]algo.Vertex, len(solved.order))
	for i, v := range solved.order {
		order[i] = p.names[v]
		y := p.scale.up(solved.potentials[v])
		if p.lost > 0 {
			y = math.Nextafter(y+p.lost, math.Inf(1))
		}
		dual.Potentials[order[i]] = y
	}
	for _, set := range solved.sets {
		dual.Blossoms = append(dual.Blossoms, Blossom{slices.Clip(order[set.start:][:set.size]), p.scale.up(set.dual)})
	}
	return p.result(s.chosen, solved.objective(), edges, nil), dual
}

// solve returns which edges are chosen, and the value of the dual.
func (p *problem) solve() (chosen []bool, objective fixed) {
	s := solveCover(p).round()
	switch {
	case s.oddCycles == 0:
		return s.chosen, p.fractionalObjective(s.potentials)
	case slices.Max(p.capacity) == 1:
		return s.chosen, completeMatching(p, s).objective()
	}
	return s.chosen, completeWithCapacities(p, s)
}

// fractionalObjective is the value of a dual without odd sets, in which each
// edge pays for what the potentials leave uncovered.
func (p *problem) fractionalObjective(potentials []fixed) (sum fixed) {
	for v, y := range potentials {
		sum = sum.plus(y.times(int(p.capacity[v])))
	}
	for e, weight := range p.weights {
		if rest := weight.minus(potentials[p.heads[2*e]]).minus(potentials[p.heads[2*e+1]]); zero.less(rest) {
			sum = sum.plus(rest)
		}
	}
	return sum
}

// completeMatching makes the start optimal, where every capacity is 1.
func completeMatching(p *problem, s start) solution {
	seeds := make([]seed, len(s.potentials))
	for v, y := range s.potentials {
		seeds[v] = seed{potential: y, mate: none}
	}
	for a := range arc(len(p.heads)) {
		if s.chosen[a/2] {
			seeds[p.tail(a)].mate = a
		}
	}
	solved := complete(&p.graph, seeds)
	for e := range s.chosen {
		s.chosen[e] = solved.mates[p.tail(arc(2*e))] == arc(2*e)
	}
	return solved
}

func (p *problem) result(chosen []bool, objective fixed, edges []algo.Edge, capacities algo.Capacities) algo.Result {
	var matching []algo.Edge
	whole := p.lost == 0
	for e, edge := range p.edges {
		whole = whole && edge.W == math.Trunc(edge.W)
		if chosen[e] {
			matching = append(matching, edge)
		}
	}
	if p.lost > 0 {
		matching = append(matching, p.solveLighter(matching, edges, capacities)...)
	}
	result := algo.NewResult(matching)
	result.Held, result.Guarantee = len(edges), 1
	result.UpperBound = bound.RoundUp(p.scale.up(objective) + p.lost)
	if p.lost > 0 {
		result.Guarantee = math.Nextafter(1+p.lost/result.Weight, 2)
	}
	if whole && result.UpperBound < 1<<mantissaBits {
		result.UpperBound = p.scale.up(objective) // no sum of such weights is rounded
	}
	return result
}

// solveLighter fills the room that a matching leaves with the edges that were
// too light for the scale.
func (p *problem) solveLighter(matching, edges []algo.Edge, capacities algo.Capacities) []algo.Edge {
	load := make([]int, vertexSpan(edges))
	for _, e := range matching {
		load[e.U]++
		load[e.V]++
	}
	room := func(v algo.Vertex) int { return capacities.Of(v) - load[v] }
	var lighter []algo.Edge
	for _, e := range edges {
		if !e.Matchable() || room(e.U) == 0 || room(e.V) == 0 {
			continue
		}
		if weight, _ := p.scale.down(e.W); weight == zero {
			lighter = append(lighter, e)
		}
	}
	return Solve(lighter, room).Edges
}
