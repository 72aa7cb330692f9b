package algo

import "math"

// Aim is a kind of [Goal].
type Aim uint8

const (
	// GreatestWeight maximises the sum of the weights.
	GreatestWeight Aim = iota
	// MostPairs maximises the number of edges, and then their weight.
	MostPairs
	// LeastCost maximises the number of edges, and then minimises their weight.
	LeastCost
	// GreatestSaving maximises the sum of UnmatchedCost − W.
	GreatestSaving
)

// Goal says which matching is the best. The zero value asks for the greatest weight.
type Goal struct {
	Aim Aim
	// UnmatchedCost is what [GreatestSaving] charges for a pair that is not made.
	UnmatchedCost float64
}

// CountsPairs reports whether more pairs are better, whatever they weigh.
func (g Goal) CountsPairs() bool { return g.Aim == MostPairs || g.Aim == LeastCost }

// Minimizes reports whether weights are costs.
func (g Goal) Minimizes() bool { return g.Aim == LeastCost || g.Aim == GreatestSaving }

// Gain returns what an edge of weight w adds to the sum that the goal maximises.
func (g Goal) Gain(w float64) float64 {
	switch g.Aim {
	case LeastCost:
		return -w
	case GreatestSaving:
		return g.UnmatchedCost - w
	}
	return w
}

// Admits reports whether an edge of weight w can be in the best matching. An
// infinite weight stands for no edge.
func (g Goal) Admits(w float64) bool {
	return math.Abs(w) <= math.MaxFloat64 && (g.CountsPairs() || g.Gain(w) > 0)
}

// Improve returns the weight that gains so much more than w.
func (g Goal) Improve(w, by float64) float64 {
	if g.Minimizes() {
		return w - by
	}
	return w + by
}
