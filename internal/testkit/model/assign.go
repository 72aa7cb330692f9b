package model

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/slidematch/slidematch/event"
)

// booking takes a unit of a vertex's room.
type booking struct {
	vertex, partner, id string
	made                int64
}

// ledger is the model's memory of what was assigned.
type ledger struct {
	bookings []booking
	// assignedAt is the end of the hop that last assigned a vertex.
	assignedAt map[string]int64
	assigned   []event.MatchedEdge
	// entered has the records that have had their effect, in that order.
	entered []Accepted
	waits   waits
}

// Open returns the window of a hop that is due, with what earlier assignments and releases have left of it.
// Call it for each such hop in order, and then [Model.Book].
func (m *Model) Open(number int64) Window {
	l := &m.ledger
	m.endHolds(number - 1)
	due := slices.DeleteFunc(slices.Clone(m.records), func(r Accepted) bool {
		return r.from > number || r.at == longAgo || slices.ContainsFunc(l.entered, func(e Accepted) bool { return e.Seq == r.Seq })
	})
	slices.SortStableFunc(due, func(a, b Accepted) int { return cmp.Compare(a.turn, b.turn) })
	l.waits.open(number)
	for _, r := range due {
		l.entered = append(l.entered, r)
		m.enter(r)
	}
	w := m.Window(number)
	w.Expired = m.endWaits()
	m.endHolds(number)
	w.Edges = slices.DeleteFunc(w.Edges, m.used)
	w.booked, w.waited = load{}, m.waited()
	for _, b := range l.bookings {
		w.booked[b.vertex]++
	}
	return w
}

func (m *Model) used(e Accepted) bool {
	return slices.ContainsFunc(m.ledger.assigned, func(pair event.MatchedEdge) bool { return pair.Seq == e.Seq })
}

func (m *Model) booked(vertex string) (count int) {
	for _, b := range m.ledger.bookings {
		if b.vertex == vertex {
			count++
		}
	}
	return count
}

// free drops the first booking that fits, and reports whether there was one.
func (l *ledger) free(fits func(booking) bool) bool {
	i := slices.IndexFunc(l.bookings, fits)
	if i >= 0 {
		l.bookings = slices.Delete(l.bookings, i, i+1)
	}
	return i >= 0
}

func (m *Model) release(r Accepted) {
	l, ends, latest := &m.ledger, m.ends(r.Record), int64(math.MaxInt64)
	if m.dated(r) {
		latest = *r.Time
	}
	fits := func(b booking) bool { return r.Assignment == b.id || r.Assignment == "" && b.made <= latest }
	if i := slices.IndexFunc(l.bookings, fits); len(ends) == 0 && i >= 0 {
		ends = []string{l.bookings[i].vertex, l.bookings[i].partner}
	}
	if len(ends) == 1 {
		before := len(l.bookings)
		l.bookings = slices.DeleteFunc(l.bookings, func(b booking) bool { return b.vertex == ends[0] && fits(b) })
		if len(l.bookings) < before {
			m.startAnew(ends[0], m.instant(r))
		}
		return
	}
	var freed [2]bool
	for i, v := range ends {
		freed[i] = l.free(func(b booking) bool { return b.vertex == v && b.partner == ends[1-i] && fits(b) })
	}
	m.undo(r, ends, freed)
}

// instant is a record's place on the scale of waits and holds. A seq is one more than its place in the windows.
func (m *Model) instant(r Accepted) int64 {
	if m.Timed {
		return r.at
	}
	return r.at + 1
}

func (m *Model) lastInstant(number int64) int64 { return m.instant(Accepted{at: number*m.Hop - 1}) }

func (m *Model) endHolds(number int64) {
	m.ledger.bookings = slices.DeleteFunc(m.ledger.bookings, func(b booking) bool {
		first, lapsed := m.lapsed(b.vertex, number)
		if lapsed {
			m.ledger.waits.lapse(b.vertex, first)
		}
		return lapsed
	})
}

// lapsed looks for a whole hold without an edge of the vertex, between its last assignment and the end of a hop.
// It also returns the time of the hop's first edge of the vertex.
func (m *Model) lapsed(vertex string, number int64) (first int64, lapsed bool) {
	from, last := m.ledger.assignedAt[vertex], m.lastInstant(number)
	if m.Hold == 0 || last-from < m.Hold {
		return 0, false
	}
	instants, first := []int64{from, last}, math.MaxInt64
	for _, r := range m.records {
		if r.Op != "" || r.from > number || !slices.Contains(m.ends(r.Record), vertex) {
			continue
		}
		instants = append(instants, max(m.instant(r), from))
		if r.from == number {
			first = min(first, m.instant(r))
		}
	}
	slices.Sort(instants)
	for i := range instants[1:] {
		lapsed = lapsed || instants[i+1]-instants[i] >= m.Hold
	}
	return first, lapsed
}

// Book makes the pairs of a hop final.
func (m *Model) Book(number int64, pairs []event.MatchedEdge) {
	l, end := &m.ledger, number*m.Hop
	if l.assignedAt == nil {
		l.assignedAt = map[string]int64{}
	}
	for _, e := range pairs {
		ends := m.ends(Record{U: e.U, V: e.V})
		l.bookings = append(l.bookings, booking{ends[0], ends[1], e.Assignment.ID, end}, booking{ends[1], ends[0], e.Assignment.ID, end})
		l.assigned, l.assignedAt[ends[0]], l.assignedAt[ends[1]] = append(l.assigned, e), end, end
	}
}

// Answer turns about half of the releases into those of a recent assignment, as a dispatcher sends them.
func (m *Model) Answer(random *rand.Rand, r Record) Record {
	assigned := m.ledger.assigned
	if r.Op != "release" || len(assigned) == 0 || random.IntN(2) == 0 {
		return r
	}
	pair := assigned[max(len(assigned)-1-random.IntN(4), 0)]
	answers := []Record{{}, {}, {U: pair.U}, {V: pair.V}, {U: pair.V}, {U: pair.U, V: pair.V}, {U: r.U, V: r.V}}
	answer := answers[random.IntN(len(answers))]
	answer.Op, answer.Time, answer.Assignment = r.Op, r.Time, pair.Assignment.ID
	if random.IntN(5) == 0 {
		answer.U, answer.V, answer.Assignment = pair.U, pair.V, ""
	}
	return answer
}
