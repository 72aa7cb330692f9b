package window

import (
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/market"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/window/step"
)

// The reasons for which a window has no room. Such a record still takes a seq and moves the clock, or a full window could never empty.
const (
	TooManyTickets input.Reason = "too_many_tickets"
	TooManyHeld    input.Reason = "too_many_held"
	TooManyAhead   input.Reason = "too_many_ahead"
)

// LackedRoom reports whether a refusal is for one of those, and so has changed the window.
func LackedRoom(refusal *input.Refusal) bool {
	return refusal.Reason == TooManyTickets || refusal.Reason == TooManyHeld || refusal.Reason == TooManyAhead
}

// Limits bound what an endless stream can make one window hold. The zero value bounds nothing.
type Limits struct {
	// Held counts the edges or tickets that are stored, the records that wait for their time, and the vertices that are taken.
	Held int
	// Ahead counts the records that are more than max-jump ahead of the window's time.
	Ahead int
}

// Within returns the plan of an endless stream with these limits. They may differ from one restore to the next.
func (p *Plan) Within(limits Limits) *Plan {
	own := *p
	own.limits = limits
	return &own
}

// spendRoom reports whether the next record surely fits. It spares most records the counting.
func (w *Window) spendRoom() bool {
	if w.room <= 0 {
		return w.plan.limits == Limits{}
	}
	w.room--
	return true
}

// checkRoom counts exactly, so that a window refuses the same records whether or not it has been restored.
func (w *Window) checkRoom(in *input.Edge, timing Timing) *input.Refusal {
	l, limits := w.line, w.plan.limits
	waiting, taken := l.order.Waiting().Len(), w.counts.Census.Taken
	held := l.market.Stored() + waiting
	if l.bookings != nil { // a ticket is stored for as long as it is taken
		held += taken[0] + taken[1]
	}
	w.room = min(limits.Held-held, limits.Ahead-waiting) - 1
	switch {
	case in.Op == input.Tick || timing.Dating.Void():
	case in.Op == input.Add && held >= limits.Held && w.mayRefuse():
		return input.Refuse(TooManyHeld, "the window id already holds %d %ss and assignments, which is --max-held; raise it, or shorten --window or --hold", held, w.plan.Noun())
	case waiting >= limits.Ahead && timing.Dating == order.Dated && l.order.StrandedWith(timing.At) > limits.Ahead && w.mayRefuse():
		return input.Refuse(TooManyAhead, "the record is more than --max-jump ahead of its window id's time, and %d such records already wait; check the producers' clocks", limits.Ahead)
	}
	return nil
}

// mayRefuse is false while the journal has a layout that cannot say so.
func (w *Window) mayRefuse() bool { return !w.journal.layout.ImpliesHops }

// passOver takes a record that has no room, with none of its effects.
func (w *Window) passOver(in *input.Edge, timing Timing) {
	l, j := w.line, &w.journal
	j.open(l)
	j.appendKind(w.plan, market.NoRoom, in, timing)
	if l.nextEntry(timing.Dating == order.Dated).Has(step.Dated) {
		j.untaken = order.PrintOf(in).Append(j.untaken, in.Time)
	}
	l.pushNothing(timing)
}

// pushNothing follows the record of the latest seq. In a count window it has a place, and in a time window it must not wait.
func (l *pipeline) pushNothing(timing Timing) {
	if l.plan.Timed {
		l.push(nil, timing)
	} else {
		l.push(&step.Entry{Seq: l.seq}, timing)
	}
}
