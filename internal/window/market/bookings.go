package market

import (
	"cmp"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/window/step"
)

// Bookings knows who is present, since when, and with what room and partners. The solver sees
// a vertex's room as its capacity. Times are in the window's unit: event time, or seqs.
type Bookings struct {
	market *Edges
	census *Census
	// plain is set while assignments have no ids, and nothing else is kept that came with those.
	plain bool
	// states may be shorter than the names. So many of them are inUse.
	states paged[vertexState]
	inUse  int
	ledger ledger
	agenda agenda
	// undone gives, for an end of a pair that was released in the open hop, the other end, whose wait goes on.
	undone map[algo.Vertex]algo.Vertex
	// queued is set if someone was left waiting by the last hop.
	queued bool
	// positions is a buffer.
	positions []int64
}

// vertexState is empty unless its vertex is present or has bookings.
type vertexState struct {
	// bookings are in the order of their keys.
	bookings []booking
	// since is when it began to wait, and named is the time of its latest edge.
	since, named int64
	// touched is the time of its last assignment or edge, leaving out the open hop, whose first edge is earliest.
	touched, earliest int64
	// present is set from an edge that can be matched, until the vertex leaves or expires.
	present bool
	// outlasted is set if it expired while it had bookings.
	outlasted bool
	// stale is set while the agenda does not have it as it is.
	stale bool
}

// booking is an assignment that takes up room. The other end may have been released.
type booking struct {
	key     assignmentKey
	partner algo.Vertex
}

func (s *vertexState) empty() bool { return !s.present && len(s.bookings) == 0 }

// Len counts the vertices that are present or have bookings.
func (b *Bookings) Len() int { return b.inUse }

// keepsIDs takes nil bookings too.
func (b *Bookings) keepsIDs() bool { return b != nil && !b.plain }

// crowded reports whether so many vertices keep their numbers that a new solver, or a sweep, would cost much.
func (b *Bookings) crowded() bool { return b.keepsIDs() && b.inUse > 1024 }

// KeepPlain turns the ids of assignments off or on, with the rules for waits that came with them.
// It is for state that a reader without them must be able to open.
func (b *Bookings) KeepPlain(plain bool) {
	if plain != b.plain {
		b.plain, b.queued = plain, false
	}
}

// Room returns how many more partners a vertex may get.
func (b *Bookings) Room(v algo.Vertex) int {
	return max(b.market.names.capacity(v)-len(b.bookingsOf(v)), 0)
}

func (b *Bookings) bookingsOf(v algo.Vertex) []booking {
	if v < b.states.length {
		return b.states.at(v).bookings
	}
	return nil
}

func (b *Bookings) isPresent(v algo.Vertex) bool {
	return v < b.states.length && b.states.at(v).present
}

// Since returns when a vertex that is present began to wait.
func (b *Bookings) Since(v algo.Vertex) int64 { return b.states.at(v).since }

// Book uses up a hop's edges, and a unit of room at each end. It reports false if one of those is not there.
// It may reorder the pairs.
func (b *Bookings) Book(pairs []algo.Edge, at int64) bool {
	shifts := b.market.shifts
	if !b.plain {
		slices.SortFunc(pairs, func(e, f algo.Edge) int { return cmp.Compare(shifts.seqAt(e.Pos), shifts.seqAt(f.Pos)) })
	}
	return !slices.ContainsFunc(pairs, func(e algo.Edge) bool { return !b.book(e, assignmentKey{made: at, seq: shifts.seqAt(e.Pos)}) })
}

func (b *Bookings) book(e algo.Edge, key assignmentKey) bool {
	editor, at := b.market.solver.Editor, key.made
	b.positions = editor.AppendBetween(b.positions[:0], e.U, e.V)
	if !slices.Contains(b.positions, e.Pos) || b.Room(e.U) == 0 || b.Room(e.V) == 0 {
		return false
	}
	editor.Remove(e.Pos)
	b.market.held--
	if b.plain {
		key = unknownKey
	} else {
		b.ledger.add(key, e.U, e.V)
	}
	b.change(e.U, func(s *vertexState) { s.bookings, s.touched = append(s.bookings, booking{key, e.V}), at })
	b.change(e.V, func(s *vertexState) { s.bookings, s.touched = append(s.bookings, booking{key, e.U}), at })
	return true
}

// change is the one way to change who waits or is taken. It keeps the census, the agenda and the solver up to date.
func (b *Bookings) change(v algo.Vertex, change func(*vertexState)) {
	s := b.states.reach(v)
	before := len(s.bookings)
	if !s.stale {
		b.agenda.stale = append(b.agenda.stale, v)
	}
	b.count(v, -1)
	change(s)
	if s.empty() {
		*s = vertexState{}
	}
	s.stale = true
	b.count(v, 1)
	if len(s.bookings) != before {
		b.market.solver.Editor.Resize(v)
	}
}

func (b *Bookings) count(v algo.Vertex, by int) {
	if !b.states.at(v).empty() {
		b.inUse += by
	}
	switch side := b.market.names.side(v); {
	case b.Room(v) == 0 && len(b.bookingsOf(v)) > 0:
		b.census.Taken[side] += by
	case b.Room(v) > 0 && b.states.at(v).present:
		b.census.Waiting[side] += by
	}
}

func (b *Bookings) follow(e *step.Entry) {
	switch {
	case !e.Has(step.IsRemoval):
		b.noteEdge(e.U, e)
		b.noteEdge(e.V, e)
	case e.Has(step.Frees):
		b.market.tally.countRelease(b.release(e))
	case e.Has(step.DropsVertex):
		b.noteLeave(e.U, e)
	case e.Has(step.DropsAll):
		b.noteClear(e)
	}
}

// keep also gives back the memory of the states beyond the vertices that it needs.
func (b *Bookings) keep(vertices bitset) {
	b.update()
	end := algo.Vertex(0)
	for v := range b.states.length {
		if s := b.states.at(v); !s.empty() {
			vertices.add(int(v))
			for _, one := range s.bookings {
				vertices.add(int(one.partner))
			}
			end = v + 1
		}
	}
	for v, partner := range b.undone {
		vertices.add(int(v))
		vertices.add(int(partner))
	}
	b.ledger.keepOnly(b.holds)
	b.states.truncate(end)
	b.agenda.trim(int(end))
	b.positions = nil
}
