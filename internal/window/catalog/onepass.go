package catalog

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/greedy"
	"github.com/slidematch/slidematch/algo/localratio"
	"github.com/slidematch/slidematch/algo/replace"
)

var onePass = []Algorithm{
	{
		Name:       "local-ratio",
		Problem:    "weighted, capacities, hyperedges",
		Guarantee:  "2(1+ε)(1+4ε) on graphs",
		Memory:     "O(n log(1/ε)/ε) for each start",
		Capacities: true,
		Hyperedges: true,
		Reads:      []string{"epsilon"},
		New: func(p Params) (algo.Matcher, error) {
			return asMatcher(localratio.New(localratio.Options{Epsilon: p.Epsilon, Starts: p.Starts, Capacities: p.Capacities}))
		},
	},
	{
		Name:       "greedy",
		Problem:    "unweighted",
		Guarantee:  "2",
		Memory:     "n/2 for each start",
		Unweighted: true,
		Reads:      []string{"epsilon"},
		New: func(p Params) (algo.Matcher, error) {
			return asMatcher(greedy.New(greedy.Options{Epsilon: p.Epsilon, Starts: p.Starts}))
		},
	},
	{
		Name:      "replace",
		Problem:   "weighted",
		Guarantee: "3+2√2",
		Memory:    "n/2 for each start",
		Reads:     []string{"epsilon"},
		New: func(p Params) (algo.Matcher, error) {
			return asMatcher(replace.New(replace.Options{Epsilon: p.Epsilon, Starts: p.Starts}))
		},
	},
}

// asMatcher keeps a nil pointer from becoming an interface that is not nil.
func asMatcher[M algo.Matcher](matcher M, err error) (algo.Matcher, error) {
	if err != nil {
		return nil, err
	}
	return matcher, nil
}
