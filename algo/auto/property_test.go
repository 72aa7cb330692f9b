package auto

import (
	"flag"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/smooth"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
)

var seeds = flag.Int("seeds", 150, "random streams for each kind of weight")

var weightKinds = map[string]func(r *rand.Rand, i int) float64{
	"uniform": func(r *rand.Rand, _ int) float64 { return r.Float64() - 0.1 },
	"ties":    func(r *rand.Rand, _ int) float64 { return float64(r.IntN(3)) },
	"close":   func(r *rand.Rand, _ int) float64 { return 1 + r.Float64()*1e-7 },
	"rising":  func(r *rand.Rand, i int) float64 { return math.Pow(1.3, float64(i)) * (1 + r.Float64()) },
	"falling": func(r *rand.Rand, i int) float64 { return math.Pow(0.7, float64(i)) * (1 + r.Float64()) },
	"wild":    func(r *rand.Rand, _ int) float64 { return math.Pow(10, 400*r.Float64()-300) },
	// The auction rounds these up to many times their size, so its prices prove nothing.
	"tiny": func(r *rand.Rand, _ int) float64 { return math.Ldexp(1+r.Float64(), -1050) },
}

func bruteForce(edges []algo.Edge, room []int) float64 {
	if len(edges) == 0 {
		return 0
	}
	best := bruteForce(edges[1:], room)
	if e := edges[0]; e.Matchable() && room[e.U] > 0 && room[e.V] > 0 {
		room[e.U]--
		room[e.V]--
		best = max(best, e.W+bruteForce(edges[1:], room))
		room[e.U]++
		room[e.V]++
	}
	return best
}

// trial is one random stream with random settings.
type trial struct {
	options     Options
	capacities  []int
	edges       []algo.Edge
	window, hop int
}

func newTrial(r *rand.Rand, weight func(*rand.Rand, int) float64) trial {
	c := trial{capacities: make([]int, 2+r.IntN(6)), window: 1 + r.IntN(40), edges: make([]algo.Edge, 120)}
	c.options = Options{Epsilon: []float64{0.01, 0.25}[r.IntN(2)], Keep: []int{1, 4, 1000, 1000}[r.IntN(4)], Prices: r.IntN(2) == 0}
	c.options.Gap, c.options.Exact = []float64{0, 0, 1e-6, 0.2, 1}[r.IntN(5)], r.IntN(8) == 0
	highest := 1
	if r.IntN(3) == 0 {
		highest, c.window = 3, min(c.window, 13)
		c.options.Capacities = func(v algo.Vertex) int { return c.capacities[v] }
	}
	for v := range c.capacities {
		c.capacities[v] = 1 + r.IntN(highest)
	}
	c.hop = 1 + r.IntN(c.window)
	if r.IntN(3) == 0 {
		c.hop, c.options.Starts = 1, smooth.MaxStarts+1
	}
	for i := range c.edges {
		vertices := int32(len(c.capacities))
		c.edges[i] = algo.Edge{Pos: int64(i + 1), U: r.Int32N(vertices), V: r.Int32N(vertices), W: weight(r, i)}
	}
	return c
}

func (c trial) check(t *testing.T, window []algo.Edge, result algo.Result) {
	t.Helper()
	used := make([]int, len(c.capacities))
	previous, sum := window[0].Pos-1, 0.0
	for _, e := range result.Edges {
		used[e.U]++
		used[e.V]++
		if e.Pos <= previous || e != c.edges[e.Pos-1] || !e.Matchable() || used[e.U] > c.capacities[e.U] || used[e.V] > c.capacities[e.V] {
			t.Fatalf("%v is no matching of %v", result.Edges, window)
		}
		previous, sum = e.Pos, sum+e.W
	}
	optimum := bruteForce(window, c.capacities)
	if sum != result.Weight || !(result.UpperBound >= optimum) || optimum > result.Guarantee*result.Weight*(1+1e-15) || result.Guarantee > 6 {
		t.Fatalf("the optimum is %v, against %+v", optimum, result)
	}
}

