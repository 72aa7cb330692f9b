// Package reserve decides which tickets should wait. It replays the recent arrivals as futures, prices
// each waiting ticket in them, and finds the best matching of what the pairs gain now above those reserves.
//
// docs/look-ahead.md states the method. Times are in milliseconds.
package reserve

import (
	"cmp"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/pairs"
	"github.com/slidematch/slidematch/internal/rule"
)

// Rules are the settings that all planners of a plan have in common.
type Rules struct {
	Rule *rule.Rule
	// Goal gives each pair a value, so it does not count pairs.
	Goal        algo.Goal
	Length, Hop int64
	// Futures is 0 if only the wait costs count.
	Futures   int
	Interrupt algo.Interrupt
}

// Sided reports whether a pair has a ticket of each side.
func (r *Rules) Sided() bool { return r.Rule.Form().Sides != nil }

// HopAfter returns the end of the hop that has an instant.
func (r *Rules) HopAfter(at int64) int64 { return at - (at%r.Hop+r.Hop)%r.Hop + r.Hop }

// Ticket is one that waits.
type Ticket struct {
	// Vertex is the caller's number for it, and Avoids has those of the tickets that it may not be paired with.
	Vertex algo.Vertex
	Avoids []algo.Vertex
	// Values is what the rule reads of Fields.
	Fields     []byte
	Values     rule.Values
	Side, Room int
	// Its wait runs from Since, and its life ends at End.
	Since, End int64
	// The planner sets these.
	Cost, Reserve float64
}

// Effort is what a hop has taken.
type Effort struct {
	pairs.Work
	// Cut is set if a limit on the work has made the futures fewer, shorter or less exact.
	Cut bool
}

func (e *Effort) add(work pairs.Work) {
	e.Scored, e.Failed = e.Scored+work.Scored, e.Failed+work.Failed
}

// Planner follows the tickets of one window id from hop to hop. It is not safe for concurrent use.
type Planner struct {
	rules   *Rules
	history history
}

// NewPlanner returns a planner with no history.
func NewPlanner(rules *Rules) *Planner { return &Planner{rules: rules, history: history{rules: rules}} }

// Observe takes the tickets that wait at the end of a hop. It sorts them, so that nothing depends on their numbers.
func (p *Planner) Observe(waiting []Ticket, now int64) {
	slices.SortFunc(waiting, func(a, b Ticket) int {
		return cmp.Or(cmp.Compare(a.Since, b.Since), cmp.Compare(a.Values.ID(), b.Values.ID()))
	})
	if p.rules.Futures > 0 {
		p.history.observe(waiting, now)
	}
}

// Served takes a ticket that a hop has left with no room. Any other that goes before its end has left.
func (p *Planner) Served(id string) {
	if a := p.history.latest[id]; a != nil {
		a.outcome = ended
	}
}

// Decide sets the costs and reserves of the tickets that were just observed, and returns the best matching of their gains.
// Its vertices are indexes in waiting, and its weights are the rule's. It changes no later result.
func (p *Planner) Decide(waiting []Ticket, now int64, priced bool) (result pairs.Result, effort Effort) {
	evaluator := p.rules.Rule.NewEvaluator()
	for i := range waiting {
		t, ok := &waiting[i], false
		t.Reserve = 0
		if t.Cost, ok = evaluator.WaitCost(t.Side, t.Values, now-t.Since); !ok {
			effort.Failed++
		}
	}
	if p.rules.Futures > 0 {
		p.setReserves(waiting, now, &effort)
	}
	result, work := p.gainsNow(waiting, now).match(priced)
	effort.add(work)
	return result, effort
}

func (p *Planner) gainsNow(waiting []Ticket, now int64) *gains {
	entrants := make([]entrant, len(waiting))
	for i := range waiting {
		entrants[i] = entrant{Ticket: waiting[i], from: now, last: now}
	}
	return newGains(p.rules, p.rules.Rule, entrants, now)
}
