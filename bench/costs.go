//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/auto"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
	"github.com/slidematch/slidematch/internal/testkit/shareddata"
)

// costPeers are the methods of peers/least_cost.py.
var costPeers = []string{"scipy-sparse", "scipy-dense", "ortools-flow", "ortools-assignment"}

// costs sets --minimize against solvers that solve each window anew, and fails unless all find the same costs.
func (b *bench) costs() error {
	offers, err := shareddata.ReadOffers(filepath.Join(b.data, "dispatch"))
	if err != nil {
		fmt.Fprintln(os.Stderr, "leaving out the offers:", err)
		return nil
	}
	python, err := b.python()
	if err != nil {
		return err
	}
	w := public(offers)
	w.timed = timeSpans(offers)
	least := solver(func(visit func([]algo.Edge)) {
		m, _ := auto.New(auto.Options{Goal: algo.Goal{Aim: algo.LeastCost}}) // the options are in range
		conformance.Slide(m, offers.Edges, w.timed, func(_ conformance.Span, result algo.Result) { visit(result.Edges) })
	})
	trials, costs := []trial{least.timed()}, least.sampledWeights(w)
	for _, method := range costPeers {
		trials = append(trials, b.agreeing([]string{python, "bench/peers/least_cost.py", method}, w, costs))
	}
	samples, err := b.samples(b.runs, trials...)
	if err != nil {
		return err
	}
	heading("solver", "ms a window", "time against ours")
	for i, name := range slices.Concat([]string{"`--minimize`"}, costPeers) {
		row(name, figure(1000*quantile(samples[i], 0.5)/float64(len(costs))), times(medianRatio(samples[i], samples[0])))
	}
	return nil
}

// timeSpans returns the snapshots of a stream whose window and hop are milliseconds, up to the hop of its last edge.
func timeSpans(s shareddata.Stream) (spans []conformance.Span) {
	before := func(at int64) int64 {
		count, _ := slices.BinarySearch(s.Times, at)
		return int64(count)
	}
	for end := s.Times[0] / s.Hop * s.Hop; end <= s.Times[len(s.Times)-1]; {
		end += s.Hop
		spans = append(spans, conformance.Span{First: before(end-s.Window) + 1, Last: before(end)})
	}
	return spans
}