// checkProof holds a result to its gap and its prices.
func (c trial) checkProof(t *testing.T, m *Matcher, window []algo.Edge, result algo.Result) {
	t.Helper()
	if gap := m.options.Gap; m.folded == nil && gap < 1 {
		// Even an exact bound is rounded up.
		if result.Weight < (1-max(gap, 1e-7))*result.UpperBound || math.Abs(result.Guarantee*(1-gap)-1) > 1e-12 {
			t.Fatalf("the gap is %v, against %+v", gap, result)
		}
	}
	if !c.options.Prices {
		return
	}
	bound, excess, err := conformance.DualBound(result.Dual, window, c.options.Capacities, algo.Goal{})
	const subnormalRounding = 1e-320
	if err != nil || bound.Gain > result.UpperBound+subnormalRounding || c.options.Capacities == nil && excess.Gain > 1e-15*bound.Gain {
		t.Fatalf("%+v proves %v of %v, with the excess %v, against %+v (%v)", result.Dual, bound, window, excess, result, err)
	}
}

func restored(t *testing.T, m *Matcher) *Matcher {
	t.Helper()
	saved, _ := m.AppendBinary(nil)
	loaded, _ := New(m.options)
	if err := loaded.UnmarshalBinary(saved); err != nil {
		t.Fatal(err)
	}
	return loaded
}

// run checks a matcher at every edge. Its twin is asked only at hops, and is
// often restored, and must agree. It returns how many results had floors and thinning.
func (c trial) run(t *testing.T, r *rand.Rand) (floored, thinned int) {
	t.Helper()
	m, _ := New(c.options)
	twin, _ := New(c.options)
	first := 0
	for i, e := range c.edges {
		if (i+c.window)%c.hop == 0 {
			m.MarkStart(e.Pos)
			twin.MarkStart(e.Pos)
		}
		m.Add(e)
		twin.Add(e)
		if r.IntN(5) == 0 {
			twin = restored(t, twin)
		}
		result := m.Match()
		c.check(t, c.edges[first:i+1], result)
		c.checkProof(t, m, c.edges[first:i+1], result)
		if m.solver != nil && r.IntN(10) == 0 {
			m.turn.left, twin.turn.left = 1, 1 // no turn would end within so short a stream
		}
		if m.folded != nil && m.folded.segments[0].floors != nil {
			floored++
		}
		if result.Guarantee > 3 {
			thinned++
		}
		if (i+1)%c.hop != 0 {
			continue
		}
		m.Settle()
		twin.Settle()
		if a, b := m.Match(), twin.Match(); !reflect.DeepEqual(a, b) || !reflect.DeepEqual(a, result) {
			t.Fatalf("at edge %d: unsettled %+v, settled %+v, restored %+v", e.Pos, result, a, b)
		}
		first = max(0, i+1+c.hop-c.window)
		m.Expire(int64(first + 1))
		twin.Expire(int64(first + 1))
	}
	return floored, thinned
}

func TestAgainstBruteForce(t *testing.T) {
	var floored, thinned int
	for name, weight := range weightKinds {
		t.Run(name, func(t *testing.T) {
			for seed := range *seeds {
				r := rand.New(rand.NewPCG(uint64(seed), 1))
				f, th := newTrial(r, weight).run(t, r)
				floored, thinned = floored+f, thinned+th
			}
		})
	}
	if floored < 1000 || thinned < 1000 {
		t.Errorf("only %d results rested on floors, and %d on thinned instances", floored, thinned)
	}
}

// The pinned edges alone must give the factor, whatever the prices kept and the auction found.
func TestTheGuardAloneKeepsTheFactor(t *testing.T) {
	for seed := range *seeds {
		r := rand.New(rand.NewPCG(uint64(seed), 2))
		c := newTrial(r, weightKinds["uniform"])
		c.options.Keep, c.options.Exact = 1, false
		m, _ := New(c.options)
		for i, e := range c.edges {
			m.MarkStart(e.Pos)
			m.Add(e)
			first := max(0, i+1-c.window)
			m.Expire(int64(first + 1))
			if m.folded == nil {
				continue
			}
			nothing := algo.Result{UpperBound: math.Inf(1)}
			m.secure(&nothing)
			c.check(t, c.edges[first:i+1], nothing)
		}
	}
}

func TestDamagedStateIsRefused(t *testing.T) {
	c := newTrial(rand.New(rand.NewPCG(3, 3)), weightKinds["uniform"])
	c.options.Keep = 4
	m, _ := New(c.options)
	for _, e := range c.edges {
		m.Add(e)
	}
	saved, _ := m.AppendBinary(nil)
	for size := range saved {
		if fresh, _ := New(c.options); fresh.UnmarshalBinary(saved[:size]) == nil {
			t.Errorf("%d of %d bytes were accepted", size, len(saved))
		}
	}
}
