// Package localratio is the one-pass algorithm of Paz and Schwartzman with the
// bounded queues of Ghaffari and Wajc (Simplified and Space-Optimal
// Semi-Streaming (2+ε)-Approximate Matching, SOSA 2019, Algorithm 2).
//
// An instance takes amortised constant time for each edge, and stores at most
// 3·ln(1/ε)/ε + 1 edges at each vertex. Its factor is 2(1+ε)(1+4ε).
//
// Beyond the paper, it takes capacities at the same factor, by Huang and
// Sellier's rule of one stack for each unit of capacity, and hyperedges, for
// which the 2 becomes the most vertices on any edge that was stacked.
package localratio

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/instances"
	"github.com/slidematch/slidematch/algo/smooth"
)

// Options are the settings of the algorithm.
type Options struct {
	// Epsilon is the paper's ε, at most 0.25. The default is 0.05.
	Epsilon float64
	// Starts says how it slides: see [smooth.Options].
	Starts int
	// Capacities is nil when every capacity is 1.
	Capacities algo.Capacities
}

// New returns a matcher with the one-pass factor α, or 2α+ε over many starts.
func New(options Options) (*smooth.Matcher, error) {
	epsilon, err := instances.Epsilon(options.Epsilon)
	if err != nil {
		return nil, err
	}
	return smooth.NewMatcher(
		smooth.Options{Alpha: 2 * (1 + epsilon) * (1 + 4*epsilon), Epsilon: epsilon, Starts: options.Starts},
		func() smooth.Instance { return instances.NewLocalRatio(epsilon, options.Capacities) })
}

// Solve runs one instance over edges that are already in memory, in the order
// given. It has no use for the queues, so its factor on a graph is 2(1+ε). It
// does not read Options.Starts.
func Solve(edges []algo.Edge, options Options) (algo.Result, error) {
	epsilon, err := instances.Epsilon(options.Epsilon)
	if err != nil {
		return algo.Result{}, err
	}
	return instances.Run(edges, epsilon, options.Capacities), nil
}
