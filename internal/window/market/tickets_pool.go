package market

import (
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/pairs"
	"github.com/slidematch/slidematch/internal/rule"
	"github.com/slidematch/slidematch/internal/window/capacity"
)

// ticketPool gives the solver the tickets that wait. They have slots there, so that those which are taken cost it nothing.
type ticketPool struct {
	roster *roster
	// These are nil until the first ticket.
	solver *pairs.Pool
	scorer *ticketScorer
	// bySlot has each slot's ticket, or [anyVertex].
	bySlot []algo.Vertex
	// unscored is set from loading until the scorer has the tickets.
	unscored bool
}

// ticketScorer keeps two tickets apart while they are barred, or assigned to each other.
type ticketScorer struct {
	*rule.Scorer
	pool  *ticketPool
	focus algo.Vertex
}

func (s *ticketScorer) Focus(slot algo.Vertex) {
	s.focus = s.pool.bySlot[slot]
	s.Scorer.Focus(slot)
}

func (s *ticketScorer) Confirm(slot algo.Vertex, estimate float64) float64 {
	if r, other := s.pool.roster, s.pool.bySlot[slot]; r.rules.Books && (r.states.at(s.focus).avoids(other) || r.states.at(other).avoids(s.focus)) {
		return math.Inf(-1)
	}
	return s.Scorer.Confirm(slot, estimate)
}

func (s *ticketState) avoids(other algo.Vertex) bool {
	return slices.Contains(s.barred, other) || slices.ContainsFunc(s.bookings, func(one booking) bool { return one.partner == other })
}

func (p *ticketPool) open() {
	rules := p.roster.rules
	p.scorer = &ticketScorer{Scorer: rules.Rule.NewScorer(rules.Goal), pool: p}
	p.solver = pairs.NewPool(p.scorer, pairs.PoolOptions{Goal: rules.Goal, Sided: rules.SecondSide == capacity.V, Final: rules.Books, SwitchCost: rules.SwitchCost, Interrupt: rules.Interrupt})
}

// update brings the solver up to the end of a hop.
func (p *ticketPool) update(now int64) {
	r := p.roster
	if p.solver == nil && len(r.changed) == 0 {
		return
	}
	if p.solver == nil {
		p.open()
	}
	slices.Sort(r.changed)
	gone := p.assignSlots()
	var members []pairs.Member
	if ages := r.rules.Rule.ReadsWaited(); ages || p.unscored {
		for _, v := range p.bySlot {
			if v != anyVertex && !r.states.at(v).changed {
				members = p.refresh(members, r.states.at(v), now, ages)
			}
		}
	}
	for _, v := range r.changed {
		s := r.states.at(v)
		s.changed = false
		if s.inPool() {
			p.scorer.Set(s.slot, int(s.side), s.values, s.since, now)
			members = append(members, s.member())
		}
	}
	r.changed, p.unscored = shrunk(r.changed[:0]), false
	p.solver.Update(gone, members)
	p.countWork()
	if len(p.bySlot) == 0 {
		*p = ticketPool{roster: r}
	}
}

// refresh is for a ticket that no record has changed.
func (p *ticketPool) refresh(members []pairs.Member, s *ticketState, now int64, ages bool) []pairs.Member {
	if p.unscored {
		p.scorer.Set(s.slot, int(s.side), s.values, s.since, now)
	} else {
		p.scorer.Age(s.slot, now)
	}
	if ages {
		return append(members, s.member())
	}
	return members
}

func (s *ticketState) member() pairs.Member {
	return pairs.Member{Vertex: s.slot, Second: s.side == capacity.V, Capacity: s.room(), Since: s.since}
}

// assignSlots gives each ticket that has begun to wait the lowest free slot, and returns those that others have given up.
func (p *ticketPool) assignSlots() (gone []algo.Vertex) {
	r := p.roster
	for _, v := range r.changed {
		if s := r.states.at(v); s.inPool() && !s.pairable() {
			p.scorer.Drop(s.slot)
			gone, p.bySlot[s.slot], s.slot = append(gone, s.slot), anyVertex, -1
		}
	}
	free := 0
	for _, v := range r.changed {
		s := r.states.at(v)
		if s.inPool() || !s.pairable() {
			continue
		}
		for free < len(p.bySlot) && p.bySlot[free] != anyVertex {
			free++
		}
		if free == len(p.bySlot) {
			p.bySlot = append(p.bySlot, anyVertex)
		}
		p.bySlot[free], s.slot = v, algo.Vertex(free)
	}
	for len(p.bySlot) > 0 && p.bySlot[len(p.bySlot)-1] == anyVertex {
		p.bySlot = p.bySlot[:len(p.bySlot)-1]
	}
	return gone
}

// SetIncumbents has the pairs of the last matching gain the switch cost.
func (m *Tickets) SetIncumbents(matching []algo.Edge) {
	if m.pool.solver == nil {
		return
	}
	slots := make([]algo.Pair, len(matching))
	for i, e := range matching {
		slots[i] = algo.Pair{m.roster.states.at(e.U).slot, m.roster.states.at(e.V).slot}
	}
	m.pool.solver.SetIncumbents(slots)
	m.pool.countWork()
}

func (p *ticketPool) countWork() {
	work := p.solver.TakeWork()
	p.roster.tally.Scored += work.Scored
	p.roster.tally.Failed += work.Failed
}

// match returns the best matching, with tickets in place of slots, and u before v.
func (p *ticketPool) match() pairs.Result {
	rules := p.roster.rules
	solver := p.solver
	if solver == nil {
		solver = pairs.NewPool(nil, pairs.PoolOptions{Goal: rules.Goal, SwitchCost: rules.SwitchCost})
	}
	result := solver.Match(rules.Prices)
	if p.solver != nil {
		p.countWork()
	}
	for _, edges := range [...][]algo.Edge{result.Edges, result.Listed} {
		for i := range edges {
			e := &edges[i]
			if !p.scorer.IsU(e.U, e.V) {
				e.U, e.V = e.V, e.U
			}
		}
	}
	rename(&result, func(slot algo.Vertex) algo.Vertex { return p.bySlot[slot] })
	return result
}

func rename(result *pairs.Result, name func(algo.Vertex) algo.Vertex) {
	for _, edges := range [...][]algo.Edge{result.Edges, result.Listed} {
		for i := range edges {
			edges[i].U, edges[i].V = name(edges[i].U), name(edges[i].V)
		}
	}
	if dual := result.Dual; dual != nil {
		for i := range dual.Vertices {
			dual.Vertices[i].Vertex = name(dual.Vertices[i].Vertex)
		}
		for _, set := range dual.OddSets {
			for i, v := range set.Vertices {
				set.Vertices[i] = name(v)
			}
		}
	}
}
