package edgebuild_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"testing"

	"github.com/slidematch/slidematch/internal/input/edgebuild"
)

var decimal = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)

func checkNumber(t *testing.T, text string) {
	t.Helper()
	got, ok := edgebuild.Number([]byte(text))
	want, err := strconv.ParseFloat(text, 64)
	wantOK := decimal.MatchString(text) && (err == nil || errors.Is(err, strconv.ErrRange))
	if ok != wantOK || ok && math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("%q: got %v, %v; want %v, %v", text, got, ok, want, wantOK)
	}
}

func TestNumbersRoundAsStrconvDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 50000 {
		checkNumber(t, strconv.FormatFloat(random.Float64()*math.Pow10(random.IntN(16)), 'f', random.IntN(16), 64))
	}
}

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"", ".", "5.", ".5", "-0", "1e999", "NaN", "inf", "0x10", "1_000", "1.2.3", "999999999999999"} {
		f.Add(seed)
	}
	f.Fuzz(checkNumber)
}
