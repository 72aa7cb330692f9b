package window

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/capacity"
	"github.com/slidematch/slidematch/internal/window/catalog"
)

// streamHop is the default hop of the window that never slides, in a stream that never ends.
const streamHop = 10000

// Plan is the checked settings that all window ids share. It never changes,
// so goroutines may share it too.
type Plan struct {
	config.Extent // Hop is 0 if a whole file makes one hop

	settings   config.Matching
	algorithm  catalog.Algorithm
	params     catalog.Params // each window adds its own Capacities
	capacities *capacity.Table
	secondSide capacity.Side // the side of every vertex but an edge's first
	rules      rules
	journaled  bool
}

// NewPlan makes the plan for an endless stream. Its windows keep a journal,
// which the caller must take. Capacities are the rows of the file that the
// settings name. A refused setting is a [*config.Error].
func NewPlan(settings config.Matching, capacities []input.Capacity) (*Plan, error) {
	p, err := NewFilePlan(settings, capacities)
	if err != nil {
		return nil, err
	}
	if p.Hop == 0 {
		p.Hop = streamHop
	}
	p.journaled = true
	return p, nil
}

// NewFilePlan makes the plan for a file. Its windows keep no journal, and end
// with [Window.Finish].
func NewFilePlan(settings config.Matching, capacities []input.Capacity) (*Plan, error) {
	if err := settings.Check(); err != nil {
		return nil, err
	}
	p := &Plan{settings: settings, params: catalog.Params{Tuning: settings.Tuning, Starts: 1, Prices: settings.Prices}}
	var err error
	if p.Extent, err = settings.Extent(); err != nil {
		return nil, err
	}
	if p.params.Goal, err = settings.Goal(); err != nil {
		return nil, err
	}
	if p.Length > 0 {
		p.params.Starts = int((p.Length + p.Hop - 1) / p.Hop)
	}
	p.params.Editable = settings.Removes() || p.KeepsLate
	if !p.Timed {
		p.params.Length = p.Length
	}
	if settings.Bipartite {
		p.secondSide = capacity.V
	}
	if err := p.chooseAlgorithm(); err != nil {
		return nil, err
	}
	p.rules = p.presentRules()
	if p.capacities, err = capacity.New(settings, capacities); err != nil {
		return nil, err
	}
	if _, err := p.algorithm.New(p.paramsFor(new(names))); err != nil {
		return nil, err
	}
	return p, nil
}

