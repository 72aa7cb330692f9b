package blossom

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
)

// weightOf returns exactly the weight that x stands for.
func weightOf(s scale, x fixed) *big.Float {
	w := new(big.Float).SetInt(bigOf(x))
	return w.SetMantExp(w, s.exponent)
}

func TestScaleRoundsTowardsZeroToAnEvenInteger(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	for range 2000 {
		weights, top, spread := make([]float64, 5), r.IntN(1300)-1000, 1+r.IntN(200)
		for i := range weights {
			weights[i] = math.Ldexp(2*r.Float64()-1, top-r.IntN(spread))
		}
		s, rounds := scaleFor(pick(r, goals), slices.Values(weights), 0)
		if rounds != slices.ContainsFunc(weights, func(w float64) bool { _, rounded := s.down(w); return rounded }) {
			t.Fatalf("%v: rounds is %t", weights, rounds)
		}
		for _, w := range weights {
			if gain, _ := s.gain(w); !rounds && s.factor != 0 && s.exactGain(w) != gain {
				t.Fatalf("%v of %v: the quick gain is %v, want %v", w, weights, s.exactGain(w), gain)
			}
			scaled, rounded := s.down(w)
			lost := new(big.Float).SetPrec(256).Sub(big.NewFloat(w), weightOf(s, scaled))
			if !s.fits(w, len(weights)) || scaled.lo%2 != 0 || rounded != (lost.Sign() != 0) {
				t.Fatalf("%v of %v: scaled to %v, rounded %t, fits %t", w, weights, scaled, rounded, s.fits(w, len(weights)))
			}
			if rounded && (lost.Signbit() != (w < 0) || new(big.Float).Abs(lost).Cmp(big.NewFloat(s.resolution())) >= 0) {
				t.Fatalf("%v of %v lost %v, at a resolution of %v", w, weights, lost, s.resolution())
			}
		}
	}
}

func TestScaleKeepsOrdinaryWeightsExact(t *testing.T) {
	weights := []float64{0.001, 0.1, 1, 19.99, 1e6}
	for _, goal := range goals {
		s, _ := scaleFor(goal, slices.Values(weights), 0)
		for _, w := range weights {
			if scaled, rounded := s.down(w); rounded || s.up(scaled) != w {
				t.Errorf("%+v: %v comes back as %v", goal, w, s.up(scaled))
			}
		}
	}
}

func TestScaleUpReturnsTheLeastWeightThatIsNoLess(t *testing.T) {
	for _, exponent := range []int{-1150, -1000, -64, 0, 200} {
		s := newScale(algo.Goal{}, exponent, 0)
		for _, x := range someFixed() {
			w, exact := s.up(x), weightOf(s, x)
			if big.NewFloat(w).Cmp(exact) < 0 || big.NewFloat(math.Nextafter(w, math.Inf(-1))).Cmp(exact) >= 0 {
				t.Errorf("%v is rounded up to %v", exact, w)
			}
		}
	}
}

func TestOnePairOutweighsAllEdgesThatFit(t *testing.T) {
	for _, count := range []int{1, 7, 1000} {
		s, _ := scaleFor(algo.Goal{Aim: algo.MostPairs}, slices.Values(slices.Repeat([]float64{3.5}, count)), 0)
		// One matching may have them all at the limit, and another at its negative.
		if difference := 2 * float64(s.mostEdges) * s.limit; s.mostEdges < count || difference >= s.up(s.pairGain) {
			t.Errorf("%d edges of up to %v fit, but a pair is worth only %v", s.mostEdges, s.limit, s.up(s.pairGain))
		}
	}
}
