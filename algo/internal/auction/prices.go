package auction

import (
	"iter"

	"github.com/slidematch/slidematch/algo"
)

// Undercutting is bounded by a count of arcs read.
const (
	undercutAtLeast = 1024
	undercutPerPair = 4
)

// Prices returns a dual whose value is the bound, indexed by vertex. It covers
// every edge that has a vertex of capacity 1, to within rounding.
func (a *Auction) Prices() []float64 {
	prices := make([]float64, len(a.nodes))
	for v := range prices {
		prices[v] = a.nodes[v].price
	}
	if a.capacities == nil {
		return prices
	}
	for i := range a.matched.Between(0, len(a.graph.edges)) {
		e := &a.graph.edges[i]
		for _, v := range [...]algo.Vertex{e.u, e.v} {
			if a.capacities(v) == 1 {
				prices[v] = max(prices[v], e.w-prices[e.other(v)])
			}
		}
	}
	return prices
}

// Undercut lowers a copy of the prices around the stuck vertices, and returns
// it with the edges that it no longer covers, each weighing what it lacks. The
// sum of those prices and the optimum of those edges is a bound too, and one
// that odd cycles do not inflate. Every capacity must be 1.
func (a *Auction) Undercut() (prices []float64, uncovered []algo.Edge) {
	g, prices := a.graph, a.Prices()
	g.list()
	var lowered []algo.Vertex
	isLowered := func(v algo.Vertex) bool { return prices[v] < a.Price(v) }
	lower := func(v algo.Vertex, by float64) {
		if !isLowered(v) {
			prices[v] = max(prices[v]-by, 0)
			if isLowered(v) {
				lowered = append(lowered, v)
			}
		}
	}
	for _, v := range a.stuck {
		if a.wants(v) {
			lower(v, prices[v])
		}
	}
	// As in a search for a blossom, a neighbour's price would rise and its mate's fall.
	for i, budget := 0, undercutAtLeast+undercutPerPair*a.size; i < len(lowered) && budget > 0; i++ {
		arcs := g.arcs(lowered[i])
		budget -= len(arcs)
		for _, next := range arcs {
			taken := a.nodes[next.to]
			if lack := next.w.float() - prices[lowered[i]] - taken.price; lack > 0 && taken.mate != nobody {
				lower(taken.mate, lack)
			}
		}
	}
	for _, u := range lowered {
		for _, next := range g.arcs(u) {
			cover := prices[u] + prices[next.to]
			if next.w.float() <= cover || next.to < u && isLowered(next.to) {
				continue
			}
			uncovered = append(uncovered, algo.Edge{U: u, V: next.to, W: g.edge(next.id).w - cover})
		}
	}
	return prices, uncovered
}

// Resume starts an auction on a new graph of these edges. It keeps as much as
// its rules allow of an optimal matching of them, which must have its dual.
func Resume(edges iter.Seq[algo.Edge], optimum algo.Result, capacities algo.Capacities) (*Graph, *Auction) {
	g := new(Graph)
	for e := range edges {
		g.Add(e)
	}
	a := New(g, capacities)
	a.spread(optimum.Dual)
	var kept []edgeID
	for i, e := range g.edges {
		matched := len(kept) < len(optimum.Edges) && optimum.Edges[len(kept)].Pos == e.pos
		if matched {
			kept = append(kept, edgeID(i))
		}
		if !matched || capacities == nil {
			a.nodes[e.u].price = max(a.nodes[e.u].price, e.w-a.nodes[e.v].price)
		}
	}
	for _, id := range kept {
		if e := g.edge(id); a.nodes[e.u].price+a.nodes[e.v].price <= (1+tolerance)*e.w {
			a.match(e.u, e.v, id)
		}
	}
	for v := range a.nodes {
		a.enlist(algo.Vertex(v))
	}
	a.changes = len(a.waiting) + 1
	return g, a
}

// spread takes its prices from a dual, with half of each odd set's price on each of its vertices.
func (a *Auction) spread(dual *algo.Dual) {
	for _, v := range dual.Vertices {
		a.nodes[v.Vertex].price = v.Price.Gain
	}
	around := make([]float64, len(dual.OddSets))
	for i := len(around) - 1; i >= 0; i-- {
		set := &dual.OddSets[i]
		around[i] = set.Price.Gain / 2
		if set.Within >= 0 {
			around[i] += around[set.Within]
		}
		for _, v := range set.Vertices {
			a.nodes[v].price += around[i]
		}
	}
}
