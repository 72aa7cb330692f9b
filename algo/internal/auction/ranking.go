package auction

import (
	"math"

	"github.com/slidematch/slidematch/algo"
)

// This file is a shorter way to the usual bid, in which one neighbour stands out. It changes no result.

const (
	// mostRanked arcs are all read sooner than a few branches are mispredicted.
	mostRanked = 32
	// A ranking that is not clear has been wasted. Where ties make that common, few bids try one.
	unclearCost, mostUnclear = 4, 64
)

// ranking has the two greatest gains of a list and their indexes, or a floor and −1. Its live arcs are those after oldest.
type ranking struct {
	best, second             float64
	bestAt, secondAt, oldest int
}

// rank compiles to no branch but the loop's. Positive floats compare as their bits do, and no floor is negative.
func rank(arcs []arc, first edgeID, nodes []node, floor float64) ranking {
	best, second, bestAt, secondAt := int64(math.Float64bits(floor)), int64(math.Float64bits(floor)), -1, -1
	at := len(arcs) - 1
	for ; at >= 0 && arcs[at].id >= first; at-- {
		gain, gainAt := int64(math.Float64bits(arcs[at].w.float()-nodes[arcs[at].to].price)), at
		if gain > best {
			gainAt, bestAt = bestAt, gainAt
		}
		gain, best = min(gain, best), max(gain, best)
		if gain > second {
			secondAt = gainAt
		}
		second = max(second, gain)
	}
	return ranking{math.Float64frombits(uint64(best)), math.Float64frombits(uint64(second)), bestAt, secondAt, at}
}

// isClear reports whether a bid has only one neighbour to consider.
func (r *ranking) isClear(arcs []arc, enough float64) bool {
	return r.bestAt >= 0 && r.second < enough && (r.secondAt < 0 || arcs[r.secondAt].to != arcs[r.bestAt].to)
}

// bidFor does what the rest of bid would.
func (a *Auction) bidFor(u algo.Vertex, arcs []arc, top *ranking, enough float64) algo.Vertex {
	pick := arcs[top.bestAt]
	if top.best >= enough && a.nodes[pick.to].mate == nobody {
		a.work += len(arcs) - top.bestAt
		a.match(u, pick.to, pick.id)
		return nobody
	}
	a.work += len(arcs) - top.oldest
	return a.take(u, pick, top.best, top.second)
}
