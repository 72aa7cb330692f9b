// Package market is the second stage of a window. It knows the vertices and the
// edges by name, gives the solver their numbers, and keeps it up to date step by step.
package market

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/rule"
	"github.com/slidematch/slidematch/internal/window/capacity"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/window/step"
	"github.com/slidematch/slidematch/internal/wire"
)

// Market turns records into entries, and entries into changes to the solver.
type Market interface {
	// Enter fills in a record's entry, which has its seq, and is [step.Dated] if the record's time is to decide.
	Enter(*input.Edge, *step.Entry) Form
	// Do carries out any step but those that close or skip hops.
	Do(step.Step)
	// Prefetch reads what entering these names will. The caller keeps the result, so that the reads stay.
	Prefetch(u, v []byte) uint64
	// IDsAreCold reports whether records look their ids up among more than a cache holds. PrefetchIDs then reads what a few will.
	IDsAreCold() bool
	PrefetchIDs(ids [][]byte)
	// Held estimates, at no cost, how many edges the solver stores.
	Held() int
	// Stored counts exactly, at no cost, the tickets or the edges of a solver that may hold its whole window.
	Stored() int
	// Holding tells which records it holds.
	Holding() Holding
	// Use builds a solver, now and whenever the window empties. Under carry, it takes over the state of the one before.
	Use(newSolver NewSolver, carry bool)
	// Revise follows the order to other rules. The market must then be saved and loaded.
	Revise(*Rules, order.Carry, NewSolver)
	Saved
}

// Saved is a market's part in journals and checkpoints.
type Saved interface {
	// AppendRecord writes the record that was entered last, and ReadRecord enters it again from those bytes.
	AppendRecord([]byte, Form, *input.Edge, *step.Entry) []byte
	ReadRecord(*wire.Reader, Form, *input.Edge, *step.Entry)
	// Append saves all but the solver, whose saved form ends a checkpoint.
	Append([]byte) []byte
	Load(*wire.Reader)
	AppendSolver([]byte) []byte
	LoadSolver(*wire.Reader) error
	order.Codec
}

// Solver is the third stage: a matcher on integers.
type Solver struct {
	algo.Matcher
	// Editor is the matcher too. Only the steps of late edges and removals need it.
	Editor algo.Editor
	// Resister is the matcher too, under a switch cost.
	Resister algo.Resister
	// Settle is that of an [algo.Settler], or does nothing.
	Settle func()
}

// NewSolver returns an empty solver.
type NewSolver func(algo.Capacities, algo.Arrivals) Solver

// Rules are the settings that all markets of a plan have in common.
type Rules struct {
	config.Extent
	Goal       algo.Goal
	Capacities *capacity.Table
	Interrupt  algo.Interrupt
	// SecondSide is the side of every vertex but an edge's first.
	SecondSide capacity.Side
	// Tags is set if the solver reads them.
	Tags bool
	// Removals lets records drop edges, and ReplacesPairs has each edge drop those of its pair.
	Removals, ReplacesPairs bool
	// ByTime lets entries be [step.Dated]. It needs Removals.
	ByTime bool
	// Books has the market keep [Bookings]. It needs Removals.
	Books bool
	// SwitchCost is what the incumbents gain.
	SwitchCost float64

	// Rule is nil unless records are tickets. So many of those may wait, and Prices has their solver give its dual.
	Rule        *rule.Rule
	MostTickets int
	Prices      bool
	// Revised is set if saved tickets may have come under another rule.
	Revised bool
	// PolicySolves is set if the policy takes the waiting tickets, and matches them itself.
	PolicySolves bool
	// TalliesWaits is set if waits are times, and the tally is taken as the stream goes on.
	TalliesWaits bool
}

// Matchable is false for a record that gives the solver no edge.
func (r *Rules) Matchable(in *input.Edge) bool {
	bipartite := r.SecondSide == capacity.V
	return in.Op == input.Add && r.Goal.Admits(in.W) && (bipartite || string(in.U) != string(in.V)) && (r.Removals || !r.Capacities.Bars(in, bipartite))
}

// sideName is empty unless the graph has sides.
func (r *Rules) sideName(side capacity.Side) string {
	if r.SecondSide == capacity.U {
		return ""
	}
	return [...]string{capacity.U: "u", capacity.V: "v"}[side]
}
