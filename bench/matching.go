//go:build unix

package main

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/localratio"
	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/window/catalog"
)

func newMatcher(name string, w *workload, hop int64) algo.Matcher {
	algorithm, _ := catalog.Find(name)
	m, err := algorithm.New(catalog.Params{Tuning: defaultTuning, Starts: int(w.window / hop), Length: w.window})
	if err != nil {
		panic(err) // the defaults fit every algorithm
	}
	return m
}

var defaultTuning = config.Default[config.Tuning]()

// slide drives a matcher as a count window does, and calls atHop after each hop. The hop must divide the window.
func slide(m algo.Matcher, w *workload, hop int64, atHop func()) {
	for from := int64(0); from < int64(len(w.edges)); from += hop {
		if from > 0 {
			m.MarkStart(from + 1)
		}
		if first := from + hop - w.window + 1; first > 1 {
			m.Expire(first)
		}
		for i := from; i < min(from+hop, int64(len(w.edges))); i++ {
			m.Add(w.at(i))
		}
		if settler, ok := m.(algo.Settler); ok {
			settler.Settle()
		}
		atHop()
	}
}

// solver gives the matching of each snapshot in turn.
type solver func(visit func([]algo.Edge))

func algorithmOn(name string, w *workload) solver {
	return func(visit func([]algo.Edge)) {
		m := newMatcher(name, w, w.hop())
		slide(m, w, w.hop(), func() { visit(m.Match().Edges) })
	}
}

func sortAndTakeOn(w *workload) solver {
	return func(visit func([]algo.Edge)) {
		greedy := newSortAndTake(w.vertices)
		for _, span := range w.spans() {
			visit(greedy.match(w, span))
		}
	}
}

func (s solver) timed() trial { return onCPU(func() { s(func([]algo.Edge) {}) }) }

// quality returns the mean share of LEMON's optimum, and the churn.
func (s solver) quality(w *workload) (share, churn float64) {
	return meanShare(s.sampledWeights(w), w.lemon.weights), s.churn()
}

// churn is the share of pairs that the snapshot before did not have.
func (s solver) churn() float64 {
	var before map[[2]algo.Vertex]bool
	var pairs, fresh float64
	s(func(matching []algo.Edge) {
		now := map[[2]algo.Vertex]bool{}
		for _, e := range matching {
			pair := [2]algo.Vertex{min(e.U, e.V), max(e.U, e.V)}
			now[pair] = true
			if before != nil {
				pairs++
				if !before[pair] {
					fresh++
				}
			}
		}
		before = now
	})
	return fresh / pairs
}

func (s solver) sampledWeights(w *workload) (sampled []float64) {
	var weights []float64
	s(func(matching []algo.Edge) { weights = append(weights, algo.NewResult(matching).Weight) })
	for _, i := range w.sample() {
		sampled = append(sampled, weights[i])
	}
	return sampled
}

func meanShare(weights, optima []float64) (share float64) {
	for i, weight := range weights {
		share += weight / optima[i] / float64(len(weights))
	}
	return share
}

func (b *bench) matching() error {
	heading("workload", "`auto`, ns an edge", "speed against LEMON", "speed against greedy",
		"`auto`'s weight", "greedy's weight", "`auto`'s churn", "greedy's churn")
	// Each holds the ratios to LEMON and to greedy.
	var public, generated [2][]float64
	for _, w := range b.workloads {
		lemon, err := b.lemon(w)
		if err != nil {
			return err
		}
		auto, greedy := algorithmOn("auto", w), sortAndTakeOn(w)
		seconds, err := b.medians(b.runs, auto.timed(), greedy.timed())
		if err != nil {
			return err
		}
		ratios := &generated
		if w.path != "" {
			ratios = &public
		}
		ratios[0], ratios[1] = append(ratios[0], lemon.solving/seconds[0]), append(ratios[1], seconds[1]/seconds[0])
		autoShare, autoChurn := auto.quality(w)
		greedyShare, greedyChurn := greedy.quality(w)
		row(w.name, figure(1e9*seconds[0]/float64(len(w.edges))), times(lemon.solving/seconds[0]), times(seconds[1]/seconds[0]),
			percent(autoShare), percent(greedyShare), percent(autoChurn), percent(greedyChurn))
	}
	for i, ratios := range [][2][]float64{public, generated} {
		if len(ratios[0]) > 0 {
			row("geometric mean, "+[]string{"public", "generated"}[i], "", times(geometricMean(ratios[0])), times(geometricMean(ratios[1])), "", "", "", "")
		}
	}
	return nil
}

func (b *bench) localRatio() error {
	command, err := b.cppPeer("localratio")
	if err != nil {
		return err
	}
	heading("workload", "C++, ns an edge", "Go's time against it")
	var ratios []float64
	for _, w := range b.workloads {
		var windows [][]algo.Edge
		edges := 0
		for _, i := range w.sample() {
			windows = append(windows, w.within(w.spans()[i]))
			edges += len(windows[len(windows)-1])
		}
		ours := make([]float64, len(windows))
		inGo := onCPU(func() {
			for i, window := range windows {
				result, _ := localratio.Solve(window, localratio.Options{Epsilon: epsilon}) // epsilon is in range
				ours[i] = result.Weight
			}
		})
		seconds, err := b.medians(b.runs, inGo, b.agreeing(command, w, ours))
		if err != nil {
			return err
		}
		ratios = append(ratios, seconds[0]/seconds[1])
		row(w.name, figure(1e9*seconds[1]/float64(edges)), times(seconds[0]/seconds[1]))
	}
	row("geometric mean", "", times(geometricMean(ratios)))
	return nil
}
