package conformance_test

import (
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
	"github.com/slidematch/slidematch/internal/testkit/shareddata"
	"github.com/slidematch/slidematch/internal/window/catalog"
)

// With -v it prints each stream's mean share of the optimum, mean bound over
// the optimum, and largest share of the window held.
func TestRealStreams(t *testing.T) {
	streams := shareddata.Streams(t)
	for _, name := range fromThePapers {
		algorithm, _ := catalog.Find(name)
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, s := range streams {
				if !algorithm.Unweighted || !slices.ContainsFunc(s.Edges, func(e algo.Edge) bool { return e.W != 1 }) {
					checkRealStream(t, algorithm, s)
				}
			}
		})
	}
}

func checkRealStream(t *testing.T, algorithm catalog.Algorithm, s shareddata.Stream) {
	t.Helper()
	m, err := algorithm.New(catalog.Params{Tuning: defaults, Starts: int(s.Window / s.Hop), Length: s.Window})
	if err != nil {
		t.Fatal(err)
	}
	var spans []conformance.Span
	for _, o := range s.Optima {
		spans = append(spans, conformance.Span{First: o.First, Last: o.Last})
	}
	var share, bound float64
	var held, row int
	conformance.Slide(m, s.Edges, spans, func(span conformance.Span, result algo.Result) {
		optimum := s.Optima[row].Weight
		row++
		if err := conformance.CheckMatching(result.Edges, span.Of(s.Edges), nil); err != nil {
			t.Fatalf("%s, window %v: %v", s.Name, span, err)
		}
		// The optimum is given to two decimals.
		if err := conformance.CheckClaims(result, result.Weight, max(result.Weight, optimum-0.005)); err != nil || result.Weight > optimum+0.005 {
			t.Fatalf("%s, window %v: weight %v of %v: %v", s.Name, span, result.Weight, optimum, err)
		}
		share, bound, held = share+result.Weight/optimum, bound+result.UpperBound/optimum, max(held, result.Held)
	})
	n := float64(len(spans))
	t.Logf("%-12s weight %.0f%%, bound %.2f, held %.0f%%", s.Name, 100*share/n, bound/n, 100*float64(held)/float64(s.Window))
}
