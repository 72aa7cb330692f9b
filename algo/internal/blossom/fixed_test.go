package blossom

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/slidematch/slidematch/internal/wire"
)

func bigOf(x fixed) *big.Int {
	n := big.NewInt(x.hi)
	return n.Lsh(n, 64).Add(n, new(big.Int).SetUint64(x.lo))
}

// someFixed returns values at the borders of the two words, and random ones. Any two have a sum that fits.
func someFixed() []fixed {
	var values []fixed
	for _, hi := range []int64{0, 1, -1, -2, 1<<62 - 1, -1 << 62} {
		for _, lo := range []uint64{0, 1, 1 << 63, math.MaxUint64} {
			values = append(values, fixed{hi, lo})
		}
	}
	r := rand.New(rand.NewPCG(1, 0))
	for range 100 {
		values = append(values, fixed{int64(r.Uint64()) >> (1 + r.IntN(63)), r.Uint64() << r.IntN(65)})
	}
	return values
}

func TestFixedAgreesWithBigIntegers(t *testing.T) {
	values := someFixed()
	for _, a := range values {
		x := bigOf(a)
		if bigOf(a.half()).Cmp(new(big.Int).Rsh(x, 1)) != 0 || bigOf(a.twice()).Cmp(new(big.Int).Lsh(x, 1)) != 0 || a.negative() != (x.Sign() < 0) {
			t.Fatalf("%v: half is %v, twice %v and negative %t", x, bigOf(a.half()), bigOf(a.twice()), a.negative())
		}
		for _, b := range values {
			y := bigOf(b)
			if bigOf(a.plus(b)).Cmp(new(big.Int).Add(x, y)) != 0 || bigOf(a.minus(b)).Cmp(new(big.Int).Sub(x, y)) != 0 {
				t.Fatalf("%v and %v: plus is %v, and minus %v", x, y, bigOf(a.plus(b)), bigOf(a.minus(b)))
			}
			if a.compare(b) != x.Cmp(y) || a.less(b) != (x.Cmp(y) < 0) {
				t.Fatalf("%v and %v: compare is %d, and less %t", x, y, a.compare(b), a.less(b))
			}
		}
	}
}

func TestTotalDoesNotOverflow(t *testing.T) {
	var sum total
	want := new(big.Int)
	for _, a := range someFixed() {
		for range 20 {
			sum.add(a)
			want.Add(want, bigOf(a))
			got := big.NewInt(sum.wraps)
			for _, word := range []uint64{uint64(sum.low.hi), sum.low.lo} {
				got.Lsh(got, 64).Add(got, new(big.Int).SetUint64(word))
			}
			if got.Cmp(want) != 0 {
				t.Fatalf("after adding %v the total is %v, want %v", bigOf(a), got, want)
			}
		}
	}
}

func TestFixedSurvivesSaving(t *testing.T) {
	for _, want := range someFixed() {
		r := wire.NewReader(appendFixed(nil, want))
		got := readFixed(r)
		err := r.Close()
		if got != want || err != nil {
			t.Errorf("%v was read as %v, with error %v", want, got, err)
		}
	}
}
