package market

import (
	"github.com/slidematch/slidematch/internal/window/capacity"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/window/step"
)

// Hops tells a market which hop is open, and what waits for a later one.
type Hops interface {
	Hop() order.Hop
	Waiting() *order.Waiting
	Past() *order.Past
}

// Tickets is the [Market] whose records are vertices, and whose edges a rule makes. It gives its
// solver the tickets that have changed when a hop closes, and nothing before.
type Tickets struct {
	hops   Hops
	roster roster
	inbox  inbox
	// presence and holds carry out the records.
	presence presence
	holds    ticketHolds
	pool     ticketPool
	pairs    pairNumbers
	// untilSweep counts down the new names.
	untilSweep int
}

// NewTickets returns an empty market. The bookings are nil unless the rules ask for them.
func NewTickets(rules *Rules, hops Hops, counts *Counts) (*Tickets, *TicketBookings) {
	m := &Tickets{hops: hops, untilSweep: leastSweep}
	r := &m.roster
	*r = roster{rules: rules, tally: &counts.Tally, census: &counts.Census, leftWaits: &counts.LeftWaits}
	r.ends.names, r.queues[0].names, r.queues[1].names = &r.names, &r.names, &r.names
	m.inbox = inbox{roster: r}
	m.presence = presence{roster: r, hops: hops, cleared: noCutoff}
	m.holds = ticketHolds{roster: r, presence: &m.presence}
	m.pool = ticketPool{roster: r}
	m.pairs = pairNumbers{roster: r}
	if !rules.Books {
		return m, nil
	}
	return m, &TicketBookings{market: m}
}

// Do implements [Market]. A ticket expires by its own time, so most steps mean nothing here.
func (m *Tickets) Do(s step.Step) {
	switch s.Kind {
	case step.ApplyLate:
		m.roster.tally.Late++
		fallthrough
	case step.Apply:
		if record := m.inbox.take(s.Entry.Seq); record != nil {
			m.apply(record, s.Entry)
		}
	case step.Discard:
		if record := m.inbox.take(s.Entry.Seq); s.Entry.Has(step.Resizes) { // it needs no place in time
			m.roster.resize(record, s.Entry)
		} else {
			m.roster.tally.countDiscard(s.Entry)
		}
	case step.Rest:
		if m.untilSweep <= 0 {
			m.sweep()
		}
	}
}

func (m *Tickets) apply(record *ticketRecord, e *step.Entry) {
	switch {
	case e.Has(step.Adds):
		m.holds.renew(record.ends[0], e.At)
		m.presence.arrive(record.ends[0], record.content, stamp{e.At, e.Seq})
	case e.Has(step.Resizes):
		m.roster.resize(record, e)
	case e.Has(step.Frees):
		m.roster.tally.countRelease(m.holds.release(record, e))
	case e.Has(step.DropsAll):
		m.roster.tally.countRemoval(m.presence.clear(cutoffOf(record, e), e.At))
	default:
		m.roster.tally.countRemoval(m.presence.leave(record.ends[0], cutoffOf(record, e), e.At))
	}
}

// Prefetch implements [Market].
func (m *Tickets) Prefetch(u, _ []byte) uint64 { return m.roster.names.peek(capacity.U, u) }

// IDsAreCold implements [Market].
func (*Tickets) IDsAreCold() bool { return false }

// PrefetchIDs implements [Market].
func (*Tickets) PrefetchIDs([][]byte) {}

// Held implements [Market]. It counts the tickets that have neither left nor expired.
func (m *Tickets) Held() int { return m.roster.present }

// Stored implements [Market].
func (m *Tickets) Stored() int { return m.roster.present }

// Use implements [Market]. Tickets have a solver of their own.
func (*Tickets) Use(NewSolver, bool) {}

// Settle brings the solution up to the end of the open hop.
func (m *Tickets) Settle() {
	hop := m.hops.Hop()
	m.presence.expire(hop.LastInstant)
	m.pool.update(hop.End)
	if m.roster.inUse < m.roster.names.count/sweepShare { // a window that empties gives back its memory
		m.untilSweep = 0
	}
}

// sweep frees the names of the tickets that nothing refers to.
func (m *Tickets) sweep() {
	r, start := &m.roster, m.hops.Hop().Start
	kept := newBitset(len(r.names.vertices))
	m.inbox.keep(kept)
	m.pairs.keep(kept)
	for v := range r.states.length {
		s := r.states.at(v)
		if kept.has(int(v)) || s.inUse() || s.changed || s.incoming > 0 || s.first != order.Never || r.rules.Timed && max(s.cutoff.time, s.freedAt) >= start {
			kept.add(int(v))
		} else {
			*s = unknownTicket
		}
		for _, one := range s.bookings {
			kept.add(int(one.partner))
		}
	}
	m.holds.ledger.keepOnly(m.holds.stands)
	r.names.keepOnly(kept)
	r.names.overrides.sweep(m.hops.Waiting())
	r.trim()
	m.untilSweep = max(leastSweep, r.names.count+len(r.names.overrides))
}
