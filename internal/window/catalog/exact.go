package catalog

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/exact"
)

var exactlyFinished = []Algorithm{{
	Name:       "exact",
	Problem:    "weighted b-matching",
	Guarantee:  "1",
	Memory:     "the window",
	Capacities: true,
	New:        func(p Params) (algo.Matcher, error) { return exact.New(p.Capacities), nil },
}}
