package view

import (
	"cmp"
	"slices"
	"sync"
	"unsafe"

	"github.com/slidematch/slidematch/event"
)

// change says how an edge stands to the snapshot before.
type change uint8

const (
	kept change = iota
	added
	removed
)

var changeNames = []string{kept: "kept", added: "added", removed: "removed"}

func (c change) MarshalText() ([]byte, error) { return []byte(changeNames[c]), nil }

// matching is a snapshot's edges, and those that it lost since the one before.
// They are numbered together, the lost ones last. It never changes once made.
type matching struct {
	current, lost []event.MatchedEdge
	changes       []change
	last          int64
	withdrawn     []int64
	// prices is nil unless the snapshot has them.
	prices []event.Price
	// previousLast is the highest seq of the snapshot before, or nil if that is unknown.
	previousLast *int64
	bytes        int
	// dispatch stands in for all but bytes, if the pairs are final.
	dispatch *dispatch

	// heaviestFirst is put off, since most matchings are never looked at.
	heaviestFirst func() []int32
}

const matchingOverhead = 256

// newMatching compares snapshot with previous, which may be nil.
func newMatching(snapshot *event.Snapshot, previous *matching) *matching {
	if snapshot.Assign {
		return newDispatch(snapshot, previous)
	}
	m := &matching{current: snapshot.Edges, changes: make([]change, len(snapshot.Edges)), last: snapshot.Last, withdrawn: snapshot.Withdrawn, prices: snapshot.Prices}
	if previous != nil {
		m.previousLast = new(previous.last)
		m.compare(previous.current)
	}
	m.bytes = matchingOverhead + (cap(m.current)+cap(m.lost))*int(unsafe.Sizeof(event.MatchedEdge{})) + cap(m.changes)
	for i := range m.changes {
		m.bytes += int(unsafe.Sizeof(int32(0))) + textBytes(m.edge(i))
	}
	m.bytes += cap(m.withdrawn)*int(unsafe.Sizeof(m.last)) + cap(m.prices)*int(unsafe.Sizeof(event.Price{}))
	for i := range m.prices {
		m.bytes += len(m.prices[i].Vertex) + stringRounding
	}
	m.heaviestFirst = sync.OnceValue(m.sortByWeight)
	return m
}

// compare merges two lists that are sorted by seq.
func (m *matching) compare(before []event.MatchedEdge) {
	for i := range m.current {
		edge := &m.current[i]
		for len(before) > 0 && before[0].Seq < edge.Seq {
			m.lose(before[0])
			before = before[1:]
		}
		if len(before) > 0 && sameEdge(&before[0], edge) {
			before = before[1:]
		} else {
			m.changes[i] = added
		}
	}
	for _, edge := range before {
		m.lose(edge)
	}
}

func (m *matching) lose(edge event.MatchedEdge) {
	m.lost = append(m.lost, edge)
	m.changes = append(m.changes, removed)
}

// sameEdge looks beyond seq, which starts again when a window id is reset.
func sameEdge(a, b *event.MatchedEdge) bool {
	return a.Seq == b.Seq && a.U == b.U && a.V == b.V && slices.Equal(a.Vertices, b.Vertices)
}

func (m *matching) edge(i int) *event.MatchedEdge {
	if i < len(m.current) {
		return &m.current[i]
	}
	return &m.lost[i-len(m.current)]
}

func (m *matching) sortByWeight() []int32 {
	order := make([]int32, len(m.changes))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int {
		return cmp.Or(cmp.Compare(m.edge(int(b)).W, m.edge(int(a)).W), cmp.Compare(a, b))
	})
	return order
}

// stringRounding is about what the allocator adds to a string.
const stringRounding = 8

// textBytes estimates the heap that an edge's strings take.
func textBytes(edge *event.MatchedEdge) int {
	const header = 16
	n := len(edge.U) + len(edge.V) + len(edge.ID) + 3*stringRounding
	for _, texts := range [][]string{edge.Vertices, edge.Tags} {
		n += cap(texts) * header
		for _, text := range texts {
			n += len(text) + stringRounding
		}
	}
	return n
}

func vertices(edge *event.MatchedEdge) []string {
	if len(edge.Vertices) > 0 {
		return edge.Vertices
	}
	return []string{edge.U, edge.V}
}

func hasVertex(edge *event.MatchedEdge, fits func(name string) bool) bool {
	if len(edge.Vertices) > 0 {
		return slices.ContainsFunc(edge.Vertices, fits)
	}
	return fits(edge.U) || fits(edge.V)
}
