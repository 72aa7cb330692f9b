//go:build unix

package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/exact"
	"github.com/slidematch/slidematch/internal/testkit/shareddata"
)

// exact sets the solver that follows the window against LEMON, which solves each window anew.
func (b *bench) exact() error {
	command, err := b.cppPeer("lemon")
	if err != nil {
		return err
	}
	heading("workload", "LEMON, ms a window", "`exact`'s speed against it", "at hop 1/1000, output aside")
	for _, w := range b.workloads {
		exact, fine, runs := algorithmOn("exact", w), w.window/1000, b.runs
		if w.path == "" {
			runs = 1 // LEMON takes minutes
		}
		samples, err := b.samples(runs, b.agreeing(command, w, exact.sampledWeights(w)), exact.timed(),
			onCPU(func() { slide(newMatcher("exact", w, fine), w, fine, func() {}) }))
		if err != nil {
			return err
		}
		sampled := float64(len(w.sample()))
		row(w.name, figure(1000*quantile(samples[0], 0.5)/sampled), times(medianRatio(samples[0], samples[1])*float64(len(w.spans()))/sampled),
			times(medianRatio(samples[0], samples[2])*float64(int64(len(w.edges))/fine)/sampled))
	}
	return nil
}

// solve sets all of one call of our solver against LEMON's solving alone.
func (b *bench) solve() error {
	workloads := slices.DeleteFunc(slices.Clone(b.workloads), func(w *workload) bool { return w.path == "" })
	graphs, err := shareddata.ReadGraphs(filepath.Join(b.data, "exact"))
	if err != nil {
		fmt.Fprintln(os.Stderr, "leaving out the public graphs:", err)
	}
	for _, graph := range graphs {
		workloads = append(workloads, public(graph))
	}
	command, err := b.cppPeer("lemon")
	if err != nil {
		return err
	}
	heading("workload", "LEMON, ms a window", "`exact.Solve`'s time against it")
	for _, w := range workloads {
		var windows [][]algo.Edge
		for _, span := range w.spans() {
			windows = append(windows, w.within(span))
		}
		ours := make([]float64, len(windows))
		seconds, err := b.medians(min(b.runs, 3), onCPU(func() {
			for i, window := range windows {
				ours[i] = exact.Solve(window, nil).Weight
			}
		}), b.agreeing(command, w, ours))
		if err != nil {
			return err
		}
		row(w.name, figure(1000*seconds[1]/float64(len(windows))), times(seconds[0]/seconds[1]))
	}
	return nil
}

// agreeing times a peer on the sampled windows, and fails unless it finds our weights.
func (b *bench) agreeing(command []string, w *workload, ours []float64) trial {
	return func() (float64, error) {
		run, err := b.runPeer(command, w)
		if err != nil {
			return 0, err
		}
		if !slices.EqualFunc(ours, run.weights, func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*a }) {
			return 0, fmt.Errorf("on %s we have the weights %v, and %v has %v", w.name, ours, command, run.weights)
		}
		return run.solving * float64(len(ours)) / float64(len(w.spans())), nil
	}
}
