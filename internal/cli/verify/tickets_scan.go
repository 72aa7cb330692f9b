package verify

import (
	"iter"
	"math"

	"github.com/slidematch/slidematch/internal/window/capacity"
)

// coveredTickets are those among which the last scan found no pair above its two prices.
// Two of them need no scoring again until one changes, or its price falls.
type coveredTickets map[int32]coveredTicket

// coveredTicket has all of a ticket that its pairs' worth depends on, and its price.
type coveredTicket struct {
	fields string
	since  int64
	price  worth
}

func (c coveredTickets) stillHas(m *member, price worth) bool {
	was, found := c[m.end]
	return found && was.fields == m.fields.encoded && was.since == m.state.since() && !was.price.exceeds(price, 0)
}

// scan is one pass over the pairs of a pool. Its slices go by the members' places.
type scan struct {
	pool   *pool
	prices []worth
	// exposed has an end of each pair that is above its prices.
	exposed []bool
	// edge is the pair that was scored last.
	edge edge
}

func (p *pool) above(prices map[int32]worth) iter.Seq[edge] {
	return func(yield func(edge) bool) {
		s := scan{pool: p, prices: make([]worth, len(p.members)), exposed: make([]bool, len(p.members)), edge: edge{ends: make([]int32, 2)}}
		// Each ticket that has changed meets those that have not, and the changed ones before it.
		var met [2][]*member
		var changed []*member
		for _, m := range p.members {
			s.prices[m.place] = prices[m.end]
			if p.history.tickets.covered.stillHas(m, prices[m.end]) {
				met[m.fields.side] = append(met[m.fields.side], m)
			} else {
				changed = append(changed, m)
			}
		}
		for _, m := range changed {
			for _, other := range met[p.sideOfPartners(m)] {
				if s.exceeds(m, other) && !keptApart(m, other) && !yield(s.edge) {
					return
				}
			}
			met[m.fields.side] = append(met[m.fields.side], m)
		}
		if !p.verifier.rule.ReadsWaited() && !p.verifier.addsToGains() {
			p.history.tickets.covered = s.covered()
		}
	}
}

func (p *pool) sideOfPartners(m *member) capacity.Side {
	if p.roster.sided {
		return capacity.V - m.fields.side
	}
	return m.fields.side
}

// exceeds reports whether two tickets make an edge that is worth more than their prices.
func (s *scan) exceeds(a, b *member) bool {
	w := s.pool.weigh(a, b)
	if math.IsNaN(w) {
		return false
	}
	u, v := a, b
	if u.place > v.place {
		u, v = v, u
	}
	s.edge.ends[0], s.edge.ends[1], s.edge.w = u.end, v.end, w
	if verifier := s.pool.verifier; !verifier.matchable(s.edge) || !verifier.worthOf(s.edge).exceeds(s.prices[a.place].plus(s.prices[b.place], 1), 0) {
		return false
	}
	if a.pairs == 0 && b.pairs > 0 { // an assigned ticket is about to go anyway
		a, b = b, a
	}
	s.exposed[a.place] = s.exposed[a.place] || !s.exposed[b.place]
	return true
}

func (s *scan) covered() coveredTickets {
	covered := coveredTickets{}
	for _, m := range s.pool.members {
		if !s.exposed[m.place] {
			covered[m.end] = coveredTicket{m.fields.encoded, m.state.since(), s.prices[m.place]}
		}
	}
	return covered
}