func (p *Plan) chooseAlgorithm() error {
	s := &p.settings
	var found bool
	if p.algorithm, found = catalog.Find(s.Algorithm); !found {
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
		{"capacity", "capacities", s.Capacity > 1, takesCapacities},
		{"capacity-u", "capacities", s.CapacityU > 1, takesCapacities},
		{"capacity-v", "capacities", s.CapacityV > 1, takesCapacities},
		{"capacities", "capacities", s.CapacitiesFile != "", takesCapacities},
		{"minimize", "costs", s.Minimize, takesGoals},
		{"most-pairs", "making the most pairs", s.MostPairs, takesGoals},
		{"assign", "assignments", s.Assign, takesEdits},
		{"removals", "removals", s.Removals, takesEdits},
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

// paramsFor gives the algorithm the capacities of the vertices in n.
func (p *Plan) paramsFor(n *names) catalog.Params {
	params := p.params
	if !p.capacities.Uniform() {
		params.Capacities = n.capacity
	} else if usual := p.capacities.Usual(capacity.U); usual > 1 {
		params.Capacities = func(int32) int { return usual }
	}
	return params
}

// Setting is a flag's name and its value.
type Setting struct{ Name, Value string }

// unknownToOldState names the settings that some saved state predates. At
// their defaults they stay out of the shape, so that such state still fits.
var unknownToOldState = []string{"edcs-length"}

// Shape lists the settings that saved state depends on, each spelled in one
// way. State may be restored only under a plan of the same shape.
func (p *Plan) Shape() []Setting {
	shape := []Setting{
		{"window", p.spell(p.Length)},
		{"hop", p.spell(p.Hop)},
		{"algorithm", p.algorithm.Name},
		{"bipartite", strconv.FormatBool(p.settings.Bipartite)},
		{"capacities", p.capacities.Digest()},
	}
	u, v := strconv.Itoa(p.capacities.Usual(capacity.U)), strconv.Itoa(p.capacities.Usual(capacity.V))
	if p.settings.Bipartite {
		shape = append(shape, Setting{"capacity-u", u}, Setting{"capacity-v", v})
	} else {
		shape = append(shape, Setting{"capacity", u})
	}
	if p.Timed {
		shape = append(shape, Setting{"grace", p.spell(p.Grace)}, Setting{"max-jump", p.spell(p.MaxJump)})
	}
	defaults := tuningSettings(defaultTuning)
	for i, s := range tuningSettings(p.settings.Tuning) {
		// The gap is among a window's rules, which may change.
		if slices.Contains(p.algorithm.Reads, s.Name) && s.Name != "gap" && (s != defaults[i] || !slices.Contains(unknownToOldState, s.Name)) {
			shape = append(shape, s)
		}
	}
	return p.appendModes(shape)
}

// appendModes adds the settings that are in a shape only when they are on.
func (p *Plan) appendModes(shape []Setting) []Setting {
	if p.Assigns() {
		shape = append(shape, Setting{"assign", "true"}, Setting{"hold", p.spellHold()})
	} else if p.settings.Removals {
		shape = append(shape, Setting{"removals", "true"})
	}
	if p.settings.ReplacesPairs() {
		shape = append(shape, Setting{"replace-by", "pair"})
	}
	if p.KeepsLate {
		shape = append(shape, Setting{"late", "keep"})
	}
	if p.params.Goal.Aim == algo.GreatestSaving {
		shape = append(shape, Setting{"unmatched-cost", fmt.Sprint(p.params.Goal.UnmatchedCost)})
	}
	if goal := p.goalName(); goal != "" {
		shape = append(shape, Setting{goal, "true"})
	}
	return shape
}

func (p *Plan) spellHold() string {
	if p.Hold == 0 {
		return "all"
	}
	return p.spell(p.Hold)
}

// goalName is the flag that asks for the goal, which is also its name in a snapshot.
func (p *Plan) goalName() string {
	switch goal := p.params.Goal; {
	case goal.Minimizes():
		return event.Minimize
	case goal.CountsPairs():
		return event.MostPairs
	}
	return ""
}

// spell writes a count of edges or of milliseconds as the flags take it.
func (p *Plan) spell(n int64) string {
	const day = 24 * 60 * 60 * 1000
	switch {
	case p.Timed && n >= day && n%day == 0:
		return fmt.Sprintf("%dd", n/day)
	case p.Timed && n >= day:
		return fmt.Sprintf("%dd%s", n/day, p.spell(n%day))
	case p.Timed:
		return (time.Duration(n) * time.Millisecond).String()
	case n == 0:
		return "all"
	}
	return strconv.FormatInt(n, 10)
}

// Unmatchable says why an edge can never be matched, if it cannot.
func (p *Plan) Unmatchable(e *input.Edge) input.Flaw {
	return e.Unmatchable(p.settings.Bipartite, p.settings.HasGoal())
}

// Warnings names the settings that were changed but that the algorithm does not read.
func (p *Plan) Warnings() []string {
	var warnings []string
	defaults := tuningSettings(defaultTuning)
	for i, s := range tuningSettings(p.settings.Tuning) {
		reads := func(a catalog.Algorithm) bool { return slices.Contains(a.Reads, s.Name) }
		if s != defaults[i] && !reads(p.algorithm) {
			warnings = append(warnings, fmt.Sprintf("--%s has no effect on the algorithm %s; it tunes %s", s.Name, p.algorithm.Name, algorithmsThat(reads)))
		}
	}
	return warnings
}

var defaultTuning = config.Default[config.Tuning]()

func tuningSettings(tuning config.Tuning) []Setting {
	var settings []Setting
	described := config.Describe(&tuning)
	for _, field := range reflect.VisibleFields(reflect.TypeOf(tuning)) {
		if field.Tag.Get("env") != "" {
			value := reflect.ValueOf(tuning).FieldByIndex(field.Index)
			settings = append(settings, Setting{described[len(settings)].Flag, fmt.Sprint(value)})
		}
	}
	return settings
}
