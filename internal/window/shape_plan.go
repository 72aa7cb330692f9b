package window

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"strconv"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/capacity"
)

// SettingsOfShape undoes [Plan.Shape]: it returns settings under which state of that shape can be restored.
// What a shape leaves out is at its default. It ignores the names that are no settings of matching.
func SettingsOfShape(shape map[string]string) (settings config.Matching, err error) {
	// A shape lacks these unless they are on, but their defaults depend on other settings.
	flags := map[string]string{"late": "refuse", "order": "arrival", "max-hops": strconv.FormatInt(math.MaxInt64, 10)}
	maps.Copy(flags, shape)
	delete(flags, "capacities") // a digest, and no path
	err = config.Load(&settings, flags, nil)
	return settings, err
}

// mostSavedCapacities bounds the bytes that each partition's state spends on a copy of the capacities file.
const mostSavedCapacities = 1 << 20

// SavedCapacities returns the rows of the capacities file for [PlanOfShape], or nil if there are none or too many.
func (p *Plan) SavedCapacities() []byte {
	if saved := p.market.Capacities.AppendRows(nil); len(saved) <= mostSavedCapacities {
		return saved
	}
	return nil
}

// ErrNoCapacities is for state that was made with a capacities file, which is not at hand.
var ErrNoCapacities = errors.New("the state was made with a capacities file, and has no copy of it")

// PlanOfShape returns a plan that restores state of a shape. If the state has no copy of its
// capacities file, the rows of that file must be given.
func PlanOfShape(shape map[string]string, savedCapacities []byte, capacities []input.Capacity) (*Plan, error) {
	return planOfShape(shape, savedCapacities, capacities, func(*config.Matching) {})
}

// PlanOfShape is the function of that name, with this plan's capacities file, and its settings that no shape has.
func (p *Plan) PlanOfShape(shape map[string]string, savedCapacities []byte) (*Plan, error) {
	if maps.Equal(shape, p.ShapeByName()) {
		return p, nil
	}
	capacities, _ := capacity.ReadRows(p.market.Capacities.AppendRows(nil), p.settings.Bipartite) // it has just written them
	return planOfShape(shape, savedCapacities, capacities, func(m *config.Matching) {
		own := &p.settings
		m.Gap, m.MaxTickets = own.Gap, own.MaxTickets
		if m.Assign == own.Assign && m.Algorithm == own.Algorithm { // or else the state is refused
			m.Prices, m.Changes, m.FullEvery, m.EveryHop = own.Prices, own.Changes, own.FullEvery, own.EveryHop
		}
	})
}

func planOfShape(shape map[string]string, savedCapacities []byte, capacities []input.Capacity, complete func(*config.Matching)) (*Plan, error) {
	var plan *Plan
	settings, err := SettingsOfShape(shape)
	if err == nil && (savedCapacities != nil || shape["capacities"] == "") {
		capacities, err = capacity.ReadRows(savedCapacities, settings.Bipartite)
	}
	if err == nil {
		complete(&settings)
		plan, err = NewPlan(settings, capacities)
	}
	if err != nil { // not wrapped, since it is no mistake in the caller's flags
		return nil, errors.New("this release cannot use the settings that the state was made with: " + err.Error())
	}
	restored := plan.ShapeByName()
	if restored["capacities"] != shape["capacities"] {
		return nil, ErrNoCapacities
	}
	for name, value := range restored {
		if shape[name] != value {
			return nil, fmt.Errorf("the state was made with --%s %q, which this release restores as %q", name, shape[name], value)
		}
	}
	return plan, nil
}
