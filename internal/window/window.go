// Package window keeps the sliding window of one window id. It numbers edges
// and vertices, drives an algorithm from hop to hop, and saves and restores all
// of that. It reads no clock: the same edges give the same snapshots.
package window

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/capacity"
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
	// seq is that of the latest edge.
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

	// base is the last snapshot that was not early, if the next may list changes to it.
	base    *base
	journal journal
	// packed, unless nil, stands in for all the state but seq, held and the journal.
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
	w.newMatcher()
	if w.plan.Timed {
		w.time = new(timeline)
	} else {
		w.planCounts()
	}
}

func (w *Window) newMatcher() {
	params := w.plan.paramsFor(&w.names)
	params.Gap, params.FirstLayout = w.rules.gap, w.rules.layout == firstLayout
	var err error
	if w.matcher, err = w.plan.algorithm.New(params); err != nil {
		panic(err) // the plan has built a matcher from the same settings
	}
}

// Seq returns how many edges the window has accepted.
func (w *Window) Seq() int64 { return w.seq }

// Held estimates, at no cost, how many edges are stored: what the algorithm
// last reported, and those that have come since.
func (w *Window) Held() int {
	if w.time != nil {
		return w.held + w.time.waitingEdges
	}
	return w.held
}

// Add takes the next edge, and emits the snapshots that it completes. A
// refused edge leaves the window as it was.
func (w *Window) Add(in *input.Edge, emit Emit) *input.Refusal {
	w.unpack()
	if refusal := w.admit(in); refusal != nil {
		return refusal
	}
	var e algo.Edge
	if w.plan.journaled {
		e = w.record(in)
	} else if w.plan.matchable(in) {
		e = w.number(in, w.vertex)
	}
	w.accept(e, in.Time, in.ID, output{emit: emit})
	return nil
}

func (w *Window) admit(in *input.Edge) *input.Refusal {
	if w.time != nil {
		return w.plan.admit(in, &w.time.clock)
	}
	return w.plan.admit(in, nil)
}

// matchable is false for an edge that only takes its place in the window.
// Nothing else of such an edge is kept.
func (p *Plan) matchable(in *input.Edge) bool {
	return p.params.Goal.Admits(in.W) && (p.secondSide == capacity.V || string(in.U) != string(in.V))
}

// numbered tells a matchable edge from the zero value that stands for any other.
func numbered(e *algo.Edge) bool { return e.U != e.V }

// number puts a matchable edge in the algorithm's terms.
func (w *Window) number(in *input.Edge, vertex func(capacity.Side, []byte) algo.Vertex) algo.Edge {
	e := algo.Edge{U: vertex(capacity.U, in.U), V: vertex(w.plan.secondSide, in.V), W: in.W}
	tags := w.plan.tagsOf(in)
	if len(in.More)+len(tags) == 0 {
		return e
	}
	e.Extra = new(algo.Extra)
	for _, name := range in.More {
		e.Extra.More = append(e.Extra.More, vertex(w.plan.secondSide, name))
	}
	for _, tag := range tags {
		e.Extra.Tags = append(e.Extra.Tags, string(tag))
	}
	return e
}

// tagsOf returns the tags that the algorithm reads.
func (p *Plan) tagsOf(in *input.Edge) [][]byte {
	if p.algorithm.Objectives {
		return in.Tags
	}
	return nil
}

func (w *Window) vertex(side capacity.Side, name []byte) algo.Vertex {
	v, fresh := w.names.intern(side, name, w.plan.capacities)
	if fresh {
		w.untilSweep--
	}
	return v
}

// accept is the one way in for an edge, whether new or replayed.
func (w *Window) accept(e algo.Edge, time int64, id []byte, out output) {
	w.seq++
	e.Pos = w.seq
	if len(id) > 0 && numbered(&e) {
		w.ids.add(w.seq, id)
		w.untilSweep--
	}
	if w.time != nil {
		w.acceptTimed(e, time, out)
	} else {
		w.acceptCounted(e, out)
	}
	if w.untilSweep <= 0 {
		w.sweep()
	}
}

func (w *Window) feed(e algo.Edge) {
	if numbered(&e) {
		w.matcher.Add(e)
		w.held++
	}
}

// Early emits the snapshot that the newest edge is waiting for, as it stands.
// A time window whose latest edge jumped ahead emits that edge's snapshot too.
// Early changes no later snapshot and nothing that is saved.
func (w *Window) Early(emit Emit) {
	switch w.unpack(); {
	case w.time != nil:
		w.earlyTimed(emit)
	case w.seq > 0 && w.seq != w.hopEnd-w.plan.Hop:
		emit(w.snapshot(true))
	}
}

// Finish ends a file. It emits, as early snapshots, all that are still waiting
// for more edges. The window must not be used again.
func (w *Window) Finish(emit Emit) {
	switch w.unpack(); {
	case w.seq == 0:
	case w.time != nil:
		w.finishTimed(emit)
	case w.plan.Hop == 0:
		w.closeHop(output{emit: emit})
	default:
		w.Early(emit)
	}
}
