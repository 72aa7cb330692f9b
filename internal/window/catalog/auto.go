package catalog

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/auto"
)

var automatic = []Algorithm{{
	Name:       "auto",
	Problem:    "weighted, capacities",
	Guarantee:  "2(1+ε), or 3+O(ε) when folded with many hops",
	Memory:     "keep edges, then a few for each vertex and hop",
	Capacities: true,
	Reads:      []string{"epsilon", "keep"},
	New: func(p Params) (algo.Matcher, error) {
		return asMatcher(auto.New(auto.Options{Epsilon: p.Epsilon, Keep: p.Keep, Starts: p.Starts, Capacities: p.Capacities}))
	},
}}
