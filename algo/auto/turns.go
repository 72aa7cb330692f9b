package auto

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/auction"
	"github.com/slidematch/slidematch/algo/internal/blossom"
	"github.com/slidematch/slidematch/algo/internal/instances"
)

const (
	// shortestTurn is the fewest edges that are worth a change of hands.
	shortestTurn = 1024
	// mostWindows bounds the solver's turn, since the input may become easy again.
	mostWindows = 32
)

// turn says when the auction gets another try. The solver's turn lasts for a
// window's worth of edges, and twice as long each time the auction fails within one.
type turn struct {
	// left counts the edges until the solver's turn, or the auction's trial, is over.
	left int
	// windows is the length of the solver's last turn.
	windows int
}

// solve returns a settled solver with the graph's edges. Ties go to the given matching.
func (m *Matcher) solve(matching []algo.Edge) *blossom.Solver {
	solver := blossom.New(m.options.solver())
	for e := range m.graph.Edges {
		solver.Add(&e)
		if len(matching) > 0 && matching[0].Pos == e.Pos {
			solver.Prefer()
			matching = matching[1:]
		}
	}
	solver.Settle()
	return solver
}

func (m *Matcher) handOver(matching []algo.Edge) {
	m.solver = m.solve(matching)
	m.graph, m.auction = nil, nil
	windows := 1
	if m.turn.left > 0 {
		windows = min(2*m.turn.windows, mostWindows)
	}
	m.turn = turn{left: windows * max(m.solver.Len(), shortestTurn), windows: windows}
}

func (m *Matcher) addToSolver(e *algo.Edge) {
	if e.Extra != nil {
		instances.RequirePair(*e)
	}
	if e.U == e.V || !m.options.Goal.Admits(e.W) {
		return
	}
	m.order.Arrive(e.Pos)
	m.solver.Add(e)
	if m.options.solverOnly() {
		return
	}
	m.turn.left = max(m.turn.left-1, 0)
	// Only an auction can fold.
	if m.solver.Len() > m.options.Keep || m.turn.left == 0 && !m.options.Exact {
		m.handBack()
	}
}

func (m *Matcher) handBack() {
	m.solver.Settle()
	m.graph, m.auction = auction.Resume(m.solver.Edges, m.solver.Result(true), m.options.Capacities)
	m.graph.Options = m.options.auction()
	m.solver, m.untilTidy = nil, max(leastTidyGap, m.graph.Len())
	m.turn = turn{left: max(m.graph.Len(), shortestTurn), windows: max(m.turn.windows, 1)}
}
