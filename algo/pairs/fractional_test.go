package pairs_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/exact"
	"github.com/slidematch/slidematch/algo/pairs"
)

// unbounded knows nothing of a box, so that its pairs get listed.
type unbounded struct{ *plane }

func (unbounded) Bound(_, _ []pairs.Block, bounds *pairs.Block) {
	for i := range bounds {
		bounds[i] = math.Inf(1)
	}
}

func drawPlane(r *rand.Rand) (*plane, []pairs.Member, algo.Vertex) {
	p := &plane{sided: r.IntN(2) == 0, reach: []float64{4, 100}[r.IntN(2)], members: map[algo.Vertex]pairs.Member{}, points: map[algo.Vertex][]float64{}}
	c := churn{Rand: r, plane: p, span: algo.Vertex(2 + r.IntN(220)), size: []float64{8, 60}[r.IntN(2)], mostCapacity: 1 + 2*r.IntN(2), whole: r.IntN(2) == 0, clustered: r.IntN(3) == 0}
	_, members := c.next(0, 0.9, nil)
	return p, members, c.span
}

// By duality, prices are optimal if the bound that they give is the weight of some fractional matching.
func TestFractionalPricesAreOptimalForAllPairs(t *testing.T) {
	for seed := range *seeds / 3 {
		p, members, span := drawPlane(rand.New(rand.NewPCG(seed, 4)))
		r := pairs.Fractional([]pairs.Scorer{p, unbounded{p}}[seed%2], members, p.sided, 0, nil)
		var bound float64
		for _, m := range members {
			bound += float64(m.Capacity) * math.Abs(r.Prices[m.Vertex])
		}
		var cover []algo.Edge
		for _, e := range p.fullGraph(span) {
			excess := max(e.W-r.Prices[e.U]-r.Prices[e.V], 0)
			bound += excess
			cover = append(cover, algo.Edge{Pos: 2 * e.Pos, U: e.U, V: span + e.V, W: e.W}, algo.Edge{Pos: 2*e.Pos + 1, U: e.V, V: span + e.U, W: e.W})
		}
		want := exact.SolveFor(cover, exact.Options{Capacities: func(v algo.Vertex) int { return p.capacity(v % span) }}).Weight / 2
		if r.Cut || math.Abs(bound-want) > 1e-9*want {
			t.Fatalf("seed %d: the prices bound %v, and the optimum is %v (cut: %t)", seed, bound, want, r.Cut)
		}
	}
}

func TestFractionalStopsAtItsLimit(t *testing.T) {
	p, members, _ := drawPlane(rand.New(rand.NewPCG(3, 4)))
	whole := pairs.Fractional(unbounded{p}, members, p.sided, 0, nil)
	if r := pairs.Fractional(unbounded{p}, members, p.sided, 1, nil); !r.Cut || r.Scored >= whole.Scored {
		t.Errorf("it scored %d pairs of %d, and cut is %t", r.Scored, whole.Scored, r.Cut)
	}
}
