//go:build unix

package main

import (
	"fmt"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/exact"
)

// switching sets churn against weight on the public streams. A cost is a share of the mean matched weight.
func (b *bench) switching() error {
	heading("workload", "switch cost", "new pairs in a snapshot", "weight", "speed against none")
	for _, w := range b.workloads {
		if w.path == "" {
			continue
		}
		plain := resisting(w, 0)
		best, pairs := plain.totals()
		for _, share := range []float64{0, 0.03, 0.3} {
			s := resisting(w, share*best/pairs)
			samples, err := b.samples(b.runs, plain.timed(), s.timed())
			if err != nil {
				return err
			}
			weight, _ := s.totals()
			row(w.name, percent(share), percent(s.churn()), fmt.Sprintf("%.2f%%", 100*weight/best), times(medianRatio(samples[0], samples[1])))
		}
	}
	return nil
}

func resisting(w *workload, switchCost float64) solver {
	return func(visit func([]algo.Edge)) {
		m := exact.NewFor(exact.Options{SwitchCost: switchCost})
		slide(m, w, w.hop(), func() {
			matching := m.Match().Edges
			if switchCost > 0 {
				m.SetIncumbents(algo.PairsOf(matching))
			}
			visit(matching)
		})
	}
}

// totals sums over all snapshots.
func (s solver) totals() (weight, pairs float64) {
	s(func(matching []algo.Edge) {
		for _, e := range matching {
			weight, pairs = weight+e.W, pairs+1
		}
	})
	return weight, pairs
}
