package blossom

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/wire"
)

var seeds = flag.Uint64("seeds", 400, "workloads that each random test runs")

func TestInvariantsHoldAfterEveryOperation(t *testing.T) {
	const length = 300
	reached := make(map[string]int)
	for seed := range *seeds {
		w := newWorkload(seed, length)
		trial := newTrial(w)
		for i, op := range w.operations {
			err := trial.run(op)
			if err != nil {
				t.Fatalf("seed %d, operation %d %+v: %v", seed, i, op, err)
			}
			countStates(trial.solver, reached)
		}
	}
	// The checks prove little unless the workloads lead to the hard cases.
	for _, state := range hardStates {
		if reached[state.name] < 100 {
			t.Errorf("only %d operations left %s", reached[state.name], state.name)
		}
	}
	t.Log(reached)
}

var hardStates = []struct {
	name  string
	holds func(*Solver) bool
}{
	{"blossoms three deep", func(s *Solver) bool {
		return anyBlossom(s, func(b *blossom) bool { return b.parent != nil && b.parent.parent != nil })
	}},
	{"nested blossoms that both have a dual", func(s *Solver) bool {
		return anyBlossom(s, func(b *blossom) bool {
			return b.parent != nil && s.nesting.halfDual(b) != zero && s.nesting.halfDual(b.parent) != zero
		})
	}},
	{"a blossom with an unmatched base", func(s *Solver) bool {
		return anyBlossom(s, func(b *blossom) bool { return b.base != none && !s.graph.matched(b.base) })
	}},
	{"a blossom with room", func(s *Solver) bool {
		return anyBlossom(s, func(b *blossom) bool { return b.base == none })
	}},
	{"a sleeping edge", func(s *Solver) bool { return s.store.held-s.lot.count > len(s.graph.links)-len(s.graph.unused) }},
	{"a parked edge beside a blossom", func(s *Solver) bool {
		return !s.changed && s.lot.count > 0 && anyBlossom(s, func(*blossom) bool { return true })
	}},
	{"parked edges in lists", func(s *Solver) bool { return s.lot.count > 0 && s.lot.listed() }},
	{"rounded gains", func(s *Solver) bool { return s.gains.rounded }},
	{"a tie that could not be flipped back", func(s *Solver) bool { return !s.changed && len(s.graph.flips) > 0 }},
}

func countStates(s *Solver, counts map[string]int) {
	for _, state := range hardStates {
		if state.holds(s) {
			counts[state.name]++
		}
	}
}

func anyBlossom(s *Solver, has func(*blossom) bool) bool {
	for v := range int32(len(s.graph.nodes)) {
		if slices.ContainsFunc(blossomsAround(s, v), has) {
			return true
		}
	}
	return false
}

// trial runs operations on a solver, and knows what that should hold.
type trial struct {
	options    Options
	capacities []int
	solver     *Solver
	// twin gets the same edits, but is never loaded or cloned.
	twin  *Solver
	edges []algo.Edge
}

func newTrial(w workload) *trial {
	capacities := slices.Clone(w.capacities)
	options := Options{Goal: w.goal, Forget: w.forget, Parking: w.parking, mostScansAlone: w.scansAlone, estimates: true, Capacities: func(v algo.Vertex) int { return capacities[v] }}
	return &trial{options: options, capacities: capacities, solver: New(options), twin: New(options)}
}

func (t *trial) run(op operation) error {
	switch op.kind {
	case opResize:
		t.capacities[op.vertex] = op.capacity
	case opClone:
		t.solver = t.solver.Clone()
	case opReload:
		r := wire.NewReader(t.solver.Append(nil))
		t.solver = Load(r, t.options)
		err := r.Close()
		if err != nil {
			return err
		}
	}
	edit(t.solver, op)
	edit(t.twin, op)
	t.expect(op)
	switch held := slices.Collect(t.solver.Edges); {
	case !slices.Equal(held, t.edges):
		return fmt.Errorf("it holds %v, want %v", held, t.edges)
	case op.kind == opSettle && t.solver.changed:
		return errors.New("it is not settled")
	case !bytes.Equal(t.solver.Append(nil), t.twin.Append(nil)):
		return errors.New("its state differs from that of a solver that was never loaded or cloned")
	}
	return errors.Join(checkInvariants(t.solver), t.checkLookups(op))
}

