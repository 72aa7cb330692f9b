package smooth_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo/smooth"
)

const alpha, epsilon = 3, 0.3

// fickle approximates the sum of its items' squares within alpha, but is by
// turns exact and as bad as it may be. Its solution is its first item's position.
type fickle struct {
	first  int64
	sum    float64
	solved *int
}

type item struct {
	pos  int64
	size float64
}

func (f *fickle) Add(it item) {
	if f.first == 0 {
		f.first = it.pos
	}
	f.sum += it.size * it.size
}

func (f *fickle) Solve() (int64, float64) {
	*f.solved++
	if int(f.sum)%4 == 0 {
		return f.first, f.sum
	}
	return f.first, f.sum / alpha
}

// peak is a subadditive function that is not additive: the largest item. It
// too is approximated exactly at first, and then as badly as alpha allows.
type peak struct {
	largest float64
	items   int
}

func (p *peak) Add(size float64) { p.largest, p.items = max(p.largest, size), p.items+1 }

func (p *peak) Solve() (struct{}, float64) {
	if p.items < 20 {
		return struct{}{}, p.largest
	}
	return struct{}{}, p.largest / alpha
}

func TestTheorem2ForAnAlgorithmThatIsNotMonotone(t *testing.T) {
	const length, items = 4000, 8000
	var solved int
	w, err := smooth.NewWindow(smooth.Options{Alpha: alpha, Epsilon: epsilon}, func() smooth.OnePass[item, int64] { return &fickle{solved: &solved} })
	if err != nil {
		t.Fatal(err)
	}
	if math.Abs(w.Factor()-(2*alpha+epsilon)) > 1e-12 {
		t.Fatalf("the factor is %v", w.Factor())
	}
	// Theorem 10's bound, doubled because thinning waits for that.
	mostInstances := 2 * (int(2*math.Log(alpha*9*2*length)/math.Log1p(epsilon/alpha)) + 3)
	random, sums := rand.New(rand.NewPCG(1, 2)), []float64{0}
	for pos := int64(1); pos <= items; pos++ {
		size, first := float64(1+random.IntN(3)), max(1, pos-length+1)
		sums = append(sums, sums[pos-1]+size*size)
		w.MarkStart(pos)
		w.Add(pos, item{pos, size})
		w.Expire(first)
		from, value := w.Solve()
		if sum := sums[pos] - sums[first-1]; from < first || value > sum || value*w.Factor() < sum {
			t.Fatalf("at %d: value %v from position %d, of a sum of %v", pos, value, from, sum)
		}
		if w.Instances() > mostInstances {
			t.Fatalf("at %d: %d instances", pos, w.Instances())
		}
	}
	if solved > 4*items {
		t.Errorf("%d solutions for %d starts", solved, items)
	}
}

// A run that stands in for pruned ones must not fall below what it had then.
func TestABetterEarlierSolutionIsRemembered(t *testing.T) {
	const length = 50
	w, err := smooth.NewWindow(smooth.Options{Alpha: alpha, Epsilon: epsilon}, func() smooth.OnePass[float64, struct{}] { return new(peak) })
	if err != nil {
		t.Fatal(err)
	}
	sizes := slices.Repeat([]float64{6}, length)
	for i, size := range sizes {
		w.MarkStart(int64(i + 1))
		w.Add(int64(i+1), size)
	}
	if _, value := w.Solve(); value != 6 {
		t.Errorf("got %v, want the 6 that the run had when it was young", value)
	}
}

func TestFewStartsKeepTheOnePassFactor(t *testing.T) {
	w, err := smooth.NewWindow(smooth.Options{Alpha: alpha, Starts: smooth.MaxStarts}, func() smooth.OnePass[float64, struct{}] { return new(peak) })
	if err != nil {
		t.Fatal(err)
	}
	if _, value := w.Solve(); value != 0 {
		t.Errorf("an empty window has the value %v", value)
	}
	for pos := range int64(smooth.MaxStarts) {
		w.MarkStart(pos + 1)
		w.Add(pos+1, 1)
	}
	if w.Factor() != alpha || w.Instances() != smooth.MaxStarts {
		t.Errorf("factor %v with %d instances", w.Factor(), w.Instances())
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	for _, options := range []smooth.Options{{Alpha: 0.5, Epsilon: 1}, {Alpha: math.Inf(1), Epsilon: 1}, {Alpha: 2, Epsilon: -1}, {Alpha: 2, Epsilon: math.NaN()}} {
		if _, err := smooth.NewMatcher(options, nil); err == nil {
			t.Errorf("%+v was accepted", options)
		}
	}
	if _, err := smooth.NewLookahead(3, 1, nil); err == nil {
		t.Error("a beta of 1 was accepted")
	}
}

type counter struct{ count float64 }

func (c *counter) Add(struct{}) { c.count++ }

func (c *counter) Solve() (float64, float64) { return c.count, c.count }

func TestZeroOptionsSlideAndClaimNoFactor(t *testing.T) {
	w, err := smooth.NewWindow(smooth.Options{}, func() smooth.OnePass[struct{}, float64] { return new(counter) })
	if err != nil {
		t.Fatal(err)
	}
	for pos := int64(1); pos <= 1000; pos++ {
		w.MarkStart(pos)
		w.Add(pos, struct{}{})
	}
	w.Expire(501)
	if count, _ := w.Solve(); count < 500/1.05 || count > 500 || !math.IsInf(w.Factor(), 1) {
		t.Errorf("counted %v of 500 items, with the factor %v", count, w.Factor())
	}
}
