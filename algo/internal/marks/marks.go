// Package marks follows the positions at which windows begin, for algorithms
// that must prepare for each one. It panics at any call that would leave an
// algorithm unprepared, because a false bound would follow.
package marks

import (
	"fmt"
	"slices"

	"github.com/slidematch/slidematch/internal/wire"
)

// Starts holds the window's beginning, and the starts that the algorithm has yet to take.
type Starts struct {
	first   int64
	pending []int64 // ascending
	// last is the newest item's position. It is not saved, so after Read it is unknown until the next item.
	last int64
}

const unknown = -1

// New returns the marks of an empty stream.
func New() Starts { return Starts{first: 1, pending: []int64{1}} }

// First returns where the window begins.
func (m *Starts) First() int64 { return m.first }

// Mark announces that a later window will begin at pos.
func (m *Starts) Mark(pos int64) {
	if last := max(m.last, 0); pos <= last {
		panic(fmt.Sprintf("slidematch: MarkStart(%d) comes too late; give a position above %d, and mark it before adding an edge at or after it", pos, last))
	}
	if i, found := slices.BinarySearch(m.pending, pos); !found {
		m.pending = slices.Insert(m.pending, i, pos)
	}
}

// Arrive notes the next item's position.
func (m *Starts) Arrive(pos int64) {
	if pos <= m.last || pos < m.first {
		panic(fmt.Sprintf("slidematch: an edge has Pos %d, where at least %d is needed; positions begin at 1, rise, and lie inside the window",
			pos, max(m.last+1, m.first)))
	}
	m.last = pos
}

// Reached reports whether a start at or before pos has yet to be taken.
func (m *Starts) Reached(pos int64) bool { return len(m.pending) > 0 && m.pending[0] <= pos }

// TakeThrough removes and returns the starts at or before pos.
func (m *Starts) TakeThrough(pos int64) (taken []int64) {
	n, _ := slices.BinarySearch(m.pending, pos+1)
	taken, m.pending = m.pending[:n], m.pending[n:]
	return taken
}

// Advance moves the window's beginning forward. Prepared says whether the
// algorithm can answer for it by a start that it took earlier.
func (m *Starts) Advance(first int64, prepared bool) {
	if m.last != unknown && first > m.last {
		m.Mark(first) // it is not too late
	}
	if _, pending := slices.BinarySearch(m.pending, first); !pending && !prepared {
		panic(fmt.Sprintf("slidematch: Expire(%d) names a position that was never marked; call MarkStart(%d) before adding an edge at or after it", first, first))
	}
	m.first = first
	m.TakeThrough(first - 1)
}

// Append appends the saved form.
func (m *Starts) Append(b []byte) []byte {
	b = wire.AppendCount(wire.AppendInt(b, m.first), len(m.pending))
	var previous int64
	for _, pos := range m.pending {
		b = wire.AppendInt(b, pos-previous)
		previous = pos
	}
	return b
}

// Read reads what Append wrote.
func Read(r *wire.Reader) Starts {
	m := Starts{first: r.Int(), pending: make([]int64, r.Len()), last: unknown}
	var previous int64
	for i := range m.pending {
		m.pending[i] = previous + r.Int()
		if m.pending[i] <= previous {
			r.Fail("window starts are out of order")
		}
		previous = m.pending[i]
	}
	return m
}
