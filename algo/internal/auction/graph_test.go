package auction

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
)

func randomEdge(r *rand.Rand, pos int64) algo.Edge {
	u := r.Int32N(50)
	return algo.Edge{Pos: pos, U: u, V: (u + 1 + r.Int32N(49)) % 50, W: 1 + r.Float64()}
}

func TestResultsSurviveTheRestartOfEdgeIDs(t *testing.T) {
	const late = math.MaxInt32 - 1023
	young, old := new(Graph), &Graph{base: late, first: late}
	a, b := New(young, nil), New(old, nil)
	r := rand.New(rand.NewPCG(1, 1))
	for pos := int64(1); pos <= 3000; pos++ {
		e := randomEdge(r, pos)
		for _, auction := range []*Auction{a, b} {
			auction.graph.Add(e)
			auction.graph.Expire(pos - 200)
			auction.Settle()
		}
		if !slices.Equal(a.Matching(), b.Matching()) || a.Bound() != b.Bound() {
			t.Fatalf("the results differ at edge %d", pos)
		}
	}
	if old.base >= late {
		t.Errorf("the ids never started again: the lowest is %d", old.base)
	}
}

func TestMemoryIsGivenBackAfterABurst(t *testing.T) {
	g := new(Graph)
	a := New(g, nil)
	r := rand.New(rand.NewPCG(1, 1))
	for pos := int64(1); pos <= 50_000; pos++ {
		g.Add(randomEdge(r, pos))
	}
	g.Expire(49_900)
	a.Settle()
	before := a.Matching()
	g.Expire(49_900)
	room := cap(g.edges)
	if g.lists != nil {
		room += cap(g.lists.store)
	}
	if room > 1000 || !slices.Equal(a.Matching(), before) {
		t.Errorf("%d edges have room for %d entries; matching %v, before %v", g.Len(), room, a.Matching(), before)
	}
}

func TestResultsDoNotDependOnWhetherListsAreKept(t *testing.T) {
	kept, adapting := new(Graph), new(Graph)
	kept.keepsLists = true
	a, b := New(kept, nil), New(adapting, nil)
	r, pos, layouts := rand.New(rand.NewPCG(1, 1)), int64(0), map[bool]int{}
	for hop := range 300 {
		for range []int{2, 150}[hop/20%2] {
			pos++
			e := randomEdge(r, pos)
			kept.Add(e)
			adapting.Add(e)
		}
		for _, auction := range []*Auction{a, b} {
			if auction.graph.Expire(pos - 1000); hop%7 == 0 {
				auction.graph.Remove(auction.graph.Dominated(0, nil))
			}
			auction.Settle()
		}
		if !slices.Equal(a.Matching(), b.Matching()) || !slices.Equal(a.Append(nil), b.Append(nil)) {
			t.Fatalf("the results differ at hop %d", hop)
		}
		adapting.Adapt()
		layouts[adapting.keepsLists]++
	}
	if layouts[true] < 50 || layouts[false] < 50 {
		t.Errorf("lists were kept for %d hops, and made anew for %d", layouts[true], layouts[false])
	}
}
