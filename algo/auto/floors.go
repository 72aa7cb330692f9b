package auto

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/auction"
	"github.com/slidematch/slidematch/algo/internal/bitset"
)

// edgesPerVertex is how many edges the prices keep in a segment for each unit of capacity.
const edgesPerVertex = 2

// segment is a stretch of folded edges that expire at about the same time.
type segment struct {
	first int64
	// floors cover every edge dropped from it: f(u) + f(v) ≥ w.
	floors []floor
}

type floor struct {
	vertex algo.Vertex
	price  float64
}

// filter solves the edges with indexes in [from, to) on their own, because
// older ones leave before them, and adds to dropped those that neither the
// prices nor the guard want. The segment's floors rise to cover them.
func (f *folded) filter(s *segment, from, to int, dropped bitset.Set) {
	alone := new(auction.Graph)
	alone.Reserve(f.graph.Vertices())
	solver := auction.New(alone, f.capacities)
	for i := from; i < to; i++ {
		alone.Add(f.graph.At(i))
	}
	solver.Settle()
	promising := solver.Promising(edgesPerVertex)

	floors := make([]float64, f.graph.Vertices())
	s.raise(floors)
	pinned := f.guard.pinned.from(s.first)
	for i := from; i < to; i++ {
		e := f.graph.At(i)
		if pinned.take(e.Pos) || promising.Has(i-from) || f.graph.Matched(i) {
			continue
		}
		dropped.Put(i)
		if floors[e.U]+floors[e.V] < e.W {
			// Shared out like the prices that already cover it, it lifts no price now.
			u, v := f.certifier.Price(e.U), f.certifier.Price(e.V)
			share := float64(e.W * (u / (u + v)))
			floors[e.U], floors[e.V] = max(floors[e.U], share), max(floors[e.V], e.W-share)
		}
	}
	s.floors = nil
	for v, price := range floors {
		if price > 0 {
			s.floors = append(s.floors, floor{algo.Vertex(v), price})
		}
	}
}

// raise lifts floors, which is indexed by vertex, to the segment's.
func (s *segment) raise(floors []float64) {
	for _, f := range s.floors {
		floors[f.vertex] = max(floors[f.vertex], f.price)
	}
}

// highestFloors returns each vertex's highest floor in any segment.
func (f *folded) highestFloors() []float64 {
	floors := make([]float64, f.graph.Vertices())
	for i := range f.segments {
		f.segments[i].raise(floors)
	}
	return floors
}

// applyFloors tells the certifier of the floors that changed.
func (f *folded) applyFloors() {
	for i, price := range f.highestFloors() {
		if v := algo.Vertex(i); price != f.certifier.Floor(v) {
			f.certifier.SetFloor(v, price)
		}
	}
}
