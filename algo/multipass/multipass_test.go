package multipass_test

import (
	"errors"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/exact"
	"github.com/slidematch/slidematch/algo/multipass"
	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
	"github.com/slidematch/slidematch/internal/testkit/shareddata"
	"github.com/slidematch/slidematch/internal/window/catalog"
)

var names = []string{"replace-multipass", "augment"}

func defaults() catalog.Params {
	return catalog.Params{Tuning: config.Default[config.Tuning](), Starts: 1}
}

// reading reads a slice, and counts the passes.
func reading(edges []algo.Edge, passes *int) algo.Passes {
	return func(visit func(algo.Edge)) error {
		*passes++
		for _, e := range edges {
			visit(e)
		}
		return nil
	}
}

// reread runs an algorithm of the catalog, and checks its matching and its count of passes.
func reread(t *testing.T, name string, params catalog.Params, edges []algo.Edge) algo.Result {
	t.Helper()
	algorithm, _ := catalog.Find(name)
	passes := 0
	result, err := algorithm.Reread(params, reading(edges, &passes))
	if err == nil {
		err = conformance.CheckMatching(result.Edges, edges, nil)
	}
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	if result.Passes != passes || passes > params.MaxPasses {
		t.Fatalf("%s made %d passes and reports %d, with a limit of %d", name, passes, result.Passes, params.MaxPasses)
	}
	return result
}

func TestAugmentNearsTheMaximumOfCollegeMsg(t *testing.T) {
	streams := shareddata.Streams(t)
	edges := streams[slices.IndexFunc(streams, func(s shareddata.Stream) bool { return s.Name == "college-msg" })].Edges
	maximum := exact.Solve(edges, nil).Weight
	params := defaults()
	for params.Seed = 1; params.Seed <= 3; params.Seed++ {
		result := reread(t, "augment", params, edges)
		t.Logf("seed %d: %v of %v edges (%.1f%%) in %d passes", params.Seed, result.Weight, maximum, 100*result.Weight/maximum, result.Passes)
		if result.Weight < 0.95*maximum {
			t.Errorf("seed %d: that is under 95%%", params.Seed)
		}
	}
	params.MaxPasses = 1
	t.Logf("the first pass: %.1f%%", 100*reread(t, "augment", params, edges).Weight/maximum)
}

// misleadingPaths returns disjoint paths, on each of which a first pass takes the inner edges.
func misleadingPaths(paths, inner int) (edges []algo.Edge) {
	for _, offset := range []int{1, 0} {
		for p := range paths {
			for i := offset; i <= 2*inner; i += 2 {
				u := algo.Vertex(p*(2*inner+2) + i)
				edges = append(edges, algo.Edge{Pos: int64(len(edges) + 1), U: u, V: u + 1, W: 1})
			}
		}
	}
	return edges
}

// Theorem 1: a path through i matched edges survives the projection with chance 1/(2(2i)^i).
func TestOneRoundFindsPathsAtThePapersRate(t *testing.T) {
	const paths = 20000
	params := defaults()
	params.AugmentRounds = 1
	for inner, chance := range map[int]float64{1: 1.0 / 4, 2: 1.0 / 32, 3: 1.0 / 432} {
		edges := misleadingPaths(paths, inner)
		params.AugmentLayers = inner
		found := reread(t, "augment", params, edges).Weight - float64(paths*inner)
		if want := paths * chance; (found-want)*(found-want) > 16*want { // four standard deviations
			t.Errorf("%v paths through %d matched edges were found, want about %.0f", found, inner, want)
		}
		if params.AugmentLayers--; inner > 1 && reread(t, "augment", params, edges).Weight != float64(paths*inner) {
			t.Errorf("%d layers found a path through %d matched edges", inner-1, inner)
		}
	}
}

func TestAugmentReachesTheMaximumWithEnoughRounds(t *testing.T) {
	params := defaults()
	params.AugmentRounds, params.MaxPasses = 3000, 1e6
	for seed := range uint64(40) {
		edges := conformance.Stream{Seed: seed, Edges: 11, Vertices: 8, Weights: conformance.Unit}.Generate()
		if got, want := reread(t, "augment", params, edges).Weight, conformance.BruteForce(edges, nil, conformance.Size); got != want {
			t.Errorf("seed %d: %v edges, want %v", seed, got, want)
		}
	}
}

