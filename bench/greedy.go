//go:build unix

package main

import (
	"cmp"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
)

// sortAndTake is the peer that sorts each window by weight and takes edges
// greedily. It sorts small keys, and keeps its buffers from window to window.
type sortAndTake struct {
	order []candidate
	taken []bool
}

type candidate struct {
	w     float64
	index int64
}

func newSortAndTake(vertices int) *sortAndTake { return &sortAndTake{taken: make([]bool, vertices)} }

func (s *sortAndTake) match(w *workload, span conformance.Span) (matching []algo.Edge) {
	s.order = s.order[:0]
	for i := span.First - 1; i < span.Last; i++ {
		if e := w.edges[i]; e.u != e.v && e.w > 0 {
			s.order = append(s.order, candidate{e.w, i})
		}
	}
	slices.SortFunc(s.order, func(a, b candidate) int { return cmp.Compare(b.w, a.w) })
	clear(s.taken)
	for _, c := range s.order {
		if e := w.edges[c.index]; !s.taken[e.u] && !s.taken[e.v] {
			s.taken[e.u], s.taken[e.v] = true, true
			matching = append(matching, w.at(c.index))
		}
	}
	return matching
}
