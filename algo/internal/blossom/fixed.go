package blossom

import (
	"math"
	"math/bits"
)

// fixed is a signed 128-bit integer. Weights, duals and times are all fixed,
// so every comparison is exact and a tight edge has a slack of exactly zero.
type fixed struct {
	hi int64
	lo uint64
}

var zero = fixed{}

func (a fixed) plus(b fixed) fixed {
	lo, carry := bits.Add64(a.lo, b.lo, 0)
	hi, _ := bits.Add64(uint64(a.hi), uint64(b.hi), carry)
	return fixed{int64(hi), lo}
}

func (a fixed) minus(b fixed) fixed {
	lo, borrow := bits.Sub64(a.lo, b.lo, 0)
	hi, _ := bits.Sub64(uint64(a.hi), uint64(b.hi), borrow)
	return fixed{int64(hi), lo}
}

// less is right as long as the difference fits, which the scale ensures.
func (a fixed) less(b fixed) bool { return a.minus(b).hi < 0 }

func (a fixed) compare(b fixed) int {
	switch {
	case a == b:
		return 0
	case a.less(b):
		return -1
	}
	return 1
}

func (a fixed) half() fixed { return fixed{a.hi >> 1, a.lo>>1 | uint64(a.hi)<<63} }

func (a fixed) twice() fixed { return a.plus(a) }

func (a fixed) or(b fixed) fixed  { return fixed{a.hi | b.hi, a.lo | b.lo} }
func (a fixed) and(b fixed) fixed { return fixed{a.hi & b.hi, a.lo & b.lo} }
func (a fixed) lowestBit() fixed  { return a.and(zero.minus(a)) }

func (a fixed) negative() bool { return a.hi < 0 }

func (a fixed) within(least, most fixed) fixed {
	switch {
	case a.less(least):
		return least
	case most.less(a):
		return most
	}
	return a
}

// float and fixedOf are only for guesses: both lose the low bits.
func (a fixed) float() float64 { return math.Ldexp(float64(a.hi), 64) + float64(a.lo) }

func fixedOf(x float64) fixed {
	size := min(math.Abs(x), boundless.float())
	hi, lo := math.Modf(math.Ldexp(size, -64))
	a := fixed{int64(hi), uint64(math.Ldexp(lo, 64))}
	if x < 0 {
		return zero.minus(a)
	}
	return a
}

// total is a sum of any number of fixed values.
type total struct {
	low   fixed // unsigned
	wraps int64
}

func (t *total) add(a fixed) {
	lo, carry := bits.Add64(t.low.lo, a.lo, 0)
	hi, carry := bits.Add64(uint64(t.low.hi), uint64(a.hi), carry)
	t.low, t.wraps = fixed{int64(hi), lo}, t.wraps+int64(carry)+a.hi>>63
}
