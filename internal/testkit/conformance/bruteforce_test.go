package conformance_test

import (
	"math"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
)

var sample = []algo.Edge{
	{Pos: 1, U: 0, V: 1, W: 4},
	{Pos: 2, U: 1, V: 2, W: 5},
	{Pos: 3, U: 2, V: 3, W: 4},
	{Pos: 4, U: 3, V: 3, W: 99},
	{Pos: 5, U: 4, V: 5, W: 6, Extra: &algo.Extra{More: []algo.Vertex{0}}},
}

func TestBruteForceOnAWorkedExample(t *testing.T) {
	two := func(algo.Vertex) int { return 2 }
	got := [...]float64{
		conformance.BruteForce(sample[:4], nil, conformance.Weight),
		conformance.BruteForce(sample, nil, conformance.Weight),
		conformance.BruteForce(sample, two, conformance.Weight),
		conformance.BruteForce(sample, nil, conformance.Size),
	}
	if want := [...]float64{8, 11, 19, 2}; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestChecksCatchWrongResults(t *testing.T) {
	matching := func(edges ...algo.Edge) error { return conformance.CheckMatching(edges, sample[1:], nil) }
	claims := func(bound, guarantee, value float64) error {
		return conformance.CheckClaims(algo.Result{UpperBound: bound, Guarantee: guarantee}, value, 10)
	}
	for name, err := range map[string]error{
		"an expired edge":      matching(sample[0]),
		"a shared vertex":      matching(sample[1], sample[2]),
		"a self-loop":          matching(sample[3]),
		"a changed weight":     matching(algo.Edge{Pos: 2, U: 1, V: 2, W: 1}),
		"a wrong order":        matching(sample[4], sample[1]),
		"a low bound":          claims(math.Nextafter(10, 0), 2, 5),
		"a broken guarantee":   claims(10, 2, 4.99),
		"more than is optimal": claims(20, 2, 11),
	} {
		if err == nil {
			t.Errorf("%s passed", name)
		}
	}
}
