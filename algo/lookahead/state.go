package lookahead

import (
	"cmp"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/edgecodec"
	"github.com/slidematch/slidematch/algo/internal/instances"
	"github.com/slidematch/slidematch/internal/wire"
)

// AppendBinary appends the potentials, the stored edges by position, and each
// stack as the gaps between its edges' places in that list.
func (m *Matcher) AppendBinary(b []byte) ([]byte, error) {
	m.trimAll()
	slots := m.store.used()
	slices.SortFunc(slots, func(x, y slot) int { return cmp.Compare(m.store.edge(x).Pos, m.store.edge(y).Pos) })
	edges, place := make([]algo.Edge, len(slots)), make([]int, len(m.store.edges))
	for i, at := range slots {
		edges[i], place[at] = m.store.edge(at), i
	}
	b = edgecodec.AppendEdges(m.bank.Append(b), edges)
	for column := range m.bank.Columns() {
		entries, next := m.stack(column).Entries, 0
		b = wire.AppendCount(b, len(entries))
		for _, at := range entries {
			b = wire.AppendCount(b, place[at]-next)
			next = place[at] + 1
		}
	}
	return b, nil
}

// UnmarshalBinary implements [algo.Matcher].
func (m *Matcher) UnmarshalBinary(data []byte) error {
	r := wire.NewReader(data)
	m.bank.Read(r)
	for _, e := range instances.ReadPairs(r) {
		m.store.add(e, 0)
		m.vertices = max(m.vertices, int(max(e.U, e.V))+1)
	}
	for column := range m.bank.Columns() {
		stack, next := m.stack(column), 0
		for range r.Len() {
			at := next + r.Index(m.store.len()-next)
			if r.Err() != nil {
				return r.Err()
			}
			stack.Entries = append(stack.Entries, slot(at))
			m.store.stacks[at]++
			next = at + 1
		}
	}
	if slices.Contains(m.store.stacks, 0) {
		r.Fail("a stored edge lies in no stack")
	}
	return r.Close()
}
