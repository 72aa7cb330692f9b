// Package instances holds the one-pass runs that the sliding algorithms are
// made of: [LocalRatio] and [Greedy] singly, and many local-ratio runs side by
// side in a [Bank].
//
// Local ratio is the algorithm of Paz and Schwartzman as Ghaffari and Wajc
// present it. Each vertex has a potential φ. An edge is kept if it weighs at
// least 1+ε times its vertices' potentials. Its reduced weight w′, the excess
// over them, is then added to each. With W′ the sum of reduced weights:
//
//   - (1+ε)φ is a feasible dual, so the optimum is at most 2(1+ε)W′;
//   - taking kept edges greedily, newest first, gives at least W′.
//
// A vertex of capacity b has b seats, each with a potential of its own, and
// an edge meets the lowest (Huang and Sellier's b stacks). Both facts survive:
// the seats hold the b highest potentials that edges ever left at the vertex,
// so they cover any b of its edges. With p vertices to an edge, 2 becomes p.
package instances

import (
	"cmp"
	"fmt"

	"github.com/slidematch/slidematch/algo"
)

// DefaultEpsilon is the ε of every algorithm whose options leave it at 0.
const DefaultEpsilon = 0.05

// Epsilon returns the ε that an option stands for. It refuses one for which the papers' proofs do not hold.
func Epsilon(option float64) (float64, error) {
	epsilon := cmp.Or(option, DefaultEpsilon)
	if !(epsilon >= 1e-6 && epsilon <= 0.25) {
		return 0, fmt.Errorf("epsilon is %v: use a value from 0.000001 to 0.25", epsilon)
	}
	return epsilon, nil
}

// RequirePair panics on a hyperedge, for which a graph algorithm would
// otherwise return something that is no matching.
func RequirePair(e algo.Edge) {
	if rank(e) > 2 {
		panic("slidematch: this algorithm takes no hyperedges; use package localratio")
	}
}

// Admit is RequirePair and then [algo.Edge.Matchable], for code that runs for
// each edge. Inlining those copies an edge that has just been spilled, which
// stalls the processor for longer than the rest of an instance's work takes.
func Admit(e *algo.Edge) bool {
	if e.Extra != nil {
		RequirePair(*e)
	}
	return Matchable(e)
}

// Matchable is [algo.Edge.Matchable] without the copy.
func Matchable(e *algo.Edge) bool { return e.U != e.V && e.W > 0 }

func rank(e algo.Edge) int {
	if e.Extra == nil {
		return 2
	}
	return 2 + len(e.Extra.More)
}

// Reach extends s with zeros until v is an index of it.
func Reach[T any](s []T, v algo.Vertex) []T {
	if missing := int(v) + 1 - len(s); missing > 0 {
		return append(s, make([]T, missing)...)
	}
	return s
}
