package auction

import (
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
)

// This file holds the moves under capacities. The dual is then
// Σ b(v)·y(v) + Σ max(0, w − y(u) − y(v)), and only matched edges add to the
// second sum.

func (a *Auction) room(v algo.Vertex) int { return a.capacities(v) - len(a.chosen[v]) }

func (a *Auction) choose(v algo.Vertex, id edgeID) {
	at, _ := slices.BinarySearch(a.chosen[v], id)
	a.chosen[v] = slices.Insert(a.chosen[v], at, id)
}

func (a *Auction) forget(v algo.Vertex, id edgeID) {
	if a.chosen[v][0] == id { // expiry takes the oldest, and should not move the rest
		a.chosen[v] = a.chosen[v][1:]
		return
	}
	at, _ := slices.BinarySearch(a.chosen[v], id)
	a.chosen[v] = slices.Delete(a.chosen[v], at, at+1)
}

// admitAmongSeveral matches an uncovered edge, and lets its vertices shed any excess.
func (a *Auction) admitAmongSeveral(u, v algo.Vertex, id edgeID) {
	a.match(u, v, id)
	for _, end := range [...]algo.Vertex{u, v} {
		if a.room(end) < 0 {
			a.enlist(a.shed(end))
		}
	}
}

// bidAmongSeveral lets u take its best unmatched edge, and returns the next bidder.
func (a *Auction) bidAmongSeveral(u algo.Vertex) algo.Vertex {
	g := a.graph
	arcs := g.arcs(u)
	best := a.Floor(u)
	second := best
	pick := arc{to: nobody}
	at := len(arcs) - 1
	for ; at >= 0; at-- {
		next := arcs[at]
		gain := next.w.float() - a.nodes[next.to].price
		if gain < second || a.matched.Has(int(next.id-g.base)) {
			continue
		}
		endsChain := gain == best && pick.to != nobody && a.room(next.to) > 0 && a.room(pick.to) == 0
		if gain > best || endsChain {
			best, second, pick = gain, best, next
		} else {
			second = gain
		}
	}
	a.work += len(arcs) - at
	a.nodes[u].price = min(a.nodes[u].price, second)
	if pick.to == nobody {
		return nobody
	}
	a.match(u, pick.to, pick.id)
	if a.room(pick.to) >= 0 {
		return u
	}
	a.takenIn[pick.to] = a.chain
	loser := a.shed(pick.to)
	if loser != u {
		a.enlist(u)
	}
	return loser
}

// shed drops the weakest edge of a vertex that has one too many, raises its
// price to what the next weakest can pay, and returns who lost the edge.
func (a *Auction) shed(v algo.Vertex) algo.Vertex {
	type offer struct {
		id      edgeID
		gain, w float64
	}
	weakest := offer{gain: math.Inf(1)}
	next := weakest
	for _, id := range a.chosen[v] {
		e := a.graph.edge(id)
		switch o := (offer{id, e.short() - a.nodes[e.other(v)].price, e.w}); {
		case o.gain < weakest.gain:
			weakest, next = o, weakest
		case o.gain < next.gain:
			next = o
		}
	}
	price := &a.nodes[v].price
	*price = max(*price, next.gain, min(*price, next.gain)+float64(increment*next.w))
	loser := a.graph.edge(weakest.id).other(v)
	a.unmatch(v, loser, weakest.id)
	return loser
}

func (a *Auction) dualAmongSeveral() float64 {
	var sum float64
	for v, n := range a.nodes {
		if n.price > 0 {
			sum += float64(float64(a.capacities(algo.Vertex(v))) * n.price)
		}
	}
	for i := range a.matched.Between(0, len(a.graph.edges)) {
		e := &a.graph.edges[i]
		sum += max(0, e.w-(a.nodes[e.u].price+a.nodes[e.v].price))
	}
	return sum
}
