package blossom

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/slidematch/slidematch/algo"
)

type operationKind string

const (
	opAdd          operationKind = "Add"
	opAddPreferred operationKind = "Add and Prefer"
	opRemove       operationKind = "Remove"
	opRemoveVertex operationKind = "RemoveVertex"
	opResize       operationKind = "Resize"
	opExpire       operationKind = "Expire"
	opSettle       operationKind = "Settle"
	opEstimate     operationKind = "start from an estimate"
	opLookUp       operationKind = "AppendAt and AppendBetween"
	opReload       operationKind = "Append and Load"
	opClone        operationKind = "Clone"
)

// operation is a call to a Solver. Each kind reads only the fields that it needs.
type operation struct {
	kind     operationKind
	edge     algo.Edge
	pos      int64
	vertex   algo.Vertex
	capacity int
}

// workload is a sequence of operations that depends only on its seed.
type workload struct {
	goal       algo.Goal
	forget     bool
	parking    Parking
	scansAlone int
	// capacities are those before the first Resize.
	capacities []int
	operations []operation
}

var goals = []algo.Goal{
	{},
	{Aim: algo.MostPairs},
	{Aim: algo.LeastCost},
	{Aim: algo.GreatestSaving, UnmatchedCost: 40.5},
	{Aim: algo.GreatestSaving, UnmatchedCost: 1e60},
}

var capacityChoices = [][]int{{1}, {1}, {0, 1, 1, 1, 2}, {1, 2, 3}, {0, 1, 1, 1, 2, 2 * hubRoom}}

var weightChoices = []func(*rand.Rand) float64{
	func(*rand.Rand) float64 { return 1 },
	func(r *rand.Rand) float64 { return float64(r.IntN(5) - 1) },
	// Weights that are nearly equal make the most blossoms.
	func(r *rand.Rand) float64 { return float64(20 + r.IntN(8)) },
	func(r *rand.Rand) float64 { return 30 + r.Float64() },
	func(r *rand.Rand) float64 { return 50 * r.Float64() },
	// No scale holds all of these.
	func(r *rand.Rand) float64 { return math.Ldexp(1+r.Float64(), r.IntN(400)-200) },
}

func pick[T any](r *rand.Rand, choices []T) T { return choices[r.IntN(len(choices))] }

// edgeSource draws edges in rising positions, with gaps between them.
type edgeSource struct {
	random *rand.Rand
	goal   algo.Goal
	weight func(*rand.Rand) float64
	// An edge joins vertices at most reach apart on a circle. A short reach gives odd cycles and parallel edges.
	vertices, reach int32
	last            int64
}

func (s *edgeSource) next() algo.Edge {
	u, w := s.random.Int32N(s.vertices), s.weight(s.random)
	for !s.goal.Admits(w) {
		w = s.weight(s.random)
	}
	s.last += 1 + s.random.Int64N(2)
	if s.random.IntN(200) == 0 {
		s.last += 1 << 33 // more than a page spans
	}
	return algo.Edge{Pos: s.last, U: u, V: (u + 1 + s.random.Int32N(s.reach)) % s.vertices, W: w}
}

func newWorkload(seed uint64, length int) workload {
	r := rand.New(rand.NewPCG(seed, 0))
	w := workload{goal: pick(r, goals), forget: r.IntN(3) == 0, parking: Parking{Least: r.IntN(8), PerVertex: r.IntN(3), Best: r.IntN(3)}}
	w.scansAlone = pick(r, []int{1, 1, 8, 0})
	vertices, capacities := 3+r.Int32N(20), pick(r, capacityChoices)
	for range vertices {
		w.capacities = append(w.capacities, pick(r, capacities))
	}
	edges := edgeSource{random: r, goal: w.goal, weight: pick(r, weightChoices), vertices: vertices, reach: 1 + r.Int32N(vertices-1)}
	room := slices.Clone(w.capacities)
	for range r.Int32N(2 * vertices) {
		op := operation{kind: opAdd, edge: edges.next()}
		if e := op.edge; room[e.U] > 0 && room[e.V] > 0 && r.IntN(2) == 0 {
			op.kind = opAddPreferred
			room[e.U]--
			room[e.V]--
		}
		w.operations = append(w.operations, op)
	}
	window := int64(vertices) * (2 + r.Int64N(8))
	kinds := slices.Concat(
		slices.Repeat([]operationKind{opAdd}, 24),
		slices.Repeat([]operationKind{opSettle}, 1+r.IntN(12)),
		slices.Repeat([]operationKind{opRemove, opExpire, opResize}, 3),
		[]operationKind{opRemoveVertex, opEstimate, opLookUp, opReload, opClone},
	)
	for len(w.operations) < length {
		op := operation{kind: pick(r, kinds), vertex: r.Int32N(vertices), capacity: pick(r, capacities)}
		switch op.kind {
		case opAdd:
			op.edge = edges.next()
		case opRemove:
			op.pos = edges.last - r.Int64N(window)
		case opExpire:
			op.pos = edges.last - window
		}
		w.operations = append(w.operations, op)
	}
	return w
}
