// Package auction keeps a near-optimal matching of a changing graph, with the
// prices that prove it.
//
// It is Bertsekas' auction, run on the general graph itself. Every vertex has
// one price y, and two rules hold between any two calls:
//
//   - An unmatched edge is covered: y(u) + y(v) ≥ w. So the prices are a
//     feasible dual wherever the bidding stops.
//   - A matched edge is nearly tight: y(u) + y(v) ≤ (1 + tolerance)·w.
//
// What then separates matching and dual is the price of each vertex that has
// room for an edge. Such a vertex bids: it takes its best edge, which may push
// out another vertex, which bids in turn. A change to the graph disturbs only
// its own vertices, so the work follows the change and not the graph's size.
package auction

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/bitset"
	"github.com/slidematch/slidematch/algo/internal/bound"
	"github.com/slidematch/slidematch/algo/internal/grow"
)

const (
	// increment is the least share of an edge's weight by which a contested price rises.
	increment = 0.01
	// tolerance is the share by which prices may exceed a matched edge's weight.
	tolerance = 0.015
	// goodEnough is the share of its price that a bidder gives up to take a
	// free neighbour and so end the chain.
	goodEnough = 0.01
	// negligible is the share of the dual that stuck vertices may hold before
	// more work is spent on them.
	negligible = 0.001
)

const nobody algo.Vertex = -1

// node is what a bid reads of a neighbour, in 16 bytes.
type node struct {
	price float64
	// mate and via are the partner and the edge to it, when every capacity is 1.
	mate algo.Vertex
	via  edgeID
}

// Auction follows one Graph.
type Auction struct {
	graph      *Graph
	capacities algo.Capacities

	nodes   []node
	floors  []float64  // least prices; nil when all are 0
	chosen  [][]edgeID // each vertex's matched edges in rising order, under capacities
	matched bitset.Set // indexed like graph.edges
	size    int

	// waiting vertices have yet to bid; stuck ones ended a chain that was cut short.
	waiting, stuck []algo.Vertex
	listed         []bool // in either list
	changes        int    // edges added and expired since Settle

	work    int // arcs read in this Settle
	unclear int // rises with each wasted [ranking]
	takenIn []uint32
	chain   uint32
}

// New starts an auction on a graph that has no edges yet.
func New(g *Graph, capacities algo.Capacities) *Auction {
	a := &Auction{graph: g, capacities: capacities, matched: bitset.New(cap(g.edges))}
	a.reserve(g.Vertices())
	g.auctions = append(g.auctions, a)
	return a
}

// Copy returns an auction that may be settled and read without changing this
// one. It is of no use once the graph changes.
func (a *Auction) Copy() *Auction {
	c := *a
	c.nodes, c.matched, c.listed = slices.Clone(a.nodes), slices.Clone(a.matched), slices.Clone(a.listed)
	c.waiting, c.stuck = slices.Clone(a.waiting), slices.Clone(a.stuck)
	c.floors, c.chosen = slices.Clone(a.floors), slices.Clone(a.chosen)
	for v := range c.chosen {
		c.chosen[v] = slices.Clone(c.chosen[v])
	}
	c.takenIn = make([]uint32, len(a.takenIn))
	return &c
}

// Fork returns a copy that follows the graph from now on.
func (a *Auction) Fork() *Auction {
	c := a.Copy()
	a.graph.auctions = append(a.graph.auctions, c)
	return c
}

// Leave stops following the graph.
func (a *Auction) Leave() {
	a.graph.auctions = slices.DeleteFunc(a.graph.auctions, func(other *Auction) bool { return other == a })
}

func (a *Auction) reserve(count int) {
	known := len(a.nodes)
	a.nodes = grow.To(a.nodes, count)
	for v := known; v < count; v++ {
		a.nodes[v].mate = nobody
	}
	a.listed, a.takenIn = grow.To(a.listed, count), grow.To(a.takenIn, count)
	if a.floors != nil {
		a.floors = grow.To(a.floors, count)
	}
	if a.capacities != nil {
		a.chosen = grow.To(a.chosen, count)
	}
}

// Price returns y(v).
func (a *Auction) Price(v algo.Vertex) float64 { return a.nodes[v].price }

// Floor returns the least price that v may have.
func (a *Auction) Floor(v algo.Vertex) float64 {
	if a.floors == nil {
		return 0
	}
	return a.floors[v]
}

// SetFloor keeps v's price at or above floor, so that the dual also covers
// edges that are not in the graph. The floor should not exceed the present price.
func (a *Auction) SetFloor(v algo.Vertex, floor float64) {
	a.floors = grow.To(a.floors, len(a.nodes))
	a.floors[v] = floor
	a.changes++
	a.nodes[v].price = max(a.nodes[v].price, floor)
	a.enlist(v)
}

