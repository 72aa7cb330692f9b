package market

import (
	"bytes"
	"math"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/window/capacity"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/window/step"
)

// roster has the state of each ticket by its number, and orders them by what is due next.
type roster struct {
	rules     *Rules
	tally     *Tally
	census    *Census
	leftWaits *[2][]int64

	names  names
	states paged[ticketState]
	// These count the tickets that are present, those that are in use, and those that wait or soon will.
	present, inUse, admitted int
	// ends has those that are present, holds those whose bookings can lapse, and queues those that a snapshot could list.
	ends, holds ranking
	queues      [2]ranking
	// changed has those that the pool does not have as they are.
	changed []algo.Vertex
}

// ticketState is all that is known of an id. Times are in the window's unit.
type ticketState struct {
	// content is that of the latest record, while the ticket is present or outlasted.
	*content
	// latest is the record that decides, and earlier has the others that no leave has dropped. Some may have left the window.
	latest  stamp
	earlier []stamp
	cutoff  cutoff
	// since is when it began to wait, which is not before freedAt.
	since, freedAt int64

	bookings []booking
	// barred has the tickets with which an assignment was undone.
	barred []algo.Vertex
	// touched is the time of its last assignment or record, leaving out the open hop, whose records lie from first to last.
	touched, first, last int64

	// slot is its number in the pool, or −1. incoming counts its records that wait for their turn.
	slot, incoming, capacity int32
	// resized stands in for capacity, unless it is [asSet].
	resized int32
	side    capacity.Side
	// present is set until it leaves or expires, and outlasted if it expired while it had bookings.
	present, outlasted bool
	// changed is set while it is in roster.changed, and edited if a record has changed it since the last final snapshot.
	changed, edited bool
}

var unknownTicket = ticketState{cutoff: noCutoff, freedAt: math.MinInt64, first: order.Never, slot: -1, resized: asSet}

func (s *ticketState) room() int {
	if s.resized != asSet {
		return max(int(s.resized)-len(s.bookings), 0)
	}
	return max(int(s.capacity)-len(s.bookings), 0)
}

func (s *ticketState) waits() bool    { return s.present && s.room() > 0 }
func (s *ticketState) pairable() bool { return s.waits() && s.values != nil }
func (s *ticketState) inUse() bool    { return s.present || len(s.bookings) > 0 }
func (s *ticketState) inPool() bool   { return s.slot >= 0 }

// end returns the first instant that a ticket does not live to see.
func (r *roster) end(s *ticketState) int64 {
	if r.rules.Length == 0 {
		return s.until
	}
	return min(s.until, s.latest.at+r.rules.Length)
}

// intern returns the number of an id, and whether it is new.
func (r *roster) intern(id []byte) (v algo.Vertex, fresh bool) {
	v, fresh = r.names.intern(capacity.U, id, r.rules.Capacities)
	if fresh {
		*r.states.reach(v) = unknownTicket
		r.states.at(v).resized = r.resizeOf(v)
	}
	return v, fresh
}

func (r *roster) resizeOf(v algo.Vertex) int32 {
	return int32(r.names.overrides.of(capacity.U, r.names.of(v)))
}

func (r *roster) resize(record *ticketRecord, e *step.Entry) {
	v, own := record.ends[0], override{record.capacity, rank{undated, e.Seq}}
	if e.Has(step.Dated) {
		own.time = record.time
	}
	r.names.override(v, own, r.rules.Capacities)
	r.change(v, func(s *ticketState) { s.resized = r.resizeOf(v) })
}

// change is the one way to change who waits or is taken. It keeps the counts and the rankings up to date.
func (r *roster) change(v algo.Vertex, change func(*ticketState)) {
	s := r.states.at(v)
	before := *s
	r.count(s, -1)
	change(s)
	if !s.present && (!s.outlasted || len(s.bookings) == 0) {
		s.content, s.earlier, s.outlasted = nil, nil, false
	}
	r.count(s, 1)
	if s.side != before.side {
		r.queues[before.side].set(v, order.Never)
	}
	r.rank(v, s)
	if !r.rules.PolicySolves && !s.changed && (s.pairable() || s.inPool()) && !sameForPool(s, &before) {
		s.changed, r.changed = true, append(r.changed, v)
	}
}

// sameForPool spares the pool a record that only keeps a ticket alive.
func sameForPool(s, before *ticketState) bool {
	return s.present && before.present && s.since == before.since && s.resized == before.resized && len(s.bookings) == len(before.bookings) &&
		len(s.barred) == len(before.barred) && (s.content == before.content || bytes.Equal(s.fields, before.fields) && before.values != nil)
}

func (r *roster) count(s *ticketState, by int) {
	if s.present {
		r.present += by
	}
	if s.inUse() {
		r.inUse += by
	}
	if s.waits() || s.incoming > 0 && !s.inUse() {
		r.admitted += by
	}
	switch {
	case s.waits():
		r.census.Waiting[s.side] += by
	case s.room() == 0 && len(s.bookings) > 0:
		r.census.Taken[s.side] += by
	}
}

func (r *roster) rank(v algo.Vertex, s *ticketState) {
	end, touched, since := int64(order.Never), int64(order.Never), int64(order.Never)
	if s.present {
		end = r.end(s)
	}
	if len(s.bookings) > 0 && r.rules.Hold > 0 {
		touched = s.touched
	}
	if r.rules.Books && s.waits() && len(r.names.of(v)) <= longestListedName {
		since = s.since
	}
	r.ends.set(v, end)
	r.holds.set(v, touched)
	r.queues[s.side].set(v, since)
}

// trim gives back the memory of the numbers beyond the last name.
func (r *roster) trim() {
	end := len(r.names.vertices)
	r.states.truncate(algo.Vertex(end))
	for _, one := range [...]*ranking{&r.ends, &r.holds, &r.queues[0], &r.queues[1]} {
		one.trim(end)
	}
}
