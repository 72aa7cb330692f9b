package catalog

import (
	"cmp"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/edcs"
	"github.com/slidematch/slidematch/algo/submodular"
	"github.com/slidematch/slidematch/config"
)

var generalized = []Algorithm{
	{
		Name:       "edcs",
		Problem:    "weighted, capacities, random order",
		Guarantee:  "none; 2−1/(2W)+ε needs a huge β",
		Memory:     "β·Σb/2 and the underfull edges, for each start",
		Capacities: true,
		Reads:      []string{"edcs-method", "edcs-beta", "edcs-levels", "edcs-interval", "edcs-length", "epsilon"},
		New:        newEDCS,
	},
	{
		Name:       "submodular",
		Problem:    "submodular value, capacities, hyperedges",
		Guarantee:  "3+2√2 on graphs; none if not monotone",
		Memory:     "O(Σb log σ) for each start",
		Capacities: true,
		Hyperedges: true,
		Objectives: true,
		Reads:      []string{"objective", "fatigue-span", "seed", "epsilon"},
		New: func(p Params) (algo.Matcher, error) {
			return asMatcher(submodular.New(submodular.Options{
				Objective: objective(p), Capacities: p.Capacities, Seed: p.Seed, Epsilon: p.Epsilon, Starts: p.Starts,
			}))
		},
	},
}

func newEDCS(p Params) (algo.Matcher, error) {
	options := edcs.Options{Beta: p.EDCSBeta, Levels: p.EDCSLevels, Capacities: p.Capacities, Interrupt: p.Interrupt}
	if p.EDCSMethod == "search" {
		return edcs.NewSearch(options)
	}
	length := cmp.Or(p.EDCSLength, p.Length)
	if p.EDCSInterval == 0 && length == 0 {
		return nil, &config.Error{Flag: "edcs-length", Problem: "guessing the interval needs the number of edges in a window; give it, or use a count window"}
	}
	return asMatcher(edcs.New(edcs.StreamOptions{Options: options, Interval: p.EDCSInterval, Length: length, Epsilon: p.Epsilon, Starts: p.Starts}))
}

func objective(p Params) submodular.Objective {
	switch p.Objective {
	case "concave":
		return submodular.Concave()
	case "fatigue":
		return submodular.Fatigue(p.FatigueSpan)
	}
	return submodular.Coverage()
}
