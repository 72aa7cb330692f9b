package market

import (
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/pairs"
	"github.com/slidematch/slidematch/internal/rule"
	"github.com/slidematch/slidematch/internal/window/capacity"
	"github.com/slidematch/slidematch/internal/window/reserve"
)

// TicketInquiry is the [Inquiry] of tickets.
type TicketInquiry struct {
	market  *Tickets
	account *rule.Account
	// decision is nil unless the policy solves. Indexes then gives each ticket's place in it.
	decision *reserve.Decision
	indexes  map[algo.Vertex]algo.Vertex
	// forcing is the market's own pool, or else is made for the decision when it is first needed.
	forcing *forcing
	// dual stands in for that if the matching has more than mostForced pairs, and is otherwise nil.
	dual       *algo.Dual
	mostForced int
}

// Inquire returns the market's [Inquiry]. In a matching of more than so many pairs, it gives only a bound on each loss.
func (m *Tickets) Inquire(mostForced int) *TicketInquiry {
	return &TicketInquiry{market: m, account: m.roster.rules.Rule.NewAccount(), mostForced: mostForced}
}

// Axes names what a profile's place is measured in.
func (q *TicketInquiry) Axes() rule.Axes { return q.account.Axes }

// Profiles implements [Inquiry].
func (q *TicketInquiry) Profiles() []Profile {
	r := &q.market.roster
	profiles := make([]Profile, r.states.length)
	for v := range r.states.length {
		if !r.names.has(int(v)) {
			continue
		}
		p, s := &profiles[v], r.states.at(v)
		*p = absent(&r.names, v)
		p.Side, p.Room, p.Bookings = r.rules.sideName(s.side), s.room(), listBookings(s.bookings)
		p.Present = s.present
		if s.present {
			p.Since, p.Expires = s.since, r.end(s)
		}
		if s.content != nil && s.values != nil {
			p.Place, p.Placed = q.account.Place(int(s.side), s.values)
		}
	}
	for _, record := range q.market.inbox.records {
		if record.content == nil {
			continue
		}
		p := &profiles[record.ends[0]]
		if !p.Present && len(p.Bookings) == 0 {
			p.Side, p.Room = r.rules.sideName(record.content.ownSide), int(record.content.ownCapacity)
		}
		p.Pending = true
	}
	return profiles
}

// Follow comes before Solve, if the policy has decided the hop.
func (q *TicketInquiry) Follow(decision *reserve.Decision) {
	q.decision, q.indexes = decision, map[algo.Vertex]algo.Vertex{}
	for i := range decision.Waiting {
		q.indexes[decision.Waiting[i].Vertex] = algo.Vertex(i)
	}
}

// Reserve returns that of a ticket which waits in the policy's decision.
func (q *TicketInquiry) Reserve(v algo.Vertex) float64 {
	if i, waits := q.indexes[v]; waits {
		return q.decision.Waiting[i].Reserve
	}
	return 0
}

// Solve implements [Inquiry].
func (q *TicketInquiry) Solve() algo.Result {
	result := q.solve()
	if len(result.Edges) > q.mostForced {
		q.dual = result.Dual
	}
	return result
}

func (q *TicketInquiry) solve() algo.Result {
	if d := q.decision; d != nil {
		return q.market.Adopt(d.Result, d.Waiting, reserve.Effort{})
	}
	r, pool := &q.market.roster, &q.market.pool
	priced := *r.rules
	priced.Prices, r.rules = true, &priced
	result := q.market.Match()
	q.forcing = &forcing{
		pool: pool.solver, goal: r.rules.Goal, final: r.rules.Books,
		member: func(slot algo.Vertex) pairs.Member { return r.states.at(pool.bySlot[slot]).member() },
		bar: func(u, v algo.Vertex) func() {
			s := r.states.at(pool.bySlot[u])
			before := s.barred
			s.barred = append(slices.Clip(before), pool.bySlot[v])
			return func() { s.barred = before }
		},
	}
	if r.rules.SwitchCost > 0 && pool.solver != nil {
		q.forcing.withBonuses = r.rules.withBonuses(pool.solver.Incumbents())
	}
	priced.Books = true // only then does the scorer heed a bar
	for _, e := range result.Edges {
		q.forcing.best = append(q.forcing.best, algo.Edge{U: r.states.at(e.U).slot, V: r.states.at(e.V).slot, W: e.W})
	}
	return result
}

