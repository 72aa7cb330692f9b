// Package graph finds the best matching among vertices of any comparable type.
//
// [Solve] matches a list of edges. A [Graph] takes additions and removals, and
// repairs its matching rather than solving anew. Both are exact, for any
// [algo.Goal]. Where no matching covers every vertex, they give the best there is.
package graph

import (
	"fmt"
	"math"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/exact"
)

// Edge is a possible pair. W is a weight or, under a goal that minimises, a
// cost. An infinite cost stands for no edge.
type Edge[T comparable] struct {
	U, V T
	W    float64
}

// Options say what to solve. The zero value asks for a matching of the greatest weight.
type Options[T comparable] struct {
	Goal algo.Goal
	// Capacity tells how many pairs a vertex may be in, from 0. Nil means 1 for all.
	Capacity func(T) int
}

// Pair is a matched edge.
type Pair[T comparable] struct {
	Edge[T]
	// ID is the edge's index in the list for [Solve], or what [Graph.Add] returned.
	ID int64
}

// Matching is the best set of pairs.
type Matching[T comparable] struct {
	// Pairs are in order of ID.
	Pairs []Pair[T]
	// Weight is the sum of their W.
	Weight float64
}

// Solve matches a list of edges. It fails only for a W that is no usable number.
func Solve[T comparable](edges []Edge[T], options Options[T]) (Matching[T], error) {
	g := New(options)
	for i, e := range edges {
		if _, err := g.Add(e.U, e.V, e.W); err != nil {
			return Matching[T]{}, fmt.Errorf("edge %d: %w", i, err)
		}
	}
	return g.Match(), nil
}

// Graph is a set of edges that may change. It is not safe for concurrent use.
type Graph[T comparable] struct {
	goal    algo.Goal
	matcher *exact.Matcher
	added   int64
	numbering[T]
}

// New returns a graph with no edges.
func New[T comparable](options Options[T]) *Graph[T] {
	g := &Graph[T]{goal: options.Goal, numbering: numbering[T]{numbers: map[T]algo.Vertex{}}}
	var capacities algo.Capacities
	if options.Capacity != nil {
		capacities = func(v algo.Vertex) int { return max(options.Capacity(g.vertices[v]), 0) }
	}
	g.matcher = exact.NewFor(exact.Options{Goal: options.Goal, Capacities: capacities})
	return g
}

// Add adds an edge, and returns its ID. IDs count from 0. A pair may have
// several edges. The graph is unchanged if w is no usable number.
func (g *Graph[T]) Add(u, v T, w float64) (id int64, err error) {
	if forbidden := math.IsInf(w, 1) && g.goal.Minimizes(); !forbidden && !(math.Abs(w) <= algo.MaxWeight) {
		return 0, fmt.Errorf("the weight is %v; give a number within ±%g", w, algo.MaxWeight)
	}
	g.sweepIfDue(g.matcher)
	g.added++
	g.matcher.Add(algo.Edge{Pos: g.added, U: g.number(u), V: g.number(v), W: w})
	return g.added - 1, nil
}

// Remove removes an edge, if it is there.
func (g *Graph[T]) Remove(id int64) { g.matcher.Remove(id + 1) }

// RemoveVertex removes every edge of a vertex.
func (g *Graph[T]) RemoveVertex(v T) {
	if number, known := g.numbers[v]; known {
		g.matcher.RemoveVertex(number)
	}
}

// Resize announces that [Options.Capacity] now gives a vertex another value.
func (g *Graph[T]) Resize(v T) {
	if number, known := g.numbers[v]; known {
		g.matcher.Resize(number)
	}
}

// Match returns the best matching. Of several, it keeps the one that it gave
// last, unless a capacity has changed since.
func (g *Graph[T]) Match() Matching[T] {
	g.matcher.Settle()
	result := g.matcher.Match()
	pairs := make([]Pair[T], len(result.Edges))
	for i, e := range result.Edges {
		pairs[i] = Pair[T]{Edge[T]{g.vertices[e.U], g.vertices[e.V], e.W}, e.Pos - 1}
	}
	return Matching[T]{pairs, result.Weight}
}
