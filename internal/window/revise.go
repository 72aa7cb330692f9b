package window

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/slidematch/slidematch/internal/window/market"
	"github.com/slidematch/slidematch/internal/window/order"
)

// revisable names the settings of a shape that a window can be carried across. Removals can only be turned on.
var revisable = []string{
	"window", "hop", "grace", "max-jump", "late", "order", "hold", "removals",
	"most-pairs", "minimize", "unmatched-cost", "switch-cost", "capacity", "capacity-u", "capacity-v", "capacities",
	"rule", "when", "look-ahead", "wait-cost",
}

// Revisable reports whether a window can be carried across some changes of a flag.
func Revisable(flag string) bool { return slices.Contains(revisable, flag) }

// ErrFolded refuses to carry over a window that has dropped some of its edges.
var ErrFolded = errors.New("it has more than --keep edges, and has dropped some that other settings could need")

// After returns the plan as the successor of an earlier one. It then restores the state of that plan and of those before
// it, and carries it over. The error says why no window can be.
func (p *Plan) After(earlier *Plan) (*Plan, error) {
	was, is := earlier.ShapeByName(), p.ShapeByName()
	for _, name := range slices.Sorted(maps.Keys(merged(was, is))) {
		if was[name] != is[name] && !Revisable(name) {
			return nil, fmt.Errorf("--%s cannot change, and it was %q and is %q", name, was[name], is[name])
		}
	}
	switch {
	case (was["rule"] == "") != (is["rule"] == ""):
		return nil, errors.New("edges cannot become tickets, nor tickets edges")
	case earlier.Timed != p.Timed:
		return nil, errors.New("a window cannot change between a count and a time")
	case earlier.market.Removals && !p.market.Removals:
		return nil, errors.New("--removals cannot be turned off")
	case !p.algorithm.Editable:
		return nil, fmt.Errorf("the algorithm %s does not hold its whole window, as auto and exact do", p.algorithm.Name)
	}
	next := p.AtEpoch(earlier.epoch + 1)
	next.earlier = earlier
	return next, nil
}

func merged(a, b map[string]string) map[string]string {
	all := maps.Clone(a)
	maps.Copy(all, b)
	return all
}

// AtEpoch returns the plan for state that has been carried over so many times, and has nothing left of the plans before.
func (p *Plan) AtEpoch(epoch int) *Plan {
	next := *p
	next.epoch, next.earlier, next.market.Revised = epoch, nil, epoch > 0
	return &next
}

// ofEpoch returns the plan or one of those before it.
func (p *Plan) ofEpoch(epoch int) (*Plan, error) {
	for found := p; found != nil; found = found.earlier {
		if found.epoch == epoch {
			return found, nil
		}
	}
	return nil, fmt.Errorf("saved state is corrupt: it was made after change %d of the settings, of which there is no record", epoch)
}

// CatchUp ends a restore, and carries the window over to its plan. It may leave a hop due. After an error the window must not be used.
func (w *Window) CatchUp() error { return w.reviseTo(w.plan.epoch) }

// OldestEpoch returns that of the first checkpoint or journal that the window was restored from.
func (w *Window) OldestEpoch() int { return w.oldestEpoch }

// Unfit counts the tickets that were carried over, and lack a field of the rule.
func (w *Window) Unfit() int {
	if tickets, has := w.ready().market.(*market.Tickets); has && w.plan.epoch > 0 {
		return tickets.Unfit()
	}
	return 0
}

func (w *Window) reviseTo(epoch int) error {
	for w.line.plan.epoch < epoch {
		next, err := w.plan.ofEpoch(w.line.plan.epoch + 1)
		if err != nil {
			return err
		}
		if edges, has := w.line.market.(*market.Edges); has && edges.Folded() {
			return ErrFolded
		}
		w.counts = market.Counts{}
		w.line = w.line.revised(next, &w.counts)
	}
	return nil
}

// revised goes by what is saved, and no more, so that every restore arrives at the same window.
func (l *pipeline) revised(next *Plan, counts *market.Counts) *pipeline {
	id, u := l.source.WindowID, rules{layout: Present, gap: l.rules.gap, epoch: l.rules.epoch}
	l.follow(u)
	l = l.plan.reload(id, l.appendTo(nil), Present, new(market.Counts))

	u.epoch = next.epoch
	l.plan, l.rules, l.source.Rules = next, u, &next.policy
	l.market.Revise(&next.market, l.order.Revise(&next.order), next.solverFor(u))
	l.policy = next.policyFor(l, l.policy)
	if l.hopDue = l.order.Due(); !next.market.ByTime {
		l.gate.repeats = nil
	} else if l.gate.repeats == nil {
		l.gate.repeats = new(order.Repeats)
	}
	l = next.reload(id, l.appendTo(nil), Present, counts)
	if !l.hopDue { // what waited for the clock may be due under a shorter grace
		l.order.Resume()
		l.run()
	}
	return l
}
