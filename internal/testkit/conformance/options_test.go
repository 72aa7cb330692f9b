package conformance_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/auto"
	"github.com/slidematch/slidematch/algo/blocks"
	"github.com/slidematch/slidematch/algo/edcs"
	"github.com/slidematch/slidematch/algo/exact"
	"github.com/slidematch/slidematch/algo/greedy"
	"github.com/slidematch/slidematch/algo/localratio"
	"github.com/slidematch/slidematch/algo/lookahead"
	"github.com/slidematch/slidematch/algo/monotone"
	"github.com/slidematch/slidematch/algo/multipass"
	"github.com/slidematch/slidematch/algo/replace"
	"github.com/slidematch/slidematch/algo/submodular"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
	"github.com/slidematch/slidematch/internal/window/catalog"
)

var fromThePapers = []string{"lookahead", "monotone", "blocks", "local-ratio", "replace", "lookahead-unweighted", "blocks-unweighted", "greedy"}

func TestABadEpsilonIsRefusedByName(t *testing.T) {
	for _, name := range fromThePapers {
		algorithm, _ := catalog.Find(name)
		for _, epsilon := range []float64{-1, math.NaN(), math.Inf(1)} {
			params := catalog.Params{Tuning: defaults, Starts: 1 << 20}
			params.Epsilon = epsilon
			if m, err := algorithm.New(params); m != nil || err == nil || !strings.Contains(err.Error(), "epsilon") {
				t.Errorf("%s at %v: got the error %v", name, epsilon, err)
			}
		}
	}
}

func TestZeroOptionsAreTheDefaults(t *testing.T) {
	must := func(m algo.Matcher, err error) algo.Matcher {
		if err != nil {
			t.Fatal(err)
		}
		return m
	}
	zero := map[string]algo.Matcher{
		"auto":                 must(auto.New(auto.Options{})),
		"lookahead":            must(lookahead.New(lookahead.Options{})),
		"lookahead-unweighted": must(lookahead.NewUnweighted(lookahead.Options{})),
		"monotone":             must(monotone.New(monotone.Options{})),
		"blocks":               must(blocks.New(blocks.Options{})),
		"blocks-unweighted":    must(blocks.NewUnweighted(blocks.Options{})),
		"local-ratio":          must(localratio.New(localratio.Options{})),
		"greedy":               must(greedy.New(greedy.Options{})),
		"replace":              must(replace.New(replace.Options{})),
		"edcs":                 must(edcs.New(edcs.StreamOptions{})),
		"submodular":           must(submodular.New(submodular.Options{})),
		"replace-multipass":    must(multipass.NewReplace(multipass.ReplaceOptions{})),
		"augment":              must(multipass.NewAugment(multipass.AugmentOptions{})),
		"exact":                exact.NewFor(exact.Options{}),
	}
	tr := trial{
		params: catalog.Params{Tuning: defaults},
		edges:  conformance.Stream{Edges: 1500, Vertices: 30, Weights: conformance.AllWeights[0]}.Generate(),
		spans:  conformance.CountSpans(1500, 1000, 250),
	}
	tr.params.Seed = 0 // a seed like any other
	for _, tr.algorithm = range catalog.All() {
		got, want := tr.results(&conformance.Driver{Matcher: zero[tr.algorithm.Name]}), tr.results(&conformance.Driver{Matcher: tr.matcher(t)})
		if !slices.EqualFunc(got, want, sameResult) {
			t.Errorf("%s: zero options differ from the default settings", tr.algorithm.Name)
		}
	}
}
