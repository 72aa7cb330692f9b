package window

import (
	"cmp"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window/capacity"
	"github.com/slidematch/slidematch/internal/wire"
)

// longestListed is how many waiting vertices of a side a snapshot names.
const longestListed = 10

// Assigns reports whether pairs are final.
func (p *Plan) Assigns() bool { return p.settings.Assign }

// assign closes a hop under --assign.
func (w *Window) assign(out output) {
	end, last := w.hopBounds()
	w.reviewSeats(last)
	w.editor.Settle()
	if out.replay != nil {
		w.replayPairs(out.replay, end)
		return
	}
	result := w.matcher.Match()
	pairs := slices.Clone(result.Edges)
	if w.held = result.Held; w.plan.journaled {
		w.recordPairs(pairs)
	}
	if len(pairs) == 0 {
		return
	}
	if dual := result.Dual; dual != nil { // the edges of a taken vertex are no part of the problem
		dual.Vertices = slices.DeleteFunc(dual.Vertices, func(v algo.PricedVertex) bool { return w.room(v.Vertex) == 0 })
	}
	s := w.describe(result, false)
	assignments, seats := make([]event.Assignment, len(pairs)), w.seating.seats
	for i, e := range result.Edges {
		assignments[i] = event.Assignment{ID: event.AssignmentID(w.id, s.Number, e.Pos), UWaited: end - seats[e.U].since, VWaited: end - seats[e.V].since}
		s.Edges[i].Assignment = &assignments[i]
	}
	if !w.book(pairs, end) {
		panic("slidematch: the matching does not fit the rooms") // better no snapshot than a double booking
	}
	s.Assign, s.Queues = true, w.queues(end)
	out.emit(s)
}

// hopBounds returns the end of the open hop, and its last instant.
func (w *Window) hopBounds() (end, last int64) {
	switch {
	case w.time != nil:
		return w.time.due * w.plan.Hop, w.time.due*w.plan.Hop - 1
	case w.plan.Hop == 0:
		return w.seq, w.seq
	}
	return w.hopEnd, w.hopEnd
}

// book uses up the edges, and a unit of room at each end. It reports false if one is not there.
func (w *Window) book(pairs []algo.Edge, at int64) bool {
	for _, e := range pairs {
		if !w.editor.Remove(e.Pos) || w.room(e.U) == 0 || w.room(e.V) == 0 {
			return false
		}
		w.changeSeat(e.U, func(s *seat) { s.partners, s.touched = append(s.partners, e.V), at })
		w.changeSeat(e.V, func(s *seat) { s.partners, s.touched = append(s.partners, e.U), at })
		w.held--
	}
	return true
}

// recordPairs saves a replay from choosing again: a later release might break a tie in another way.
func (w *Window) recordPairs(pairs []algo.Edge) {
	b := wire.AppendCount(w.journal.untaken, len(pairs))
	var pos int64
	for _, e := range pairs {
		b, pos = wire.AppendCount(wire.AppendCount(wire.AppendCount(b, e.Pos-pos), e.U), e.V), e.Pos
	}
	w.journal.untaken = b
}

func (w *Window) replayPairs(r *wire.Reader, at int64) {
	pairs := make([]algo.Edge, r.Len())
	var pos int64
	for i := range pairs {
		pos += readCount(r)
		pairs[i] = algo.Edge{Pos: pos, U: w.readVertex(r), V: w.readVertex(r)}
		if w.checkNamed(r, pairs[i]); r.Err() == nil && !slices.Contains(w.editor.AppendBetween(nil, pairs[i].U, pairs[i].V), pos) {
			r.Fail("the journal assigns an edge that is not in the window")
		}
	}
	if r.Err() == nil && !w.book(pairs, at) {
		r.Fail("the journal assigns an edge or a vertex twice")
	}
}

func (w *Window) queues(now int64) []event.Queue {
	queues := make([]event.Queue, w.plan.secondSide+1)
	for side := range queues {
		queues[side] = event.Queue{Side: w.plan.sideName(capacity.Side(side)), Waiting: w.census.Waiting[side], Taken: w.census.Taken[side], Longest: []event.Waiter{}}
	}
	for i := range w.seating.seats {
		if v, s := algo.Vertex(i), &w.seating.seats[i]; s.present && w.room(v) > 0 {
			enlist(&queues[w.names.vertices[v].side()], event.Waiter{Vertex: w.names.of(v), Waited: now - s.since})
		}
	}
	return queues
}

// enlist keeps the longest waits, as far as their names fit in a part of a snapshot.
func enlist(q *event.Queue, waiter event.Waiter) {
	order := func(a, b event.Waiter) int {
		if a.Waited != b.Waited {
			return cmp.Compare(b.Waited, a.Waited)
		}
		return cmp.Compare(a.Vertex, b.Vertex)
	}
	if len(waiter.Vertex) > mostSetBytes/longestListed || len(q.Longest) == longestListed && order(q.Longest[longestListed-1], waiter) < 0 {
		return
	}
	at, _ := slices.BinarySearchFunc(q.Longest, waiter, order)
	q.Longest = slices.Insert(q.Longest[:min(len(q.Longest), longestListed-1)], at, waiter)
}

// Droppable is false while dropping the window would lose an offer that may yet be assigned, or free a taken vertex.
func (w *Window) Droppable() bool {
	if w.ready(); w.seating == nil {
		return true
	}
	return w.time != nil && len(w.time.fed)+len(w.time.waiting) == 0 && !slices.ContainsFunc(w.seating.seats, func(s seat) bool { return !s.empty() })
}
