package market

import (
	"math"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/window/step"
)

// noteEdge starts a wait even with an edge that a later record has overtaken, as it would have in its turn.
func (b *Bookings) noteEdge(v algo.Vertex, e *step.Entry) {
	t := b.market.timeline
	waits := e.Has(step.Adds) || e.Has(step.Overtaken) && !t.hasLeft(v, t.rankOf(e.Seq))
	b.change(v, func(s *vertexState) {
		if s.empty() {
			s.named, s.touched, s.earliest = e.At, e.At, order.Never
		}
		if s.earliest == order.Never {
			b.agenda.named = append(b.agenda.named, v)
		}
		s.named, s.earliest = max(s.named, e.At), min(s.earliest, e.At)
		if waits && (!s.present || e.At < s.since) {
			s.present, s.outlasted, s.since = true, false, e.At
		}
	})
}

// noteLeave spares a vertex with an edge that comes after the leave, but was applied before it.
func (b *Bookings) noteLeave(v algo.Vertex, e *step.Entry) {
	if v >= b.states.length || b.states.at(v).empty() {
		return
	}
	b.change(v, func(s *vertexState) {
		switch t := b.market.timeline; {
		case !s.present:
			s.outlasted = false
		case !e.Has(step.Dated):
			s.present = b.hasEdges(v)
		case min(s.since, s.named) <= t.rankOf(e.Seq).time:
			b.startAnew(v, s, s.since)
		}
	})
	if partner, found := b.undone[v]; found && !b.isPresent(v) {
		delete(b.undone, v)
		b.endTrip(partner, e.At)
	}
}

// noteClear ends no trip, since both ends leave.
func (b *Bookings) noteClear(e *step.Entry) {
	b.update()
	b.undone = nil
	for _, item := range b.agenda.waits.items {
		b.noteLeave(item.vertex, e)
	}
}

// endTrip keeps a wait from going on after an assignment that was not undone, but carried out.
func (b *Bookings) endTrip(v algo.Vertex, at int64) {
	if b.isPresent(v) {
		b.change(v, func(s *vertexState) { b.startAnew(v, s, at) })
	}
}

func (b *Bookings) noteUndone(v, partner algo.Vertex) {
	if b.undone == nil {
		b.undone = map[algo.Vertex]algo.Vertex{}
	}
	b.undone[v] = partner
}

// startAnew starts a wait at a time or, if the vertex had no edge then, with its next.
func (b *Bookings) startAnew(v algo.Vertex, s *vertexState, at int64) {
	s.present, s.outlasted, s.since = b.hasEdges(v), false, at
	if m := b.market; m.timeline != nil && s.present {
		oldest := int64(math.MaxInt64)
		for _, pos := range b.positions {
			oldest = min(oldest, m.timeline.rankOf(m.shifts.seqAt(pos)).time)
		}
		s.since = max(at, oldest)
	}
}

// hasEdges leaves their positions in the buffer.
func (b *Bookings) hasEdges(v algo.Vertex) bool {
	b.positions = b.market.solver.Editor.AppendAt(b.positions[:0], v)
	return len(b.positions) > 0
}
