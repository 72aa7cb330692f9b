package conformance_test

import (
	"math"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/window/catalog"
)

var fromThePapers = []string{"lookahead", "monotone", "blocks", "local-ratio", "replace", "lookahead-unweighted", "blocks-unweighted", "greedy"}

func TestABadEpsilonIsRefusedByName(t *testing.T) {
	for _, name := range fromThePapers {
		algorithm, _ := catalog.Find(name)
		for _, epsilon := range []float64{0, -1, math.NaN(), math.Inf(1)} {
			params := catalog.Params{Tuning: defaults, Starts: 1 << 20}
			params.Epsilon = epsilon
			if m, err := algorithm.New(params); m != nil || err == nil || !strings.Contains(err.Error(), "epsilon") {
				t.Errorf("%s at %v: got the error %v", name, epsilon, err)
			}
		}
	}
}

func TestAGraphAlgorithmNeverMatchesAHyperedge(t *testing.T) {
	for _, name := range fromThePapers {
		algorithm, _ := catalog.Find(name)
		m := trial{algorithm: algorithm, params: catalog.Params{Tuning: defaults, Starts: 1}}.matcher(t)
		func() {
			defer func() {
				if refused := recover() != nil; refused == algorithm.Hyperedges {
					t.Errorf("%s: refused is %t", name, refused)
				}
			}()
			m.Add(algo.Edge{Pos: 1, U: 0, V: 1, W: 1, Extra: &algo.Extra{More: []algo.Vertex{2}}})
		}()
	}
}
