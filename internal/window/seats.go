package window

import (
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/wire"
)

// seating is what a window knows of its vertices under --assign. Its times are
// in the window's unit: event time, or seqs.
type seating struct {
	// seats is indexed by vertex, and may be shorter than the names.
	seats []seat
}

// seat is empty unless its vertex is present or has partners.
type seat struct {
	// partners has an entry for each assignment that takes up room. The other end may have been released.
	partners []algo.Vertex
	// present is set from an edge that can be matched, until the vertex leaves or expires.
	present bool
	// since is when it began to wait, and named is the time of its latest edge.
	since, named int64
	// touched is the time of its last assignment or edge, leaving out the open hop, whose first edge is earliest.
	touched, earliest int64
}

const notYet = math.MaxInt64

func (s *seat) empty() bool { return !s.present && len(s.partners) == 0 }

// Census counts the vertices of each side that wait, and those that have no room.
type Census struct{ Waiting, Taken [2]int }

// Add adds another census to this one, so many times.
func (c *Census) Add(more Census, times int) {
	for side := range c.Waiting {
		c.Waiting[side] += times * more.Waiting[side]
		c.Taken[side] += times * more.Taken[side]
	}
}

// Census is empty without --assign.
func (w *Window) Census() Census {
	w.catchUp()
	return w.census
}

// room is the algorithm's capacity of a vertex.
func (w *Window) room(v algo.Vertex) int {
	if seats := w.seating.seats; int(v) < len(seats) {
		return w.names.capacity(v) - len(seats[v].partners)
	}
	return w.names.capacity(v)
}

// changeSeat is the one way to change who waits or is taken. It keeps the census and the algorithm up to date.
func (w *Window) changeSeat(v algo.Vertex, change func(*seat)) {
	for int(v) >= len(w.seating.seats) {
		w.seating.seats = append(w.seating.seats, seat{})
	}
	s := &w.seating.seats[v]
	before := len(s.partners)
	w.countSeat(v, -1)
	if change(s); s.empty() {
		*s = seat{}
	}
	if w.countSeat(v, 1); len(s.partners) != before {
		w.editor.Resize(v)
	}
}

func (w *Window) countSeat(v algo.Vertex, by int) {
	switch side := w.names.vertices[v].side(); {
	case w.room(v) == 0:
		w.census.Taken[side] += by
	case w.seating.seats[v].present:
		w.census.Waiting[side] += by
	}
}

// updateSeats follows an entry that has had its effect on the edges.
func (w *Window) updateSeats(e *entry) {
	switch {
	case !e.has(isRemoval):
		w.noteEdge(e.U, e)
		w.noteEdge(e.V, e)
	case e.has(freesVertex):
		w.tally.countRelease(w.freeVertex(e.U, e.at))
	case e.has(freesPair):
		u, v := w.freePartner(e.U, e.V), w.freePartner(e.V, e.U)
		w.tally.countRelease(u || v)
	case e.has(dropsVertex):
		w.noteLeave(e.U)
	case e.has(dropsAll):
		for v := range w.seating.seats {
			w.noteLeave(algo.Vertex(v))
		}
	}
}

func (w *Window) noteEdge(v algo.Vertex, e *entry) {
	w.changeSeat(v, func(s *seat) {
		if s.empty() {
			s.named, s.touched, s.earliest = e.at, e.at, e.at
		}
		s.named, s.earliest = max(s.named, e.at), min(s.earliest, e.at)
		if e.has(adds) && (!s.present || e.at < s.since) {
			s.present, s.since = true, e.at
		}
	})
}

// noteLeave spares a vertex with an edge that came after the leave, but was fed before it.
func (w *Window) noteLeave(v algo.Vertex) {
	if seats := w.seating.seats; int(v) < len(seats) && seats[v].present && !w.hasEdges(v) {
		w.changeSeat(v, func(s *seat) { s.present = false })
	}
}

func (w *Window) hasEdges(v algo.Vertex) bool {
	w.edits.positions = w.editor.AppendAt(w.edits.positions[:0], v)
	return len(w.edits.positions) > 0
}

