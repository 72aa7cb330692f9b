package blossom

import (
	"math"
	"math/bits"
	"slices"

	"github.com/slidematch/slidematch/algo"
)

// A tier is a run of the weights' sizes, all multiples of a unit that outweighs every sum of the lighter ones.
// A cost of 10³⁸ for "forbidden" is one. Matchings compare by their heaviest tier first, whatever its unit is.
// So the unit may shrink until it only just outweighs the rest, which brings the light weights within the scale.
type tier struct {
	heaviest, lightest float64
	// The unit is odd × 2^exponent, and becomes 2^shrunk.
	odd              uint64
	exponent, shrunk int
}

// oddPart returns the integers for which |w| is odd × 2^exponent.
func oddPart(w float64) (odd uint64, exponent int) {
	mantissa, exponent := decompose(w)
	zeros := bits.TrailingZeros64(mantissa)
	return mantissa >> zeros, exponent + zeros
}

func (t *tier) unit() float64 { return math.Ldexp(float64(t.odd), t.exponent) }

func (t *tier) add(size float64) {
	odd, exponent := oddPart(size)
	for other := t.odd; other != 0; {
		odd, other = other, odd%other
	}
	t.lightest, t.odd, t.exponent = size, odd, min(t.exponent, exponent)
}

// shrink is exact.
func (t *tier) shrink(w float64) float64 {
	odd, exponent := oddPart(w)
	return math.Copysign(math.Ldexp(float64(odd/t.odd), exponent-t.exponent+t.shrunk), w)
}

// tiersOf returns those that can shrink, the lightest first. Two matchings differ by at most so many of the sizes.
func tiersOf(sizes []float64, terms int) (shrinking []tier) {
	slices.Sort(sizes)
	margin := float64(2 * terms)
	var tiers []tier
	for _, size := range slices.Backward(slices.Compact(sizes)) {
		if size == 0 {
			break
		}
		if len(tiers) == 0 || tiers[len(tiers)-1].unit() > margin*size {
			tiers = append(tiers, tier{heaviest: size, exponent: math.MaxInt})
		}
		tiers[len(tiers)-1].add(size)
	}
	below := 0.0
	for _, t := range slices.Backward(tiers) {
		if _, t.shrunk = math.Frexp(margin * below); below > 0 && math.Ldexp(1, t.shrunk) < t.unit() {
			shrinking, below = append(shrinking, t), t.shrink(t.heaviest)
		} else {
			below = t.heaviest
		}
	}
	return shrinking
}

// solveByTiers returns the best matching of the same problem with its tiers shrunk, if it has any that can.
func (s *Solver) solveByTiers() (matching []algo.Edge, ok bool) {
	goal := s.options.Goal
	edges, sizes := slices.Collect(s.Edges), []float64{math.Abs(goal.UnmatchedCost)}
	for _, e := range edges {
		sizes = append(sizes, math.Abs(e.W))
	}
	tiers := tiersOf(sizes, 2*len(edges))           // each edge has its weight, and the unmatched cost
	if len(tiers) == 0 || s.gains.favour.Most > 0 { // solving anew would lose the favour
		return nil, false
	}
	shrink := func(w float64) float64 {
		for i := range tiers {
			if t := &tiers[i]; math.Abs(w) >= t.lightest && math.Abs(w) <= t.heaviest {
				return t.shrink(w)
			}
		}
		return w
	}
	goal.UnmatchedCost = shrink(goal.UnmatchedCost)
	shrunk := make([]algo.Edge, len(edges))
	for i, e := range edges {
		shrunk[i] = algo.Edge{Pos: int64(i), U: e.U, V: e.V, W: shrink(e.W)}
	}
	for _, e := range Solve(shrunk, s.options.part(goal, s.capacity, s.options.Arrivals), false).Edges {
		matching = append(matching, edges[e.Pos])
	}
	return matching, true
}
