package market

import "github.com/slidematch/slidematch/algo"

// A sweep is due once a quarter as many names, ids and shifts have come as the
// last one had to visit. That keeps its cost for each edge constant.
const (
	sweepShare = 4
	leastSweep = 64
)

// sweep frees the names, ids and shifts that no stored edge needs. When it
// runs depends on the stream alone, because it decides later vertex numbers.
func (m *Edges) sweep() {
	vertices, ids, shifts := newBitset(len(m.names.vertices)), newBitset(len(m.ids.seqs)), newBitset(len(m.shifts))
	var ranks bitset
	if m.timeline != nil {
		ranks = newBitset(len(m.timeline.ranks))
	}
	m.editing.beginSweep()
	visited, lastID := 0, 0
	keep := func(e algo.Edge, seq int64) {
		visited++
		for v := range e.Vertices() {
			vertices.add(int(v))
		}
		if i, found := m.ids.indexAfter(lastID, seq); found {
			ids.add(i)
			lastID = i
		}
		if m.timeline != nil {
			if i, found := m.timeline.index(seq); found {
				ranks.add(i)
			}
		}
	}
	plain := len(m.shifts)+len(m.ids.seqs) == 0 && m.timeline == nil
	m.solver.Holds(func(e algo.Edge) {
		if plain && e.Extra == nil {
			visited++
			vertices.add(int(e.U))
			vertices.add(int(e.V))
			return
		}
		seq, shift := m.shifts.find(e.Pos)
		shifts.add(shift)
		keep(e, seq)
	}, func(v algo.Vertex) { vertices.add(int(v)) })
	m.held = visited
	if m.held == 0 && m.bookings.keepsIDs() && !m.bookings.crowded() { // it may have been kept when the window emptied
		m.solver = m.newSolver(m.capacities, m.arrivals)
	}
	for e := range m.waiting.All {
		keep(e.Edge(0), e.Seq)
	}
	if m.timeline != nil {
		visited += m.timeline.keepOnly(ranks, vertices)
	}
	cost := m.editing.endSweep(vertices, ids)
	m.names.keepOnly(vertices)
	m.names.overrides.sweep(m.waiting)
	m.ids.keepOnly(ids)
	m.shifts.keepOnly(shifts)
	m.untilSweep = cost * max(leastSweep, (visited+len(m.names.vertices)/2+len(m.ids.seqs)+len(m.shifts)+len(m.names.overrides))/sweepShare)
}
