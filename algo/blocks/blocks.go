// Package blocks is the (2+ε) sliding-window algorithm of Alexandru, Dvořák,
// Konrad and Naidu (Improved Weighted Matching in the Sliding Window Model,
// STACS 2023, §3, Algorithm 2).
//
// Edges gather in a block. A full block is replayed newest first through local
// ratio, which forks whenever its sum of reduced weights has grown by 1+ε, and
// the forks then follow the stream. Whatever a fork misses of the window came
// last in the replay and added little. A window that lies within the open
// block is solved exactly. It takes no hyperedges.
//
// Unlike the listing, a block opens only at a marked start, and only the forks
// that a marked start will ask for are made. When every position is marked
// there is no difference.
package blocks

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/exact"
	"github.com/slidematch/slidematch/algo/internal/instances"
	"github.com/slidematch/slidematch/algo/internal/marks"
)

// Options are the settings of the algorithm.
type Options struct {
	// Epsilon is the paper's ε, at most 0.25. The default is 0.05.
	Epsilon float64
	// BlockSize is the paper's s; the factor holds for any. At 0 a block is
	// full at √L/ε edges, where L is the window's length at the time. That is
	// the paper's choice less the terms in vertex count and weight range, so it
	// gives up the paper's bound of about √(nL) on space.
	BlockSize int
	Interrupt algo.Interrupt
}

// Matcher is an [algo.Matcher].
type Matcher struct {
	options Options
	variant variant

	marks marks.Starts // pending until a full block reaches them
	block []algo.Edge  // the open block, oldest first
	forks []fork       // oldest first
}

// variant is what differs between the weighted and the unweighted algorithm.
type variant struct {
	open  func() run
	clone func(run) run
	solve func([]algo.Edge) algo.Result
	// dualScale turns a sum of reduced weights into the value of a dual.
	dualScale float64
	factor    float64
}

// New returns an empty Matcher with the factor 2(1+ε)²(1+4ε).
func New(options Options) (*Matcher, error) {
	epsilon, err := instances.Epsilon(options.Epsilon)
	if err != nil {
		return nil, err
	}
	options.Epsilon = epsilon
	return newMatcher(options, variant{
		open:  func() run { return instances.NewLocalRatio(epsilon, nil) },
		clone: func(r run) run { return r.(*instances.LocalRatio).Clone() },
		solve: func(edges []algo.Edge) algo.Result {
			return exact.SolveFor(edges, exact.Options{Interrupt: options.Interrupt})
		},
		dualScale: 2 * (1 + epsilon),
		factor:    2 * (1 + epsilon) * (1 + epsilon) * (1 + 4*epsilon),
	})
}

// NewUnweighted returns an empty Matcher that runs greedy matching in place of
// local ratio (Theorem 8). It reads every positive weight as 1, and its factor is 2(1+ε).
func NewUnweighted(options Options) (*Matcher, error) {
	epsilon, err := instances.Epsilon(options.Epsilon)
	if err != nil {
		return nil, err
	}
	options.Epsilon = epsilon
	return newMatcher(options, variant{
		open:      func() run { return new(instances.Greedy) },
		clone:     func(r run) run { return r.(*instances.Greedy).Clone() },
		solve:     func(edges []algo.Edge) algo.Result { return largestMatching(edges, options.Interrupt) },
		dualScale: 2,
		factor:    2 * (1 + epsilon),
	})
}

func newMatcher(options Options, v variant) (*Matcher, error) {
	if options.BlockSize < 0 {
		return nil, fmt.Errorf("the block size is %d: use a count of edges, or 0 for the default", options.BlockSize)
	}
	return &Matcher{options: options, variant: v, marks: marks.New()}, nil
}

func largestMatching(edges []algo.Edge, interrupt algo.Interrupt) algo.Result {
	units := slices.Clone(edges)
	for i := range units {
		units[i].W = 1
	}
	result := exact.SolveFor(units, exact.Options{Interrupt: interrupt})
	for i, e := range result.Edges {
		result.Edges[i] = edges[before(edges, e.Pos)]
	}
	return result
}

// before counts the edges that lie before pos.
func before(edges []algo.Edge, pos int64) int {
	n, _ := slices.BinarySearchFunc(edges, pos, func(e algo.Edge, pos int64) int { return cmp.Compare(e.Pos, pos) })
	return n
}

// MarkStart implements [algo.Matcher].
func (m *Matcher) MarkStart(pos int64) { m.marks.Mark(pos) }

// Add feeds the edge to every fork and puts it in the open block.
func (m *Matcher) Add(e algo.Edge) {
	if !instances.Admit(&e) {
		return
	}
	m.marks.Arrive(e.Pos)
	for _, f := range m.forks {
		f.run.Add(e)
	}
	if !m.marks.Reached(e.Pos) {
		return
	}
	m.block = append(m.block, e)
	if m.isFull() {
		m.replay()
	}
}

func (m *Matcher) isFull() bool {
	if m.options.BlockSize > 0 {
		return len(m.block) >= m.options.BlockSize
	}
	length := m.block[len(m.block)-1].Pos - m.marks.First() + 1
	return float64(len(m.block))*m.options.Epsilon >= math.Sqrt(float64(length))
}

// Expire deletes the forks that have seen an edge before first.
func (m *Matcher) Expire(first int64) {
	if first <= m.marks.First() {
		return
	}
	expired := 0
	for expired < len(m.forks) && m.forks[expired].oldest < first {
		expired++
	}
	m.marks.Advance(first, expired < len(m.forks) && m.forks[expired].start <= first)
	m.forks = slices.Delete(m.forks, 0, expired)
	m.block = m.block[before(m.block, first):]
}

// Match returns the matching of the fork that has seen the most edges. The
// bound is the vertex cover in the proof of Theorem 7.
func (m *Matcher) Match() algo.Result {
	var result algo.Result
	if len(m.forks) == 0 {
		result = m.variant.solve(m.block)
	} else {
		result = m.forks[0].run.Match()
		result.UpperBound += float64(m.variant.dualScale * m.forks[0].missed)
	}
	result.Guarantee = m.variant.factor
	result.Held = 0
	m.Holds(func(algo.Edge) { result.Held++ }, func(algo.Vertex) {})
	return result
}

// Holds implements [algo.Matcher].
func (m *Matcher) Holds(edge func(algo.Edge), vertex func(algo.Vertex)) {
	edge = instances.Once(edge)
	for _, f := range m.forks {
		f.run.Holds(edge, vertex)
	}
	for _, e := range m.block {
		edge(e)
	}
}

// Instances counts the forks that are running.
func (m *Matcher) Instances() int { return len(m.forks) }
