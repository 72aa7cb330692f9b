package auction

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
)

func plainArcs(g *Graph) [][]arc {
	arcs := make([][]arc, g.vertices)
	for i, e := range g.edges[g.expired():] {
		id := g.first + edgeID(i)
		arcs[e.u], arcs[e.v] = append(arcs[e.u], arc{e.v, id, shorten(e.w)}), append(arcs[e.v], arc{e.u, id, shorten(e.w)})
	}
	return arcs
}

// The busy vertices drift, so that lists grow, move and die. The graphs take turns with the lists that are lent.
func TestListsHaveTheEdgesOfTheirOwnGraph(t *testing.T) {
	r, graphs := rand.New(rand.NewPCG(1, 1)), []*Graph{{}, {}, {keepsLists: true}}
	last, compactions := make([]int64, len(graphs)), 0
	for look := range 3000 {
		which := look / (1 + look/500) % len(graphs)
		g := graphs[which]
		for range 1 + r.IntN(60) {
			last[which]++
			u := algo.Vertex(last[which]/40) + r.Int32N(1+r.Int32N(30))
			g.Add(algo.Edge{Pos: last[which], U: u, V: u + 1 + r.Int32N(5), W: 1 + r.Float64()})
		}
		g.Expire(last[which] - 800)
		if r.IntN(100) == 0 {
			g.Remove(g.Dominated(0, nil))
		}
		used := 0
		if g.lists != nil && g.ticket != 0 {
			used = len(g.lists.store)
		}
		g.list()
		if len(g.lists.store) < used {
			compactions++
		}
		for v, want := range plainArcs(g) {
			if got := g.arcs(algo.Vertex(v)); !slices.Equal(got, want) {
				t.Fatalf("look %d, vertex %d: the arcs are %v, want %v", look, v, got, want)
			}
		}
		if room := cap(g.lists.store); room > 8*800 {
			t.Fatalf("look %d: there is room for %d arcs", look, room)
		}
		g.Rest()
	}
	if compactions < 10 {
		t.Errorf("the store was compacted only %d times", compactions)
	}
}
