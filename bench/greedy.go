//go:build unix

package main

import (
	"cmp"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
)

// sortAndTake is the peer that takes edges greedily, heaviest first. It keeps the
// window sorted: a hop sorts only its own edges and merges them in, and the same
// pass drops expired edges and picks the matching. Older edges win ties.
type sortAndTake struct {
	sorted, arrived, spare []candidate
	taken                  []bool
	// read counts the workload's edges that have arrived.
	read int64
}

type candidate struct {
	edge
	index int64
}

func newSortAndTake(vertices int) *sortAndTake { return &sortAndTake{taken: make([]bool, vertices)} }

// match takes the spans in order.
func (s *sortAndTake) match(w *workload, span conformance.Span) (matching []algo.Edge) {
	for s.arrived = s.arrived[:0]; s.read < span.Last; s.read++ {
		if e := w.edges[s.read]; e.u != e.v && e.w > 0 {
			s.arrived = append(s.arrived, candidate{e, s.read})
		}
	}
	slices.SortFunc(s.arrived, func(a, b candidate) int {
		if a.w != b.w {
			return cmp.Compare(b.w, a.w)
		}
		return int(a.index - b.index)
	})
	clear(s.taken)
	merged := slices.Grow(s.spare[:0], len(s.sorted)+len(s.arrived))
	for old, fresh := s.sorted, s.arrived; len(old)+len(fresh) > 0; {
		var c candidate
		if len(fresh) == 0 || len(old) > 0 && old[0].w >= fresh[0].w {
			c, old = old[0], old[1:]
		} else {
			c, fresh = fresh[0], fresh[1:]
		}
		if c.index < span.First-1 {
			continue
		}
		merged = append(merged, c)
		if !s.taken[c.u] && !s.taken[c.v] {
			s.taken[c.u], s.taken[c.v] = true, true
			matching = append(matching, algo.Edge{Pos: c.index + 1, U: c.u, V: c.v, W: c.w})
		}
	}
	s.sorted, s.spare = merged, s.sorted
	return matching
}
