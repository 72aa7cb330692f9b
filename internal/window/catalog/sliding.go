package catalog

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/blocks"
	"github.com/slidematch/slidematch/algo/lookahead"
	"github.com/slidematch/slidematch/algo/monotone"
)

var sliding = []Algorithm{
	{
		Name:      "lookahead",
		Problem:   "weighted",
		Guarantee: "(3+5ε)(1+4ε)",
		Memory:    "O(n log σ log(1/ε)/ε²)",
		Reads:     []string{"epsilon"},
		New: func(p Params) (algo.Matcher, error) {
			return asMatcher(lookahead.New(lookahead.Options{Epsilon: p.Epsilon}))
		},
	},
	{
		Name:       "lookahead-unweighted",
		Problem:    "unweighted",
		Guarantee:  "3+ε",
		Memory:     "O(n log n/ε)",
		Unweighted: true,
		Reads:      []string{"epsilon"},
		New: func(p Params) (algo.Matcher, error) {
			return asMatcher(lookahead.NewUnweighted(lookahead.Options{Epsilon: p.Epsilon}))
		},
	},
	{
		Name:      "monotone",
		Problem:   "weighted",
		Guarantee: "under 3.5+5ε",
		Memory:    "O(n log² σ/ε²)",
		Reads:     []string{"epsilon"},
		New: func(p Params) (algo.Matcher, error) {
			return asMatcher(monotone.New(monotone.Options{Epsilon: p.Epsilon}))
		},
	},
	{
		Name:      "blocks",
		Problem:   "weighted",
		Guarantee: "2(1+ε)²(1+4ε)",
		Memory:    "a block, and O(n log σ log(1/ε)/ε²) for each",
		Reads:     []string{"epsilon", "block-size"},
		New: func(p Params) (algo.Matcher, error) {
			return asMatcher(blocks.New(blocks.Options{Epsilon: p.Epsilon, BlockSize: p.BlockSize, Interrupt: p.Interrupt}))
		},
	},
	{
		Name:       "blocks-unweighted",
		Problem:    "unweighted",
		Guarantee:  "2(1+ε)",
		Memory:     "a block, and O(n log n/ε) for each",
		Unweighted: true,
		Reads:      []string{"epsilon", "block-size"},
		New: func(p Params) (algo.Matcher, error) {
			return asMatcher(blocks.NewUnweighted(blocks.Options{Epsilon: p.Epsilon, BlockSize: p.BlockSize, Interrupt: p.Interrupt}))
		},
	},
}
