package auto_test

import (
	"math/rand/v2"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/auto"
)

// mostVerticesHeld slides over light triangles of fresh vertices, in which bidding gets stuck,
// beside edges so heavy that the triangles' prices never matter.
func mostVerticesHeld(t *testing.T, options auto.Options, window int64) (most int) {
	m, err := auto.New(options)
	if err != nil {
		t.Fatal(err)
	}
	const heavyVertices = 50
	hop, random := window/10, rand.New(rand.NewPCG(1, 1))
	for pos := int64(1); pos <= 30*window; pos++ {
		if pos%hop == 1 {
			m.MarkStart(pos)
			m.Expire(pos + hop - window)
		}
		first, side := heavyVertices+algo.Vertex((pos-1)/4*3), algo.Vertex((pos-1)%4)
		e := algo.Edge{Pos: pos, U: first + side, V: first + (side+1)%3, W: 1}
		if side == 3 {
			e.U, e.V, e.W = random.Int32N(heavyVertices), random.Int32N(heavyVertices), 1e6+1e5*random.Float64()
		}
		if m.Add(e); pos%hop == 0 {
			m.Settle()
			held := map[algo.Vertex]bool{}
			m.Holds(func(algo.Edge) {}, func(v algo.Vertex) { held[v] = true })
			most = max(most, len(held))
		}
	}
	return most
}

func TestAStuckVertexGoesWithItsLastEdge(t *testing.T) {
	const window, vertices = 1000, 800
	for _, keep := range []int{0, 200} {
		if held := mostVerticesHeld(t, auto.Options{Keep: keep, Starts: 10}, window); held > 2*vertices {
			t.Errorf("keep %d: %d vertices were held for a window of %d", keep, held, vertices)
		}
	}
	if held := mostVerticesHeld(t, auto.Options{AsFormat2: true}, window); held < 4*vertices {
		t.Errorf("with the stuck prices kept only %d vertices were held, so this stream shows nothing", held)
	}
}
