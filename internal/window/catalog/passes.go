package catalog

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/multipass"
)

const rereadMemory = "the window; O(n) under match --window all"

var severalPasses = []Algorithm{
	{
		Name:      "replace-multipass",
		Problem:   "weighted, several passes",
		Guarantee: "2(1+ε)",
		Memory:    rereadMemory,
		Reads:     []string{"epsilon", "max-passes"},
		New:       func(p Params) (algo.Matcher, error) { return multipass.NewReplace(replaceOptions(p)) },
		Reread: func(p Params, passes algo.Passes) (algo.Result, error) {
			return multipass.Replace(passes, replaceOptions(p))
		},
	},
	{
		Name:       "augment",
		Problem:    "unweighted, several passes",
		Guarantee:  "2; nears 1 with rounds",
		Memory:     rereadMemory,
		Unweighted: true,
		Reads:      []string{"augment-layers", "augment-rounds", "augment-searches", "max-passes", "seed"},
		New:        func(p Params) (algo.Matcher, error) { return multipass.NewAugment(augmentOptions(p)) },
		Reread: func(p Params, passes algo.Passes) (algo.Result, error) {
			return multipass.Augment(passes, augmentOptions(p))
		},
	},
}

func replaceOptions(p Params) multipass.ReplaceOptions {
	return multipass.ReplaceOptions{Epsilon: p.Epsilon, MaxPasses: p.MaxPasses, Interrupt: p.Interrupt}
}

func augmentOptions(p Params) multipass.AugmentOptions {
	return multipass.AugmentOptions{
		Layers: p.AugmentLayers, Rounds: p.AugmentRounds, Searches: p.AugmentSearches, MaxPasses: p.MaxPasses, Seed: p.Seed, Interrupt: p.Interrupt,
	}
}
