package verify

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window/catalog"
)

// checkClaims checks the figures of a snapshot whose matching is known to be one.
func (v *verifier) checkClaims(h *history, window, matching []edge, s *event.Snapshot) error {
	algorithm, known := catalog.Find(s.Algorithm)
	if known && algorithm.Objectives != (s.Value != nil) {
		return errors.New("it must have a value if, and only if, its algorithm takes an objective")
	}
	worth, what := measure(totalWeight), "weight"
	if algorithm.Unweighted {
		worth = edgeCount
	}
	// Sums taken in another order differ by a rounding for each term.
	slack := 1 + 1e-12 + 1e-15*float64(len(window))
	differ := func(a, b float64) bool { return a > b*slack || b > a*slack }
	achieved := worth(matching)
	if differ(s.Weight, achieved) {
		return fmt.Errorf("its weight is %v, but its edges add up to %v", s.Weight, achieved)
	}
	if s.Value != nil {
		worth, what = objective(v.Objective, v.FatigueSpan), "value"
		if achieved = worth(matching); differ(*s.Value, achieved) {
			return fmt.Errorf("its value is %v, but under --objective %s its edges are worth %v", *s.Value, cmp.Or(v.Objective, "coverage"), achieved)
		}
	}
	if s.UpperBound == nil && s.Guarantee == nil {
		v.report.skip(nothingClaimed)
		return nil
	}

	best := achieved
	if v.Exact {
		rival, optimal := v.newProblem(h, window).best(worth, s.Value == nil, algorithm.Unweighted)
		best = max(best, rival)
		v.report.compared(achieved, best, optimal)
	} else {
		v.report.skip(notSolved)
	}
	if s.UpperBound != nil && best > *s.UpperBound*slack {
		return fmt.Errorf("its upper_bound is %v, but the window has a matching of %s %v", *s.UpperBound, what, best)
	}
	if s.Guarantee != nil && best > *s.Guarantee*achieved*slack {
		return fmt.Errorf("its guarantee is %v and its %s %v, but the window has a matching of %s %v", *s.Guarantee, what, achieved, what, best)
	}
	return nil
}
