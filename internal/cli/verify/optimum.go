package verify

import (
	"cmp"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/exact"
)

// mostTried is the most edges of a window whose matchings are all tried.
const mostTried = 16

// problem is the matchable edges of a window, on vertices numbered afresh.
type problem struct {
	edges []edge
	// room is the capacity that each vertex has left.
	room []int
}

func (v *verifier) newProblem(h *history, window []edge) *problem {
	p := &problem{edges: make([]edge, 0, len(window))}
	numbers := map[int32]int32{}
	ends := make([]int32, 0, 2*len(window))
	for _, e := range window {
		if !v.matchable(e) {
			continue
		}
		for _, end := range e.ends {
			n, known := numbers[end]
			if !known {
				n = int32(len(p.room))
				numbers[end], p.room = n, append(p.room, v.capacity(h, end))
			}
			ends = append(ends, n)
		}
		e.ends = ends[len(ends)-len(e.ends):]
		p.edges = append(p.edges, e)
	}
	return p
}

// best returns the worth of the best matching that can be found, and whether that is the optimum.
func (p *problem) best(worth measure, linear, unweighted bool) (best float64, optimal bool) {
	switch {
	case linear && !slices.ContainsFunc(p.edges, func(e edge) bool { return len(e.ends) > 2 }):
		return worth(p.solve(algo.Goal{}, unweighted)), true
	case len(p.edges) <= mostTried:
		return p.tryAll(worth, 0, nil), true
	}
	return worth(p.greedy()), false
}

func (p *problem) solve(goal algo.Goal, unweighted bool) (matching []edge) {
	graph := make([]algo.Edge, len(p.edges))
	for i, e := range p.edges {
		graph[i] = algo.Edge{Pos: int64(i + 1), U: e.ends[0], V: e.ends[1], W: e.w}
		if unweighted {
			graph[i].W = 1
		}
	}
	for _, e := range exact.SolveFor(graph, exact.Options{Goal: goal, Capacities: func(v algo.Vertex) int { return p.room[v] }}).Edges {
		matching = append(matching, p.edges[e.Pos-1])
	}
	return matching
}

// take uses up room for e, if there is some.
func (p *problem) take(e edge) bool {
	if slices.ContainsFunc(e.ends, func(end int32) bool { return p.room[end] == 0 }) {
		return false
	}
	for _, end := range e.ends {
		p.room[end]--
	}
	return true
}

// tryAll returns the best worth of chosen with any of the edges from next on.
func (p *problem) tryAll(worth measure, next int, chosen []edge) float64 {
	best := worth(chosen)
	for i := next; i < len(p.edges); i++ {
		if e := p.edges[i]; p.take(e) {
			best = max(best, p.tryAll(worth, i+1, append(chosen, e)))
			for _, end := range e.ends {
				p.room[end]++
			}
		}
	}
	return best
}

func (p *problem) greedy() (matching []edge) {
	slices.SortStableFunc(p.edges, func(a, b edge) int { return cmp.Compare(b.w, a.w) })
	for _, e := range p.edges {
		if p.take(e) {
			matching = append(matching, e)
		}
	}
	return matching
}