func TestClaimsHoldAtEveryLimitOnPasses(t *testing.T) {
	params := defaults()
	for seed := range uint64(30) {
		weights := conformance.AllWeights[int(seed)%len(conformance.AllWeights)]
		edges := conformance.Stream{Seed: seed, Edges: 200, Vertices: 80, Weights: weights, Untidy: true}.Generate()
		optimum := exact.Solve(edges, nil).Weight
		for params.MaxPasses = 1; params.MaxPasses < 12; params.MaxPasses++ {
			reread(t, "augment", params, edges)
			result := reread(t, "replace-multipass", params, edges)
			if err := conformance.CheckClaims(result, result.Weight, optimum); err != nil {
				t.Fatalf("seed %d, %d passes: %v", seed, params.MaxPasses, err)
			}
			if result.Passes < params.MaxPasses && result.Guarantee != 2*(1+params.Epsilon) {
				t.Fatalf("seed %d: it ended by itself, with the guarantee %v", seed, result.Guarantee)
			}
		}
	}
}

func TestLaterPassesMendWhatTheFirstMissed(t *testing.T) {
	// Neither outer edge outweighs the middle one by the first pass's margin.
	edges := []algo.Edge{{Pos: 1, U: 1, V: 2, W: 10}, {Pos: 2, U: 0, V: 1, W: 17}, {Pos: 3, U: 2, V: 3, W: 17}}
	params := defaults()
	if got := reread(t, "replace-multipass", params, edges); got.Weight != 34 || got.Passes != 3 {
		t.Errorf("got %+v, want 34 after a pass that gains and one that does not", got)
	}
	params.MaxPasses = 1
	if got := reread(t, "replace-multipass", params, edges); got.Weight != 10 || got.Guarantee < 3.4 {
		t.Errorf("got %+v, want 10 and no guarantee under 3.4", got)
	}
}

// A file and a held window number their vertices differently, and must still agree.
func TestResultsIgnoreHowVerticesAreNumbered(t *testing.T) {
	edges := conformance.Stream{Seed: 1, Edges: 400, Vertices: 200, Weights: conformance.Uniform}.Generate()
	for _, name := range names {
		want := reread(t, name, defaults(), edges)
		algorithm, _ := catalog.Find(name)
		matcher, err := algorithm.New(defaults())
		if err != nil {
			t.Fatal(err)
		}
		for _, e := range edges {
			e.U, e.V = 999-e.U, 999-e.V
			matcher.Add(e)
		}
		got := matcher.Match()
		for i, e := range got.Edges {
			got.Edges[i].U, got.Edges[i].V = 999-e.U, 999-e.V
		}
		if got.Held = want.Held; !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, want %+v", name, got, want)
		}
	}
}

func TestMemoryDoesNotGrowWithEdges(t *testing.T) {
	const edges, left, right = 500_000, 20, 200
	stream := func(visit func(algo.Edge)) error {
		random := rand.New(rand.NewPCG(1, 1))
		for pos := range int64(edges) {
			visit(algo.Edge{Pos: pos + 1, U: random.Int32N(left), V: left + random.Int32N(right), W: 1 + random.Float64()})
		}
		return nil
	}
	params := defaults()
	params.MaxPasses, params.AugmentSearches = 4, 4
	for _, name := range names {
		algorithm, _ := catalog.Find(name)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		result, err := algorithm.Reread(params, stream)
		runtime.ReadMemStats(&after)
		if allocated := after.TotalAlloc - before.TotalAlloc; err != nil || result.Passes < 2 || allocated > edges {
			t.Errorf("%s allocated %d bytes in %d passes over %d edges (error: %v)", name, allocated, result.Passes, edges, err)
		}
	}
}

func TestAFailedPassEndsTheWork(t *testing.T) {
	edges, failure := misleadingPaths(5, 1), errors.New("the disk is gone")
	for _, name := range names {
		algorithm, _ := catalog.Find(name)
		passes := 0
		_, err := algorithm.Reread(defaults(), func(visit func(algo.Edge)) error {
			if _ = reading(edges, &passes)(visit); passes == 2 {
				return failure
			}
			return nil
		})
		if !errors.Is(err, failure) || passes != 2 {
			t.Errorf("%s: got %v after %d passes", name, err, passes)
		}
	}
}

func TestAugmentRefusesAStreamThatGrows(t *testing.T) {
	passes := 0
	_, err := multipass.Augment(func(visit func(algo.Edge)) error {
		return reading(misleadingPaths(5+passes, 1), &passes)(visit)
	}, multipass.AugmentOptions{Layers: 1, Rounds: 9, Searches: 1, MaxPasses: 9})
	if err == nil {
		t.Error("no error")
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	if _, err := multipass.NewReplace(multipass.ReplaceOptions{Epsilon: -1}); err == nil {
		t.Error("a negative epsilon was accepted")
	}
	if _, err := multipass.NewAugment(multipass.AugmentOptions{Layers: 1, Rounds: 1, Searches: 65, MaxPasses: 1}); err == nil {
		t.Error("65 searches were accepted")
	}
}
