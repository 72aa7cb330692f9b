package model

import (
	"slices"

	"github.com/slidematch/slidematch/event"
)

// booking takes a unit of a vertex's room.
type booking struct{ vertex, partner string }

// ledger is the model's memory of what was assigned.
type ledger struct {
	bookings []booking
	// assignedAt is the end of the hop that last assigned a vertex.
	assignedAt map[string]int64
	used       []int64
	// entered has the seqs of the releases that have had their effect.
	entered []int64
}

// Open returns the window of a hop that is due, with what earlier assignments and releases have left of it.
// Call it for each such hop in order, and then [Model.Book].
func (m *Model) Open(number int64) Window {
	l := &m.ledger
	for _, r := range m.records {
		if r.Op == "release" && r.from <= number && !slices.Contains(l.entered, r.Seq) {
			l.entered = append(l.entered, r.Seq)
			l.release(m.ends(r.Record))
		}
	}
	l.bookings = slices.DeleteFunc(l.bookings, func(b booking) bool { return m.lapsed(b.vertex, number-1) || m.lapsed(b.vertex, number) })
	w := m.Window(number)
	w.Edges = slices.DeleteFunc(w.Edges, func(e Accepted) bool { return slices.Contains(l.used, e.Seq) })
	w.booked = load{}
	for _, b := range l.bookings {
		w.booked[b.vertex]++
	}
	return w
}

func (l *ledger) release(ends []string) {
	if len(ends) == 1 {
		l.bookings = slices.DeleteFunc(l.bookings, func(b booking) bool { return b.vertex == ends[0] })
		return
	}
	for _, undone := range []booking{{ends[0], ends[1]}, {ends[1], ends[0]}} {
		if i := slices.Index(l.bookings, undone); i >= 0 {
			l.bookings = slices.Delete(l.bookings, i, i+1)
		}
	}
}

// lapsed looks for a whole hold without an edge of the vertex, between its last assignment and the end of a hop.
func (m *Model) lapsed(vertex string, number int64) bool {
	from, last, offset := m.ledger.assignedAt[vertex], number*m.Hop, int64(1) // a seq is one more than its place
	if m.Timed {
		last, offset = last-1, 0
	}
	if m.Hold == 0 || last-from < m.Hold {
		return false
	}
	instants := []int64{from, last}
	for _, r := range m.records {
		if r.Op == "" && r.from <= number && r.at+offset > from && slices.Contains(m.ends(r.Record), vertex) {
			instants = append(instants, r.at+offset)
		}
	}
	slices.Sort(instants)
	for i := range instants[1:] {
		if instants[i+1]-instants[i] >= m.Hold {
			return true
		}
	}
	return false
}

// Book makes the pairs of a hop final.
func (m *Model) Book(number int64, pairs []event.MatchedEdge) {
	l := &m.ledger
	if l.assignedAt == nil {
		l.assignedAt = map[string]int64{}
	}
	for _, e := range pairs {
		ends := m.ends(Record{U: e.U, V: e.V})
		l.bookings, l.used = append(l.bookings, booking{ends[0], ends[1]}, booking{ends[1], ends[0]}), append(l.used, e.Seq)
		l.assignedAt[ends[0]], l.assignedAt[ends[1]] = number*m.Hop, number*m.Hop
	}
}

// Taken counts the vertices that have no room.
func (m *Model) Taken() (taken int) {
	booked := load{}
	for _, b := range m.ledger.bookings {
		booked[b.vertex]++
		if booked[b.vertex] == m.Capacity {
			taken++
		}
	}
	return taken
}
