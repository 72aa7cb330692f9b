package rule

import (
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"regexp"
	"testing"

	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

func TestOurFunctionsAgreeWithPackageMath(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	near := func(name string, x, got, want, allowed float64) {
		t.Helper()
		if got != want && !(math.Abs(got-want) <= allowed) && (!math.IsNaN(got) || !math.IsNaN(want)) {
			t.Fatalf("%s of %v is %v, and should be %v", name, x, got, want)
		}
	}
	arguments := []float64{0, 1, -1, 1e-320, 1e308, -1e308, math.Inf(1), math.Inf(-1), math.NaN()}
	for range 20_000 {
		arguments = append(arguments, math.Ldexp(r.NormFloat64(), r.IntN(16)-8))
	}
	for _, x := range arguments {
		near("exp", x, exp(x), math.Exp(x), 1e-15*math.Exp(x))
		if x != 1e-320 { // some processors' own logarithm is wrong there
			near("log", x, log(x), math.Log(x), 1e-15*math.Abs(math.Log(x)))
			near("a power", x, power(x, 0.3), math.Pow(x, 0.3), 1e-13*math.Pow(x, 0.3))
		}
		sin, cos := sinCos(x)
		near("sin", x, sin, math.Sin(math.Mod(x, 360)*math.Pi/180), 2e-15)
		near("cos", x, cos, math.Cos(math.Mod(x, 360)*math.Pi/180), 2e-15)
		if size := math.Abs(x); size <= 1 {
			near("asin", x, asin(size), math.Asin(size), 1e-14*size)
		}
	}
	const degree = 2 * math.Pi * earthRadius / 360
	near("a degree north", 1, distance(10, 20, 11, 20), degree, 1e-6)
	near("across the date line", 1, distance(0, 179.5, 0, -179.5), degree, 1e-6)
	near("pole to pole", 180, distance(90, 0, -90, 77), 180*degree, 1e-6)
	near("a swapped place", 0, distance(120, 30, 30, 120), math.NaN(), 0)
}

// The compiler for arm64 fuses a product and a sum wherever the language lets it, and the last bit then differs from amd64's.
func TestNoProductIsFusedWithASum(t *testing.T) {
	testtool.Long(t)
	cmd := exec.CommandContext(t.Context(), "go", "build", "-gcflags=-S", ".", "../../algo/pairs", "../window/reserve")
	cmd.Env = append(os.Environ(), "GOARCH=arm64", "CGO_ENABLED=0")
	listing, err := cmd.CombinedOutput()
	if err != nil || !regexp.MustCompile(`\bFMULD\b`).Match(listing) {
		t.Fatalf("no listing (%v): %.500s", err, listing)
	}
	for _, line := range regexp.MustCompile(`.*\bFN?M(ADD|SUB)D\b.*`).FindAll(listing, -1) {
		t.Errorf("%s", line)
	}
}
