package market

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window/order"
)

// agenda lets a hop visit only the vertices that have changed, or whose time has come. It is not saved.
type agenda struct {
	// waits has the vertices that are present, by their latest edge, and holds those whose bookings can lapse.
	waits, holds ranking
	// queues has the vertices of each side that a snapshot could list, by the start of their waits.
	queues [2]ranking
	// stale has the vertices that have changed since the rankings were updated, and named those of the open hop's edges.
	stale, named []algo.Vertex
}

func (a *agenda) trim(end int) {
	for _, r := range [...]*ranking{&a.waits, &a.holds, &a.queues[0], &a.queues[1]} {
		r.trim(end)
	}
	a.stale, a.named = nil, shrunk(a.named)
}

// update brings the rankings up to date. Doing so for each edge would cost more.
func (b *Bookings) update() {
	a, names := &b.agenda, &b.market.names
	when := func(listed bool, time int64) int64 {
		if listed {
			return time
		}
		return order.Never
	}
	for _, v := range a.stale {
		s := b.states.at(v)
		s.stale = false
		a.waits.set(v, when(s.present, s.named))
		a.holds.set(v, when(len(s.bookings) > 0 && b.market.rules.Hold > 0, s.touched))
		a.queues[names.side(v)].set(v, when(s.present && b.Room(v) > 0 && len(names.of(v)) <= longestListedName, s.since))
	}
	a.stale = a.stale[:0]
}

// Review ends the waits and the holds that have run out by a hop's last instant, and returns
// the vertices that went without a partner. A wait lasts for a window after the vertex's latest edge.
func (b *Bookings) Review(last int64) (expired []event.Expiry) {
	b.update()
	if window := b.market.rules.Length; window > 0 {
		for _, v := range b.agenda.waits.takeThrough(last - window) {
			expired = b.expire(v, expired)
		}
	}
	due := b.agenda.holds.takeThrough(last - b.market.rules.Hold)
	slices.Sort(due) // their order decides ties
	for _, v := range due {
		b.reviewHold(v, last)
	}
	for _, v := range b.agenda.named {
		if v < b.states.length && !b.states.at(v).empty() {
			b.change(v, func(s *vertexState) { s.touched, s.earliest = max(s.touched, s.named), order.Never })
		}
	}
	b.agenda.named, b.undone = b.agenda.named[:0], nil
	return expired
}

func (b *Bookings) expire(v algo.Vertex, expired []event.Expiry) []event.Expiry {
	m := b.market
	if s, side := b.states.at(v), m.names.side(v); len(s.bookings) == 0 {
		m.tally.Expired[side]++
		expired = append(expired, event.Expiry{Vertex: m.names.of(v), Side: m.rules.sideName(side), Waited: max(s.named+m.rules.Length-s.since, 0)})
	}
	b.change(v, func(s *vertexState) { s.present, s.outlasted = false, !b.plain })
	return expired
}

func (b *Bookings) reviewHold(v algo.Vertex, last int64) {
	b.change(v, func(s *vertexState) {
		// A hop is shorter than a hold, so only its first edge can come too late to renew one.
		if min(s.earliest, last)-s.touched >= b.market.rules.Hold {
			s.bookings, s.outlasted, s.since = nil, false, s.earliest
			b.market.tally.Lapsed++
			b.market.untilSweep--
		}
	})
}

// OldestHold returns the time from which the oldest hold runs, or [order.Never] if none can run out.
func (b *Bookings) OldestHold() int64 {
	b.update()
	return b.agenda.holds.earliest()
}
