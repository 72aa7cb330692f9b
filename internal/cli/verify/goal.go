package verify

import (
	"errors"
	"fmt"
	"math"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/event"
)

func goalOf(s *event.Snapshot) algo.Goal {
	switch {
	case s.Goal == event.MostPairs:
		return algo.Goal{Aim: algo.MostPairs}
	case s.Goal == event.Minimize && s.UnmatchedCost != nil:
		return algo.Goal{Aim: algo.GreatestSaving, UnmatchedCost: *s.UnmatchedCost}
	case s.Goal == event.Minimize:
		return algo.Goal{Aim: algo.LeastCost}
	}
	return algo.Goal{}
}

func describeGoal(goal algo.Goal) string {
	return map[algo.Aim]string{
		algo.GreatestWeight: "the greatest weight",
		algo.MostPairs:      "--most-pairs",
		algo.LeastCost:      "--minimize",
		algo.GreatestSaving: fmt.Sprint("--minimize --unmatched-cost ", goal.UnmatchedCost),
	}[goal.Aim]
}

// worth is what a goal maximises: first the pairs, and then the gain.
type worth struct {
	pairs, gain float64
	// magnitude adds up the sizes of the gain's terms, since its rounding is a share of that.
	magnitude float64
}

func (w worth) plus(other worth, times float64) worth {
	return worth{w.pairs + times*other.pairs, w.gain + times*other.gain, w.magnitude + math.Abs(times)*other.magnitude}
}

// exceeds allows for the rounding of sums of so many terms.
func (w worth) exceeds(other worth, terms int) bool {
	return w.pairs > other.pairs || w.pairs == other.pairs && w.gain-other.gain > rounding(terms)*(w.magnitude+other.magnitude)
}

// addsToGains reports whether a pair may gain more or less than the goal makes of its weight.
func (v *verifier) addsToGains() bool { return v.ValuesWaits() || v.SwitchCost > 0 }

// worthOf is the one place that works out what an edge, or a pair of tickets, gains.
func (v *verifier) worthOf(edges ...edge) (sum worth) {
	for _, e := range edges {
		bonus := v.bonusOf(e)
		one := v.valueOf(e).plus(worth{gain: bonus, magnitude: bonus}, 1)
		if v.stakes != nil {
			one = one.plus(v.stakes[e.ends[0]].plus(v.stakes[e.ends[1]], 1), 1)
		}
		sum = sum.plus(one, 1)
	}
	return sum
}

// valueOf is what the goal alone makes of an edge.
func (v *verifier) valueOf(e edge) worth {
	value := worth{gain: e.w, magnitude: math.Abs(e.w) + math.Abs(v.goal.UnmatchedCost)}
	switch v.goal.Aim {
	case algo.GreatestWeight:
	case algo.MostPairs:
		value.pairs = 1
	case algo.LeastCost:
		value.pairs, value.gain = 1, -e.w
	case algo.GreatestSaving:
		value.gain = v.goal.UnmatchedCost - e.w
	}
	return value
}

func (v *verifier) matchable(e edge) bool {
	w := v.worthOf(e)
	return e.ends[0] != e.ends[1] && !math.IsInf(e.w, 0) && (w.pairs > 0 || w.gain > 0 && v.valueOf(e).gain > 0)
}

// checkGoal checks that no matching is better, where that is not a matter of its weight alone.
func (v *verifier) checkGoal(window graph, matching []edge, s *event.Snapshot) error {
	achieved := v.worthOf(matching...)
	bounded := s.Goal == "" && v.SwitchCost > 0
	if bounded {
		if err := checkSwitchedBound(s, achieved.gain, window.terms()); err != nil {
			return err
		}
	}
	switch {
	case s.Goal != "" && v.goal == algo.Goal{}:
		return fmt.Errorf("its goal, %q, is unknown", s.Goal)
	case !bounded && (s.UpperBound != nil || s.Guarantee != nil):
		return errors.New("it has an upper_bound or a guarantee, which mean nothing under its goal or where waits are valued")
	case v.SwitchCost > 0 && v.incumbents == nil:
		v.report.skip(incumbentsUnknown)
		return nil
	case s.Prices != nil:
		bound, err := v.boundOf(window, s)
		if err == nil && bound.exceeds(achieved, window.terms()) {
			err = fmt.Errorf("its prices do not prove it the best: it has %v pairs that gain %v, and they allow %v that gain %v",
				achieved.pairs, achieved.gain, bound.pairs, bound.gain)
		}
		v.report.Priced++
		return err
	case !v.Exact:
		v.report.skip(goalNotSolved)
		return nil
	}
	best, err := window.solve()
	if err != nil {
		return err
	}
	switch gained := v.worthOf(best...); {
	case !gained.exceeds(achieved, window.terms()):
	case v.stakes != nil:
		return fmt.Errorf("its pairs gain %v above their reserves, but another matching gains %v (was this --wait-cost in force?)", achieved.gain, gained.gain)
	case v.SwitchCost > 0 && gained.pairs == achieved.pairs:
		return fmt.Errorf("with the switch cost its pairs gain %v, but another matching gains %v", achieved.gain, gained.gain)
	default:
		return fmt.Errorf("it has %s of weight %v, but under %s the window has a better matching, with %s of weight %v",
			counted(len(matching), "pair"), s.Weight, describeGoal(v.goal), counted(len(best), "pair"), totalWeight(best))
	}
	v.report.Best++
	return nil
}
