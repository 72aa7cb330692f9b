package pairs

import (
	"math"

	"github.com/slidematch/slidematch/algo"
)

// Lanes is how many pairs or boxes a [Scorer] is asked about at once.
const Lanes = 8

// Block has a value for each lane.
type Block = [Lanes]float64

// Nobody stands in a lane that is not used.
const Nobody algo.Vertex = -1

// Scorer tells a [Pool] what pairs are worth. The merit of a pair is its weight or, under a goal that
// minimises, minus its cost. It is the same from either end. It is −Inf for a pair that is not allowed,
// and NaN for one whose scoring has failed.
type Scorer interface {
	// Point places a vertex in space. All of one side have as many coordinates, which may be none.
	Point(algo.Vertex) []float64
	// Focus names the vertex whose pairs the other methods speak of.
	Focus(algo.Vertex)
	// Bound gives at least the merit of any vertex in each box. The boxes have a block for each coordinate.
	// A box is NaN in a coordinate if one of its points is. The bound is never NaN.
	Bound(low, high []Block, bounds *Block)
	// Estimate gives at least the merit of each of some vertices, which are at these points.
	Estimate(others *[Lanes]algo.Vertex, points []Block, estimates *Block)
	// Confirm gives the merit itself. It is called only if the estimate is good enough to matter.
	Confirm(other algo.Vertex, estimate float64) float64
}

// merits relates merits to a goal.
type merits struct {
	// floor is the greatest merit that the goal does not admit, and sign turns a merit into a weight.
	floor, sign float64
}

func meritsFor(goal algo.Goal) merits {
	m := merits{sign: 1}
	if goal.Minimizes() {
		m.sign = -1
	}
	switch {
	case goal.CountsPairs():
		m.floor = math.Inf(-1)
	case goal.Aim == algo.GreatestSaving:
		m.floor = -goal.UnmatchedCost
	}
	return m
}

// weight is never −0.
func (m merits) weight(merit float64) float64 {
	if merit == 0 {
		return 0
	}
	return m.sign * merit
}

// Work counts the pairs that were scored, and those of them that failed. A pair may count several times.
type Work struct{ Scored, Failed int }
