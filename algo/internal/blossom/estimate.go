package blossom

import (
	"math"

	"github.com/slidematch/slidematch/algo"
)

// estimate guesses the prices of a graph on which searches are slow, because each new pair moves
// nearly all prices a little. Costs of i × j are the classic case. Searches from the guess are short.
//
// It runs Bertsekas' auction with ε-scaling on the double cover, in which each vertex bids for a copy of
// a neighbour, or for its own to stay unmatched. That takes some fifty passes over the edges.
// A vertex with more capacity than others bids for several seats, and its copy has as many. An edge may then be used several times.
type estimate struct {
	interrupt algo.Interrupt

	// Vertex v has the bids from firsts[v] up to firsts[v+1].
	firsts []int
	bids   []bid
	// alone is the value of staying unmatched.
	alone float64
	// The seats of each copy are a heap with the cheapest first, and costs repeats what that one costs.
	seats [][]seat
	costs []float64
}

// bid is an arc. Its value is what it gains less than the best edge, from 0 down to −1 for the worst.
type bid struct {
	head  int32
	value float32
}

type seat struct {
	cost   float64
	holder int32
}

const (
	// leastAlone stands for any value that is so low that nearly all who can be matched are.
	leastAlone = -4
	// ε falls by epsilonStep in each phase, to usualEpsilon. It goes on to leastEpsilon while it is above most gaps between values.
	epsilonStep                = 4
	usualEpsilon, leastEpsilon = 0x1p-18, 0x1p-40
	// mostBids for each seat cut a phase short.
	mostBids = 64
)

// newEstimate takes the edges between vertices with seats, and the value of each weight.
func newEstimate(store *store, seats []int, value func(w float64) float64, alone float64, interrupt algo.Interrupt) *estimate {
	e := &estimate{interrupt: interrupt, firsts: make([]int, len(seats)+1), alone: max(alone, leastAlone), costs: make([]float64, len(seats))}
	counts := func(one *edge) bool {
		return (one.link >= 0 || one.link == parked) && seats[one.u] > 0 && seats[one.v] > 0
	}
	for _, one := range store.all {
		if counts(one) {
			e.firsts[one.u]++
			e.firsts[one.v]++
		}
	}
	for v, count := range seats {
		e.firsts[v+1] += e.firsts[v]
		e.seats = append(e.seats, make([]seat, count))
	}
	e.bids = make([]bid, e.firsts[len(seats)])
	for _, one := range store.all {
		if counts(one) {
			e.firsts[one.u]--
			e.firsts[one.v]--
			x := float32(value(one.w))
			e.bids[e.firsts[one.u]], e.bids[e.firsts[one.v]] = bid{one.v, x}, bid{one.u, x}
		}
	}
	return e
}

// run stops at an ε of about grain, if the values are whole multiples of that.
func (e *estimate) run(grain float64) {
	for epsilon := 1.0 / epsilonStep; ; epsilon /= epsilonStep {
		bids, decided := e.phase(epsilon)
		if epsilon < max(grain, leastEpsilon) || epsilon <= usualEpsilon && 4*decided >= bids {
			return
		}
	}
}

// phase gives every seat a holder anew. It counts the bids, and those whose choice was better than the next by more than ε.
func (e *estimate) phase(epsilon float64) (bids, decided int) {
	budget := 0
	for v, seats := range e.seats {
		budget += mostBids * len(seats)
		for i := range seats {
			seats[i] = seat{e.costs[v], none}
		}
	}
	for bidder, seats := range e.seats {
		for range seats {
			for v := int32(bidder); v != none && e.firsts[v] < e.firsts[v+1] && bids < budget; bids++ {
				e.interrupt.Check()
				choice, best, next := e.choose(v)
				if best-next > epsilon {
					decided++
				}
				v = e.take(choice, seat{e.costs[choice] + best - next + epsilon, v})
			}
		}
	}
	return bids, decided
}

// take replaces a copy's cheapest seat, and returns who held it.
func (e *estimate) take(v int32, taken seat) (loser int32) {
	seats, i := e.seats[v], 0
	loser = seats[0].holder
	for child := 1; child < len(seats); i, child = child, 2*child+1 {
		if child+1 < len(seats) && seats[child+1].cost < seats[child].cost {
			child++
		}
		if seats[child].cost >= taken.cost {
			break
		}
		seats[i] = seats[child]
	}
	seats[i] = taken
	e.costs[v] = seats[0].cost
	return loser
}

func (e *estimate) choose(v int32) (choice int32, best, next float64) {
	costs := e.costs
	choice, best, next = v, e.alone-costs[v], math.Inf(-1)
	for _, b := range e.bids[e.firsts[v]:e.firsts[v+1]] {
		switch profit := float64(b.value) - costs[b.head]; {
		case profit <= next:
		case profit > best:
			choice, best, next = b.head, profit, best
		default:
			next = profit
		}
	}
	return choice, best, next
}

// price is the mean over a vertex and its copy. Those of an edge's ends add up to its value, or more.
func (e *estimate) price(v int32) float64 {
	_, profit, _ := e.choose(v)
	return (profit + e.costs[v]) / 2
}
