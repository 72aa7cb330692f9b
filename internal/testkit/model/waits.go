package model

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/slidematch/slidematch/event"
)

// waits is the model's memory of who waits.
type waits struct {
	number int64
	of     map[string]*wait
	// undone has the other end of each pair that was released by its vertices in the open hop.
	undone map[string]string
}

type wait struct {
	// named is the time of the vertex's latest edge.
	since, named int64
	// outlasted is set if it ran out while the vertex was assigned.
	runs, outlasted bool
}

func (w *waits) open(number int64) {
	if w.of == nil {
		w.of = map[string]*wait{}
	}
	w.number, w.undone = number, map[string]string{}
}

func (w *waits) runs(vertex string) bool { return w.of[vertex] != nil && w.of[vertex].runs }

func (w *waits) lapse(vertex string, firstEdge int64) {
	w.of[vertex].since, w.of[vertex].outlasted = firstEdge, false
}

func (m *Model) enter(r Accepted) {
	switch r.Op {
	case "":
		for _, v := range m.ends(r.Record) {
			m.offer(v, r)
		}
	case "leave":
		m.leave(m.ends(r.Record)[0], r)
	case "clear":
		clear(m.ledger.waits.undone)
		for v, w := range m.ledger.waits.of {
			if w.runs {
				m.leave(v, r)
			}
		}
	case "release":
		m.release(r)
	}
}

// removers returns the records so far that take an edge out.
func (m *Model) removers(e Accepted) []Accepted {
	return slices.DeleteFunc(slices.Clone(m.ledger.entered), func(r Accepted) bool { return !m.follows(r, e) || !m.removes(r.Record, e.Record) })
}

// offer starts a wait, unless the edge was taken out by arrival before its turn, or the vertex has left at a later time.
func (m *Model) offer(vertex string, e Accepted) {
	waits, at := &m.ledger.waits, m.instant(e)
	if !waits.runs(vertex) && m.booked(vertex) == 0 {
		waits.of[vertex] = &wait{named: at}
	}
	w := waits.of[vertex]
	w.named = max(w.named, at)
	void := slices.ContainsFunc(m.removers(e), func(r Accepted) bool {
		return !m.dated(r) || r.Op == "clear" || r.Op == "leave" && m.ends(r.Record)[0] == vertex
	})
	if m.matchable(e.Record) && !void && (!w.runs || at < w.since) {
		w.since, w.runs, w.outlasted = at, true, false
	}
}

// oldestEdge returns the time of the first edge that a vertex has by now.
func (m *Model) oldestEdge(vertex string) (oldest int64, found bool) {
	oldest = math.MaxInt64
	for _, e := range m.ledger.entered {
		if e.Op == "" && e.at >= m.ledger.waits.number*m.Hop-m.Length && slices.Contains(m.ends(e.Record), vertex) &&
			m.matchable(e.Record) && !m.used(e) && len(m.removers(e)) == 0 {
			oldest, found = min(oldest, e.at), true
		}
	}
	return oldest, found
}

func (m *Model) startAnew(vertex string, at int64) {
	w := m.ledger.waits.of[vertex]
	oldest, found := m.oldestEdge(vertex)
	w.since, w.runs, w.outlasted = at, found, false
	if m.ByTime {
		w.since = max(at, oldest)
	}
}

func (m *Model) leave(vertex string, r Accepted) {
	waits := &m.ledger.waits
	if !waits.runs(vertex) && m.booked(vertex) == 0 {
		return
	}
	switch w := waits.of[vertex]; {
	case !w.runs:
		w.outlasted = false
	case !m.dated(r):
		_, w.runs = m.oldestEdge(vertex)
	case min(w.since, w.named) <= *r.Time:
		m.startAnew(vertex, w.since)
	}
	if partner, found := waits.undone[vertex]; found && !waits.runs(vertex) {
		delete(waits.undone, vertex)
		m.endTrip(partner, r)
	}
}

func (m *Model) endTrip(vertex string, r Accepted) {
	if m.ledger.waits.runs(vertex) {
		m.startAnew(vertex, m.instant(r))
	}
}

// undo follows a release that has freed some of a pair's two ends.
func (m *Model) undo(r Accepted, ends []string, freed [2]bool) {
	waits := &m.ledger.waits
	for i, v := range ends {
		switch w := waits.of[v]; {
		case !freed[i]:
		case r.Assignment != "":
			w.runs, w.outlasted = w.runs || w.outlasted, false
		case waits.runs(ends[1-i]):
			waits.undone[ends[1-i]] = v
		default:
			defer m.endTrip(v, r)
		}
	}
}

func (m *Model) split(vertex string) (side, name string) {
	if m.Bipartite {
		return vertex[:1], vertex[1:]
	}
	return "", vertex
}

func (m *Model) endWaits() (expired []event.Expiry) {
	for _, v := range slices.Sorted(maps.Keys(m.ledger.waits.of)) {
		w := m.ledger.waits.of[v]
		if !w.runs || m.lastInstant(m.ledger.waits.number)-w.named < m.Length {
			continue
		}
		w.runs, w.outlasted = false, m.booked(v) > 0
		if side, name := m.split(v); !w.outlasted {
			expired = append(expired, event.Expiry{Vertex: name, Side: side, Waited: max(w.named+m.Length-w.since, 0)})
		}
	}
	slices.SortStableFunc(expired, func(a, b event.Expiry) int { return cmp.Compare(b.Waited, a.Waited) })
	return expired
}

func (m *Model) waited() map[string]int64 {
	waited := map[string]int64{}
	for v, w := range m.ledger.waits.of {
		if w.runs {
			waited[v] = m.ledger.waits.number*m.Hop - w.since
		}
	}
	return waited
}

// Queues says who is left after [Model.Book].
func (m *Model) Queues() []event.Queue {
	queues, waited := []event.Queue{{}}, m.waited()
	if m.Bipartite {
		queues = []event.Queue{{Side: "u"}, {Side: "v"}}
	}
	for i := range queues {
		q := &queues[i]
		for _, v := range slices.Sorted(maps.Keys(m.ledger.waits.of)) {
			switch side, name := m.split(v); {
			case side != q.Side:
			case m.booked(v) == m.Capacity:
				q.Taken++
			case m.ledger.waits.runs(v):
				q.Waiting, q.Longest = q.Waiting+1, append(q.Longest, event.Waiter{Vertex: name, Waited: waited[v]})
			}
		}
		slices.SortStableFunc(q.Longest, func(a, b event.Waiter) int { return cmp.Compare(b.Waited, a.Waited) })
		q.Longest = q.Longest[:min(len(q.Longest), 10)]
	}
	return queues
}
