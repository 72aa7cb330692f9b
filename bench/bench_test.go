//go:build unix

package main

import (
	"math"
	"regexp"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
	"github.com/slidematch/slidematch/internal/testkit/shareddata"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

// The ratios mean nothing unless every side solves the same windows.
func TestAllSidesSolveTheSameWindows(t *testing.T) {
	testtool.Path(t, "g++")
	t.Chdir("..")
	b := &bench{ctx: t.Context(), dir: t.TempDir()}
	w := generate("small", 500, 100, 1000, skewed)
	if _, err := b.lemon(w); err != nil {
		testtool.Missing(t, "LEMON ("+err.Error()+")")
	}
	if share, _ := algorithmOn("exact", w).quality(w); math.Abs(share-1) > 1e-9 {
		t.Errorf("exact has %v of LEMON's weight", share)
	}
	if share, churn := sortAndTakeOn(w).quality(w); share < 0.5 || share > 1 || churn <= 0 || churn >= 1 {
		t.Errorf("greedy has %v of LEMON's weight, and a churn of %v", share, churn)
	}
	for _, s := range []solver{algorithmOn("auto", w), sortAndTakeOn(w)} {
		spans := w.spans()
		s(func(matching []algo.Edge) {
			if err := conformance.CheckMatching(algo.NewResult(matching).Edges, w.within(spans[0]), nil); err != nil {
				t.Error(err)
			}
			spans = spans[1:]
		})
		if len(spans) > 0 {
			t.Errorf("%d snapshots are missing", len(spans))
		}
	}
}

// BenchmarkAuto is for profiles. The ratios come from the command.
func BenchmarkAuto(b *testing.B) {
	workloads, err := loadWorkloads(shareddata.Path(b, ""), regexp.MustCompile(""))
	if err != nil {
		b.Fatal(err)
	}
	for _, w := range workloads {
		b.Run(w.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				algorithmOn("auto", w)(func([]algo.Edge) {})
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(w.edges)), "ns/edge")
		})
		b.Run(w.name+" with removals", func(b *testing.B) {
			s := withRemovals(w)
			for b.Loop() {
				s.follow(newEditor("auto"))
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(s.records)), "ns/record")
		})
	}
}

func TestThePeerGetsTheSameUpdates(t *testing.T) {
	s := withRemovals(generate("small", 200, 15, 1000, skewed))
	graph, total := map[edge]float64{}, 0.0
	for _, e := range s.simple() {
		if e.u >= 0 {
			if (graph[e.pair()] > 0) == (e.w > 0) {
				t.Fatalf("%v adds an edge twice, or removes none", e)
			}
			graph[e.pair()] = e.w
			continue
		}
		m, pos := newEditor("exact"), int64(0)
		for pair, w := range graph {
			pos++
			m.Add(algo.Edge{Pos: pos, U: pair.u, V: pair.v, W: w})
		}
		total += m.Match().Weight
	}
	if want := s.follow(newEditor("exact")); math.Abs(total/want-1) > 1e-9 {
		t.Errorf("the peer's graphs have matchings of %v in all, and ours of %v", total, want)
	}
}

// One cab is nearest to both riders, and only the other rider is in reach of the second.
func TestOnlyABatchThatIsSolvedServesBothRiders(t *testing.T) {
	const start = 1_700_000_000 // a small time would be read in another unit
	rides := []ride{{asked: start, lasts: 1000, from: spot{500, 0}, to: spot{500, 5000}}, {asked: start + 1, lasts: 1000, from: spot{-1000, 0}, to: spot{-1000, 5000}}}
	waits := map[string][]float64{"most pairs": {210, 209}, "optimal batches": {210, 209}, "nearest cab first": {100}, "greedy batches": {110}}
	for _, p := range policies {
		want, known := waits[p.name]
		c := newCity(rides, 2)
		c.cabs = []spot{{0, 0}, {1500, 0}}
		c.run(p.of(c))
		if slices.Sort(want); len(c.waits) == 0 || known && !slices.Equal(slices.Sorted(slices.Values(c.waits)), want) {
			t.Errorf("%s: the riders waited %v, want %v", p.name, c.waits, want)
		}
	}
}

func TestTheNeighboursThatLEMONGetsAreTheNearest(t *testing.T) {
	const k = 5
	points := clustered(300)
	pairs := nearestPairs(points, k)
	for i, p := range points {
		var all, given []float64
		for _, q := range slices.Delete(slices.Clone(points), i, i+1) {
			all = append(all, p.distance(q))
		}
		for _, pair := range pairs {
			if slices.Contains(pair[:], int32(i)) {
				given = append(given, points[pair[0]].distance(points[pair[1]]))
			}
		}
		slices.Sort(all)
		slices.Sort(given)
		if len(given) < k || !slices.Equal(given[:k], all[:k]) {
			t.Fatalf("point %d has neighbours at %v, and the nearest are at %v", i, given, all[:k])
		}
	}
}
