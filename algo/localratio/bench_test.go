package localratio_test

import (
	"fmt"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/localratio"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
)

func benchmark(b *testing.B, run func([]algo.Edge, localratio.Options) error) {
	for _, vertices := range []int{2000, 200_000} {
		edges := conformance.Stream{Edges: 1_000_000, Vertices: vertices, Weights: conformance.Uniform}.Generate()
		b.Run(fmt.Sprintf("vertices=%d", vertices), func(b *testing.B) {
			for b.Loop() {
				if err := run(edges, localratio.Options{Epsilon: 0.05, Starts: 1}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(edges)), "ns/edge")
		})
	}
}

func BenchmarkSolve(b *testing.B) {
	benchmark(b, func(edges []algo.Edge, options localratio.Options) error {
		_, err := localratio.Solve(edges, options)
		return err
	})
}

func BenchmarkMatcher(b *testing.B) {
	benchmark(b, func(edges []algo.Edge, options localratio.Options) error {
		m, err := localratio.New(options)
		if err != nil {
			return err
		}
		for _, e := range edges {
			m.Add(e)
		}
		m.Match()
		return nil
	})
}
