package conformance_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/exact"
	"github.com/slidematch/slidematch/algo/submodular"
	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
	"github.com/slidematch/slidematch/internal/window/catalog"
)

var effort = flag.Int("effort", 1, "multiplies the number of seeded trials")

var defaults = config.Default[config.Tuning]()

// trial is one algorithm, with its settings, on one stream.
type trial struct {
	algorithm catalog.Algorithm
	params    catalog.Params
	stream    conformance.Stream
	edges     []algo.Edge
	spans     []conformance.Span
}

// size bounds a trial.
type size struct{ edges, vertices, window, leastHop int }

var (
	small  = size{edges: 40, vertices: 9, window: 11, leastHop: 1}
	medium = size{edges: 900, vertices: 70, window: 300, leastHop: 20}
	// steep has rising weights on few vertices, so that queues overflow.
	steep = size{edges: 150, vertices: 4, window: 100, leastHop: 1}
)

// eachTrial runs check on so many seeded trials of every algorithm.
func eachTrial(t *testing.T, trials int, s size, check func(*testing.T, trial)) {
	for _, algorithm := range catalog.All() {
		t.Run(algorithm.Name, func(t *testing.T) {
			t.Parallel()
			for seed := range trials * *effort {
				check(t, newTrial(algorithm, uint64(seed), s))
			}
		})
	}
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func newTrial(a catalog.Algorithm, seed uint64, s size) trial {
	random := rand.New(rand.NewPCG(seed, 2))
	tr := trial{algorithm: a, stream: conformance.Stream{
		Seed:     seed,
		Edges:    s.edges,
		Vertices: 3 + random.IntN(s.vertices-2),
		Weights:  conformance.AllWeights[int(seed)%len(conformance.AllWeights)],
		Drift:    pick(random, 0, 0, 3),
		Untidy:   pick(random, false, true),
	}}
	tr.params.Tuning = drawTuning(random, s)
	if s == steep {
		tr.stream.Weights, tr.stream.Drift, tr.params.Epsilon = conformance.Rising, 0, 0.25
	}
	if a.Capacities {
		tr.params.Capacities = pick[algo.Capacities](random, nil, nil, conformance.MixedCapacities, func(algo.Vertex) int { return 2 })
	}
	if a.Hyperedges && s == small {
		tr.stream.Rank = pick(random, 2, 2, 3, 5)
	}
	if a.Objectives && s == small {
		tr.stream.Tags = 4
		tr.params.Objective = pick(random, "coverage", "concave", "fatigue")
	}
	tr.edges = tr.stream.Generate()
	tr.drawWindow(random, s)
	return tr
}

// drawTuning includes settings small enough that these streams fold and fill blocks.
func drawTuning(random *rand.Rand, s size) config.Tuning {
	tuning := defaults
	tuning.Seed = random.Uint64()
	tuning.Epsilon = pick(random, 0.01, defaults.Epsilon, 0.25)
	tuning.Keep = pick(random, 1, s.window/3, s.window/2, defaults.Keep)
	tuning.BlockSize = pick(random, 0, 1, s.window/3, s.window/2, 2*s.window)
	tuning.EDCSMethod = pick(random, "stream", "search")
	tuning.EDCSBeta, tuning.EDCSInterval = pick(random, 3, defaults.EDCSBeta), pick(random, 0, 2, 20)
	tuning.EDCSLength = 100_000
	tuning.EDCSLevels = pick(random, 1, defaults.EDCSLevels)
	tuning.AugmentRounds = 2
	tuning.MaxPasses = pick(random, 1, 4, defaults.MaxPasses)
	return tuning
}

func (tr *trial) drawWindow(random *rand.Rand, s size) {
	last := tr.edges[len(tr.edges)-1].Pos
	window := int64(s.window - random.IntN(s.window-s.leastHop+1)/2)
	hop := pick(random, int64(s.leastHop), int64(s.leastHop), window/3, window/2+1, window)
	tr.params.Starts = int((window + hop - 1) / hop)
	switch kind := random.IntN(8); {
	case kind == 0: // all
		tr.params.Starts = 1
		tr.spans = conformance.CountSpans(int64(s.window), math.MaxInt32, hop)
		return
	case kind <= 2:
		tr.params.Starts = int(window / hop)
		tr.spans = conformance.TimeSpans(tr.stream.Seed, last, tr.params.Starts, hop)
	default:
		tr.params.Length = window
		tr.spans = conformance.CountSpans(last, window, hop)
	}
	// Starts is only an upper limit. A high one calls up the histogram.
	tr.params.Starts = pick(random, tr.params.Starts, 1<<20)
}

func (tr trial) String() string {
	return fmt.Sprintf("seed %d (%s weights, rank %d, capacities %t, starts %d, %+v)",
		tr.stream.Seed, tr.stream.Weights.Name, max(2, tr.stream.Rank), tr.params.Capacities != nil, tr.params.Starts, tr.params.Tuning)
}

func (tr trial) matcher(t *testing.T) algo.Matcher {
	t.Helper()
	m, err := tr.algorithm.New(tr.params)
	if err != nil {
		t.Fatalf("%v: %v", tr, err)
	}
	return m
}

// results slides the driver over the trial's stream.
func (tr trial) results(driver *conformance.Driver) []algo.Result {
	var results []algo.Result
	driver.Slide(tr.edges, tr.spans, func(_ conformance.Span, result algo.Result) { results = append(results, result) })
	return results
}

func (tr trial) weight(edges []algo.Edge) float64 {
	if tr.algorithm.Unweighted {
		return conformance.Size(edges)
	}
	return conformance.Weight(edges)
}

// value is what the algorithm maximises.
func (tr trial) value(edges []algo.Edge) (sum float64) {
	if tr.stream.Tags == 0 {
		return tr.weight(edges)
	}
	objective := submodular.Coverage()
	switch tr.params.Objective {
	case "concave":
		objective = submodular.Concave()
	case "fatigue":
		objective = submodular.Fatigue(tr.params.FatigueSpan)
	}
	set := objective.NewSet()
	for _, e := range edges {
		sum += set.Gain(e)
		set.Add(e)
	}
	return sum
}

func (tr trial) optimum(window []algo.Edge) float64 {
	if len(window) <= small.window {
		return conformance.BruteForce(window, tr.params.Capacities, tr.value)
	}
	if tr.algorithm.Unweighted {
		window = slices.Clone(window)
		for i := range window {
			window[i].W = min(1, math.Ceil(window[i].W))
		}
	}
	return exact.Solve(window, tr.params.Capacities).Weight
}

// check tests everything that a result says of its window.
func (tr trial) check(span conformance.Span, result algo.Result) error {
	window := span.Of(tr.edges)
	if err := conformance.CheckMatching(result.Edges, window, tr.params.Capacities); err != nil {
		return err
	}
	weight, value := tr.weight(result.Edges), tr.value(result.Edges)
	switch {
	case !near(result.Weight, weight):
		return fmt.Errorf("the weight is given as %v and adds up to %v", result.Weight, weight)
	case tr.algorithm.Objectives && !near(result.Value, value):
		return fmt.Errorf("the value is given as %v and is %v", result.Value, value)
	case result.Held < len(result.Edges):
		return fmt.Errorf("%d edges are matched and only %d held", len(result.Edges), result.Held)
	}
	return conformance.CheckClaims(result, value, tr.optimum(window))
}

func near(a, b float64) bool { return math.Abs(a-b) <= conformance.Tolerance*b }
