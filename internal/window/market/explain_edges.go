package market

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/exact"
	"github.com/slidematch/slidematch/internal/window/step"
)

// edgeInquiry forces pairs in an exact solver of its own, since the market's may stop short of the optimum.
type edgeInquiry struct {
	market *Edges
	// edges are those of the hop, in order of position, and own is the market's matching of them.
	edges, own []algo.Edge

	// solver is nil until a pair is forced. It has that pair's vertices with one unit of room less.
	solver      *exact.Matcher
	best        []algo.Edge
	withBonuses func([]algo.Edge) []algo.Edge
	forced      [2]algo.Vertex
	// moved has the solver's positions for the edges that were taken out and put back. The last one given is lastPos.
	moved   map[int64]int64
	lastPos int64
}

// Inquire returns the market's [Inquiry].
func (m *Edges) Inquire() Inquiry {
	return &edgeInquiry{market: m, forced: [2]algo.Vertex{anyVertex, anyVertex}, moved: map[int64]int64{}}
}

// Folded reports whether the solver has dropped edges that a reason would have to allow for.
func (m *Edges) Folded() bool {
	folder, folds := m.solver.Matcher.(interface{ Folded() bool })
	return folds && folder.Folded()
}

func (q *edgeInquiry) room(v algo.Vertex) int {
	if b := q.market.bookings; b != nil {
		return max(b.Room(v), 0)
	}
	return q.market.names.capacity(v)
}

func (q *edgeInquiry) Profiles() []Profile {
	m := q.market
	profiles := make([]Profile, len(m.names.vertices))
	for v := range algo.Vertex(len(profiles)) {
		if !m.names.has(int(v)) {
			continue
		}
		p := &profiles[v]
		*p = absent(&m.names, v)
		p.Side, p.Room = m.rules.sideName(m.names.side(v)), q.room(v)
		if m.bookings != nil {
			q.addWait(v, p)
		}
	}
	if m.bookings == nil {
		m.solver.Holds(func(e algo.Edge) {
			for v := range e.Vertices() {
				profiles[v].Present = true
			}
		}, func(algo.Vertex) {})
	}
	for e := range m.waiting.All {
		if e.Has(step.Adds) {
			profiles[e.U].Pending, profiles[e.V].Pending = true, true
		}
	}
	return profiles
}

func (q *edgeInquiry) addWait(v algo.Vertex, p *Profile) {
	b := q.market.bookings
	p.Present, p.Bookings = b.isPresent(v), listBookings(b.bookingsOf(v))
	if !p.Present {
		return
	}
	p.Since = b.Since(v)
	if length := q.market.rules.Length; length > 0 {
		p.Expires = b.states.at(v).named + length
	}
}

func (q *edgeInquiry) Solve() algo.Result {
	m := q.market
	m.solver.Holds(func(e algo.Edge) { q.edges = append(q.edges, e) }, func(algo.Vertex) {})
	slices.SortFunc(q.edges, byPosition)
	result := m.Match()
	q.own = result.Edges
	for i := range result.Edges {
		result.Edges[i].Pos = m.shifts.seqAt(result.Edges[i].Pos)
	}
	return result
}

// Options has the best of the edges between two vertices.
func (q *edgeInquiry) Options(v algo.Vertex, yield func(Option)) {
	var options []Option
	goal, places := q.market.rules.Goal, map[algo.Vertex]int{}
	for _, e := range q.edges {
		if e.U != v && e.V != v {
			continue
		}
		o := Option{Other: e.U + e.V - v, W: e.W, pos: e.Pos}
		if q.room(o.Other) == 0 {
			o.Obstacle = Full
		}
		if i, seen := places[o.Other]; !seen {
			places[o.Other], options = len(options), append(options, o)
		} else if goal.Gain(o.W) >= goal.Gain(options[i].W) {
			options[i] = o
		}
	}
	for _, o := range options {
		yield(o)
	}
}

func (q *edgeInquiry) open() {
	q.solver = exact.NewFor(exact.Options{Goal: q.market.rules.Goal, SwitchCost: q.market.rules.SwitchCost, Capacities: func(v algo.Vertex) int {
		if slices.Contains(q.forced[:], v) {
			return q.room(v) - 1
		}
		return q.room(v)
	}})
	for _, e := range q.edges {
		if q.room(e.U) > 0 && q.room(e.V) > 0 {
			q.solver.Add(e)
		}
		q.lastPos = e.Pos
	}
	if own := q.market.solver.Resister; own != nil {
		q.solver.SetIncumbents(own.Incumbents())
	}
	q.solver.Settle()
	q.withBonuses = q.market.rules.withBonuses(q.solver.Incumbents())
	q.best = q.withBonuses(q.solver.Match().Edges)
}

func (q *edgeInquiry) Loss(v algo.Vertex, o Option) Loss {
	if q.solver == nil {
		q.open()
	}
	pair := algo.Edge{Pos: max(o.pos, q.moved[o.pos]), U: v, V: o.Other, W: o.W}
	q.solver.Remove(pair.Pos)
	q.resize(pair, pair.U, pair.V)
	q.solver.Settle()
	forced := slices.Insert(q.solver.Match().Edges, 0, pair)

	q.resize(pair, anyVertex, anyVertex)
	q.lastPos++
	pair.Pos, q.moved[o.pos] = q.lastPos, q.lastPos
	q.solver.Add(pair)
	goal := q.market.rules.Goal
	return Loss{Price: shortfall(goal, q.best, q.withBonuses(forced), o.W), Short: shortfall(goal, q.best, q.withBonuses(q.own), o.W).Gain > 0}
}

// resize gives each end of a pair its room, with a unit less if it is forced. The solver is told of one change at a time.
func (q *edgeInquiry) resize(pair algo.Edge, forcedU, forcedV algo.Vertex) {
	q.forced[0] = forcedU
	q.solver.Resize(pair.U)
	q.forced[1] = forcedV
	q.solver.Resize(pair.V)
}
