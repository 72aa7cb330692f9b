package auto

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/auction"
	"github.com/slidematch/slidematch/algo/internal/blossom"
	"github.com/slidematch/slidematch/algo/internal/bound"
)

const (
	// A snapshot solves up to so many edges anew, and one in so many of the
	// window's. For more, the solver that follows the whole window is faster.
	fewUncovered, uncoveredShare = 32, 16
	// priceMargin makes up for the roundings by which an auction's prices may
	// miss a weight. It is far less than what the bound has to spare.
	priceMargin = 1 + 0x1p-48
)

// Settle implements [algo.Settler].
func (m *Matcher) Settle() {
	m.proven = nil
	switch {
	case m.solver != nil:
		m.solver.Settle()
	case m.folded != nil:
		m.auction.Settle()
		m.folded.certifier.Settle()
	case m.options.Gap == 1: // any result will do
		m.auction.Settle()
	default:
		m.auction.Settle()
		if result := m.readWhole(m.auction); m.provesGap(&result) {
			m.proven = &result
		} else {
			m.handOver(result.Edges)
		}
	}
	if m.graph != nil {
		m.graph.Adapt()
	}
}

// Match implements [algo.Matcher].
func (m *Matcher) Match() (result algo.Result) {
	if m.solver != nil {
		return m.resultOf(m.solver)
	}
	defer m.graph.Rest()
	switch {
	case m.folded != nil:
		result = m.read(settled(m.auction), settled(m.folded.certifier))
	case m.proven != nil && m.auction.Settled():
		result, m.proven = *m.proven, nil
	default:
		result = m.readWhole(settled(m.auction))
		if !m.provesGap(&result) {
			return m.resultOf(m.solve(result.Edges))
		}
	}
	m.secure(&result)
	return result
}

// settled returns the auction, or a settled copy so that no later result changes.
func settled(a *auction.Auction) *auction.Auction {
	if !a.Settled() {
		a = a.Copy()
		a.Settle()
	}
	return a
}

func (m *Matcher) resultOf(solver *blossom.Solver) algo.Result {
	result := solver.Result(m.options.Prices)
	result.Guarantee = max(result.Guarantee, m.wholeFactor())
	return result
}

// wholeFactor is the guarantee of a window that is not folded.
func (m *Matcher) wholeFactor() float64 { return min(1/(1-m.options.Gap), 2*(1+m.options.Epsilon)) }

func (m *Matcher) provesGap(result *algo.Result) bool {
	return result.Weight >= (1-m.options.Gap)*result.UpperBound
}

// read takes the matching of one settled auction and the prices of another.
func (m *Matcher) read(bidder, certifier *auction.Auction) algo.Result {
	result := algo.Result{Edges: bidder.Matching(), UpperBound: certifier.Bound(), Held: m.graph.Len()}
	for i := range result.Edges {
		result.Weight += result.Edges[i].W
	}
	if m.options.Prices {
		result.Dual = dualOf(certifier.Prices(), new(algo.Dual))
	}
	return result
}

// readWhole reads an auction that is not folded. If its prices fall short of
// the gap, the surroundings of its odd cycles are solved exactly.
func (m *Matcher) readWhole(a *auction.Auction) algo.Result {
	result := m.read(a, a)
	if m.provesGap(&result) || m.options.Capacities != nil {
		return result
	}
	prices, uncovered := a.Undercut()
	if len(uncovered) > fewUncovered+m.graph.Len()/uncoveredShare {
		return result
	}
	rest := blossom.Solve(uncovered, blossom.Options{Interrupt: m.options.Interrupt}.Tuned(m.options.AsFormat2), m.options.Prices)
	sum := bound.RoundUp(rest.Weight) // the solver's own bound depends on whether it was asked for prices
	for _, price := range prices {
		sum += price
	}
	result.UpperBound = bound.RoundUp(sum)
	if m.options.Prices {
		result.Dual = dualOf(prices, rest.Dual)
	}
	return result
}

// dualOf adds an auction's prices, which it uses up, to a dual.
func dualOf(prices []float64, rest *algo.Dual) *algo.Dual {
	for _, v := range rest.Vertices {
		prices[v.Vertex] += v.Price.Gain
	}
	dual := &algo.Dual{OddSets: rest.OddSets}
	for i := range dual.OddSets {
		dual.OddSets[i].Price.Gain *= priceMargin
	}
	for v, price := range prices {
		if price > 0 {
			dual.Vertices = append(dual.Vertices, algo.PricedVertex{Vertex: algo.Vertex(v), Price: algo.Price{Gain: price * priceMargin}})
		}
	}
	return dual
}
