package blossom

import (
	"iter"
	"math"
	"math/big"
	"math/bits"

	"github.com/slidematch/slidematch/algo"
)

const (
	// gainBits is the size of a scaled gain. No price exceeds the greatest gain,
	// so the few that make up a slack still add up within a fixed.
	gainBits = 121
	// mostHeadroom is how many bits a scale sets aside for heavier weights to come.
	mostHeadroom = 32
	// pairMargin is how many bits a pair is worth above the weight of all
	// edges, and pairGrowth how many of them later edges may use up.
	pairMargin, pairGrowth = 8, 2

	mantissaBits = 53
)

// onePair is what a goal that counts pairs adds to each gain.
var onePair = fixed{hi: 1 << (gainBits - 64)}

// scale turns weights into gains: even integers, so that half of a slack is an integer too.
type scale struct {
	// exponent says that the integer 1 stands for the weight 2^exponent.
	exponent int
	// pairBits is how far onePair lies above the heaviest weight that fits.
	pairBits int
	// tieBits is how many more of the lowest bits are 0, and left to a [Favour].
	tieBits int

	// The rest follows from those and the goal.
	limit     float64
	mostEdges int
	minimizes bool
	// pairGain is the gain of an edge of weight 0.
	pairGain fixed
	// factor turns a weight into the high word of a gain. It is 0 if no float can.
	factor float64
}

// scaleFor centres the weights in the bits that there are. If they do not all fit, the heaviest do.
// Ties get only the bits that the weights can spare.
func scaleFor(goal algo.Goal, weights iter.Seq[float64], tieBits int) (s scale, rounds bool) {
	count, top, bottom := 0, math.MinInt32, math.MaxInt32
	for w := range weights {
		count++
		if w != 0 {
			mantissa, exponent := decompose(w)
			top, bottom = max(top, exponent+bits.Len64(mantissa)), min(bottom, exponent+bits.TrailingZeros64(mantissa))
		}
	}
	finest := bottom
	if goal.Aim == algo.GreatestSaving && goal.UnmatchedCost != 0 {
		mantissa, exponent := decompose(goal.UnmatchedCost)
		bottom = min(bottom, exponent+bits.TrailingZeros64(mantissa))
	}
	if bottom == math.MaxInt32 {
		bottom = 0
	}
	top = max(top, bottom)
	pairBits := 0
	if goal.Aim != algo.GreatestWeight {
		pairBits = bits.Len(uint(count)) + pairMargin
	}
	spare := gainBits - pairBits - (top - bottom + 1)
	tieBits = max(min(tieBits, spare), 0)
	s = newScale(goal, top+min(max((spare-tieBits)/2, 0), mostHeadroom)+pairBits-gainBits, pairBits)
	s.tieBits = tieBits
	return s, finest <= s.exponent+tieBits
}

func newScale(goal algo.Goal, exponent, pairBits int) scale {
	s := scale{exponent: exponent, pairBits: pairBits, mostEdges: math.MaxInt, minimizes: goal.Minimizes()}
	s.limit = math.Ldexp(1, exponent+gainBits-pairBits)
	if shift := -exponent - 64; max(shift, -shift) < 1000 {
		s.factor = math.Ldexp(1, shift)
	}
	if s.minimizes {
		s.factor = -s.factor
	}
	if goal.Aim == algo.GreatestWeight {
		return s
	}
	s.mostEdges, s.pairGain = 1<<max(pairBits-pairMargin+pairGrowth, 0), onePair
	// An unmatched cost above all the weights together only asks for the most pairs.
	if goal.Aim == algo.GreatestSaving && math.Abs(goal.UnmatchedCost) < math.Ldexp(1, exponent+gainBits) {
		s.pairGain, _ = s.down(goal.UnmatchedCost)
	}
	return s
}

// decompose returns the integers for which |w| is mantissa × 2^exponent.
func decompose(w float64) (mantissa uint64, exponent int) {
	const fractionBits, bias = mantissaBits - 1, 1023
	raw := math.Float64bits(w)
	mantissa, exponent = raw&(1<<fractionBits-1), int(raw<<1>>mantissaBits)
	if exponent == 0 {
		return mantissa, 1 - bias - fractionBits
	}
	return mantissa | 1<<fractionBits, exponent - bias - fractionBits
}

func (s *scale) fits(w float64, edges int) bool { return math.Abs(w) < s.limit && edges <= s.mostEdges }

// down scales a weight towards zero, and reports whether that lost any bits.
func (s *scale) down(w float64) (scaled fixed, rounded bool) {
	mantissa, exponent := decompose(w)
	switch shift := exponent - s.exponent; {
	case shift >= 64:
		scaled.hi = int64(mantissa << (shift - 64))
	case shift >= 1:
		scaled = fixed{int64(mantissa >> (64 - shift)), mantissa << shift}
	default:
		scaled.lo = mantissa >> -shift &^ 1
		rounded = scaled.lo<<-shift != mantissa
	}
	if low := scaled.lo & (s.unit().lo - 1); low != 0 {
		scaled.lo, rounded = scaled.lo-low, true
	}
	if w < 0 {
		scaled = zero.minus(scaled)
	}
	return scaled, rounded
}

func (s *scale) gain(w float64) (gain fixed, rounded bool) {
	if s.minimizes {
		w = -w
	}
	gain, rounded = s.down(w)
	return gain.plus(s.pairGain), rounded
}

// exactGain is a quicker gain, for a weight that is not rounded. It needs a factor.
func (s *scale) exactGain(w float64) fixed {
	x := w * s.factor
	hi := int64(x)
	half := int64((x - float64(hi)) * (1 << 63))
	return fixed{hi + half>>63, uint64(half) << 1}.plus(s.pairGain)
}

// unit is more than down cuts off any weight, and resolution is that as a weight.
func (s *scale) unit() fixed         { return fixed{lo: 2 << (s.tieBits & 63)} }
func (s *scale) resolution() float64 { return math.Ldexp(2, s.exponent+s.tieBits) }

// up returns the least weight that is no less than x.
func (s *scale) up(x fixed) float64 {
	if x.lo == 0 && x.hi == int64(float64(x.hi)) && s.exponent > -1000 {
		return math.Ldexp(float64(x.hi), s.exponent+64)
	}
	value := new(big.Float).SetPrec(128).SetInt64(x.hi)
	value.SetMantExp(value, 64).Add(value, new(big.Float).SetUint64(x.lo))
	w, accuracy := value.SetMantExp(value, s.exponent).Float64()
	if accuracy == big.Below {
		return math.Nextafter(w, math.Inf(1))
	}
	return w
}
