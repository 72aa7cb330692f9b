package graph

import "github.com/slidematch/slidematch/algo"

// leastSweep is the fewest new vertices between two sweeps.
const leastSweep = 64

// numbering gives vertices the dense numbers that a matcher wants, and takes
// back those of vertices that have lost their edges.
type numbering[T comparable] struct {
	numbers    map[T]algo.Vertex
	vertices   []T
	free       []algo.Vertex
	untilSweep int
}

func (n *numbering[T]) number(v T) algo.Vertex {
	number, known := n.numbers[v]
	if known {
		return number
	}
	if last := len(n.free) - 1; last >= 0 {
		number, n.free = n.free[last], n.free[:last]
		n.vertices[number] = v
	} else {
		number, n.vertices = algo.Vertex(len(n.vertices)), append(n.vertices, v)
	}
	n.numbers[v] = number
	n.untilSweep--
	return number
}

// sweepIfDue waits for enough new vertices to pay for reading every edge.
func (n *numbering[T]) sweepIfDue(matcher algo.Matcher) {
	if n.untilSweep > 0 {
		return
	}
	used, edges := make([]bool, len(n.vertices)), 0
	matcher.Holds(func(e algo.Edge) { used[e.U], used[e.V], edges = true, true, edges+1 }, func(algo.Vertex) {})
	clear(n.numbers)
	n.free = n.free[:0]
	for number, v := range n.vertices {
		if used[number] {
			n.numbers[v] = algo.Vertex(number)
		} else {
			n.vertices[number], n.free = *new(T), append(n.free, algo.Vertex(number))
		}
	}
	n.untilSweep = max(leastSweep, edges, len(n.free))
}
