package market

import (
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
)

// slack returns how far the cover of a pair exceeds its worth. Every matching with that pair lacks at least so much
// of the dual's bound. The odd sets that only list the pair are left out, which can only make it less.
func slack(dual *algo.Dual, u, v algo.Vertex, worth algo.Price) algo.Price {
	left, size := algo.Price{Pairs: -worth.Pairs, Gain: -worth.Gain}, math.Abs(worth.Gain)
	add := func(p algo.Price) {
		left.Pairs, left.Gain, size = left.Pairs+p.Pairs, left.Gain+p.Gain, size+math.Abs(p.Gain)
	}
	for _, priced := range dual.Vertices {
		if priced.Vertex == u || priced.Vertex == v {
			add(priced.Price)
		}
	}
	// A set comes before the one around it.
	ends := make([]int, len(dual.OddSets))
	for i, set := range dual.OddSets {
		for _, end := range [...]algo.Vertex{u, v} {
			if slices.Contains(set.Vertices, end) {
				ends[i]++
			}
		}
		if ends[i] == 2 {
			add(set.Price)
		}
		if set.Within >= 0 {
			ends[set.Within] += ends[i]
		}
	}
	const rounding = 1e-12
	switch {
	case left.Pairs > 0: // a matching has whole pairs, and its gain may then be anything
		return algo.Price{Pairs: math.Ceil(left.Pairs)}
	case left.Pairs < 0:
		return algo.Price{}
	}
	return algo.Price{Gain: max(left.Gain-rounding*size, 0)}
}
