package edcs

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/exact"
	"github.com/slidematch/slidematch/algo/internal/wholewindow"
)

// Subgraph returns a weighted b-EDCS of the edges, in stream order, by the
// local search of the paper's Proposition 18. Edges that no b-matching needs,
// because heavier ones join the same pair, are set aside first.
func Subgraph(edges []algo.Edge, options Options) ([]algo.Edge, error) {
	if err := options.complete(); err != nil {
		return nil, err
	}
	return localSearch(edges, options), nil
}

// NewSearch returns a matcher that holds its window, and answers with the best
// b-matching of the window's [Subgraph]. The order of the stream does not
// have to be random.
func NewSearch(options Options) (algo.Matcher, error) {
	if err := options.complete(); err != nil {
		return nil, err
	}
	return wholewindow.New(func(window []algo.Edge) algo.Result {
		return bestMatching(localSearch(window, options), options)
	}), nil
}

func localSearch(edges []algo.Edge, options Options) []algo.Edge {
	h, relevant := subgraph{Options: options}, heaviestByPair{}
	for _, e := range edges {
		if e.Matchable() {
			h.fit(e.W)
			relevant.add(e, options.Capacities)
		}
	}
	graph := relevant.edges()
	// Each insertion and each removal raises the paper's potential Φ, so this ends.
	for improved := true; improved; {
		improved = false
		for _, e := range graph {
			options.Interrupt.Check()
			if h.underfull(e) && !h.contains(e) {
				h.insert(e)
				improved = true
			}
		}
	}
	return h.edges()
}

// bestMatching solves the kept edges with their real weights. What the solver
// proves is true of those edges only, so none of it is passed on.
func bestMatching(kept []algo.Edge, options Options) algo.Result {
	result := algo.NewResult(exact.SolveFor(kept, exact.Options{Capacities: options.Capacities, Interrupt: options.Interrupt}).Edges)
	result.Held = len(kept)
	return result
}
