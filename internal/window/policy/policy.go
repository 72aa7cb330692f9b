// Package policy is the last stage of a window. When a hop closes, it turns the
// solver's solution into a snapshot, and into whatever else the pairs commit to.
package policy

import (
	"math"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/wire"
)

// Policy says what a hop publishes.
type Policy interface {
	// Close ends the open hop. The snapshot is nil if the hop publishes none. What a replay
	// could not work out again is appended to the journal.
	Close(journal []byte) (*event.Snapshot, []byte)
	// Replay repeats a Close from what that appended.
	Replay(journal *wire.Reader)
	// Skip passes over empty hops, up to an instant.
	Skip(last int64)
	// Preview returns the open hop's snapshot as it stands, or nil. It changes nothing.
	Preview() *event.Snapshot
	// Commitments returns what outlasts the window's edges.
	Commitments() Commitments
	// ForgetPublished makes the next snapshot one that needs no earlier one.
	ForgetPublished()

	Append([]byte) []byte
	Load(*wire.Reader)
}

// Commitments is what a policy owes to the vertices of a window id.
type Commitments interface {
	// Len counts those vertices.
	Len() int
	// NextEnd returns when the first commitment runs out, or [order.Never].
	NextEnd() int64
	// MayDrop reports whether the window id can be forgotten. Empty is set if its window has no records.
	MayDrop(empty bool) bool
}

// Hops is what a policy needs of the order.
type Hops interface {
	Hop() order.Hop
	Seqs() (first, last int64)
}

// Market is what a policy needs of the market and its solver.
type Market interface {
	Settle()
	Match() algo.Result
	// Describe names the result's edges and prices, and puts its edges in the snapshot's order.
	Describe(algo.Result, *event.Snapshot)
	OnRemove(listener func(seq int64))
	// SetIncumbents is only for rules that resist change.
	SetIncumbents(matching []algo.Edge)
}

// Rules are the settings that all policies of a plan have in common.
type Rules struct {
	config.Extent
	Algorithm string
	Goal      algo.Goal
	// Objective is set if results have a value beside their weight.
	Objective bool
	Prices    bool
	// Withdrawals has a snapshot list the pairs of the last one that were removed.
	Withdrawals bool
	// NumbersPairs is set if the market gives seqs to the pairs that it describes, and lists the withdrawals itself.
	NumbersPairs bool
	// Resists has the pairs of each final snapshot gain the switch cost in the next.
	Resists bool
	// EveryHop has a hop of assignments publish news of the queues, even with no pair.
	EveryHop bool
	// FullEvery is the number of hops between whole snapshots, or 0 if none lists only changes.
	FullEvery int64
}

// GoalName is the flag that asks for the goal, which is also its name in a snapshot.
func (r *Rules) GoalName() string {
	switch {
	case r.Goal.Minimizes():
		return event.Minimize
	case r.Goal.CountsPairs():
		return event.MostPairs
	}
	return ""
}

// Source is what a window id's snapshots are made from.
type Source struct {
	WindowID string
	Rules    *Rules
	Hops     Hops
	Market   Market
}

// Snapshot describes a result as that of the open hop.
func (from *Source) Snapshot(result algo.Result, early bool) *event.Snapshot {
	rules, hop := from.Rules, from.Hops.Hop()
	s := &event.Snapshot{
		Version: event.Version, WindowID: from.WindowID, Number: hop.Number, Early: early,
		Algorithm: rules.Algorithm, Goal: rules.GoalName(), Weight: result.Weight,
		UpperBound: finite(result.UpperBound), Guarantee: finite(result.Guarantee),
		Held: result.Held, Passes: result.Passes, Size: len(result.Edges), Part: 1, Parts: 1,
	}
	s.First, s.Last = from.Hops.Seqs()
	if hop.Timed {
		s.Start, s.End = new(hop.Start), new(hop.End)
	}
	if rules.Objective {
		s.Value = new(result.Value)
	}
	if rules.Goal.Aim == algo.GreatestSaving {
		s.UnmatchedCost = new(rules.Goal.UnmatchedCost)
	}
	from.Market.Describe(result, s)
	return s
}

// Last returns the last snapshot of a window id that is dropped: that of the open hop, early and empty.
func (from *Source) Last() *event.Snapshot {
	nothing := algo.Result{Guarantee: math.Inf(1)}
	if from.Rules.GoalName() != "" {
		nothing.UpperBound = math.Inf(1)
	}
	if from.Rules.Prices {
		nothing.Dual = new(algo.Dual)
	}
	s := from.Snapshot(nothing, true)
	s.First, s.Last, s.Withdrawn = 0, 0, nil
	return s
}

func finite(f float64) *float64 {
	if math.IsInf(f, 0) || math.IsNaN(f) {
		return nil
	}
	return &f
}
