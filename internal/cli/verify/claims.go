package verify

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window/catalog"
)

// checkClaims checks the figures of a snapshot whose matching is known to be one.
func (v *verifier) checkClaims(window graph, matching []edge, s *event.Snapshot) error {
	algorithm, known := catalog.Find(s.Algorithm)
	if known && algorithm.Objectives != (s.Value != nil) {
		return errors.New("it must have a value if, and only if, its algorithm takes an objective")
	}
	worthOf, what := measure(totalWeight), "weight"
	if algorithm.Unweighted {
		worthOf = edgeCount
	}
	slack := 1 + rounding(window.terms())
	achieved := worthOf(matching)
	if math.Abs(s.Weight-achieved) > rounding(window.terms())*max(achieved, magnitude(matching)) {
		return fmt.Errorf("its weight is %v, but its edges add up to %v", s.Weight, achieved)
	}
	if s.Goal != "" || v.addsToGains() {
		return v.checkGoal(window, matching, s)
	}
	if s.Value != nil {
		worthOf, what = objective(v.Objective, v.FatigueSpan), "value"
		achieved = worthOf(matching)
		if *s.Value > achieved*slack || achieved > *s.Value*slack {
			return fmt.Errorf("its value is %v, but under --objective %s its edges are worth %v", *s.Value, cmp.Or(v.Objective, "coverage"), achieved)
		}
	}
	if s.Prices != nil {
		if proven, err := v.checkPricedBound(window, achieved, s); proven || err != nil {
			return err
		}
	}
	if s.UpperBound == nil && s.Guarantee == nil {
		v.report.skip(nothingClaimed)
		return nil
	}

	best := achieved
	if v.Exact {
		rival, optimal, err := window.rival(worthOf, s.Value == nil, algorithm.Unweighted)
		if err != nil {
			return err
		}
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

// rounding is the share by which sums of so many terms may differ when taken in another order.
func rounding(terms int) float64 { return 1e-12 + 1e-15*float64(terms) }

// magnitude is what the rounding of a sum of weights is a share of.
func magnitude(edges []edge) (sum float64) {
	for _, e := range edges {
		sum += math.Abs(e.w)
	}
	return sum
}

// checkPricedBound reports whether the prices prove the guarantee as well as the bound.
func (v *verifier) checkPricedBound(window graph, achieved float64, s *event.Snapshot) (proven bool, err error) {
	bound, err := v.boundOf(window, s)
	if err != nil {
		return false, err
	}
	slack := 1 + rounding(window.terms())
	switch {
	case bound.pairs != 0:
		return false, errors.New("its prices count pairs, but its goal does not")
	case s.UpperBound != nil && bound.gain > *s.UpperBound*slack:
		return false, fmt.Errorf("its upper_bound is %v, but its prices prove only %v", *s.UpperBound, bound.gain)
	case v.rule != nil && bound.gain > achieved*slack:
		return false, fmt.Errorf("its prices do not prove it the best: its weight is %v, and they allow %v", achieved, bound.gain)
	case s.Guarantee != nil && bound.gain > *s.Guarantee*achieved*slack:
		return false, nil // the guarantee of a folded window need not rest on its prices
	}
	v.report.Priced++
	return true, nil
}