// ends returns the values of two tickets at the hop's end, with u first.
func (q *TicketInquiry) ends(a, b algo.Vertex) (u, v rule.Values) {
	r, now := &q.market.roster, q.market.hops.Hop().End
	s, t := r.states.at(a), r.states.at(b)
	if t.side < s.side || t.side == s.side && (t.since < s.since || t.since == s.since && r.names.of(b) < r.names.of(a)) {
		s, t = t, s
	}
	if r.rules.Rule.ReadsWaited() {
		s.values.SetWaited(now - s.since)
		t.values.SetWaited(now - t.since)
	}
	return s.values, t.values
}

// Options implements [Inquiry]. It has every ticket of the other side that is present.
func (q *TicketInquiry) Options(v algo.Vertex, yield func(Option)) {
	r := &q.market.roster
	own, sided := r.states.at(v), r.rules.SecondSide == capacity.V
	for other := range r.states.length {
		s := r.states.at(other)
		if other == v || !s.present || sided && s.side == own.side {
			continue
		}
		w, allowed, scored := math.NaN(), false, false
		if own.values != nil && s.values != nil {
			w, allowed, scored = q.account.Weigh(q.ends(v, other))
		}
		o := Option{Other: other, W: w}
		switch {
		case scored && !allowed:
			o.Obstacle = Disallowed
		case !scored || math.Abs(w) > algo.MaxWeight && !math.IsInf(w, 0):
			o.Obstacle = Unscored
		case !r.rules.Goal.Admits(w):
			o.Obstacle = Gainless
		case own.avoids(other) || s.avoids(v):
			o.Obstacle = Barred
		case s.room() == 0:
			o.Obstacle = Full
		case q.decision != nil:
			o.Surplus, o.Reserves = q.decision.Surplus(q.indexes[v], q.indexes[other], w), q.Reserve(v)+q.Reserve(other)
			if o.Surplus <= 0 {
				o.Obstacle = Reserved
			}
		}
		yield(o)
	}
}

// Objection returns the first part of --when that is false of two tickets.
func (q *TicketInquiry) Objection(a, b algo.Vertex) string { return q.account.Objection(q.ends(a, b)) }

// Loss implements [Inquiry].
func (q *TicketInquiry) Loss(v algo.Vertex, o Option) Loss {
	if q.dual != nil {
		return Loss{Price: slack(q.dual, v, o.Other, q.worth(v, o)), AtLeast: true}
	}
	if states := &q.market.roster.states; q.decision == nil {
		return Loss{Price: q.forcing.loss(states.at(v).slot, states.at(o.Other).slot, o.W)}
	}
	if q.forcing == nil {
		pool, members := q.decision.NewPool()
		q.forcing = &forcing{pool: pool, final: true, best: pool.Match(false).Edges, member: func(i algo.Vertex) pairs.Member { return members[i] }, bar: q.decision.Bar}
	}
	return Loss{Price: q.forcing.loss(q.indexes[v], q.indexes[o.Other], o.Surplus)}
}

// worth is what the prices cover of a pair.
func (q *TicketInquiry) worth(v algo.Vertex, o Option) algo.Price {
	if states := &q.market.roster.states; q.decision == nil && q.forcing.withBonuses != nil {
		o.W = q.forcing.withBonuses([]algo.Edge{{U: states.at(v).slot, V: states.at(o.Other).slot, W: o.W}})[0].W
	}
	switch goal := q.market.roster.rules.Goal; {
	case q.decision != nil:
		return algo.Price{Gain: o.Surplus}
	case goal.CountsPairs():
		return algo.Price{Pairs: 1, Gain: goal.Gain(o.W)}
	default:
		return algo.Price{Gain: goal.Gain(o.W)}
	}
}
