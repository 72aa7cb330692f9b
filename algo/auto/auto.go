// Package auto is slidematch's default algorithm. It proves each matching
// within a chosen gap of the optimum, on any input.
//
// An auction follows the held edges and repairs only what each hop changed.
// Where its prices cannot prove the gap, the exact solver takes over for a while.
// Edges that a newer one of the same pair outweighs are dropped. Beyond
// [Options.Keep] edges the window is folded: only the edges that local-ratio
// instances or the prices single out are held, floors on the prices cover the
// rest, and the papers' worst-case factor stands in for the gap.
// docs/auto.md gives the method and why its claims hold.
package auto

import (
	"cmp"
	"fmt"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/auction"
	"github.com/slidematch/slidematch/algo/internal/bitset"
	"github.com/slidematch/slidematch/algo/internal/blossom"
	"github.com/slidematch/slidematch/algo/internal/instances"
	"github.com/slidematch/slidematch/algo/internal/marks"
)

// Options configure a Matcher. The zero value gives the defaults.
type Options struct {
	// Gap is the share of the upper bound that the weight may lack, unless the
	// window is folded. The default is 0.005. At 1, only Epsilon's factor holds.
	Gap float64
	// Exact asks for no gap at all.
	Exact bool
	// Epsilon sets the factor of a folded window, 2(1+ε). A smaller one holds
	// more edges. The default is 0.05.
	Epsilon float64
	// Keep is how many edges are held whole before they are folded. The default is 1,000,000.
	Keep int
	// Starts is the most marked starts that lie in one window. Where they are
	// many, folding thins its instances, which proves a weaker factor.
	Starts int
	// Capacities is nil for a plain matching.
	Capacities algo.Capacities
	// Goal is met exactly, and without folding, unless it is the greatest weight.
	Goal algo.Goal
	// Editable allows the methods of [algo.Editor]. Every edge is then held, and solved exactly.
	Editable bool
	// Prices adds the dual to each result.
	Prices bool
	// AsFormat2 is only for repeating, call by call, a run that was saved in state format 1 or 2.
	// Dense windows are then slower. A vertex also keeps the price at which its bidding got
	// stuck, even after its last edge has expired, so memory can grow without bound.
	AsFormat2 bool
	// Arrivals, unless nil, break ties. Every window is then solved exactly.
	Arrivals algo.Arrivals
	// SwitchCost, unless 0, allows the methods of [algo.Resister]. Every window is then solved exactly.
	SwitchCost float64
	Interrupt  algo.Interrupt
}

// solverOnly reports whether the options ask for what no auction can do.
func (o *Options) solverOnly() bool {
	return o.Editable || o.Goal.Aim != algo.GreatestWeight || o.Arrivals != nil || o.SwitchCost > 0
}

func (o *Options) solver() blossom.Options {
	return blossom.Options{Goal: o.Goal, Capacities: o.Capacities, Arrivals: o.Arrivals, Forget: !o.Editable, SwitchCost: o.SwitchCost, Interrupt: o.Interrupt}.Tuned(o.AsFormat2)
}

func (o *Options) auction() auction.Options {
	return auction.Options{KeepsStuckPrices: o.AsFormat2, Interrupt: o.Interrupt}
}

// leastTidyGap is the fewest edges between two searches for dominated ones.
const leastTidyGap = 32

