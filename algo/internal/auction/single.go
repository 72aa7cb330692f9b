package auction

import "github.com/slidematch/slidematch/algo"

// This file holds the moves for graphs in which every capacity is 1.

// admitParallel takes an edge between two partners. If it weighs as much as
// theirs they move to it, because it expires later.
func (a *Auction) admitParallel(u, v algo.Vertex, id edgeID, w float64) {
	via := a.nodes[u].via
	if a.graph.edge(id).w >= a.graph.edge(via).w {
		a.unmatch(u, v, via)
		a.matchAndCover(u, v, id, w)
	}
}

// admitUncovered takes an edge that weighs more than its vertices' prices.
func (a *Auction) admitUncovered(u, v algo.Vertex, id edgeID, w float64) {
	if a.nodes[u].mate != nobody {
		u, v = v, u
	}
	if a.nodes[v].mate == nobody {
		a.matchAndCover(u, v, id, w)
		return
	}
	raised := &a.nodes[u] // the free one, if either is
	raised.price = w - a.nodes[v].price
	if raised.mate != nobody && raised.price+a.nodes[raised.mate].price > (1+tolerance)*a.graph.edge(raised.via).w {
		a.release(raised.via)
	}
	a.enlist(u)
}

func (a *Auction) matchAndCover(u, v algo.Vertex, id edgeID, w float64) {
	from, to := &a.nodes[u], &a.nodes[v]
	if missing := w - (from.price + to.price); missing > 0 {
		from.price += missing / 2
		to.price = max(to.price, w-from.price)
	}
	a.match(u, v, id)
}

// bid lets the free vertex u take its best edge, and returns whom that pushed out.
func (a *Auction) bid(u algo.Vertex, patience float64) algo.Vertex {
	nodes, arcs, first := a.nodes, a.graph.lists.withExpired(u), a.graph.first
	best := a.Floor(u)
	second := best
	// No gain exceeds u's price, so one close to it needs no further search.
	enough := (1 - patience) * nodes[u].price
	a.unclear = max(a.unclear-1, 0)
	if len(arcs) <= mostRanked && a.unclear < mostUnclear {
		if top := rank(arcs, first, nodes, best); top.isClear(arcs, enough) {
			return a.bidFor(u, arcs, &top, enough)
		}
		a.unclear += unclearCost
	}
	pick := arc{to: nobody}
	detour, detourGain := pick, 0.0
	at := len(arcs) - 1
	for worthALook := min(second, enough); ; at-- {
		var gain float64
		at, gain = lastAbove(arcs[:at+1], first, nodes, worthALook)
		if gain <= worthALook {
			break
		}
		next := &arcs[at]
		neighbour := &nodes[next.to]
		if gain >= enough {
			if neighbour.mate == nobody {
				a.work += len(arcs) - at
				a.match(u, next.to, next.id)
				return nobody
			}
			if gain > detourGain && a.takenIn[next.to] != a.chain && a.takenIn[neighbour.mate] != a.chain {
				detour, detourGain = *next, gain
			}
		}
		// A parallel edge is no second choice: its gain falls with the first's.
		rival := gain
		if gain > best {
			rival, best = best, gain
			if pick.to == next.to {
				rival = second
			}
			pick = *next
		} else if pick.to == next.to {
			continue
		}
		if rival > second {
			second = rival
			worthALook = min(second, enough)
		}
	}
	a.work += len(arcs) - at
	if pick.to == nobody {
		nodes[u].price = best
		return nobody
	}
	if detour.to != nobody && detour.to != pick.to {
		nodes[u].price = best
		loser := nodes[detour.to].mate
		a.unmatch(detour.to, loser, nodes[detour.to].via)
		a.match(u, detour.to, detour.id)
		a.takenIn[detour.to] = a.chain
		return loser
	}
	return a.take(u, pick, best, second)
}

// lastAbove finds the newest arc from the id first on that gains more than so much. If none does, the gain is no more than that.
// Apart from the rest of a bid, its loop fits in registers.
func lastAbove(arcs []arc, first edgeID, nodes []node, least float64) (at int, gain float64) {
	for at = len(arcs) - 1; at >= 0 && arcs[at].id >= first; at-- {
		if gain = arcs[at].w.float() - nodes[arcs[at].to].price; gain > least {
			return at, gain
		}
	}
	return at, least
}

// take matches u along pick, and moves u's advantage over its second choice
// into the price of the vertex taken.
func (a *Auction) take(u algo.Vertex, pick arc, best, second float64) algo.Vertex {
	taken, w := &a.nodes[pick.to], pick.w.float()
	loser := taken.mate
	if loser == nobody {
		a.nodes[u].price = best
	} else {
		a.unmatch(pick.to, loser, taken.via)
		a.nodes[u].price = second
		if a.takenIn[pick.to] == a.chain {
			taken.price += float64(increment * w)
		}
		taken.price = max(w-second, taken.price)
		a.takenIn[pick.to] = a.chain
	}
	a.match(u, pick.to, pick.id)
	return loser
}
