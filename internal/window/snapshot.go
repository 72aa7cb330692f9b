package window

import (
	"cmp"
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/wire"
)

// output says what becomes of the hops that an edge closes.
type output struct {
	// emit is nil in a replay, which has the rest of its journal instead.
	emit   Emit
	replay *wire.Reader
	// early is set if the hops are closed only because the file has ended.
	early bool
	// skip is set if the window is a copy that is wanted only for a later hop.
	skip bool
}

// base is what the next snapshot's changes refer to.
type base struct {
	number int64
	edges  []event.MatchedEdge
}

func (w *Window) closeHop(out output) {
	if out.skip {
		return
	}
	if w.seating != nil {
		w.assign(out)
		return
	}
	if settler, ok := w.matcher.(algo.Settler); ok {
		settler.Settle()
	}
	listChanges := w.plan.settings.Changes && !out.early
	if out.emit == nil && w.rules.layout == firstLayout {
		// The first release may have broken a tie in another way, so its base is unknown.
		w.base, listChanges = nil, false
	}
	if out.emit == nil && !listChanges && w.edits == nil {
		return
	}
	s := w.snapshot(out.early)
	if w.edits != nil && !out.early {
		w.edits.withdrawals.publish(s.Edges)
	}
	if listChanges {
		w.reduceToChanges(s)
	}
	if out.emit != nil {
		out.emit(s)
	}
}

// reduceToChanges leaves s whole if it is the first at or after a multiple of full-every.
func (w *Window) reduceToChanges(s *event.Snapshot) {
	previous, every := w.base, int64(max(w.plan.settings.FullEvery, 1))
	w.base = &base{s.Number, s.Edges}
	if s.Last == 0 {
		w.base = nil
	}
	if previous != nil && floorDiv(previous.number, every) == floorDiv(s.Number, every) {
		s.Added, s.Removed = event.Diff(previous.edges, s.Edges)
		s.Base, s.Edges = new(previous.number), nil
	}
}

// snapshot returns the snapshot that is due next, as it stands.
func (w *Window) snapshot(early bool) *event.Snapshot {
	result := w.matcher.Match()
	w.held = result.Held
	s := w.describe(result, early)
	if w.edits != nil {
		s.Withdrawn = w.edits.withdrawals.list()
	}
	return s
}

// Last returns the snapshot with which a dropped window id takes its leave:
// the one that was due next, early and empty.
func (w *Window) Last() *event.Snapshot {
	w.ready()
	nothing := algo.Result{Guarantee: math.Inf(1)}
	if w.plan.goalName() != "" {
		nothing.UpperBound = math.Inf(1)
	}
	if w.plan.params.Prices {
		nothing.Dual = new(algo.Dual)
	}
	s := w.describe(nothing, true)
	s.First, s.Last = 0, 0
	if t := w.time; t != nil && !t.started {
		w.setTimes(s, w.plan.snapshotAt(t.claim))
	}
	return s
}

func (w *Window) describe(result algo.Result, early bool) *event.Snapshot {
	s := &event.Snapshot{
		Version: event.Version, WindowID: w.id, Number: 1, Early: early,
		Algorithm: w.plan.algorithm.Name, Goal: w.plan.goalName(), Weight: result.Weight,
		UpperBound: finite(result.UpperBound), Guarantee: finite(result.Guarantee),
		Held: result.Held, Passes: result.Passes,
		Size: len(result.Edges), Part: 1, Parts: 1, Edges: w.nameEdges(result.Edges),
	}
	if w.plan.algorithm.Objectives {
		s.Value = new(result.Value)
	}
	if goal := w.plan.params.Goal; goal.Aim == algo.GreatestSaving {
		s.UnmatchedCost = new(goal.UnmatchedCost)
	}
	if result.Dual != nil {
		s.Prices, s.OddSets = w.namePrices(result.Dual.Vertices), w.nameOddSets(result.Dual.OddSets)
	}
	if w.time == nil {
		s.First, s.Last = w.firstCounted(), w.seq
		if w.plan.Hop > 0 {
			s.Number = w.hopEnd / w.plan.Hop
		}
		return s
	}
	w.setTimes(s, w.time.due)
	for _, slice := range w.time.fed {
		s.First, s.Last = min(cmp.Or(s.First, slice.firstSeq), slice.firstSeq), max(s.Last, slice.lastSeq)
	}
	return s
}

func (w *Window) setTimes(s *event.Snapshot, number int64) {
	end := number * w.plan.Hop
	s.Number, s.Start, s.End = number, new(end-w.plan.Length), new(end)
}

func finite(f float64) *float64 {
	if math.IsInf(f, 0) || math.IsNaN(f) {
		return nil
	}
	return &f
}

// nameEdges turns the positions of the matching into seqs, and sorts it by them.
func (w *Window) nameEdges(matching []algo.Edge) []event.MatchedEdge {
	if len(w.shifts) > 0 {
		for i := range matching {
			matching[i].Pos, _ = w.shifts.find(matching[i].Pos)
		}
		slices.SortFunc(matching, func(a, b algo.Edge) int { return cmp.Compare(a.Pos, b.Pos) })
	}
	edges := make([]event.MatchedEdge, len(matching))
	for i, e := range matching {
		named := &edges[i]
		named.W, named.Seq = e.W, e.Pos
		if len(w.ids.seqs) > 0 {
			named.ID = w.ids.of(e.Pos)
		}
		if e.Extra != nil {
			named.Tags = e.Extra.Tags
		}
		if e.Extra == nil || len(e.Extra.More) == 0 {
			named.U, named.V = w.names.of(e.U), w.names.of(e.V)
			continue
		}
		for v := range e.Vertices() {
			named.Vertices = append(named.Vertices, w.names.of(v))
		}
	}
	return edges
}
