package exact

import (
	"bytes"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/blossom"
	"github.com/slidematch/slidematch/algo/internal/edgecodec"
	"github.com/slidematch/slidematch/algo/internal/instances"
	"github.com/slidematch/slidematch/algo/internal/marks"
	"github.com/slidematch/slidematch/algo/internal/wholewindow"
	"github.com/slidematch/slidematch/internal/wire"
)

// Matcher holds the whole window, and implements [algo.Editor] for graphs. Of
// several best matchings it keeps the one that it had at the last Settle,
// unless a capacity has changed since or [Options.Arrivals] favour another.
// Add panics on a hyperedge.
//
// Call Settle before Match. Otherwise Match has to work on a copy.
type Matcher struct {
	options Options
	solver  *blossom.Solver
	order   marks.Order
}

// New returns a matcher that holds the whole window, and calls [Solve] for each
// Match. On a window that slides, [NewFor] is several times faster.
func New(capacities algo.Capacities) algo.Matcher {
	return wholewindow.New(func(window []algo.Edge) algo.Result { return Solve(window, capacities) })
}

// NewFor returns an empty Matcher.
func NewFor(options Options) *Matcher {
	return &Matcher{options: options, solver: blossom.New(options.solver())}
}

// MarkStart does nothing, since a window may start at any edge.
func (m *Matcher) MarkStart(int64) {}

// Add implements [algo.Matcher].
func (m *Matcher) Add(e algo.Edge) {
	if e.Extra != nil {
		instances.RequirePair(e)
	}
	if e.U != e.V && m.options.Goal.Admits(e.W) {
		m.order.Arrive(e.Pos)
		m.solver.Add(&e)
	}
}

// Expire implements [algo.Matcher].
func (m *Matcher) Expire(first int64) {
	m.order.Require(first)
	m.solver.Expire(first)
}

// AppendAt implements [algo.Editor].
func (m *Matcher) AppendAt(positions []int64, v algo.Vertex) []int64 {
	return m.solver.AppendAt(positions, v)
}

// AppendBetween implements [algo.Editor].
func (m *Matcher) AppendBetween(positions []int64, u, v algo.Vertex) []int64 {
	return m.solver.AppendBetween(positions, u, v)
}

// Remove implements [algo.Editor].
func (m *Matcher) Remove(pos int64) bool {
	m.order.Require(pos)
	return m.solver.Remove(pos)
}

// Prefetch brings the edges at some positions into the processor's cache, which speeds up their removal
// from a large window. It overwrites the positions, and its result means nothing.
func (m *Matcher) Prefetch(positions []int64) uint64 { return m.solver.Prefetch(positions) }

// RemoveVertex implements [algo.Editor].
func (m *Matcher) RemoveVertex(v algo.Vertex) { m.solver.RemoveVertex(v) }

// Resize implements [algo.Editor].
func (m *Matcher) Resize(v algo.Vertex) { m.solver.Resize(v) }

// SetIncumbents implements [algo.Resister].
func (m *Matcher) SetIncumbents(pairs []algo.Pair) { m.solver.SetIncumbents(pairs) }

// Incumbents implements [algo.Resister].
func (m *Matcher) Incumbents() []algo.Pair { return m.solver.Incumbents() }

// Settle implements [algo.Settler].
func (m *Matcher) Settle() { m.solver.Settle() }

// Match implements [algo.Matcher].
func (m *Matcher) Match() algo.Result { return m.solver.Result(m.options.Prices) }

// Len counts the edges that are held.
func (m *Matcher) Len() int { return m.solver.Len() }

// Holds reports every edge of the window that the goal admits, and the vertices of the incumbents.
func (m *Matcher) Holds(edge func(algo.Edge), vertex func(algo.Vertex)) {
	m.solver.Holds(edge, vertex)
}

// solverMark begins the saved form. That of [New] is a list of edges,
// whose count is never written as these bytes.
const solverMark = "\x80\x00"

// AppendBinary implements [algo.Matcher].
func (m *Matcher) AppendBinary(b []byte) ([]byte, error) {
	return m.solver.Append(append(b, solverMark...)), nil
}

// UnmarshalBinary implements [algo.Matcher]. It also reads the saved form of [New].
func (m *Matcher) UnmarshalBinary(data []byte) error {
	data, marked := bytes.CutPrefix(data, []byte(solverMark))
	r, loaded := wire.NewReader(data), NewFor(m.options)
	if marked {
		loaded.solver = blossom.Load(r, m.options.solver())
	} else {
		for _, e := range edgecodec.Edges(r) {
			loaded.Add(e)
		}
	}
	if err := r.Close(); err != nil {
		return err
	}
	*m = *loaded
	return nil
}
