package verify

import (
	"errors"
	"fmt"
	"iter"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window/capacity"
)

// graph is what a snapshot had to choose from: the edges of its window, or the pairs of its tickets.
// The errors of its methods continue a sentence about what they were given.
type graph interface {
	// above yields the matchable edges, but may leave out those that their vertices' prices cover.
	// An edge's ends are valid until the next.
	above(prices map[int32]worth) iter.Seq[edge]
	// terms is about the most that a sum over the graph has, for its rounding.
	terms() int
	room(end int32) int
	hasCapacities() bool
	slotOf(edge) slot

	// These find what a snapshot names.
	lookUp(name string) (end int32, known bool)
	priced(event.Price) (end int32, err error)
	find(seq int64) (edge, error)
	findUnmatched(ids [2]string) (edge, error)
	name(edge) string

	// solve returns the best matching under the goal.
	solve() ([]edge, error)
	// rival returns the worth of the best matching that can be found, and whether that is the optimum.
	rival(worthOf measure, linear, unweighted bool) (best float64, optimal bool, err error)
}

// slot stands for edges of which a matching has at most one: those of a pair
// that has a vertex of capacity 1, or else a single edge.
type slot struct {
	low, high int32
	seq       int64
}

func slotBetween(u, v int32) slot { return slot{low: min(u, v), high: max(u, v)} }

// edgeGraph is the graph of a window of edges.
type edgeGraph struct {
	verifier *verifier
	history  *history
	edges    []edge
	snapshot *event.Snapshot
}

func (g *edgeGraph) above(map[int32]worth) iter.Seq[edge] {
	return func(yield func(edge) bool) {
		for _, e := range g.edges {
			if g.verifier.matchable(e) && !yield(e) {
				return
			}
		}
	}
}

func (g *edgeGraph) terms() int         { return len(g.edges) }
func (g *edgeGraph) room(end int32) int { return g.verifier.capacity(g.history, end) }

func (g *edgeGraph) hasCapacities() bool {
	return len(g.history.resized) > 0 || !g.verifier.capacities.Uniform() || g.verifier.capacities.Usual(capacity.U) != 1
}

func (g *edgeGraph) slotOf(e edge) slot {
	if min(g.room(e.ends[0]), g.room(e.ends[1])) > 1 {
		return slot{seq: e.seq}
	}
	return slotBetween(e.ends[0], e.ends[1])
}

func (g *edgeGraph) lookUp(name string) (int32, bool) { return g.history.lookUp("", name) }

func (g *edgeGraph) priced(p event.Price) (int32, error) {
	end, known := g.history.lookUp(p.Side, p.Vertex)
	if !known || g.verifier.Bipartite != (p.Side != "") {
		return 0, errors.New("is no vertex of the file (was --bipartite in force?)")
	}
	return end, nil
}

func (g *edgeGraph) find(seq int64) (edge, error) { return g.history.find(seq, g.edges, g.snapshot) }

func (*edgeGraph) findUnmatched([2]string) (edge, error) {
	return edge{}, errors.New("only tickets can make; give --rule")
}

func (*edgeGraph) name(e edge) string { return fmt.Sprint("edge ", e.seq) }

func (g *edgeGraph) solve() ([]edge, error) {
	v := g.verifier
	p := v.newProblem(g.history, g.edges)
	original := func(e edge) edge {
		at, _ := g.history.search(g.edges, e.seq)
		return g.edges[at]
	}
	for i := 0; i < len(p.edges) && len(v.incumbents) > 0; i++ {
		p.edges[i].w = v.goal.Improve(p.edges[i].w, v.bonusOf(original(p.edges[i])))
	}
	best := p.solve(v.goal, false)
	for i := range best {
		best[i] = original(best[i])
	}
	return best, nil
}

func (g *edgeGraph) rival(worthOf measure, linear, unweighted bool) (float64, bool, error) {
	best, optimal := g.verifier.newProblem(g.history, g.edges).best(worthOf, linear, unweighted)
	return best, optimal, nil
}
