// Package window keeps the sliding window of one window id. It puts the stages in its
// subpackages together, drives them step by step, and saves and restores them. It reads
// no clock and does no I/O: the same records give the same snapshots.
//
// A caller offers a record, and then closes each hop that the record has made due.
// It may save the window between any two of those calls:
//
//	refusal := w.Offer(record)
//	for w.HopDue() {
//		snapshot := w.CloseHop()
//		journal := w.TakeJournal()
//	}
package window

import (
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/market"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/window/step"
)

// Emit receives a snapshot. It may keep it, and pass it to another goroutine,
// but must not change its lists.
type Emit = func(*event.Snapshot)

type (
	// Tally counts what records did.
	Tally = market.Tally
	// Census counts the vertices that wait, and those that are taken.
	Census = market.Census
)

// Never is later than any event time.
const Never = order.Never

// Window is the state of one window id. It is not safe for concurrent use, but for its [Gate].
// While a hop is due, it takes no record and gives no early snapshot.
type Window struct {
	plan *Plan
	id   string
	// line is nil while the window is packed.
	line    *pipeline
	packed  packed
	counts  market.Counts
	journal journal
	backlog backlog
	// room is how many more records surely fit the plan's limits.
	room int
	// oldestEpoch is that of the first checkpoint or journal that was restored, and restored is set from then on.
	oldestEpoch int
	restored    bool
}

// New returns an empty window.
func (p *Plan) New(id string) *Window {
	w := &Window{plan: p, id: id, journal: journal{layout: Present}, oldestEpoch: p.epoch}
	w.line = p.assemble(id, p.rulesOf(Present), &w.counts)
	return w
}

// ready returns the stages, once they have all the records that the gate has admitted.
func (w *Window) ready() *pipeline {
	w.unpack()
	w.backlog.deliver(w)
	return w.line
}

// Gate returns the window's gate. It is good until the window is packed.
func (w *Window) Gate() *Gate {
	w.unpack()
	return &w.line.gate
}

// Offer admits and takes the next record. A refused one leaves the window as it was, unless it has [LackedRoom].
func (w *Window) Offer(in *input.Edge) *input.Refusal {
	timing, refusal := w.ready().gate.Admit(in)
	if refusal == nil {
		refusal = w.Take(in, timing)
	}
	return refusal
}

// Take deals with the next record that the gate has admitted, up to the first hop that it makes due.
// It refuses only one that finds no room.
func (w *Window) Take(in *input.Edge, timing Timing) (refusal *input.Refusal) {
	if !w.spendRoom() {
		if refusal := w.checkRoom(in, timing); refusal != nil {
			w.passOver(in, timing)
			return refusal
		}
	}
	return w.take(in, timing)
}

func (w *Window) take(in *input.Edge, timing Timing) (refusal *input.Refusal) {
	l, j, journaled := w.line, &w.journal, w.plan.journaled
	switch {
	case l.hopDue:
		panic("slidematch: a record came while a hop was due")
	case timing.Dating == order.Repeated:
		w.counts.Tally.Repeats++
		return nil
	case timing.Dating == order.Ignored:
		return nil
	case journaled:
		j.open(l)
	}
	if in.Op == input.Tick {
		if journaled {
			j.appendKind(w.plan, 0, in, timing)
		}
		l.push(nil, timing)
		return nil
	}
	e := l.nextEntry(timing.Dating == order.Dated)
	form := l.market.Enter(in, e)
	if journaled {
		j.appendKind(w.plan, form, in, timing)
		j.untaken = l.market.AppendRecord(j.untaken, form, in, e)
		if e.Has(step.Dated) {
			j.untaken = order.PrintOf(in).Append(j.untaken, in.Time)
		}
	}
	if e.Has(step.Refused) {
		refusal = input.Refuse(TooManyTickets, "the window id already has %d waiting tickets, which is --max-tickets; send the ticket again later, with a new time", w.plan.market.MostTickets)
	}
	l.push(e, timing)
	return refusal
}

// PrefetchedIDs is how many ids [Window.PrefetchIDs] is best given at a time.
const PrefetchedIDs = market.PrefetchedIDs

// IDsAreCold reports whether the window gains by [Window.PrefetchIDs].
func (w *Window) IDsAreCold() bool { return w.line != nil && w.line.market.IDsAreCold() }

// PrefetchIDs speeds up the next records, which have these ids, if those are cold. It changes no result.
func (w *Window) PrefetchIDs(ids [][]byte) {
	if w.IDsAreCold() {
		w.line.market.PrefetchIDs(ids)
	}
}

// HopDue reports whether a hop must be closed before the window can go on.
func (w *Window) HopDue() bool { return w.line != nil && w.line.hopDue }

// CloseHop closes the hop that is due, and returns its snapshot, or nil if it publishes none.
func (w *Window) CloseHop() (s *event.Snapshot) {
	l, j := w.line, &w.journal
	if !w.HopDue() {
		panic("slidematch: no hop is due")
	}
	if w.plan.Assigns() { // the vertices that it takes need room
		w.room = 0
	}
	if w.plan.journaled {
		j.open(l)
		j.appendHop(l)
		s, j.untaken = l.policy.Close(j.untaken)
	} else {
		s, _ = l.policy.Close(nil)
	}
	l.run()
	return s
}

// End ends a file, and makes the hops due that still wait for records. Their snapshots are early,
// but assignments are final all the same. Once those hops are closed, the window must not be used again.
func (w *Window) End() {
	w.ready().order.End()
	w.line.run()
}

// Add is Offer for a caller that saves nothing between hops. It emits the snapshots that the record completes.
func (w *Window) Add(in *input.Edge, emit Emit) *input.Refusal {
	refusal := w.Offer(in)
	w.closeHops(emit)
	return refusal
}

// Finish is End for such a caller.
func (w *Window) Finish(emit Emit) {
	w.End()
	w.closeHops(emit)
}

func (w *Window) closeHops(emit Emit) {
	for w.HopDue() {
		if s := w.CloseHop(); s != nil {
			emit(s)
		}
	}
}

// Early emits the snapshot that the newest record is waiting for, as it stands.
// A time window whose latest edge jumped ahead emits that edge's snapshot too.
// Early changes no later snapshot and nothing that is saved. Assignments have no preview.
func (w *Window) Early(emit Emit) { w.ready().preview(emit) }

// Last returns the last snapshot of a window id that is dropped: the one that was due next, early and empty.
func (w *Window) Last() *event.Snapshot { return w.ready().source.Last() }
