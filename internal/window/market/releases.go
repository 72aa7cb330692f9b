package market

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/window/step"
)

// release reports whether it has given back any room.
func (b *Bookings) release(e *step.Entry) (found bool) {
	if e.Has(step.FreesAssignment) {
		return b.releaseAssignment(e)
	}
	latest := int64(order.Never)
	if e.Has(step.Dated) {
		latest = b.market.timeline.rankOf(e.Seq).time
	}
	if e.Has(step.FreesPair) {
		return b.releasePair(e, latest)
	}
	b.change(e.U, func(s *vertexState) {
		before := len(s.bookings)
		s.bookings = slices.DeleteFunc(s.bookings, func(one booking) bool { return one.key.made <= latest })
		if found = len(s.bookings) < before; found {
			b.startAnew(e.U, s, e.At)
		}
	})
	return found
}

// releasePair lets both waits go on. If one of the two has gone, or leaves in the same hop, it was the end of a trip.
func (b *Bookings) releasePair(e *step.Entry, latest int64) (found bool) {
	ends, freed := [2]algo.Vertex{e.U, e.V}, [2]bool{}
	for i, v := range ends {
		freed[i] = b.free(v, func(one booking) bool { return one.partner == ends[1-i] && one.key.made <= latest }, func(*vertexState) {})
	}
	stays := [2]bool{b.isPresent(e.U), b.isPresent(e.V)}
	for i, v := range ends {
		switch {
		case !freed[i] || b.plain:
		case stays[1-i]:
			b.noteUndone(ends[1-i], v)
		default:
			b.endTrip(v, e.At)
		}
	}
	return freed[0] || freed[1]
}

// releaseAssignment goes by no time: whoever names an assignment has seen it made.
func (b *Bookings) releaseAssignment(e *step.Entry) (found bool) {
	named, _ := input.ParseAssignment(b.market.ids.of(e.Seq))
	key := assignmentKey{made: b.market.past.EndOf(named.Snapshot, b.market.rules.Hop), seq: named.Seq}
	ends, known := b.ledger.find(key)
	if e.Has(step.FreesVertex) {
		return b.free(e.U, bookingOf(key, known, anyVertex), func(s *vertexState) { b.startAnew(e.U, s, e.At) })
	}
	switch {
	case e.Has(step.FreesPair):
		ends = [2]algo.Vertex{e.U, e.V}
	case !known:
		return false
	}
	for i, v := range ends {
		// A wait that has run out meanwhile goes on too, so that the hop's review reports it.
		resume := func(s *vertexState) { s.present, s.outlasted = s.present || s.outlasted, false }
		found = b.free(v, bookingOf(key, known, ends[1-i]), resume) || found
	}
	return found
}

// bookingOf accepts the booking of an assignment with a partner, or with [anyVertex].
// A booking whose id was never kept passes for any assignment that is not known.
func bookingOf(key assignmentKey, known bool, partner algo.Vertex) func(booking) bool {
	return func(one booking) bool {
		return (one.key == key || one.key == unknownKey && !known) && (partner == anyVertex || one.partner == partner)
	}
}

// free gives back a vertex's first booking that fits, if there is one, and then lets after change its wait.
func (b *Bookings) free(v algo.Vertex, fits func(booking) bool, after func(*vertexState)) (found bool) {
	i := slices.IndexFunc(b.bookingsOf(v), fits)
	if i >= 0 {
		b.change(v, func(s *vertexState) {
			s.bookings = slices.Delete(s.bookings, i, i+1)
			after(s)
		})
	}
	return i >= 0
}

// holds reports whether an assignment still takes up room at one of its ends.
func (b *Bookings) holds(a assignment) bool {
	has := func(v algo.Vertex) bool {
		bookings := b.bookingsOf(v)
		_, found := slices.BinarySearchFunc(bookings, a.key, func(one booking, key assignmentKey) int { return one.key.compare(key) })
		return found
	}
	return has(a.ends[0]) || has(a.ends[1])
}
