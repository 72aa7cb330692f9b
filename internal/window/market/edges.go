package market

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/window/capacity"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/window/step"
	"github.com/slidematch/slidematch/internal/wire"
)

// Edges is the [Market] whose records are edges.
type Edges struct {
	rules   *Rules
	waiting *order.Waiting
	past    *order.Past
	tally   *Tally
	editing editing
	// onRemove hears the seq of each edge that a record takes out.
	onRemove func(seq int64)

	solver     Solver
	newSolver  NewSolver
	capacities algo.Capacities
	arrivals   algo.Arrivals
	held       int

	// These are nil unless the rules ask for them.
	timeline *timeline
	bookings *Bookings

	names  names
	ids    ids
	shifts shifts
	spared spared
	// fresh has the vertices that got their numbers from the last record.
	fresh      []algo.Vertex
	untilSweep int
}

// editing is the part of [Edges] that depends on whether records can drop edges.
type editing interface {
	apply(e *step.Entry, pos int64)
	// rest follows the last step of a record.
	rest()
	// beginSweep and endSweep surround the marking of what is needed. The latter
	// returns how many times as much as a plain one the sweep has cost.
	beginSweep()
	endSweep(vertices, ids bitset) (cost int)
	// loaded is told of each edge that a loaded solver holds.
	loaded(r *wire.Reader, pos int64)
	order.Codec
}

// NewEdges returns an empty market, which needs [Edges.Use] before its first record.
// The bookings are nil unless the rules ask for them.
func NewEdges(rules *Rules, waiting *order.Waiting, past *order.Past, counts *Counts) (*Edges, *Bookings) {
	m := &Edges{rules: rules, waiting: waiting, past: past, tally: &counts.Tally, onRemove: func(int64) {}, untilSweep: leastSweep}
	m.capacities = m.plainCapacities()
	if rules.ByTime {
		m.timeline = newTimeline(&m.spared)
	}
	switch {
	case rules.Books:
		m.bookings = &Bookings{market: m, census: &counts.Census}
		m.bookings.agenda.queues = [...]ranking{{names: &m.names}, {names: &m.names}}
		m.editing, m.capacities, m.arrivals = &removals{market: m, follower: m.bookings}, m.bookings.Room, m.bookings.Since
	case rules.Removals:
		m.editing = &removals{market: m, follower: noFollower{}}
	default:
		m.editing = &addOnly{market: m}
	}
	return m, m.bookings
}

// plainCapacities leaves out the bookings. It is nil if all are 1 for good.
func (m *Edges) plainCapacities() algo.Capacities {
	switch usual := m.rules.Capacities.Usual(capacity.U); {
	case !m.rules.Capacities.Uniform() || m.rules.Removals:
		return m.names.capacity
	case usual > 1:
		return func(algo.Vertex) int { return usual }
	}
	return nil
}

// Use implements [Market].
func (m *Edges) Use(newSolver NewSolver, carry bool) {
	before := m.solver
	m.newSolver, m.solver = newSolver, newSolver(m.capacities, m.arrivals)
	if !carry {
		return
	}
	saved, err := before.AppendBinary(nil)
	if err == nil {
		err = m.solver.UnmarshalBinary(saved)
	}
	if err != nil {
		panic(err) // a matcher reads what it has written under other rules
	}
}

// Capacities returns what the solver is told of each vertex's room.
func (m *Edges) Capacities() algo.Capacities { return m.capacities }

// OnRemove names who hears the seq of each edge that a record removes or replaces.
func (m *Edges) OnRemove(listener func(seq int64)) { m.onRemove = listener }

// Do implements [Market].
func (m *Edges) Do(s step.Step) {
	switch s.Kind {
	case step.Apply:
		m.editing.apply(s.Entry, s.Pos)
	case step.Rest:
		m.editing.rest()
		if m.untilSweep <= 0 {
			m.sweep()
		}
	case step.ApplyLate:
		m.tally.Late++
		m.editing.apply(s.Entry, s.Pos)
	case step.Discard:
		if s.Entry.Has(step.Resizes) { // it needs no place in time
			m.resize(s.Entry)
		} else {
			m.tally.countDiscard(s.Entry)
		}
	case step.MarkStart:
		m.solver.MarkStart(s.Pos)
	case step.Expire:
		m.expire(s.Pos)
	case step.ExpireOne:
		m.solver.Editor.Remove(s.Pos)
	case step.ExpireAll:
		m.expireAll(s.Pos)
	}
}

func (m *Edges) resize(e *step.Entry) {
	record := override{int(e.W), rank{undated, e.Seq}}
	if e.Has(step.Dated) {
		record.rank = m.timeline.rankOf(e.Seq)
	}
	set := func() { m.names.override(e.U, record, m.rules.Capacities) }
	if m.bookings != nil {
		m.bookings.change(e.U, func(*vertexState) { set() })
	} else {
		set()
	}
	m.solver.Editor.Resize(e.U)
}

func (m *Edges) expire(first int64) {
	m.solver.Expire(first)
	m.timeline.expire(first)
}

// expireAll has an emptied window start afresh, and soon give back its memory.
func (m *Edges) expireAll(end int64) {
	m.shifts, m.held = nil, 0
	if m.bookings.crowded() {
		m.expire(end)
		return
	}
	before := m.solver.Resister
	m.solver = m.newSolver(m.capacities, m.arrivals)
	if before != nil { // their edges may be back in the next window
		m.solver.Resister.SetIncumbents(before.Incumbents())
	}
	m.timeline.expire(end)
	m.untilSweep = min(m.untilSweep, m.waiting.Len()/sweepShare)
}

func (m *Edges) insert(e *step.Entry, pos int64) {
	if m.shifts.note(pos, e.Seq) {
		m.untilSweep--
	}
	m.solver.Add(e.Edge(pos))
	m.held++
}

// Held implements [Market]. It is what the solver last reported, and the edges that have come since.
func (m *Edges) Held() int { return m.held }

// Stored implements [Market]. The papers' streaming algorithms bound their own memory.
func (m *Edges) Stored() int {
	if whole, ok := m.solver.Matcher.(interface{ Len() int }); ok {
		return whole.Len()
	}
	return 0
}

// Settle brings the solver's solution up to date. Later results depend on when it was called.
func (m *Edges) Settle() { m.solver.Settle() }

// SetIncumbents has the pairs of a matching gain the switch cost.
func (m *Edges) SetIncumbents(matching []algo.Edge) {
	m.solver.Resister.SetIncumbents(algo.PairsOf(matching))
}

// Match returns the solver's matching, which changes no later one.
func (m *Edges) Match() algo.Result {
	result := m.solver.Match()
	m.held = result.Held
	return result
}
