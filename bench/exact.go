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

// exact sets all of our solver's time against LEMON's solving alone.
func (b *bench) exact() error {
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
	heading("workload", "LEMON, ms a window", "`exact`'s time against it")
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
		if share := meanShare(ours, run.weights); math.Abs(share-1) > 1e-9 {
			return 0, fmt.Errorf("on %s we have %v times the weight of %s", w.name, share, command[0])
		}
		return run.solving * float64(len(ours)) / float64(len(w.spans())), nil
	}
}
