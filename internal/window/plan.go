package window

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/ticket"
	"github.com/slidematch/slidematch/internal/rule"
	"github.com/slidematch/slidematch/internal/window/capacity"
	"github.com/slidematch/slidematch/internal/window/catalog"
	"github.com/slidematch/slidematch/internal/window/market"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/window/policy"
	"github.com/slidematch/slidematch/internal/window/reserve"
)

// streamHop is the default hop of the window that never slides, in a stream that never ends.
const streamHop = 10000

// Plan is the checked settings that all window ids share. It never changes,
// so goroutines may share it too.
type Plan struct {
	config.Extent // Hop is 0 if a whole file makes one hop

	settings  config.Matching
	algorithm catalog.Algorithm
	params    catalog.Params // each window adds its own Capacities
	journaled bool
	limits    Limits
	// epoch counts the times that its state has been carried over. Earlier is nil, or the plan of the epoch before.
	epoch   int
	earlier *Plan

	order    order.Rules
	market   market.Rules
	policy   policy.Rules
	reserves reserve.Rules
}

// NewPlan makes the plan for an endless stream. Its windows keep a journal,
// which the caller must take. Capacities are the rows of the file that the
// settings name. A refused setting is a [*config.Error].
func NewPlan(settings config.Matching, capacities []input.Capacity) (*Plan, error) {
	return newPlan(settings, capacities, true)
}

// NewFilePlan makes the plan for a file. Its windows keep no journal, and finish
// with [Window.End].
func NewFilePlan(settings config.Matching, capacities []input.Capacity) (*Plan, error) {
	return newPlan(settings, capacities, false)
}

func newPlan(settings config.Matching, capacities []input.Capacity, endless bool) (*Plan, error) {
	if err := settings.Check(); err != nil {
		return nil, err
	}
	settings = settings.WithImplied()
	p := &Plan{settings: settings, journaled: endless, params: catalog.Params{Tuning: settings.Tuning, Starts: 1, Prices: settings.Prices, SwitchCost: settings.SwitchCost}}
	var err error
	if p.Extent, err = settings.Extent(); err != nil {
		return nil, err
	}
	if p.params.Goal, err = settings.Goal(); err != nil {
		return nil, err
	}
	if p.Hop == 0 && endless {
		p.Hop = streamHop
	}
	if p.Length > 0 {
		p.params.Starts = int((p.Length + p.Hop - 1) / p.Hop)
	}
	p.params.Editable = settings.Removes() || p.KeepsLate
	if !p.Timed {
		p.params.Length = p.Length
	}
	if err := p.chooseAlgorithm(); err != nil {
		return nil, err
	}
	table, err := capacity.New(settings, capacities)
	if err != nil {
		return nil, err
	}
	p.instructStages(table)
	if p.market.Rule, err = rule.Compile(settings.Tickets, p.Timed); err != nil {
		return nil, err
	}
	p.reserves = reserve.Rules{Rule: p.market.Rule, Goal: p.params.Goal, Length: p.Length, Hop: p.Hop, Futures: settings.LookAhead}
	// A window builds its solver without a check.
	trial, _ := market.NewEdges(&p.market, new(order.Waiting), new(order.Past), new(market.Counts))
	if _, err := p.algorithm.New(p.paramsFor(p.rulesOf(Present), trial.Capacities(), nil)); err != nil {
		return nil, err
	}
	return p, nil
}

// instructStages gives each stage the settings that it reads.
func (p *Plan) instructStages(capacities *capacity.Table) {
	s := &p.settings
	p.order = order.Rules{Extent: p.Extent, Removals: s.Removes(), CouldKeepLate: p.algorithm.Editable, Drains: s.LookAhead > 0, Dates: s.Assign || s.Rule != "", Noun: p.Noun()}
	p.market = market.Rules{
		Extent: p.Extent, Goal: p.params.Goal, Capacities: capacities, Tags: p.algorithm.Objectives,
		Removals: s.Removes(), ReplacesPairs: s.ReplacesPairs(), ByTime: s.OrdersByTime(), Books: s.Assign, SwitchCost: s.SwitchCost,
		MostTickets: cmp.Or(s.MaxTickets, math.MaxInt), Prices: s.Prices, TalliesWaits: p.Timed && p.journaled, PolicySolves: s.ValuesWaits(),
	}
	if s.Bipartite {
		p.market.SecondSide = capacity.V
	}
	p.policy = policy.Rules{
		Extent: p.Extent, Algorithm: p.algorithm.Name, Goal: p.params.Goal,
		Objective: p.algorithm.Objectives, Prices: s.Prices, EveryHop: s.EveryHop,
		Withdrawals: s.Removes() && s.Rule == "", NumbersPairs: s.Rule != "", Resists: s.SwitchCost > 0,
	}
	if s.Changes {
		p.policy.FullEvery = int64(max(s.FullEvery, 1))
	}
}

