package market

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/window/step"
)

// Bookings knows who is present, since when, and with what room and partners. The solver sees
// a vertex's room as its capacity. Times are in the window's unit: event time, or seqs.
type Bookings struct {
	market *Edges
	census *Census
	// states is indexed by vertex, and may be shorter than the names. So many of them are inUse.
	states []vertexState
	inUse  int
	// positions is a buffer.
	positions []int64
}

// vertexState is empty unless its vertex is present or has partners.
type vertexState struct {
	// partners has an entry for each assignment that takes up room. The other end may have been released.
	partners []algo.Vertex
	// present is set from an edge that can be matched, until the vertex leaves or expires.
	present bool
	// since is when it began to wait, and named is the time of its latest edge.
	since, named int64
	// touched is the time of its last assignment or edge, leaving out the open hop, whose first edge is earliest.
	touched, earliest int64
}

func (s *vertexState) empty() bool { return !s.present && len(s.partners) == 0 }

// Len counts the vertices that are present or have partners.
func (b *Bookings) Len() int { return b.inUse }

// Room returns how many more partners a vertex may get.
func (b *Bookings) Room(v algo.Vertex) int {
	if int(v) < len(b.states) {
		return b.market.names.capacity(v) - len(b.states[v].partners)
	}
	return b.market.names.capacity(v)
}

// Since returns when a vertex that is present began to wait.
func (b *Bookings) Since(v algo.Vertex) int64 { return b.states[v].since }

// Book uses up an edge, and a unit of room at each end. It reports false if one of them is not there.
func (b *Bookings) Book(e algo.Edge, at int64) bool {
	editor := b.market.solver.Editor
	b.positions = editor.AppendBetween(b.positions[:0], e.U, e.V)
	if !slices.Contains(b.positions, e.Pos) || b.Room(e.U) == 0 || b.Room(e.V) == 0 {
		return false
	}
	editor.Remove(e.Pos)
	b.market.held--
	b.change(e.U, func(s *vertexState) { s.partners, s.touched = append(s.partners, e.V), at })
	b.change(e.V, func(s *vertexState) { s.partners, s.touched = append(s.partners, e.U), at })
	return true
}

// change is the one way to change who waits or is taken. It keeps the census and the solver up to date.
func (b *Bookings) change(v algo.Vertex, change func(*vertexState)) {
	for int(v) >= len(b.states) {
		b.states = append(b.states, vertexState{})
	}
	s := &b.states[v]
	before := len(s.partners)
	b.count(v, -1)
	change(s)
	if s.empty() {
		*s = vertexState{}
	}
	b.count(v, 1)
	if len(s.partners) != before {
		b.market.solver.Editor.Resize(v)
	}
}

func (b *Bookings) count(v algo.Vertex, by int) {
	if !b.states[v].empty() {
		b.inUse += by
	}
	switch side := b.market.names.side(v); {
	case b.Room(v) == 0:
		b.census.Taken[side] += by
	case b.states[v].present:
		b.census.Waiting[side] += by
	}
}

func (b *Bookings) follow(e *step.Entry) {
	switch tally := b.market.tally; {
	case !e.Has(step.IsRemoval):
		b.noteEdge(e.U, e)
		b.noteEdge(e.V, e)
	case e.Has(step.FreesVertex):
		tally.countRelease(b.freeVertex(e.U, e.At))
	case e.Has(step.FreesPair):
		u, v := b.freePartner(e.U, e.V), b.freePartner(e.V, e.U)
		tally.countRelease(u || v)
	case e.Has(step.DropsVertex):
		b.noteLeave(e.U)
	case e.Has(step.DropsAll):
		for v := range b.states {
			b.noteLeave(algo.Vertex(v))
		}
	}
}

func (b *Bookings) noteEdge(v algo.Vertex, e *step.Entry) {
	b.change(v, func(s *vertexState) {
		if s.empty() {
			s.named, s.touched, s.earliest = e.At, e.At, e.At
		}
		s.named, s.earliest = max(s.named, e.At), min(s.earliest, e.At)
		if e.Has(step.Adds) && (!s.present || e.At < s.since) {
			s.present, s.since = true, e.At
		}
	})
}

// noteLeave spares a vertex with an edge that came after the leave, but was applied before it.
func (b *Bookings) noteLeave(v algo.Vertex) {
	if int(v) < len(b.states) && b.states[v].present && !b.hasEdges(v) {
		b.change(v, func(s *vertexState) { s.present = false })
	}
}

func (b *Bookings) hasEdges(v algo.Vertex) bool {
	b.positions = b.market.solver.Editor.AppendAt(b.positions[:0], v)
	return len(b.positions) > 0
}

// freeVertex starts a new wait, if the vertex has edges.
func (b *Bookings) freeVertex(v algo.Vertex, at int64) (found bool) {
	b.change(v, func(s *vertexState) {
		found = len(s.partners) > 0
		if found {
			s.partners, s.present, s.since = nil, b.hasEdges(v), at
		}
	})
	return found
}

// freePartner lets the wait that the assignment had ended go on.
func (b *Bookings) freePartner(v, partner algo.Vertex) (found bool) {
	b.change(v, func(s *vertexState) {
		i := slices.Index(s.partners, partner)
		found = i >= 0
		if found {
			s.partners = slices.Delete(s.partners, i, i+1)
		}
	})
	return found
}

// Review ends the waits and the holds that have run out by a hop's last instant. A wait
// lasts for window after the vertex's latest edge. A window or a hold of 0 never runs out.
func (b *Bookings) Review(last, window, hold int64) {
	m := b.market
	for i := range b.states {
		v, s := algo.Vertex(i), &b.states[i]
		if s.present && window > 0 && last-s.named >= window {
			if len(s.partners) == 0 {
				m.tally.Expired[m.names.side(v)]++
			}
			b.change(v, func(s *vertexState) { s.present = false })
		}
		// A hop is shorter than a hold, so only its first edge can come too late to renew one.
		if len(s.partners) > 0 && hold > 0 && min(s.earliest, last)-s.touched >= hold {
			b.change(v, func(s *vertexState) { s.partners, s.since = nil, s.earliest })
			m.tally.Lapsed++
			m.untilSweep--
		}
		if !s.empty() {
			s.touched, s.earliest = max(s.touched, s.named), order.Never
		}
	}
}

// OldestHold returns the time from which the oldest hold runs, or [order.Never].
func (b *Bookings) OldestHold() int64 {
	oldest := int64(order.Never)
	for i := range b.states {
		if s := &b.states[i]; len(s.partners) > 0 {
			oldest = min(oldest, s.touched)
		}
	}
	return oldest
}

// keep also gives back the memory of the states beyond the vertices that it needs.
func (b *Bookings) keep(vertices bitset) {
	end := 0
	for v := range b.states {
		if s := &b.states[v]; !s.empty() {
			vertices.add(v)
			for _, partner := range s.partners {
				vertices.add(int(partner))
			}
			end = v + 1
		}
	}
	b.states, b.positions = shrunk(b.states[:end]), nil
}
