package blossom

import (
	"cmp"
	"slices"
)

// roots lists the vertices that may have both room and a price, which an optimum rules out.
type roots struct {
	graph   *graph
	nesting *nesting

	vertices []int32
}

func (r *roots) needsSearch(v int32) bool {
	return r.graph.nodes[v].room > 0 && r.nesting.price(v) != zero
}

// add lists a vertex if it needs a search.
func (r *roots) add(v int32) {
	if n := &r.graph.nodes[v]; !n.isRoot && r.needsSearch(v) {
		n.isRoot, r.vertices = true, append(r.vertices, v)
	}
}

// sort puts the highest prices first, so that few are displaced later.
func (r *roots) sort() {
	nodes, lists := r.graph.nodes, r.graph.lists
	slices.SortFunc(r.vertices, func(u, v int32) int {
		return cmp.Or(nodes[v].price.compare(nodes[u].price), cmp.Compare(nodes[v].room, nodes[u].room),
			cmp.Compare(len(lists[u].arcs), len(lists[v].arcs)), cmp.Compare(u, v))
	})
}

// sweep searches from each root until it needs no more, and drops it. It keeps those from which a search gave up,
// and does not try the rest once those have used up the credit, in scans. A search that ends earns some back.
func (r *roots) sweep(s *search, limit limit, credit int) {
	const failuresPerSuccess = 8
	spent := 0
	r.vertices = slices.DeleteFunc(r.vertices, func(v int32) bool {
		for spent < credit && r.needsSearch(v) {
			before := s.scans
			ended := s.run(v, limit)
			if !ended {
				spent += s.scans - before
				break
			}
			spent = max(spent-failuresPerSuccess*limit.soft, 0)
		}
		return r.dismiss(v)
	})
}

// dismiss reports whether a root needs no more, and if so unmarks it.
func (r *roots) dismiss(v int32) bool {
	n := &r.graph.nodes[v]
	n.isRoot = r.needsSearch(v)
	return !n.isRoot
}

// drop forgets those that need no more.
func (r *roots) drop() { r.vertices = slices.DeleteFunc(r.vertices, r.dismiss) }

// inStep returns the roots that can share a forest with the first. Trees meet halfway, so prices that differ
// in a bit that is finer than the gains would make still finer ones. The same goes for the part of a price that counts pairs.
func (r *roots) inStep(countsPairs bool) []int32 {
	r.drop()
	if len(r.vertices) == 0 {
		return nil
	}
	first, differing, gains := r.nesting.price(r.vertices[0]), zero, boundless
	for _, v := range r.vertices {
		differing, gains = differing.or(r.nesting.price(v).minus(first)), gains.or(r.graph.lists[v].arcs[0].gain)
	}
	tooFine, halfPair := differing.lowestBit(), onePair.half()
	if !tooFine.less(gains.lowestBit()) {
		tooFine = zero
	}
	return slices.DeleteFunc(slices.Clone(r.vertices), func(v int32) bool {
		apart := r.nesting.price(v).minus(first)
		return apart.and(tooFine) != zero || countsPairs && apart.plus(halfPair.half()).and(halfPair) != zero
	})
}
