package market

import (
	"cmp"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/window/step"
)

// This file puts a market under other rules. It changes only what is saved, since the window is then saved and loaded.

// Revise implements [Market].
func (m *Edges) Revise(rules *Rules, carry order.Carry, newSolver NewSolver) {
	var held []algo.Edge
	m.solver.Holds(func(e algo.Edge) {
		if e.Pos >= carry.First && !carry.Gone[e.Pos] {
			held = append(held, e)
		}
	}, func(algo.Vertex) {})
	slices.SortFunc(held, byPosition)
	before, old := m.solver.Resister, m.rules
	m.rules = rules
	for v := range algo.Vertex(len(m.names.vertices)) {
		if m.names.has(int(v)) {
			m.names.setCapacity(v, m.names.side(v), rules.Capacities)
		}
	}
	if rules.Removals && !old.Removals {
		m.editing = &removals{market: m, follower: noFollower{}}
	}
	m.reviseWaiting()
	m.reviseTimeline(held, carry)
	if m.bookings != nil {
		m.bookings.keepExpiries(carry.Start, rules.Length-old.Length)
	} else {
		m.capacities = m.plainCapacities()
	}
	m.solver = newSolver(m.capacities, m.arrivals)
	m.fill(held, carry)
	if before != nil && m.solver.Resister != nil {
		m.solver.Resister.SetIncumbents(before.Incumbents())
	}
}

func (m *Edges) admits(e algo.Edge) bool {
	return m.rules.Goal.Admits(e.W) && (m.rules.Removals || min(m.names.capacity(e.U), m.names.capacity(e.V)) > 0)
}

// fill gives a new solver the edges as if they had just come.
func (m *Edges) fill(held []algo.Edge, carry order.Carry) {
	if carry.First > 1 {
		m.solver.MarkStart(carry.First)
		m.solver.Expire(carry.First)
	}
	starts := carry.Starts
	for _, e := range held {
		for ; len(starts) > 0 && starts[0] <= e.Pos; starts = starts[1:] {
			m.solver.MarkStart(starts[0])
		}
		if m.admits(e) {
			m.solver.Add(e)
		}
	}
	for _, pos := range starts {
		m.solver.MarkStart(pos)
	}
}

func (m *Edges) reviseWaiting() {
	for e := range m.waiting.All {
		if _, hasID := m.ids.index(e.Seq); hasID && e.Has(step.Adds) && m.rules.Removals {
			e.Effects |= step.DropsID
		}
		if e.Has(step.Adds) && !m.admits(e.Edge(0)) {
			e.Effects, e.W = e.Effects&^step.Adds, 0
		}
	}
}

// reviseTimeline dates the records that arrival has ordered so far, or forgets their dates.
func (m *Edges) reviseTimeline(held []algo.Edge, carry order.Carry) {
	switch {
	case !m.rules.ByTime:
		m.timeline = nil
		for e := range m.waiting.All {
			e.Effects &^= step.Dated | step.Overtaken
		}
	case m.timeline == nil:
		t := newTimeline(&m.spared)
		for _, e := range held {
			own := verdict{rank{carry.TimeOf(e.Pos), m.shifts.seqAt(e.Pos)}, e.Pos}
			t.ranks = append(t.ranks, own.rank)
			if id := m.ids.of(own.seq); id != "" {
				t.noteID(id, own)
			}
		}
		for e := range m.waiting.All {
			t.ranks, e.Effects = append(t.ranks, rank{e.At, e.Seq}), e.Effects|step.Dated
		}
		slices.SortFunc(t.ranks, func(a, b rank) int { return cmp.Compare(a.seq, b.seq) })
		m.timeline = t
	}
	m.timeline.expire(carry.First)
}

// keepExpiries keeps a longer window from prolonging the waits whose last edges had already left the shorter one.
func (b *Bookings) keepExpiries(start, longer int64) {
	for v := range b.states.length {
		if s := b.states.at(v); s.present && longer > 0 && b.market.rules.Timed && s.named < start {
			s.named -= longer
		}
	}
}

// Revise implements [Market]. A ticket that does not fit the new rule waits on, with no pair, until it is sent again or expires.
func (m *Tickets) Revise(rules *Rules, carry order.Carry, _ NewSolver) {
	r := &m.roster
	old := r.rules
	r.rules, r.changed, m.pool = rules, nil, ticketPool{roster: r}
	reread := func(v algo.Vertex, c *content) *content {
		fresh := m.inbox.contentOf(r.names.of(v), c.fields)
		fresh.until = c.until
		return fresh
	}
	for v := range r.states.length {
		s := r.states.at(v)
		s.slot, s.changed = -1, false
		if s.content == nil {
			continue
		}
		s.content = reread(v, s.content)
		s.capacity, s.edited = s.ownCapacity, s.edited || s.values == nil
		if old.Timed && old.Length > 0 && s.latest.at < carry.Start { // no longer window brings it back
			s.until = min(s.until, s.latest.at+old.Length)
		}
		if s.pairable() && !rules.PolicySolves {
			s.changed, r.changed = true, append(r.changed, v)
		}
	}
	for _, record := range m.inbox.records {
		if record.content != nil {
			record.content = reread(record.ends[0], record.content)
		}
	}
	for e := range m.hops.Waiting().All {
		if !rules.ByTime {
			e.Effects &^= step.Dated
		}
	}
	if rules.SwitchCost > 0 {
		m.pool.update(m.hops.Hop().End)
		m.SetIncumbents(slices.DeleteFunc(slices.Clone(m.pairs.published), func(e algo.Edge) bool {
			return !r.states.at(e.U).inPool() || !r.states.at(e.V).inPool()
		}))
	}
}

// Unfit counts the waiting tickets that lack a field of the rule.
func (m *Tickets) Unfit() (count int) {
	for v := range m.roster.states.length {
		if s := m.roster.states.at(v); s.present && s.values == nil {
			count++
		}
	}
	return count
}
