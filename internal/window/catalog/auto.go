package catalog

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/auto"
)

var automatic = []Algorithm{{
	Name:       "auto",
	Problem:    "weighted or least cost, capacities",
	Guarantee:  "1/(1−gap); folded, 2(1+ε) or 3+O(ε)",
	Memory:     "keep edges, then a few for each vertex and hop",
	Capacities: true,
	Goals:      true,
	Prices:     true,
	Editable:   true,
	Reads:      []string{"gap", "epsilon", "keep"},
	New: func(p Params) (algo.Matcher, error) {
		return asMatcher(auto.New(auto.Options{
			Gap: p.Gap, Exact: p.Gap == 0, Epsilon: p.Epsilon, Keep: p.Keep, Starts: p.Starts, Interrupt: p.Interrupt,
			Capacities: p.Capacities, Arrivals: p.Arrivals, SwitchCost: p.SwitchCost, Goal: p.Goal, Prices: p.Prices, Editable: p.Editable, AsFormat2: p.AsFormat2,
		}))
	},
}}
