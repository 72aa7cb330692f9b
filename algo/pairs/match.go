// Package pairs finds the best matching over all pairs of some items, where a function gives each pair's
// weight. It is exact for any [algo.Goal], and its memory follows the items and not the pairs.
//
// It prices and repairs, as Applegate and Cook do in "Solving large-scale matching problems" (1993). It solves
// a few good pairs of each item, searches a k-d tree for pairs that gain more than their prices, adds those,
// and goes on until there are none. The dual then proves the matching for all pairs.
//
// [Match] and [Between] solve once. A [Pool] follows items that change.
package pairs

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
)

// Options say what to solve. The zero value asks for a matching of the greatest weight.
type Options[T any] struct {
	Goal algo.Goal
	// Capacity tells how many pairs an item may be in, from 0. Nil means 1 for all.
	Capacity func(T) int
	// Place and BestAt are a hint, without which every pair is weighed several times.
	// Place gives an item's coordinates. BestAt gives a weight that no pair beats whose places are at
	// least a distance apart, in a straight line. A hint that promises less than that loses good pairs.
	Place  func(T) []float64
	BestAt func(distance float64) float64
}

// Pair is two matched items, by their indexes.
type Pair struct {
	U, V int
	W    float64
}

// Matching is the best set of pairs.
type Matching struct {
	// Pairs are in order of U, and then of V.
	Pairs []Pair
	// Weight is the sum of their W.
	Weight float64
}

// Match pairs items with each other. The earlier of two is u. A weight of NaN forbids the pair, and so
// does an infinite cost. It fails for a weight beyond [algo.MaxWeight], or a hint that it finds to be false.
func Match[T any](items []T, weigh func(u, v T) float64, options Options[T]) (Matching, error) {
	return match(items, 0, false, weigh, options)
}

// Between is [Match] for the pairs of one of us and one of vs.
func Between[T any](us, vs []T, weigh func(u, v T) float64, options Options[T]) (Matching, error) {
	return match(slices.Concat(us, vs), len(us), true, weigh, options)
}

// match takes the items from an index on for the vs.
func match[T any](items []T, firstV int, sided bool, weigh func(u, v T) float64, options Options[T]) (Matching, error) {
	if (options.Place == nil) != (options.BestAt == nil) {
		return Matching{}, errors.New("a hint needs both Place and BestAt")
	}
	f := &function{
		weigh:  func(u, v algo.Vertex) float64 { return weigh(items[u], items[v]) },
		bestAt: options.BestAt, sign: meritsFor(options.Goal).sign, firstV: firstV, places: make([][]float64, len(items)),
	}
	members := make([]Member, 0, len(items))
	for i, item := range items {
		m := Member{Vertex: algo.Vertex(i), Second: i >= firstV, Capacity: 1}
		if options.Capacity != nil {
			m.Capacity = options.Capacity(item)
		}
		if options.Place != nil {
			f.places[i] = slices.Clone(options.Place(item))
		}
		if len(f.places[i]) != len(f.places[0]) {
			return Matching{}, fmt.Errorf("the places have %d and %d coordinates; give all as many", len(f.places[0]), len(f.places[i]))
		}
		if m.Capacity > 0 {
			members = append(members, m)
		}
	}
	pool := NewPool(f, PoolOptions{Goal: options.Goal, Sided: sided, Final: true})
	pool.Update(nil, members)
	edges := pool.Match(false).Edges
	if f.err != nil {
		return Matching{}, f.err
	}
	return matchingOf(edges, firstV), nil
}

func matchingOf(edges []algo.Edge, firstV int) (m Matching) {
	for _, e := range edges {
		m.Pairs = append(m.Pairs, Pair{int(min(e.U, e.V)), int(max(e.U, e.V)) - firstV, e.W})
	}
	slices.SortFunc(m.Pairs, func(a, b Pair) int { return cmp.Or(cmp.Compare(a.U, b.U), cmp.Compare(a.V, b.V)) })
	for _, p := range m.Pairs {
		m.Weight += p.W
	}
	return m
}

// function is the [Scorer] of a user's function and hint.
type function struct {
	weigh  func(u, v algo.Vertex) float64
	bestAt func(float64) float64
	places [][]float64
	sign   float64
	firstV int

	focus algo.Vertex
	err   error
}

func (f *function) Point(v algo.Vertex) []float64 { return f.places[v] }
func (f *function) Focus(v algo.Vertex)           { f.focus = v }

func (f *function) Bound(low, high []Block, bounds *Block) {
	// The user's own distance may be rounded in another way.
	const allowance = 1 - 1e-12
	var squares Block
	for d, x := range f.places[f.focus] {
		for lane := range squares {
			gap := max(low[d][lane]-x, x-high[d][lane], 0)
			squares[lane] += float64(gap * gap)
		}
	}
	for lane, square := range squares {
		bounds[lane] = math.Inf(1)
		if f.bestAt == nil || !(square <= math.MaxFloat64) {
			continue
		}
		bounds[lane] = f.sign * f.bestAt(allowance*math.Sqrt(square))
		if math.IsNaN(bounds[lane]) {
			bounds[lane] = math.Inf(-1)
		}
	}
}

func (f *function) Estimate(_ *[Lanes]algo.Vertex, points []Block, estimates *Block) {
	f.Bound(points, points, estimates)
}

func (f *function) Confirm(other algo.Vertex, estimate float64) float64 {
	u, v := min(f.focus, other), max(f.focus, other)
	w := f.weigh(u, v)
	switch merit := f.sign * w; {
	case f.err != nil || math.IsNaN(w) || math.IsInf(merit, -1):
	case math.Abs(w) > algo.MaxWeight:
		f.err = fmt.Errorf("the pair of %d and %d weighs %v; give a number within ±%g", u, int(v)-f.firstV, w, algo.MaxWeight)
	case merit > estimate:
		f.err = fmt.Errorf("the pair of %d and %d weighs %v, and BestAt says that none so far apart beats %v", u, int(v)-f.firstV, w, f.sign*estimate)
	default:
		return merit
	}
	return math.Inf(-1)
}