// freeVertex starts a new wait, if the vertex has edges.
func (w *Window) freeVertex(v algo.Vertex, at int64) (found bool) {
	w.changeSeat(v, func(s *seat) {
		if found = len(s.partners) > 0; found {
			s.partners, s.present, s.since = nil, w.hasEdges(v), at
		}
	})
	return found
}

// freePartner lets the wait that the assignment had ended go on.
func (w *Window) freePartner(v, partner algo.Vertex) (found bool) {
	w.changeSeat(v, func(s *seat) {
		i := slices.Index(s.partners, partner)
		if found = i >= 0; found {
			s.partners = slices.Delete(s.partners, i, i+1)
		}
	})
	return found
}

// reviewSeats ends the waits and the holds that have run out by a hop's last instant.
func (w *Window) reviewSeats(last int64) {
	length, hold := w.plan.Length, w.plan.Hold
	for i := range w.seating.seats {
		v, s := algo.Vertex(i), &w.seating.seats[i]
		if s.present && length > 0 && last-s.named >= length {
			if len(s.partners) == 0 {
				w.tally.Expired[w.names.vertices[v].side()]++
			}
			w.changeSeat(v, func(s *seat) { s.present = false })
		}
		// A hop is shorter than a hold, so only its first edge can come too late to renew one.
		if len(s.partners) > 0 && hold > 0 && min(s.earliest, last)-s.touched >= hold {
			w.changeSeat(v, func(s *seat) { s.partners, s.since = nil, s.earliest })
			w.tally.Lapsed++
			w.untilSweep--
		}
		if !s.empty() {
			s.touched, s.earliest = max(s.touched, s.named), notYet
		}
	}
}

// nextLapse returns when the first hold would run out, or notYet.
func (w *Window) nextLapse() int64 {
	first := int64(notYet)
	if w.seating == nil || w.plan.Hold == 0 {
		return first
	}
	for i := range w.seating.seats {
		if s := &w.seating.seats[i]; len(s.partners) > 0 {
			first = min(first, s.touched+w.plan.Hold)
		}
	}
	return first
}

// keep adds the vertices whose names are needed, and gives back the memory of the seats beyond them.
func (d *seating) keep(vertices bitset) {
	end := 0
	for v := range d.seats {
		if s := &d.seats[v]; !s.empty() {
			vertices.add(v)
			for _, partner := range s.partners {
				vertices.add(int(partner))
			}
			end = v + 1
		}
	}
	d.seats = shrunk(d.seats[:end])
}

func (d *seating) appendTo(b []byte) []byte {
	for v := range d.seats {
		s := &d.seats[v]
		if s.empty() {
			continue
		}
		b = wire.AppendBool(wire.AppendBool(wire.AppendCount(b, v+1), s.present), s.earliest != notYet)
		if b = wire.AppendInt(wire.AppendInt(b, s.named), s.touched-s.named); s.present {
			b = wire.AppendInt(b, s.named-s.since)
		}
		if s.earliest != notYet {
			b = wire.AppendInt(b, s.named-s.earliest)
		}
		b = wire.AppendCount(b, len(s.partners))
		for _, partner := range s.partners {
			b = wire.AppendCount(b, partner)
		}
	}
	return append(b, 0)
}

// loadSeats comes before the algorithm's state, which depends on the rooms.
func (w *Window) loadSeats(r *wire.Reader) {
	for {
		v := algo.Vertex(r.Index(len(w.names.vertices)+1) - 1)
		if v < 0 {
			return
		}
		saved := seat{present: r.Bool(), earliest: notYet}
		inOpenHop := r.Bool()
		saved.named = r.Int()
		if saved.touched = saved.named + r.Int(); saved.present {
			saved.since = saved.named - r.Int()
		}
		if inOpenHop {
			saved.earliest = saved.named - r.Int()
		}
		for range r.Len() {
			saved.partners = append(saved.partners, w.readVertex(r))
		}
		if !w.names.has(int(v)) || len(saved.partners) > w.names.capacity(v) {
			r.Fail("a vertex has no name, or more assignments than its capacity")
			return
		}
		w.changeSeat(v, func(s *seat) { *s = saved })
	}
}