// checkLookups asks the solver alone, whose state must not depend on being asked.
func (t *trial) checkLookups(op operation) error {
	if op.kind != opLookUp {
		return nil
	}
	other := (op.vertex + 1) % algo.Vertex(len(t.capacities))
	var at, between []int64
	for _, e := range t.edges {
		if e.U == op.vertex || e.V == op.vertex {
			at = append(at, e.Pos)
			if e.U == other || e.V == other {
				between = append(between, e.Pos)
			}
		}
	}
	gotAt, gotBetween := t.solver.AppendAt(nil, op.vertex), t.solver.AppendBetween(nil, op.vertex, other)
	slices.Sort(gotAt)
	slices.Sort(gotBetween)
	if !slices.Equal(gotAt, at) || !slices.Equal(gotBetween, between) {
		return fmt.Errorf("it finds %v and %v, want %v and %v", gotAt, gotBetween, at, between)
	}
	return nil
}

func edit(s *Solver, op operation) {
	switch op.kind {
	case opAdd:
		s.Add(&op.edge)
	case opAddPreferred:
		s.Add(&op.edge)
		s.Prefer()
	case opRemove:
		s.Remove(op.pos)
	case opRemoveVertex:
		s.RemoveVertex(op.vertex)
	case opResize:
		s.Resize(op.vertex)
	case opExpire:
		s.Expire(op.pos)
	case opSettle:
		s.Settle()
	case opEstimate:
		if !s.gains.stale {
			s.startFromEstimate()
			s.changed = true
		}
	}
}

// expect applies an operation to the plain list of edges.
func (t *trial) expect(op operation) {
	t.edges = slices.DeleteFunc(t.edges, func(e algo.Edge) bool {
		switch op.kind {
		case opRemove:
			return e.Pos == op.pos
		case opRemoveVertex:
			return e.U == op.vertex || e.V == op.vertex
		case opExpire:
			return e.Pos < op.pos
		}
		return false
	})
	if op.kind == opAdd || op.kind == opAddPreferred {
		t.edges = append(t.edges, op.edge)
	}
	all := slices.Clone(t.edges)
	t.edges = slices.DeleteFunc(t.edges, func(e algo.Edge) bool {
		return t.solver.store.find(e.Pos) == none && slices.ContainsFunc(all, func(newer algo.Edge) bool { return newer.Pos > e.Pos && t.mayForget(e, newer) })
	})
}

func (t *trial) mayForget(older, newer algo.Edge) bool {
	samePair := min(older.U, older.V) == min(newer.U, newer.V) && max(older.U, older.V) == max(newer.U, newer.V)
	return t.options.Forget && samePair && asGood(t.options.Goal, newer.W, older.W) && min(t.capacities[older.U], t.capacities[older.V]) <= 1
}

// The random workloads are too small for the store to shrink.
func TestStoreShrinksAfterALargeWindow(t *testing.T) {
	const edges, kept = 3000, 20
	s := New(Options{})
	for i := range int32(edges) {
		s.Add(&algo.Edge{Pos: int64(i + 1), U: i % 7, V: 7 + i%5, W: float64(1 + i%11)})
	}
	s.Settle()
	before := len(s.store.pages)
	for _, pos := range []int64{edges - kept, edges - kept + 1} {
		s.Expire(pos)
		if err := checkInvariants(s); err != nil {
			t.Fatal(err)
		}
	}
	if s.Len() != kept || len(s.store.pages) >= before {
		t.Errorf("it holds %d edges on %d pages, want %d on fewer than %d", s.Len(), len(s.store.pages), kept, before)
	}
}

func TestCloneIsIndependent(t *testing.T) {
	const window = 4 * pageSize
	original := New(Options{})
	slide := func(from, to int32) {
		for i := from; i < to; i++ {
			original.Add(&algo.Edge{Pos: int64(i), U: i % 9, V: (i + 1 + i%4) % 9, W: float64(20 + i%7)})
			original.Expire(int64(i - window + 2))
			original.Settle()
		}
	}
	slide(1, window)
	clone, saved := original.Clone(), original.Append(nil)
	slide(window, 3*window)
	if !bytes.Equal(clone.Append(nil), saved) {
		t.Error("the clone has changed with the original")
	}
	if err := checkInvariants(clone); err != nil {
		t.Error(err)
	}
}
