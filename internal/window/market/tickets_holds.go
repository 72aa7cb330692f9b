package market

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/window/step"
	"github.com/slidematch/slidematch/internal/wire"
)

// ticketHolds makes and ends the assignments of tickets.
type ticketHolds struct {
	roster   *roster
	presence *presence
	ledger   ledger
	// renewed has the tickets with bookings that have had a record in the open hop.
	renewed []algo.Vertex
}

func (h *ticketHolds) renew(v algo.Vertex, at int64) {
	s := h.roster.states.at(v)
	if len(s.bookings) == 0 {
		return
	}
	if s.first == order.Never {
		s.last, h.renewed = at, append(h.renewed, v)
	}
	s.first, s.last = min(s.first, at), max(s.last, at)
}

// review ends the holds that have run out by an instant.
func (h *ticketHolds) review(last int64) {
	r := h.roster
	for _, v := range r.holds.takeThrough(last - r.rules.Hold) {
		r.change(v, func(s *ticketState) {
			// A hop is shorter than a hold, so only its first record can come too late to renew one.
			if min(s.first, last)-s.touched >= r.rules.Hold {
				s.bookings = nil
				r.tally.Lapsed++
				if s.present && s.first != order.Never {
					s.since, s.freedAt = max(s.since, s.first), max(s.freedAt, s.first)
				}
			}
		})
	}
	for _, v := range h.renewed {
		r.change(v, func(s *ticketState) { s.touched, s.first = max(s.touched, s.last), order.Never })
	}
	h.renewed = shrunk(h.renewed[:0])
}

func (h *ticketHolds) book(e algo.Edge, at int64) bool {
	r, key := h.roster, assignmentKey{made: at, seq: e.Pos}
	if e.U == e.V || max(e.U, e.V) >= r.states.length || !r.states.at(e.U).waits() || !r.states.at(e.V).waits() {
		return false
	}
	h.ledger.add(key, e.U, e.V)
	r.change(e.U, func(s *ticketState) { s.bookings, s.touched = append(s.bookings, booking{key, e.V}), at })
	r.change(e.V, func(s *ticketState) { s.bookings, s.touched = append(s.bookings, booking{key, e.U}), at })
	return true
}

// stands reports whether an assignment still takes up room at one of its ends.
func (h *ticketHolds) stands(a assignment) bool {
	return slices.ContainsFunc(a.ends[:], func(v algo.Vertex) bool {
		_, found := slices.BinarySearchFunc(h.roster.states.at(v).bookings, a.key, func(one booking, key assignmentKey) int { return one.key.compare(key) })
		return found
	})
}

// release reports whether it has given back any room.
func (h *ticketHolds) release(record *ticketRecord, e *step.Entry) bool {
	// Whoever names an assignment has seen it made, whatever their clock says.
	fits := func(one booking) bool { return one.key == record.assignment }
	if !e.Has(step.FreesAssignment) {
		fits = func(one booking) bool { return !e.Has(step.Dated) || one.key.made <= record.time }
	}
	switch {
	case e.Has(step.FreesVertex):
		return h.freeEnd(record.ends[0], fits, e.At)
	case e.Has(step.FreesPair):
		return h.undo(record.ends, fits)
	}
	ends, known := h.ledger.find(record.assignment)
	return known && h.undo(ends, fits)
}

// freeEnd ends a trip. The ticket waits again only if it has had a record since the assignment.
func (h *ticketHolds) freeEnd(v algo.Vertex, fits func(booking) bool, at int64) bool {
	r, made := h.roster, int64(order.Never)
	r.change(v, func(s *ticketState) {
		s.bookings = slices.DeleteFunc(s.bookings, func(one booking) bool {
			if fits(one) {
				made, s.freedAt = one.key.made, max(s.freedAt, at)
			}
			return fits(one)
		})
	})
	if made == order.Never {
		return false
	}
	last := made
	if r.rules.Timed { // a hop of time ends just before its end
		last--
	}
	h.presence.withdraw(v, cutoff{time: last})
	s := r.states.at(v)
	if r.rules.ByTime { // a record of that last instant does not count either, if it comes late
		s.cutoff.time = max(s.cutoff.time, made)
	}
	if !s.present {
		h.presence.unbar(v)
	}
	return true
}

// undo frees both ends of their oldest assignment that fits, and bars the pair. Both waits go on.
func (h *ticketHolds) undo(ends [2]algo.Vertex, fits func(booking) bool) (found bool) {
	r := h.roster
	for i, v := range ends {
		at := slices.IndexFunc(r.states.at(v).bookings, func(one booking) bool { return one.partner == ends[1-i] && fits(one) })
		if at < 0 {
			continue
		}
		found = true
		// A wait that has run out meanwhile goes on too, so that the hop reports it.
		r.change(v, func(s *ticketState) {
			s.bookings, s.present, s.outlasted = slices.Delete(s.bookings, at, at+1), s.present || s.outlasted, false
		})
	}
	if found && r.states.at(ends[0]).present && r.states.at(ends[1]).present {
		for i, v := range ends {
			r.change(v, func(s *ticketState) { s.barred = append(s.barred, ends[1-i]) })
		}
	}
	return found
}

// TicketBookings is what [Tickets] offers to a policy that assigns.
type TicketBookings struct {
	market *Tickets
	// queued is set if someone was left waiting by the last hop.
	queued bool
}

// Review ends the waits and the holds that have run out by a hop's last instant, and returns the tickets that went without a partner.
func (b *TicketBookings) Review(last int64) []event.Expiry {
	expired := b.market.presence.expire(last)
	b.market.holds.review(last)
	return expired
}

// Book takes a unit of room at each end of a hop's pairs. It reports false if one is not there.
func (b *TicketBookings) Book(pairs []algo.Edge, at int64) bool {
	for _, e := range pairs {
		if e.Pos != b.market.pairs.counter+1 || !b.market.holds.book(e, at) {
			return false
		}
		b.market.pairs.counter++
	}
	return true
}

// EndHop follows a hop's bookings. It reports whether someone waits now, or did after the hop before.
func (b *TicketBookings) EndHop() (queued bool) { return b.market.roster.census.endHop(&b.queued) }

// Room returns how many more partners a ticket may get.
func (b *TicketBookings) Room(v algo.Vertex) int { return b.market.roster.states.at(v).room() }

// Since returns when a ticket began to wait.
func (b *TicketBookings) Since(v algo.Vertex) int64 { return b.market.roster.states.at(v).since }

// Queues says who waits on each side.
func (b *TicketBookings) Queues(now int64) []event.Queue {
	r := &b.market.roster
	return r.rules.listQueues(&r.queues, r.census, now)
}

// OldestHold returns the time from which the oldest hold runs, or [order.Never] if none can run out.
func (b *TicketBookings) OldestHold() int64 { return b.market.roster.holds.earliest() }

// Len counts the tickets that are present or have bookings.
func (b *TicketBookings) Len() int { return b.market.roster.inUse }

// Append saves what the market does not.
func (b *TicketBookings) Append(out []byte) []byte { return wire.AppendBool(out, b.queued) }

// Load reads what Append wrote.
func (b *TicketBookings) Load(r *wire.Reader) { b.queued = r.Bool() }
