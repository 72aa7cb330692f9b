// Package conformance holds what the algorithms are tested with: brute force,
// seeded streams and a driver that slides a window. Its own tests are the one
// suite that every algorithm of the catalog must pass.
package conformance

import (
	"fmt"
	"reflect"

	"github.com/slidematch/slidematch/algo"
)

// Value says what a set of edges, in stream order, is worth.
type Value func([]algo.Edge) float64

// Weight is the value of weighted matching.
func Weight(edges []algo.Edge) (sum float64) {
	for _, e := range edges {
		sum += e.W
	}
	return sum
}

// Size is the value of unweighted matching.
func Size(edges []algo.Edge) float64 { return float64(len(edges)) }

// BruteForce returns the highest value of any matching, by trying them all.
// It suits some twenty edges, of any rank.
func BruteForce(edges []algo.Edge, capacities algo.Capacities, value Value) float64 {
	load := map[algo.Vertex]int{}
	var extend func(chosen, rest []algo.Edge) float64
	extend = func(chosen, rest []algo.Edge) float64 {
		best := value(chosen)
		for i, e := range rest {
			fits := e.Matchable()
			for v := range e.Vertices() {
				load[v]++
				fits = fits && load[v] <= capacities.Of(v)
			}
			if fits {
				best = max(best, extend(append(chosen, e), rest[i+1:]))
			}
			for v := range e.Vertices() {
				load[v]--
			}
		}
		return best
	}
	return extend(make([]algo.Edge, 0, len(edges)), edges)
}

// CheckMatching checks that the edges come from the window unchanged, in
// order, and within the capacities.
func CheckMatching(matching, window []algo.Edge, capacities algo.Capacities) error {
	load := map[algo.Vertex]int{}
	for _, e := range matching {
		for len(window) > 0 && window[0].Pos < e.Pos {
			window = window[1:]
		}
		if len(window) == 0 || !SameEdge(window[0], e) {
			return fmt.Errorf("edge %+v is not in the window, or is out of order", e)
		}
		window = window[1:]
		if !e.Matchable() {
			return fmt.Errorf("edge %+v cannot be matched", e)
		}
		for v := range e.Vertices() {
			load[v]++
			if load[v] > capacities.Of(v) {
				return fmt.Errorf("vertex %d has more than %d edges", v, capacities.Of(v))
			}
		}
	}
	return nil
}

// SameEdge compares edges by their contents.
func SameEdge(a, b algo.Edge) bool {
	return a == b || reflect.DeepEqual(a, b)
}

// Tolerance is the relative error allowed to sums of weights. Upper bounds get none.
const Tolerance = 1e-12

// CheckClaims checks a result's bound and guarantee, given what its matching
// is worth and what the best one is.
func CheckClaims(result algo.Result, value, optimum float64) error {
	switch {
	case value > optimum*(1+Tolerance):
		return fmt.Errorf("the value %v exceeds the optimum %v", value, optimum)
	case !(result.UpperBound >= optimum):
		return fmt.Errorf("the bound %v is below the optimum %v", result.UpperBound, optimum)
	case !(result.Guarantee >= 1) || result.Guarantee*value*(1+Tolerance) < optimum:
		return fmt.Errorf("the value %v is not within %v of the optimum %v", value, result.Guarantee, optimum)
	}
	return nil
}
