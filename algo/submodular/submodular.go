// Package submodular maximises a submodular [Objective] over b-matchings of
// graphs and hypergraphs, by the one-pass primal-dual algorithm of Levin and
// Wajc (Streaming Submodular Matching Meets the Primal-Dual Method, SODA 2021).
//
// For a monotone objective the factor is 3+2√2 on graphs, and 1+√2 + p(1+1/√2)
// with hyperedges of up to p vertices. For any other objective it is 4+2√3 on
// graphs at capacity 1, and holds only in expectation over seeds, so results
// carry no guarantee and no upper bound.
package submodular

import (
	"math"
	"math/rand/v2"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/smooth"
)

// Options are the settings of the algorithm.
type Options struct {
	// Objective is [Coverage] if nil.
	Objective  Objective
	Capacities algo.Capacities
	// Seed decides which edges are dropped under an objective that is not monotone.
	Seed uint64
	// Epsilon and Starts say how it slides: see [smooth.Options].
	Epsilon float64
	Starts  int
}

// New returns a matcher whose results give the objective's value in [algo.Result.Value].
func New(options Options) (*smooth.Matcher, error) {
	if options.Objective == nil {
		options.Objective = Coverage()
	}
	r := newRule(options)
	return smooth.NewSubmodular(
		smooth.Options{Alpha: r.factor(2), Epsilon: options.Epsilon, Starts: options.Starts},
		func() smooth.Instance { return &instance{rule: r, stacked: options.Objective.NewSet()} })
}

// rule is what all instances share.
type rule struct {
	Options
	// margin is the paper's C, and chance its q.
	margin, chance float64
}

func newRule(options Options) *rule {
	if options.Objective.Monotone() {
		return &rule{Options: options, margin: 1 + 1/math.Sqrt2, chance: 1}
	}
	margin := 1 + math.Sqrt(3)/2
	return &rule{Options: options, margin: margin, chance: 1 / (2*margin + 1)}
}

// factor is the factor for edges of up to rank vertices.
//
// The matching is worth at least the sum G of the gains, the stack at most
// C/(C−1)·G, and the edges off the stack add at most C·rank·G to it. Dropping
// edges at random costs a further 1/(1−q).
func (r *rule) factor(rank int) float64 {
	factor := r.margin/(r.margin-1) + r.margin*float64(rank)
	if r.chance < 1 {
		return factor / (1 - r.chance)
	}
	return factor
}

// admits tosses the coin for an edge. It depends on the seed and the position
// alone, so no generator has to be saved.
func (r *rule) admits(e algo.Edge) bool {
	if r.chance == 1 {
		return true
	}
	var coin rand.PCG
	coin.Seed(r.Seed, uint64(e.Pos))
	return float64(coin.Uint64()) < r.chance*(1<<64)
}
