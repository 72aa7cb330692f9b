package auction

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
)

// Bidding is bounded by counts of arcs read, never by a clock.
const (
	workPerChange = 2048
	workPerPair   = 64
	workAtLeast   = 1 << 16
	// retryPerChange is the part of the work that stuck vertices may use.
	retryPerChange = 16
)

const (
	firstChainSteps = 8
	retryChainSteps = 256
	// returnsAllowed is how often a short chain may come back to its own vertices.
	returnsAllowed = 6
	// mostPatience caps the growth of goodEnough along a chain that keeps coming back.
	mostPatience = 8
)

// Settled reports whether nothing has changed since Settle.
func (a *Auction) Settled() bool { return a.changes == 0 }

// Settle lets the waiting vertices bid, and then the stuck ones while they matter.
func (a *Auction) Settle() {
	if a.Settled() {
		return
	}
	a.work = 0
	budget := workAtLeast + workPerChange*a.changes + workPerPair*a.size
	// Short chains first: most end at once, and the rest may not be needed.
	for steps := firstChainSteps; len(a.waiting) > 0 && a.work < budget; steps *= 2 {
		a.runChains(&a.waiting, steps, budget)
		if !a.matters(a.waiting) {
			break
		}
	}
	if a.matters(a.stuck) {
		a.runChains(&a.stuck, retryChainSteps, min(budget, a.work+retryPerChange*a.changes))
	}
	if !a.graph.KeepsStuckPrices {
		a.floorEdgeless()
	}
	a.stuck = slices.DeleteFunc(a.stuck, func(v algo.Vertex) bool {
		a.listed[v] = a.wants(v)
		return !a.listed[v]
	})
	a.changes = 0
}

// floorEdgeless returns each stuck vertex whose last edge has gone to its floor price.
// Beside heavy edges it would never matter enough to bid again, and so be held for ever.
func (a *Auction) floorEdgeless() {
	g := a.graph
	for _, v := range a.stuck {
		g.list()
		if len(g.arcs(v)) == 0 {
			a.nodes[v].price = a.Floor(v)
		}
	}
}

// runChains runs a chain from each vertex now in a list.
func (a *Auction) runChains(list *[]algo.Vertex, steps, budget int) {
	a.graph.list()
	done := 0
	for count := len(*list); done < count && a.work < budget; done++ {
		a.graph.Interrupt.Check()
		a.runChain((*list)[done], steps)
	}
	*list = slices.Delete(*list, 0, done)
}

// matters reports whether these vertices hold a noticeable share of the dual.
func (a *Auction) matters(list []algo.Vertex) bool {
	var held float64
	for _, v := range list {
		if a.wants(v) {
			held += a.nodes[v].price - a.Floor(v)
		}
	}
	return held > 0 && held > negligible*a.priceSum()
}

// runChain lets a listed vertex bid, then the one that it pushed out, and so
// on. Round an odd cycle that could go on for ever, so the chain is cut when
// too many of its bidders are vertices that it has itself taken before.
func (a *Auction) runChain(bidder algo.Vertex, steps int) {
	a.listed[bidder] = false
	a.chain++
	if a.chain == 0 {
		clear(a.takenIn)
		a.chain++
	}
	for step, returns := 0, 0; bidder != nobody && a.wants(bidder); step++ {
		if a.takenIn[bidder] == a.chain {
			returns++
		}
		if step == steps {
			a.enlist(bidder)
			return
		}
		if returns > returnsAllowed+step/8 {
			if !a.listed[bidder] {
				a.listed[bidder] = true
				a.stuck = append(a.stuck, bidder)
			}
			return
		}
		if a.capacities == nil {
			bidder = a.bid(bidder, goodEnough*float64(min(1+returns, mostPatience)))
		} else {
			bidder = a.bidAmongSeveral(bidder)
		}
	}
}
