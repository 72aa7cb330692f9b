// Package window keeps the sliding window of one window id. It numbers edges
// and vertices, drives an algorithm from hop to hop, and saves and restores all
// of that. It reads no clock: the same edges give the same snapshots.
package window

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
)

// Emit receives a snapshot. It may keep it, and pass it to another goroutine,
// but must not change its lists.
type Emit = func(*event.Snapshot)

// Window is the state of one window id. It is not safe for concurrent use.
type Window struct {
	plan    *Plan
	id      string
	rules   rules
	matcher algo.Matcher
	// editor is the matcher too, if the plan needs one.
	editor algo.Editor
	// seq is that of the latest record.
	seq int64
	// nextStart and hopEnd are the seqs at which a count window next has work to do.
	nextStart, hopEnd int64
	// time is nil unless this is a time window.
	time *timeline

	names      names
	ids        ids
	shifts     shifts
	untilSweep int
	held       int
	// edits is nil without --removals.
	edits *edits
	// seating is nil without --assign.
	seating *seating
	census  Census
	tally   Tally

	// base is the last snapshot that was not early, if the next may list changes to it.
	base    *base
	journal journal
	backlog backlog
	// packed, unless nil, stands in for all the state but seq, held, the census, the tally and the journal.
	packed []byte
}

// New returns an empty window.
func (p *Plan) New(id string) *Window {
	w := &Window{plan: p, id: id}
	w.begin()
	return w
}

func (w *Window) begin() {
	w.rules, w.untilSweep = w.plan.rules, leastSweep
	if w.plan.Assigns() {
		w.seating = new(seating)
	}
	w.newMatcher()
	if w.plan.settings.Removes() {
		w.edits = new(edits)
	}
	if w.plan.Timed {
		w.time = &timeline{oldestWaiting: noneWaiting}
	} else {
		w.planCounts()
	}
}

func (w *Window) newMatcher() {
	params := w.plan.paramsFor(&w.names)
	params.Gap, params.FirstLayout = w.rules.gap, w.rules.layout == firstLayout
	if w.seating != nil {
		params.Capacities = w.room
	}
	var err error
	if w.matcher, err = w.plan.algorithm.New(params); err != nil {
		panic(err) // the plan has built a matcher from the same settings
	}
	if params.Editable {
		w.editor = w.matcher.(algo.Editor)
	}
}

// Seq returns how many records the window has accepted, ticks aside.
func (w *Window) Seq() int64 { return w.seq + int64(w.backlog.count) }

// Held estimates, at no cost, how many edges are stored: what the algorithm
// last reported, and those that have come since.
func (w *Window) Held() int {
	held := w.held + int(w.backlog.count)
	if w.time != nil {
		return held + w.time.waitingEdges
	}
	return held
}

// Add takes the next record, and emits the snapshots that it completes. A
// refused record leaves the window as it was.
func (w *Window) Add(in *input.Edge, emit Emit) *input.Refusal {
	w.ready()
	if refusal := w.admit(in); refusal != nil {
		return refusal
	}
	if in.Op == input.Tick {
		return w.tick(in, output{emit: emit})
	}
	w.take(in, emit)
	return nil
}

// take deals with a new record that has been admitted, and is no tick.
func (w *Window) take(in *input.Edge, emit Emit) {
	var e entry
	switch {
	case w.plan.journaled:
		e = w.record(in)
	case w.plan.matchable(in):
		e = w.entryOf(in, w.vertex)
	case w.plan.seats(in):
		e = w.seatedEntryOf(in, endsOf(in), w.vertex)
	default:
		e = w.unmatchedEntryOf(in)
	}
	w.accept(&e, in, output{emit: emit})
}

func (w *Window) admit(in *input.Edge) *input.Refusal {
	if w.time != nil {
		return w.plan.admit(in, &w.time.clock)
	}
	return w.plan.admit(in, nil)
}

// accept is the one way in for a record that takes a seq, whether new or replayed.
func (w *Window) accept(e *entry, in *input.Edge, out output) {
	w.seq++
	e.Pos, e.at = w.seq, w.seq
	if len(in.ID) > 0 && e.has(usesID) {
		w.ids.add(w.seq, in.ID)
		w.untilSweep--
	} else if e.has(isRemoval) {
		w.untilSweep-- // it may leave a veto
	}
	if w.time != nil {
		w.acceptTimed(e, in, out)
	} else {
		w.acceptCounted(e, out)
	}
	if w.untilSweep <= 0 {
		w.sweep()
	}
}

// feed lets an entry take effect, at a position of the algorithm's.
func (w *Window) feed(e *entry, pos int64) {
	switch {
	case w.edits != nil:
		w.edit(e, pos)
	case e.has(adds):
		w.insert(e, pos)
	}
}

func (w *Window) insert(e *entry, pos int64) {
	edge := e.Edge
	if edge.Pos = pos; w.time != nil {
		before := len(w.shifts)
		w.shifts.note(pos, e.Pos)
		w.untilSweep -= len(w.shifts) - before
	}
	w.matcher.Add(edge)
	w.held++
}

// Early emits the snapshot that the newest record is waiting for, as it stands.
// A time window whose latest edge jumped ahead emits that edge's snapshot too.
// Early changes no later snapshot and nothing that is saved. Assignments have no preview.
func (w *Window) Early(emit Emit) {
	switch w.ready(); {
	case w.seating != nil:
	case w.time != nil:
		w.earlyTimed(emit)
	case w.inMidHop():
		emit(w.snapshot(true))
	}
}

// Finish ends a file. It emits, as early snapshots, all that are still waiting
// for more edges; assignments are final all the same. The window must not be used again.
func (w *Window) Finish(emit Emit) {
	switch w.ready(); {
	case w.seq == 0:
	case w.time != nil:
		w.finishTimed(emit)
	case w.plan.Hop == 0, w.seating != nil && w.inMidHop():
		w.closeHop(output{emit: emit})
	default:
		w.Early(emit)
	}
}
