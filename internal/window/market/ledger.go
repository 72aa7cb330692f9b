package market

import (
	"cmp"
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
)

// assignmentKey is the end of an assignment's hop, and the seq of its edge.
type assignmentKey struct{ made, seq int64 }

// unknownKey is that of an assignment whose id was not kept. It comes before all others.
var unknownKey = assignmentKey{made: math.MinInt64}

func (k assignmentKey) compare(other assignmentKey) int {
	return cmp.Or(cmp.Compare(k.made, other.made), cmp.Compare(k.seq, other.seq))
}

type assignment struct {
	key  assignmentKey
	ends [2]algo.Vertex
}

// ledger finds the ends of an assignment. It may still have some that were released.
type ledger struct {
	// assignments are in the order of their keys.
	assignments []assignment
}

// add takes the assignments in that order, unless sort follows.
func (l *ledger) add(key assignmentKey, u, v algo.Vertex) {
	l.assignments = append(l.assignments, assignment{key, [2]algo.Vertex{u, v}})
}

// sort also drops the assignments that were added twice.
func (l *ledger) sort() {
	slices.SortFunc(l.assignments, func(a, b assignment) int { return a.key.compare(b.key) })
	l.assignments = slices.CompactFunc(l.assignments, func(a, b assignment) bool { return a.key == b.key })
}

func (l *ledger) find(key assignmentKey) (ends [2]algo.Vertex, found bool) {
	i, found := slices.BinarySearchFunc(l.assignments, key, func(a assignment, key assignmentKey) int { return a.key.compare(key) })
	if !found {
		return ends, false
	}
	return l.assignments[i].ends, true
}

func (l *ledger) keepOnly(holds func(assignment) bool) {
	l.assignments = shrunk(slices.DeleteFunc(l.assignments, func(a assignment) bool { return !holds(a) }))
}
