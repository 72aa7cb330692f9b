// Package catalog lists the algorithms by name and builds them from settings.
package catalog

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/config"
)

// Params is what an algorithm is built from.
type Params struct {
	config.Tuning
	// Starts is the most window starts that are alive at once: window/hop,
	// rounded up, and 1 for a window that never slides.
	Starts int
	// Length is the size of a count window, and 0 for any other.
	Length int64
	// Capacities is nil when every capacity is 1.
	Capacities algo.Capacities
	// Arrivals, unless nil, break the ties of an editor.
	Arrivals algo.Arrivals
	Goal     algo.Goal
	Prices   bool
	// SwitchCost, unless 0, asks for an [algo.Resister]. Each algorithm that is editable can be one.
	SwitchCost float64
	// Editable asks for an [algo.Editor].
	Editable bool
	// AsFormat2 is the option of that name of the algorithms auto and exact.
	AsFormat2 bool
	// Interrupt is heeded by the algorithms whose snapshots take more than a pass over what they store.
	Interrupt algo.Interrupt
}

// Algorithm describes one algorithm.
type Algorithm struct {
	Name string
	// Problem, Guarantee and Memory are short texts for the listing.
	Problem, Guarantee, Memory string

	// Unweighted algorithms read every positive weight as 1.
	Unweighted bool
	// Capacities, Hyperedges and Objectives say what it handles beyond plain matching.
	Capacities, Hyperedges, Objectives bool
	// Goals, Prices and Editable say whether it heeds those [Params].
	Goals, Prices, Editable bool
	// Reads names the flags of config.Tuning that it uses.
	Reads []string

	// New builds a matcher. Its error names the setting that does not fit.
	New func(Params) (algo.Matcher, error)
	// Reread is set for a several-pass algorithm. It matches a whole stream
	// without holding it.
	Reread func(Params, algo.Passes) (algo.Result, error)
}

// All returns every algorithm, the default first.
func All() []Algorithm {
	return slices.Concat(automatic, sliding, onePass, generalized, severalPasses, exactlyFinished)
}

// Find returns the algorithm of that name.
func Find(name string) (Algorithm, bool) {
	for _, a := range All() {
		if a.Name == name {
			return a, true
		}
	}
	return Algorithm{}, false
}

// AllNames lists every algorithm.
func AllNames() []string { return Names(func(Algorithm) bool { return true }) }

// Names lists the algorithms for which able is true.
func Names(able func(Algorithm) bool) []string {
	var names []string
	for _, a := range All() {
		if able(a) {
			names = append(names, a.Name)
		}
	}
	return names
}
