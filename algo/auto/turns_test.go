package auto

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
)

func TestTheAuctionReturnsOnceTheInputIsEasy(t *testing.T) {
	const window, hop, hardUntil = 3000, 300, 30_000
	m, _ := New(Options{})
	random := rand.New(rand.NewPCG(1, 1))
	var solving []bool
	for pos := int64(1); pos <= 2*hardUntil; pos++ {
		corner := algo.Vertex(pos / 3 % window * 3)
		e := algo.Edge{Pos: pos, U: corner + algo.Vertex(pos%3), V: corner + algo.Vertex((pos+1)%3), W: 1}
		if pos > hardUntil {
			e.U, e.V, e.W = 2*random.Int32N(window), 2*random.Int32N(window)+1, random.Float64()
		}
		if m.Add(e); pos%hop == 0 {
			m.Settle()
			solving = append(solving, m.solver != nil)
			m.Expire(pos + hop - window + 1)
		}
	}
	if triangles := solving[:hardUntil/hop]; slices.Contains(triangles, false) || solving[len(solving)-1] {
		t.Errorf("the solver had these hops: %v", solving)
	}
}

func TestAChangeOfHandsBreaksNoTie(t *testing.T) {
	m, _ := New(Options{})
	random := rand.New(rand.NewPCG(2, 2))
	for pos := range int64(400) {
		m.Add(algo.Edge{Pos: pos + 1, U: random.Int32N(100), V: 100 + random.Int32N(100), W: 1})
	}
	m.Settle()
	m.handOver(m.Match().Edges)
	optimal := m.Match().Edges
	m.handBack()
	m.Settle()
	if got := m.Match().Edges; m.solver != nil || !slices.Equal(got, optimal) {
		t.Errorf("the auction made %v of %v", got, optimal)
	}
	m.handOver(optimal)
	if got := m.Match().Edges; !slices.Equal(got, optimal) {
		t.Errorf("the solver made %v of %v", got, optimal)
	}
}
