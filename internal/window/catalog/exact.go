package catalog

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/exact"
)

var exactlyFinished = []Algorithm{{
	Name:       "exact",
	Problem:    "weighted or least cost, capacities",
	Guarantee:  "1",
	Memory:     "the window",
	Capacities: true,
	Goals:      true,
	Prices:     true,
	Editable:   true,
	New: func(p Params) (algo.Matcher, error) {
		return exact.NewFor(exact.Options{Goal: p.Goal, Capacities: p.Capacities, Arrivals: p.Arrivals, Prices: p.Prices, SwitchCost: p.SwitchCost, Interrupt: p.Interrupt, AsFormat2: p.AsFormat2}), nil
	},
}}
