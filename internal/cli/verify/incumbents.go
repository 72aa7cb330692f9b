package verify

import (
	"errors"
	"fmt"
	"slices"

	"github.com/slidematch/slidematch/event"
)

// setIncumbents finds the pairs that gain the switch cost in a snapshot. Before is the last final one that was seen.
func (v *verifier) setIncumbents(h *history, before, s *event.Snapshot) {
	v.incumbents = nil
	switch {
	case v.SwitchCost == 0:
	case before != nil && before.Number == s.Number-1:
		v.incumbents = map[slot]bool{}
		sides := [2]string{}
		if v.Bipartite && v.rule == nil {
			sides = [2]string{"u", "v"}
		}
		for _, e := range before.Edges {
			u, _ := h.lookUp(sides[0], e.U)
			w, _ := h.lookUp(sides[1], e.V)
			v.incumbents[slotBetween(u, w)] = true
		}
	case (before == nil || !s.Early) && v.extent.followsNothing(h, s):
		v.incumbents = map[slot]bool{}
	}
}

// followsNothing reports whether the window of the hop before was empty.
func (x *extent) followsNothing(h *history, s *event.Snapshot) bool {
	if !x.Timed || s.End == nil {
		return s.Number == 1
	}
	end := *s.End - x.Hop
	return !slices.ContainsFunc(h.edges[h.firstAt(end-x.Length):h.firstAt(end)], func(e edge) bool { return e.from < s.Number })
}

func (v *verifier) bonusOf(e edge) float64 {
	if len(v.incumbents) > 0 && v.incumbents[slotBetween(e.ends[0], e.ends[1])] {
		return v.SwitchCost
	}
	return 0
}

// checkSwitchedBound takes the gain of the best matching, which no plain weight can exceed.
func checkSwitchedBound(s *event.Snapshot, gain float64, terms int) error {
	switch {
	case s.Guarantee != nil:
		return errors.New("it has a guarantee; was --switch-cost in force?")
	case s.UpperBound == nil:
		return errors.New("it has no upper_bound")
	case gain > *s.UpperBound*(1+rounding(terms)):
		return fmt.Errorf("its upper_bound is %v, but with the switch cost its pairs gain %v", *s.UpperBound, gain)
	}
	return nil
}
