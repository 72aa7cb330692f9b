package market

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/window/capacity"
)

// Holding reports whether a removal could still find a record: by its id or, if that is empty, by its seq.
// It is good until the market changes.
type Holding func(id string, seq int64) bool

// Holding implements [Market]. It visits every edge.
func (m *Edges) Holding() Holding {
	ids, seqs := map[string]bool{}, map[int64]bool{}
	note := func(seq int64) {
		if id := m.ids.of(seq); id != "" {
			ids[id] = true
		} else {
			seqs[seq] = true
		}
	}
	m.solver.Holds(func(e algo.Edge) { note(m.shifts.seqAt(e.Pos)) }, func(algo.Vertex) {})
	for e := range m.waiting.All {
		note(e.Seq)
	}
	return func(id string, seq int64) bool { return ids[id] || id == "" && seqs[seq] }
}

// Holding implements [Market].
func (m *Tickets) Holding() Holding {
	return func(id string, _ int64) bool {
		v, known := m.roster.names.lookUp(capacity.U, []byte(id))
		return known && (m.roster.states.at(v).inUse() || m.roster.states.at(v).incoming > 0)
	}
}
