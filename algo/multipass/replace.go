package multipass

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/bound"
	"github.com/slidematch/slidematch/algo/internal/instances"
)

const (
	// firstMargin is the γ that gives one pass its best factor.
	firstMargin   = 1 / math.Sqrt2
	onePassFactor = 3 + 2*math.Sqrt2
)

// ReplaceOptions tunes [Replace].
type ReplaceOptions struct {
	// Epsilon, at most 1, sets the factor 2(1+ε). The default is 0.05.
	Epsilon float64
	// MaxPasses limits the passes, which are O(1/ε³) otherwise. The default is 500.
	MaxPasses int
	// Interrupt is for a matcher. Passes can end themselves, with an error.
	Interrupt algo.Interrupt
}

// complete fills in the defaults, and checks the rest.
func (o *ReplaceOptions) complete() error {
	o.Epsilon, o.MaxPasses = cmp.Or(o.Epsilon, instances.DefaultEpsilon), cmp.Or(o.MaxPasses, defaultMaxPasses)
	if o.Epsilon > 0 && o.Epsilon <= 1 && o.MaxPasses >= 1 {
		return nil
	}
	return fmt.Errorf("multipass: %+v: Epsilon must be in (0, 1] and MaxPasses at least 1", *o)
}

// NewReplace returns a matcher that holds its window and runs [Replace] on it.
func NewReplace(options ReplaceOptions) (algo.Matcher, error) {
	if err := options.complete(); err != nil {
		return nil, err
	}
	return onHeldWindow(options.Interrupt, func(passes algo.Passes) (algo.Result, error) { return Replace(passes, options) }), nil
}

// Replace is the paper's Find-Weighted-Matching-Multipass. An edge replaces
// the matched edges that it meets if it outweighs them by a margin, and passes
// are made until one gains next to nothing.
//
// The guarantee is 2(1+ε). If MaxPasses ends the work sooner, it is what the
// upper bound proves, and 3+2√2 at worst. The bound is not in the paper.
func Replace(passes algo.Passes, options ReplaceOptions) (algo.Result, error) {
	if err := options.complete(); err != nil {
		return algo.Result{}, err
	}
	margin := 2 * options.Epsilon / 3 // γ
	cube := margin * margin * margin
	leastGain := cube / ((1+margin)*(1+margin) - cube) // κ

	stream := &reader{passes: passes, limit: options.MaxPasses}
	var m matching
	upperBound := m.replacePass(stream, firstMargin)
	result := m.result()
	converged := result.Weight == 0
	for !converged && !stream.spent() {
		before := result.Weight
		upperBound = min(upperBound, m.replacePass(stream, margin))
		result = m.result()
		converged = result.Weight/before <= 1+leastGain
	}
	if stream.err != nil {
		return algo.Result{}, stream.err
	}

	result.Passes, result.UpperBound = stream.used, upperBound
	result.Guarantee = 2 * (1 + options.Epsilon)
	if !converged {
		result.Guarantee = min(onePassFactor, bound.RoundUp(upperBound/result.Weight))
	}
	return result, nil
}

// replacePass makes one pass and returns an upper bound on the optimum. No
// edge outweighs, by more than the margin, the heaviest edges that its two
// vertices had during the pass, so those weights give a feasible dual.
func (m *matching) replacePass(stream *reader, margin float64) float64 {
	heaviest := make([]float64, len(*m))
	for v, e := range *m {
		heaviest[v] = e.W
	}
	stream.pass(func(e algo.Edge) {
		m.cover(e)
		if e.W <= (1+margin)*m.weightMeeting(e) {
			return
		}
		m.release(e.U)
		m.release(e.V)
		m.put(e)
		heaviest = append(heaviest, make([]float64, len(*m)-len(heaviest))...)
		heaviest[e.U], heaviest[e.V] = max(heaviest[e.U], e.W), max(heaviest[e.V], e.W)
	})
	// Sorting makes the rounding of the sum independent of how vertices are numbered.
	slices.Sort(heaviest)
	var sum float64
	for _, w := range heaviest {
		sum += w
	}
	return bound.RoundUp((1 + margin) * sum)
}

// weightMeeting adds up the matched edges that share a vertex with e.
func (m matching) weightMeeting(e algo.Edge) float64 {
	if m[e.U] == m[e.V] {
		return m[e.U].W
	}
	return m[e.U].W + m[e.V].W
}
