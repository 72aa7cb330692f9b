package auction

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRankingChangesNoBid(t *testing.T) {
	for seed, weights := range []float64{3, 50, 1e9} {
		r := rand.New(rand.NewPCG(uint64(seed), 1))
		ranking, plain := New(new(Graph), nil), New(new(Graph), nil)
		plain.unclear = math.MaxInt / 2
		for pos := int64(1); pos <= 20_000; pos++ {
			e := randomEdge(r, pos)
			e.W = math.Ceil((e.W - 0.9) * weights)
			ranking.graph.Add(e)
			plain.graph.Add(e)
			if pos%40 != 0 {
				continue
			}
			for _, a := range []*Auction{ranking, plain} {
				a.graph.Expire(pos - 250)
				a.SetFloor(e.U, a.Price(e.U)/2*float64(pos/40%2))
				a.Settle()
			}
			if !slices.Equal(ranking.Append(nil), plain.Append(nil)) || ranking.work != plain.work {
				t.Fatalf("seed %d: the auctions differ at edge %d", seed, pos)
			}
		}
	}
}
