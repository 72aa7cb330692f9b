// Package auto is slidematch's default algorithm. It answers near the optimum,
// proves how near with a dual, and keeps the papers' worst-case factor.
//
// An auction follows the held edges and repairs only what each hop changed.
// Edges that a newer one of the same pair outweighs are dropped. Beyond
// [Options.Keep] edges the window is folded: only the edges that local-ratio
// instances or the prices single out are held, and floors on the prices cover
// the rest. docs/auto.md gives the method and why its claims hold.
package auto

import (
	"cmp"
	"fmt"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/auction"
	"github.com/slidematch/slidematch/algo/internal/bitset"
	"github.com/slidematch/slidematch/algo/internal/instances"
	"github.com/slidematch/slidematch/algo/internal/marks"
)

// Options configure a Matcher. The zero value gives the defaults.
type Options struct {
	// Epsilon sets the worst-case factor, 2(1+ε). A smaller one holds more
	// edges when folded. The default is 0.05.
	Epsilon float64
	// Keep is how many edges are held whole before they are folded. The default is 1,000,000.
	Keep int
	// Starts is the most marked starts that lie in one window. Where they are
	// many, folding thins its instances, which proves a weaker factor.
	Starts int
	// Capacities is nil for a plain matching.
	Capacities algo.Capacities
}

// leastTidyGap is the fewest edges between two searches for dominated ones.
const leastTidyGap = 32

// Matcher implements [algo.Settler] for graphs. Add panics on a hyperedge.
type Matcher struct {
	options Options
	graph   *auction.Graph
	solver  *auction.Auction
	// folded is nil while the whole window is held.
	folded *folded

	first     int64
	starts    starts // marked, and not yet folded past
	order     marks.Order
	untilTidy int
}

// New returns an empty Matcher.
func New(options Options) (*Matcher, error) {
	epsilon, err := instances.Epsilon(options.Epsilon)
	if err != nil {
		return nil, err
	}
	options.Epsilon, options.Keep = epsilon, cmp.Or(options.Keep, 1_000_000)
	if options.Keep < 0 {
		return nil, fmt.Errorf("keep is %d: use at least 1", options.Keep)
	}
	graph := new(auction.Graph)
	return &Matcher{
		options: options, graph: graph, solver: auction.New(graph, options.Capacities),
		first: 1, untilTidy: leastTidyGap,
	}, nil
}

// MarkStart implements [algo.Matcher].
func (m *Matcher) MarkStart(pos int64) { m.starts.push(pos) }

// Add implements [algo.Matcher].
func (m *Matcher) Add(e algo.Edge) {
	if !instances.Admit(&e) {
		return
	}
	m.order.Arrive(e.Pos)
	m.graph.Add(e)
	m.untilTidy--
	switch unfolded := m.unfolded(); {
	// Folding reads all that is held, so it waits for enough edges to pay for that.
	case unfolded > m.options.Keep && unfolded >= m.graph.Len()/8:
		m.graph.Remove(m.dominated())
		if m.unfolded() >= unfolded-unfolded/4 {
			m.fold()
		}
		m.untilTidy = max(leastTidyGap, 2*m.graph.Len())
	case m.untilTidy <= 0:
		m.tidy()
	}
}

func (m *Matcher) dominated() bitset.Set {
	return m.graph.Dominated(m.graph.Len()-m.unfolded(), m.options.Capacities)
}

// tidy drops dominated edges, and comes back sooner if they were many.
func (m *Matcher) tidy() {
	dominated, held := m.dominated(), m.graph.Len()
	gap := 8
	if dominated.Len() > held/2 {
		gap = 2
	}
	if dominated.Len() > held/4 {
		m.graph.Remove(dominated)
	} else {
		m.graph.Trim()
	}
	m.untilTidy = max(leastTidyGap, gap*m.graph.Len())
}

// Expire implements [algo.Matcher].
func (m *Matcher) Expire(first int64) {
	if first <= m.first {
		return
	}
	m.order.Require(first)
	m.first = first
	m.graph.Expire(first)
	m.starts.popThrough(first)
	switch f := m.folded; {
	case f == nil:
	case first > f.through:
		f.certifier.Leave()
		m.folded = nil
	default:
		f.expire(first)
	}
}

// Settle implements [algo.Settler].
func (m *Matcher) Settle() {
	m.solver.Settle()
	if m.folded != nil {
		m.folded.certifier.Settle()
	}
}

// Match implements [algo.Matcher].
func (m *Matcher) Match() algo.Result {
	solver := settled(m.solver)
	result := algo.Result{Edges: solver.Matching(), Held: m.graph.Len()}
	for i := range result.Edges {
		result.Weight += result.Edges[i].W
	}
	if m.folded == nil {
		result.UpperBound = solver.Bound()
	} else {
		result.UpperBound = settled(m.folded.certifier).Bound()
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

// Holds implements [algo.Matcher].
func (m *Matcher) Holds(edge func(algo.Edge), vertex func(algo.Vertex)) {
	for i := range m.graph.Len() {
		edge(m.graph.At(i))
	}
	m.solver.Holds(vertex)
	if m.folded != nil {
		m.folded.certifier.Holds(vertex)
		m.folded.guard.bank.Vertices(vertex)
	}
}