// Matcher implements [algo.Editor] for graphs. Add panics on a hyperedge. Its
// saved form also loads under another Gap, Exact or Prices.
type Matcher struct {
	options Options
	// The edges are either in graph, which auction follows, or in solver.
	graph   *auction.Graph
	auction *auction.Auction
	solver  *blossom.Solver
	turn    turn
	// folded is nil while the whole window is held.
	folded *folded
	// proven is the result that Settle has checked, until Match takes it.
	proven *algo.Result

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
	options.Epsilon, options.Keep, options.Gap = epsilon, cmp.Or(options.Keep, 1_000_000), cmp.Or(options.Gap, 0.005)
	switch {
	case options.Keep < 0:
		return nil, fmt.Errorf("keep is %d: use at least 1", options.Keep)
	case !(options.Gap > 0 && options.Gap <= 1):
		return nil, fmt.Errorf("gap is %v: use a share from 0 to 1", options.Gap)
	case options.Exact:
		options.Gap = 0
	}
	m := &Matcher{options: options, first: 1, untilTidy: leastTidyGap}
	if options.Exact || options.solverOnly() {
		m.solver = blossom.New(options.solver())
	} else {
		m.graph = &auction.Graph{Options: options.auction()}
		m.auction = auction.New(m.graph, options.Capacities)
	}
	return m, nil
}

// MarkStart implements [algo.Matcher].
func (m *Matcher) MarkStart(pos int64) { m.starts.push(pos) }

// Add implements [algo.Matcher].
func (m *Matcher) Add(e algo.Edge) {
	if m.solver != nil {
		m.addToSolver(&e)
		return
	}
	if !instances.Admit(&e) {
		return
	}
	m.order.Arrive(e.Pos)
	m.graph.Add(e)
	m.untilTidy--
	m.turn.left = max(m.turn.left-1, 0)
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
	m.starts.popThrough(first)
	if m.solver != nil {
		m.solver.Expire(first)
		return
	}
	m.graph.Expire(first)
	switch f := m.folded; {
	case f == nil:
	case first > f.through:
		f.certifier.Leave()
		m.folded = nil
	default:
		f.expire(first)
	}
}

// AppendAt implements [algo.Editor].
func (m *Matcher) AppendAt(positions []int64, v algo.Vertex) []int64 {
	return m.editor().AppendAt(positions, v)
}

// AppendBetween implements [algo.Editor].
func (m *Matcher) AppendBetween(positions []int64, u, v algo.Vertex) []int64 {
	return m.editor().AppendBetween(positions, u, v)
}

// Remove implements [algo.Editor].
func (m *Matcher) Remove(pos int64) bool {
	m.order.Require(pos)
	return m.editor().Remove(pos)
}

// Prefetch brings the edges at some positions into the processor's cache, which speeds up their removal
// from a large window. It overwrites the positions, and its result means nothing.
func (m *Matcher) Prefetch(positions []int64) uint64 { return m.editor().Prefetch(positions) }

// RemoveVertex implements [algo.Editor].
func (m *Matcher) RemoveVertex(v algo.Vertex) { m.editor().RemoveVertex(v) }

// Resize implements [algo.Editor].
func (m *Matcher) Resize(v algo.Vertex) { m.editor().Resize(v) }

// SetIncumbents implements [algo.Resister]. It does nothing without a switch cost.
func (m *Matcher) SetIncumbents(pairs []algo.Pair) {
	if m.solver != nil {
		m.solver.SetIncumbents(pairs)
	}
}

// Incumbents implements [algo.Resister].
func (m *Matcher) Incumbents() []algo.Pair {
	if m.solver == nil {
		return nil
	}
	return m.solver.Incumbents()
}

// editor refuses to edit a window that may have dropped the edges that would count again.
func (m *Matcher) editor() *blossom.Solver {
	if !m.options.Editable {
		panic("slidematch: removals and new capacities need auto.Options.Editable")
	}
	return m.solver
}

// Len counts the edges that are held.
func (m *Matcher) Len() int {
	if m.solver != nil {
		return m.solver.Len()
	}
	return m.graph.Len()
}

// Holds implements [algo.Matcher].
func (m *Matcher) Holds(edge func(algo.Edge), vertex func(algo.Vertex)) {
	if m.solver != nil {
		m.solver.Holds(edge, vertex)
		return
	}
	for e := range m.graph.Edges {
		edge(e)
	}
	m.auction.Holds(vertex)
	if m.folded != nil {
		m.folded.certifier.Holds(vertex)
		m.folded.guard.bank.Vertices(vertex)
	}
}
