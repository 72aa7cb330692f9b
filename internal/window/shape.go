package window

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/window/capacity"
)

// Setting is a flag's name and its value.
type Setting struct{ Name, Value string }

// unknownToOldState names the settings that some saved state predates. At
// their defaults they stay out of the shape, so that such state still fits.
var unknownToOldState = []string{"edcs-length"}

// Shape lists the settings that saved state depends on, each spelled in one
// way. State may be restored only under a plan of the same shape.
func (p *Plan) Shape() []Setting {
	shape := []Setting{
		{"window", p.spellOrAll(p.Length)},
		{"hop", p.order.Spell(p.Hop)},
		{"algorithm", p.algorithm.Name},
		{"bipartite", strconv.FormatBool(p.settings.Bipartite)},
		{"capacities", p.market.Capacities.Digest()},
	}
	u, v := strconv.Itoa(p.market.Capacities.Usual(capacity.U)), strconv.Itoa(p.market.Capacities.Usual(capacity.V))
	if p.settings.Bipartite {
		shape = append(shape, Setting{"capacity-u", u}, Setting{"capacity-v", v})
	} else {
		shape = append(shape, Setting{"capacity", u})
	}
	if p.Timed {
		shape = append(shape, Setting{"grace", p.order.Spell(p.Grace)}, Setting{"max-jump", p.order.Spell(p.MaxJump)})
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

// ShapeByName returns the [Plan.Shape] by the names of its flags.
func (p *Plan) ShapeByName() map[string]string {
	shape := map[string]string{}
	for _, s := range p.Shape() {
		shape[s.Name] = s.Value
	}
	return shape
}

// appendModes adds the settings that are in a shape only when they are on.
func (p *Plan) appendModes(shape []Setting) []Setting {
	if p.Assigns() {
		shape = append(shape, Setting{"assign", "true"}, Setting{"hold", p.spellOrAll(p.Hold)})
	} else if p.settings.Removals {
		shape = append(shape, Setting{"removals", "true"})
	}
	if p.settings.ReplacesPairs() {
		shape = append(shape, Setting{"replace-by", "pair"})
	}
	if p.settings.OrdersByTime() {
		shape = append(shape, Setting{"order", "time"})
	}
	if r := p.market.Rule; r != nil {
		weight, when := r.Spelling()
		shape = append(shape, Setting{"rule", weight}, Setting{"when", when}, Setting{"sides", strings.Join(r.Form().Sides, ",")})
	}
	if p.settings.WaitCost != "" {
		shape = append(shape, Setting{"wait-cost", p.market.Rule.WaitCostSpelling()})
	}
	if p.settings.LookAhead > 0 {
		shape = append(shape, Setting{"look-ahead", strconv.Itoa(p.settings.LookAhead)})
	}
	if cost := p.settings.SwitchCost; cost > 0 {
		shape = append(shape, Setting{"switch-cost", fmt.Sprint(cost)})
	}
	if p.KeepsLate {
		shape = append(shape, Setting{"late", "keep"})
	}
	if p.params.Goal.Aim == algo.GreatestSaving {
		shape = append(shape, Setting{"unmatched-cost", fmt.Sprint(p.params.Goal.UnmatchedCost)})
	}
	if goal := p.policy.GoalName(); goal != "" {
		shape = append(shape, Setting{goal, "true"})
	}
	return shape
}

func (p *Plan) spellOrAll(length int64) string {
	if length == 0 {
		return "all"
	}
	return p.order.Spell(length)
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