func (p *Plan) chooseAlgorithm() error {
	s := &p.settings
	var found bool
	p.algorithm, found = catalog.Find(s.Algorithm)
	if !found {
		return &config.Error{Flag: "algorithm", Problem: fmt.Sprintf("%q is not allowed; give one of %s",
			s.Algorithm, strings.Join(catalog.AllNames(), ", "))}
	}
	takesCapacities := func(a catalog.Algorithm) bool { return a.Capacities }
	takesGoals := func(a catalog.Algorithm) bool { return a.Goals }
	takesEdits := func(a catalog.Algorithm) bool { return a.Editable }
	for _, need := range []struct {
		flag, what string
		asked      bool
		able       func(catalog.Algorithm) bool
	}{
		{"rule", "tickets", s.Rule != "", takesEdits},
		{"capacity", "capacities", s.Capacity > 1, takesCapacities},
		{"capacity-u", "capacities", s.CapacityU > 1, takesCapacities},
		{"capacity-v", "capacities", s.CapacityV > 1, takesCapacities},
		{"capacities", "capacities", s.CapacitiesFile != "", takesCapacities},
		{"minimize", "costs", s.Minimize, takesGoals},
		{"most-pairs", "making the most pairs", s.MostPairs, takesGoals},
		{"assign", "assignments", s.Assign, takesEdits},
		{"removals", "removals", s.Removals, takesEdits},
		{"switch-cost", "a switch cost", s.SwitchCost > 0, takesEdits},
		{"late", "keeping late edges", p.KeepsLate, takesEdits},
		{"prices", "prices", s.Prices, func(a catalog.Algorithm) bool { return a.Prices }},
		{"objective", "an objective", s.Objective != defaultTuning.Objective, func(a catalog.Algorithm) bool { return a.Objectives }},
	} {
		if need.asked && !need.able(p.algorithm) {
			return &config.Error{Flag: need.flag, Problem: p.cannotTake(need.what, need.able)}
		}
	}
	return nil
}

func (p *Plan) cannotTake(what string, able func(catalog.Algorithm) bool) string {
	return fmt.Sprintf("the algorithm %s does not support %s; these do, with --algorithm: %s", p.algorithm.Name, what, algorithmsThat(able))
}

func algorithmsThat(able func(catalog.Algorithm) bool) string {
	return strings.Join(catalog.Names(able), ", ")
}

func (p *Plan) paramsFor(u rules, capacities algo.Capacities, arrivals algo.Arrivals) catalog.Params {
	params := p.params
	params.Gap, params.Capacities, params.Arrivals = u.gap, capacities, arrivals
	if u.layout.Tune != nil {
		u.layout.Tune(&params)
	}
	return params
}

// solverFor returns what builds the algorithm under these rules.
func (p *Plan) solverFor(u rules) market.NewSolver {
	return func(capacities algo.Capacities, arrivals algo.Arrivals) market.Solver {
		matcher, err := p.algorithm.New(p.paramsFor(u, capacities, arrivals))
		if err != nil {
			panic(err) // the plan has built a matcher from the same settings
		}
		solver := market.Solver{Matcher: matcher, Settle: func() {}}
		if settler, ok := matcher.(algo.Settler); ok {
			solver.Settle = settler.Settle
		}
		if p.params.Editable {
			solver.Editor = matcher.(algo.Editor)
		}
		if p.params.SwitchCost > 0 {
			solver.Resister = matcher.(algo.Resister)
		}
		return solver
	}
}

// Interruptible returns the plan with an interrupt for the solves of its windows, and for those of their restores.
func (p *Plan) Interruptible(interrupt algo.Interrupt) *Plan {
	own := *p
	own.params.Interrupt, own.market.Interrupt, own.reserves.Interrupt = interrupt, interrupt, interrupt
	if p.earlier != nil {
		own.earlier = p.earlier.Interruptible(interrupt)
	}
	return &own
}

// Assigns reports whether pairs are final.
func (p *Plan) Assigns() bool { return p.settings.Assign }

// Removal returns the settings by which records are read.
func (p *Plan) Removal() config.Removal { return p.settings.Removal }

// Bipartite reports whether u and v are separate sets of vertices.
func (p *Plan) Bipartite() bool { return p.settings.Bipartite }

// Reserves returns the rules by which tickets are made to wait.
func (p *Plan) Reserves() reserve.Rules { return p.reserves }

// Tickets returns what a ticket must have, or nil if records are edges.
func (p *Plan) Tickets() *ticket.Form { return p.market.Rule.Form() }

// Noun is what a record is called in messages.
func (p *Plan) Noun() string {
	if p.settings.Rule != "" {
		return "ticket"
	}
	return "edge"
}

// Spell writes a count of records or of milliseconds as the flags take it.
func (p *Plan) Spell(n int64) string { return p.order.Spell(n) }

// Unmatchable says why an edge can never be matched, if it cannot.
func (p *Plan) Unmatchable(e *input.Edge) input.Flaw {
	if p.market.Rule != nil {
		return ""
	}
	return e.Unmatchable(p.settings.Bipartite, p.settings.HasGoal())
}

// Warnings names the settings that were changed but that the algorithm does not read, and a rule that is slow.
func (p *Plan) Warnings() []string {
	var warnings []string
	if r := p.market.Rule; r != nil && !r.Bounded() {
		warnings = append(warnings, "--rule cannot be bounded, because it has more than arithmetic between the two tickets; every pair that --when allows is scored, at about a microsecond each")
	}
	defaults := tuningSettings(defaultTuning)
	for i, s := range tuningSettings(p.settings.Tuning) {
		reads := func(a catalog.Algorithm) bool { return slices.Contains(a.Reads, s.Name) }
		switch {
		case s == defaults[i]:
		case p.market.Rule != nil:
			warnings = append(warnings, fmt.Sprintf("--%s has no effect under --rule, which is always solved exactly", s.Name))
		case !reads(p.algorithm):
			warnings = append(warnings, fmt.Sprintf("--%s has no effect on the algorithm %s; it tunes %s", s.Name, p.algorithm.Name, algorithmsThat(reads)))
		}
	}
	return warnings
}
