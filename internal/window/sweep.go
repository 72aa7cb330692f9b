package window

import (
	"math/bits"

	"github.com/slidematch/slidematch/algo"
)

// A sweep is due once a quarter as many names, ids and shifts have come as the
// last one had to visit. That keeps its cost for each edge constant.
const (
	sweepShare = 4
	leastSweep = 64
)

// sweep frees the names, ids and shifts that no stored edge needs. When it
// runs depends on the stream alone, because it decides later vertex numbers.
func (w *Window) sweep() {
	vertices, ids, shifts := newBitset(len(w.names.vertices)), newBitset(len(w.ids.seqs)), newBitset(len(w.shifts))
	if w.edits != nil {
		w.applyVetoes()
	}
	visited, lastID := 0, 0
	keep := func(e algo.Edge, seq int64) {
		visited++
		for v := range e.Vertices() {
			vertices.add(int(v))
		}
		if i, found := w.ids.indexAfter(lastID, seq); found {
			ids.add(i)
			lastID = i
		}
	}
	w.matcher.Holds(func(e algo.Edge) {
		seq, shift := w.shifts.find(e.Pos)
		shifts.add(shift)
		keep(e, seq)
	}, func(v algo.Vertex) { vertices.add(int(v)) })
	w.held = visited
	if w.time != nil {
		for _, slice := range w.time.waiting {
			for _, e := range slice.entries {
				keep(e.Edge, e.Pos)
			}
		}
	}
	if w.seating != nil {
		w.seating.keep(vertices)
	}
	w.names.keepOnly(vertices)
	if w.edits != nil {
		w.edits.owners.keepOnly(ids)
		w.edits.positions = nil
	}
	w.ids.keepOnly(ids)
	w.shifts.keepOnly(shifts)
	w.untilSweep = max(leastSweep, (visited+len(w.names.vertices)/2+len(w.ids.seqs)+len(w.shifts))/sweepShare)
	if w.edits != nil {
		w.untilSweep *= 2 // the owners make a sweep dearer
	}
}

// bitset is a set of small numbers. It ignores those beyond its size.
type bitset []uint64

func newBitset(size int) bitset { return make(bitset, (size+63)/64) }

func (s bitset) add(i int) {
	if word := uint(i) / 64; word < uint(len(s)) {
		s[word] |= 1 << (uint(i) % 64)
	}
}

func (s bitset) has(i int) bool { return s[uint(i)/64]&(1<<(uint(i)%64)) != 0 }

func (s bitset) count() int {
	count := 0
	for _, word := range s {
		count += bits.OnesCount64(word)
	}
	return count
}

// countsBefore prepares [bitset.rank]: for each word, how many members come before it.
func (s bitset) countsBefore() []int32 {
	counts := make([]int32, len(s))
	for i := 1; i < len(s); i++ {
		counts[i] = counts[i-1] + int32(bits.OnesCount64(s[i-1]))
	}
	return counts
}

// rank counts the members below i.
func (s bitset) rank(countsBefore []int32, i int) int {
	return int(countsBefore[uint(i)/64]) + bits.OnesCount64(s[uint(i)/64]&(1<<(uint(i)%64)-1))
}

// shrunk gives back the memory of a list that is mostly unused.
func shrunk[S ~[]E, E any](list S) S {
	if len(list) < cap(list)/4 {
		return append(S(nil), list...)
	}
	return list
}
