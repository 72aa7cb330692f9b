package reserve

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/pairs"
)

// mostScanned is how many arrivals a ticket looks at for its first partner.
const mostScanned = scoredPerEntrant / 2

// arrivalBlock is some arrivals of one side, as a scorer takes them.
type arrivalBlock struct {
	vertices [pairs.Lanes]algo.Vertex
	points   []pairs.Block
}

// setQuiet finds for how long each of the first entrants, which wait already, meets no arrival that it could be paired with.
//
// A future knows what will come. Left alone, it would book two such tickets at the next hop whenever nothing better
// is coming, and so never pay for a wait that was in vain. Tickets would then wait far too long in a thin market.
func (g *gains) setQuiet(waiting int) {
	if !slices.ContainsFunc(g.entrants[:waiting], func(e entrant) bool { return e.Cost > 0 }) {
		return
	}
	partners := [2][]arrivalBlock{g.arrivalBlocks(waiting, 0), nil}
	if g.rules.Sided() {
		partners = [2][]arrivalBlock{g.arrivalBlocks(waiting, 1), partners[0]}
	}
	for i := range waiting {
		e := &g.entrants[i]
		e.quiet = max(g.firstPartner(algo.Vertex(i), partners[e.Side])-g.rules.Hop-e.from, 0)
	}
}

// arrivalBlocks fills the last block with repeats.
func (g *gains) arrivalBlocks(first, side int) (blocks []arrivalBlock) {
	var arrivals []algo.Vertex
	for i := first; i < len(g.entrants) && len(arrivals) < mostScanned; i++ {
		if g.entrants[i].Side == side {
			arrivals = append(arrivals, algo.Vertex(i))
		}
	}
	for some := range slices.Chunk(arrivals, pairs.Lanes) {
		block := arrivalBlock{points: make([]pairs.Block, len(g.weights.Point(some[0])))}
		for lane := range block.vertices {
			block.vertices[lane] = some[min(lane, len(some)-1)]
			for d, x := range g.weights.Point(block.vertices[lane]) {
				block.points[d][lane] = x
			}
		}
		blocks = append(blocks, block)
	}
	return blocks
}

// firstPartner returns the time at which that arrives, or else the last at which the ticket can be booked.
func (g *gains) firstPartner(v algo.Vertex, blocks []arrivalBlock) int64 {
	e := &g.entrants[v]
	g.weights.Focus(v)
	for i := range blocks {
		g.weights.Estimate(&blocks[i].vertices, blocks[i].points, &g.merits)
		for lane, other := range blocks[i].vertices {
			arrival := &g.entrants[other]
			if arrival.from > e.last || i*pairs.Lanes+lane == mostScanned-1 ||
				g.merits[lane] > g.floor && arrival.Values.ID() != e.Values.ID() && g.weights.Confirm(other, g.merits[lane]) > g.floor {
				return min(arrival.from, e.last)
			}
		}
	}
	return e.last
}