// admit keeps the rules as an edge arrives.
func (a *Auction) admit(u, v algo.Vertex, id edgeID, w float64) {
	a.changes++
	from := &a.nodes[u]
	switch cover := from.price + a.nodes[v].price; {
	case a.capacities != nil:
		if cover < w {
			a.admitAmongSeveral(u, v, id)
		}
	case from.mate == v:
		a.admitParallel(u, v, id, w)
	case cover < w:
		a.admitUncovered(u, v, id, w)
	}
}

// expire unmatches the edges with these indexes in graph.edges.
func (a *Auction) expire(from, to int) {
	a.changes += to - from
	for i := range a.matched.Between(from, to) {
		a.release(a.graph.base + edgeID(i))
	}
}

// renumber follows Graph.Remove, which has already moved the edges.
func (a *Auction) renumber(expired int, newID []edgeID) {
	old := slices.Clone(a.matched)
	clear(a.matched)
	for v := range a.chosen {
		a.chosen[v] = a.chosen[v][:0]
	}
	a.size = 0
	for i := range old.Between(expired, expired+len(newID)) {
		id := newID[i-expired]
		e := &a.graph.edges[id]
		a.matched.Put(int(id))
		a.attach(e.u, e.v, id)
	}
}

func (a *Auction) match(u, v algo.Vertex, id edgeID) {
	a.matched.Put(int(id - a.graph.base))
	a.attach(u, v, id)
}

func (a *Auction) attach(u, v algo.Vertex, id edgeID) {
	a.size++
	if a.capacities != nil {
		a.choose(u, id)
		a.choose(v, id)
		return
	}
	a.nodes[u].mate, a.nodes[u].via = v, id
	a.nodes[v].mate, a.nodes[v].via = u, id
}

func (a *Auction) unmatch(u, v algo.Vertex, id edgeID) {
	a.matched.Delete(int(id - a.graph.base))
	a.size--
	if a.capacities != nil {
		a.forget(u, id)
		a.forget(v, id)
		return
	}
	a.nodes[u].mate, a.nodes[v].mate = nobody, nobody
}

// release unmatches an edge and has both its vertices bid again.
func (a *Auction) release(id edgeID) {
	e := a.graph.edge(id)
	a.unmatch(e.u, e.v, id)
	a.enlist(e.u)
	a.enlist(e.v)
}

// wants reports whether v has room for an edge and a price that it could lower.
func (a *Auction) wants(v algo.Vertex) bool {
	if a.capacities != nil {
		return a.nodes[v].price > a.Floor(v) && a.room(v) > 0
	}
	return a.nodes[v].mate == nobody && a.nodes[v].price > a.Floor(v)
}

func (a *Auction) enlist(v algo.Vertex) {
	if !a.listed[v] && a.wants(v) {
		a.listed[v] = true
		a.waiting = append(a.waiting, v)
	}
}

// Holds reports the vertices that have state.
func (a *Auction) Holds(vertex func(algo.Vertex)) {
	for v, n := range a.nodes {
		if n.price > 0 || a.listed[v] {
			vertex(algo.Vertex(v))
		}
	}
}

// Bound returns the value of the dual: no matching of the graph weighs more.
func (a *Auction) Bound() float64 {
	if a.capacities != nil {
		return bound.RoundUp(a.dualAmongSeveral())
	}
	return bound.RoundUp(a.priceSum())
}

func (a *Auction) priceSum() float64 {
	// Four sums do not wait for each other.
	var s0, s1, s2, s3 float64
	nodes := a.nodes
	for ; len(nodes) >= 4; nodes = nodes[4:] {
		s0, s1, s2, s3 = s0+nodes[0].price, s1+nodes[1].price, s2+nodes[2].price, s3+nodes[3].price
	}
	sums := [4]float64{s0, s1, s2, s3}
	for i := range nodes {
		sums[i] += nodes[i].price
	}
	return (sums[0] + sums[1]) + (sums[2] + sums[3])
}

// Matching returns the matched edges, oldest first, after mending what odd
// cycles have cost. It changes nothing.
func (a *Auction) Matching() []algo.Edge {
	if a.capacities == nil && a.matters(a.stuck) {
		m := newMender(a)
		defer m.undo()
		m.mend()
	}
	edges, count := make([]algo.Edge, a.size), 0
	for i := range a.matched.Between(0, len(a.graph.edges)) {
		from, to := &a.graph.edges[i], &edges[count]
		to.Pos, to.U, to.V, to.W = from.pos, from.u, from.v, from.w
		count++
	}
	return edges
}
