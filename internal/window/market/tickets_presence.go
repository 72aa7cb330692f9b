package market

import (
	"bytes"
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window/step"
)

// stamp is when a ticket's record takes effect, and its seq.
type stamp struct{ at, seq int64 }

// cutoff drops a ticket's records by their times, or by their seqs.
type cutoff struct{ time, seq int64 }

var noCutoff = cutoff{time: math.MinInt64}

func cutoffOf(record *ticketRecord, e *step.Entry) cutoff {
	if e.Has(step.Dated) {
		return cutoff{time: record.time}
	}
	return cutoff{time: math.MinInt64, seq: e.Seq}
}

// drops is for a record that came before the cutoff, and bars for one that comes after it. At equal times, the later arrival decides.
func (c cutoff) drops(s stamp) bool { return s.at <= c.time || s.seq < c.seq }
func (c cutoff) bars(s stamp) bool  { return s.at < c.time || s.seq < c.seq }

func (c cutoff) with(other cutoff) cutoff {
	return cutoff{max(c.time, other.time), max(c.seq, other.seq)}
}

// presence decides which tickets are there, with what fields and since when.
type presence struct {
	roster *roster
	hops   Hops
	// cleared holds for every record but those that are spared.
	cleared cutoff
	spared  spared
}

func (p *presence) arrive(v algo.Vertex, c *content, at stamp) {
	r := p.roster
	if p.cleared.bars(at) && !p.spared.has(at.seq) || r.states.at(v).cutoff.bars(at) {
		return
	}
	r.change(v, func(s *ticketState) {
		if !s.present {
			s.present, s.outlasted, s.earlier, s.since = true, false, nil, max(at.at, s.freedAt)
		} else {
			s.since = min(s.since, max(at.at, s.freedAt))
			if r.rules.ByTime && at.at < s.latest.at || !r.rules.ByTime && at.seq < s.latest.seq {
				p.remember(s, at, at.seq)
				return
			}
			p.remember(s, s.latest, at.seq)
			s.edited = s.edited || !bytes.Equal(s.fields, c.fields)
		}
		s.content, s.latest, s.side, s.capacity = c, at, c.ownSide, c.ownCapacity
	})
}

// remember keeps a record in case a leave is dated before it, and a wait then starts with it. Applying is the seq whose turn it is.
func (p *presence) remember(s *ticketState, at stamp, applying int64) {
	if !p.roster.rules.Timed {
		return
	}
	if len(s.earlier) == cap(s.earlier) {
		start := p.hops.Hop().Start
		s.earlier = slices.DeleteFunc(s.earlier, func(one stamp) bool { return one.at < start })
		if rules := p.roster.rules; rules.Length == 0 && !rules.ByTime {
			s.earlier = p.withoutSettled(s.earlier, applying)
		}
		s.earlier = slices.Grow(s.earlier, len(s.earlier))
	}
	s.earlier = append(s.earlier, at)
}

// withoutSettled keeps only one of the records that every leave still to come would drop. Nothing else ends them in a window that never slides.
func (p *presence) withoutSettled(earlier []stamp, applying int64) []stamp {
	kept := false
	return slices.DeleteFunc(earlier, func(one stamp) bool {
		settled := one.seq < applying && !p.hops.Waiting().HasBefore(one.seq) // the rest of this slice waits no longer
		drop := settled && kept
		kept = kept || settled
		return drop
	})
}

// leave reports whether it has ended a wait. The ticket is still there if it has a later record.
func (p *presence) leave(v algo.Vertex, c cutoff, at int64) (found bool) {
	r := p.roster
	if s := r.states.at(v); s.present && len(s.bookings) == 0 && p.reaches(s, c) {
		r.tally.Left[s.side]++
		if r.rules.TalliesWaits {
			r.leftWaits[s.side] = append(r.leftWaits[s.side], max(at-s.since, 0))
		}
	}
	found = p.withdraw(v, c)
	if found {
		p.unbar(v)
	}
	return found
}

// reaches reports whether a cutoff drops any record of a ticket's present wait.
func (p *presence) reaches(s *ticketState, c cutoff) bool {
	start := p.hops.Hop().Start
	return s.content != nil && (c.drops(s.latest) || s.since <= c.time ||
		slices.ContainsFunc(s.earlier, func(one stamp) bool { return one.at >= start && c.drops(one) }))
}

func (p *presence) withdraw(v algo.Vertex, c cutoff) (found bool) {
	p.roster.change(v, func(s *ticketState) {
		if p.roster.rules.ByTime || c.seq > 0 {
			s.cutoff = s.cutoff.with(c)
		}
		found = p.reaches(s, c)
		switch {
		case !found:
		case c.drops(s.latest):
			s.present, s.outlasted, s.edited = false, false, true
		default:
			start := p.hops.Hop().Start
			s.earlier = slices.DeleteFunc(s.earlier, func(one stamp) bool { return one.at < start || c.drops(one) })
			s.since, s.edited = s.latest.at, true
			for _, one := range s.earlier {
				s.since = min(s.since, one.at)
			}
		}
		s.since = max(s.since, s.freedAt)
	})
	return found
}

func (p *presence) clear(c cutoff, at int64) (found bool) {
	p.cleared = p.cleared.with(c)
	for v := range p.roster.states.length {
		s := p.roster.states.at(v)
		if s.content == nil || p.spared.has(s.latest.seq) {
			continue
		}
		own := s.cutoff
		found = p.leave(v, c, at) || found
		if len(p.spared) > 0 { // or it would bar a spared record that still waits
			s.cutoff = own
		}
	}
	return found
}

// unbar lets a ticket be paired again with those that it was barred from.
func (p *presence) unbar(v algo.Vertex) {
	r := p.roster
	for _, other := range r.states.at(v).barred {
		r.change(other, func(s *ticketState) {
			s.barred = slices.DeleteFunc(s.barred, func(w algo.Vertex) bool { return w == v })
		})
	}
	if r.states.at(v).barred != nil {
		r.change(v, func(s *ticketState) { s.barred = nil })
	}
}

// expire ends the tickets that do not live to see an instant, and returns those that had no assignment.
func (p *presence) expire(last int64) (expired []event.Expiry) {
	r := p.roster
	for _, v := range r.ends.takeThrough(last) {
		r.change(v, func(s *ticketState) {
			if len(s.bookings) == 0 {
				r.tally.Expired[s.side]++
				expired = append(expired, event.Expiry{Vertex: r.names.of(v), Side: r.rules.sideName(s.side), Waited: max(r.end(s)-s.since, 0)})
			}
			// An older record that comes late must not bring it back.
			if r.rules.ByTime {
				s.cutoff.time = max(s.cutoff.time, s.latest.at)
			} else {
				s.cutoff.seq = max(s.cutoff.seq, s.latest.seq)
			}
			s.present, s.outlasted = false, true
		})
		p.unbar(v)
	}
	return expired
}
