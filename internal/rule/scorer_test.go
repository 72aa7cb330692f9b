package rule_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/pairs"
	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/input/ticket"
	"github.com/slidematch/slidematch/internal/rule"
	"github.com/slidematch/slidematch/internal/testkit/ruletest"
)

var seeds = flag.Uint64("seeds", 600, "how many random rules to hold against the library")

func compile(t *testing.T, settings config.Tickets) *rule.Rule {
	t.Helper()
	r, err := rule.Compile(settings, true)
	if err != nil {
		t.Fatalf("%+v: %v", settings, err)
	}
	return r
}

func read(t *testing.T, r *rule.Rule, record string) (rule.Values, *input.Refusal) {
	t.Helper()
	decoder, err := decode.New(config.Default[config.Records](), decode.Options{Tickets: r.Form()})
	var e input.Edge
	if err == nil {
		err = decoder.DecodeJSON([]byte(record), &e)
	}
	if err != nil {
		t.Fatalf("%s: %v", record, err)
	}
	var read ticket.Ticket
	refusal := r.Form().Read(e.Fields, &read)
	return rule.NewValues(string(e.U), read.Values), refusal
}

// crowd is a block of tickets, and as many others.
type crowd struct {
	scorer *rule.Scorer
	sign   float64
	fields []ruletest.Fields
	values []rule.Values
}

func drawCrowd(t *testing.T, random *rand.Rand, r *rule.Rule) *crowd {
	const now, size = 10_000, 2 * pairs.Lanes
	goal, whole := algo.Goal{Aim: algo.Aim(random.IntN(4))}, random.IntN(2) == 0
	c := &crowd{scorer: r.NewScorer(goal), sign: 1}
	if goal.Minimizes() {
		c.sign = -1
	}
	for v := range algo.Vertex(size) {
		f, side, since := ruletest.DrawFields(random, size, whole), 0, random.Int64N(4)*2500
		if r.Form().Sides != nil {
			side = int(v) / pairs.Lanes
			f["side"] = r.Form().Sides[side]
		}
		f["id"] = fmt.Sprint("t", v)
		record, _ := json.Marshal(f)
		values, refusal := read(t, r, string(record))
		if refusal != nil {
			t.Fatalf("%s: %v", record, refusal)
		}
		f["waited"] = float64(now-since) / 1000
		c.scorer.Set(v, side, values, since, now-1000)
		c.scorer.Age(v, now)
		c.fields, c.values = append(c.fields, f), append(c.values, values)
	}
	return c
}

// check scores a vertex against the block that it is not in. Each box holds a lane's point and the next one's.
func (c *crowd) check(t *testing.T, focus algo.Vertex, weigh func(u, v algo.Vertex) float64) {
	var others [pairs.Lanes]algo.Vertex
	for lane := range others {
		others[lane] = algo.Vertex(lane) + pairs.Lanes*(1-focus/pairs.Lanes)
	}
	dimensions := len(c.scorer.Point(others[0]))
	points, low, high := make([]pairs.Block, dimensions), make([]pairs.Block, dimensions), make([]pairs.Block, dimensions)
	for lane, other := range others {
		for d, x := range c.scorer.Point(other) {
			next := c.scorer.Point(others[(lane+1)%pairs.Lanes])[d]
			points[d][lane], low[d][lane], high[d][lane] = x, min(x, next), max(x, next)
		}
	}
	var estimates, bounds pairs.Block
	c.scorer.Focus(focus)
	c.scorer.Bound(low, high, &bounds)
	c.scorer.Estimate(&others, points, &estimates)
	for lane, other := range others {
		u, v := focus, other
		if !c.scorer.IsU(u, v) {
			u, v = v, u
		}
		merit, want := estimates[lane], c.sign*weigh(u, v)
		if merit > math.Inf(-1) {
			merit = c.scorer.Confirm(other, merit)
		}
		noEdge := !(merit > math.Inf(-1)) && !(want > math.Inf(-1))
		if !noEdge && (merit != want || estimates[lane] < want || !(min(bounds[lane], bounds[(lane+pairs.Lanes-1)%pairs.Lanes]) >= want)) {
			t.Fatalf("u = %v\nv = %v\nthe merit is %v, and should be %v; it is estimated at %v, and bounded by %v", c.fields[u], c.fields[v], merit, want, estimates[lane], bounds)
		}
	}
}

func TestCompiledRulesEqualTheLibraryAndTheirBoundsHold(t *testing.T) {
	for seed := range *seeds {
		random := rand.New(rand.NewPCG(seed, 28))
		settings := config.Tickets{Sides: []string{"", "", "a,b"}[random.IntN(3)]}
		settings.Rule, settings.When = ruletest.Draw(random, true)
		if !t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Logf("%+v", settings)
			r, reference := compile(t, settings), ruletest.Compile(settings.Rule, settings.When)
			c, evaluator := drawCrowd(t, random, r), r.NewEvaluator()
			for focus := range algo.Vertex(len(c.fields)) {
				c.check(t, focus, func(u, v algo.Vertex) float64 { return reference.Weigh(c.fields[u], c.fields[v]) })
				c.check(t, focus, func(u, v algo.Vertex) float64 { return evaluator.Weigh(c.values[u], c.values[v]) })
			}
		}) {
			return
		}
	}
}

// The library has none of these, or has them in another way, so its interpreter is given ours.
func TestTheBoundsOfOurOwnFunctionsHold(t *testing.T) {
	for i, source := range []string{
		"exp(u.y - v.x)", "log(u.x * v.y)", "(u.x + v.y) ** 0.3", "(u.y + v.y) ** 4", "2 ** (u.y * v.y)", "(u.x + 0.5) ** v.y", "(u.y - v.x) ** -1",
		"(u.y * 7) % v.y", "u.x % (v.x + 1)", "int(u.y * v.x)", "1 / (u.y - v.y)", "min(3, 1 / (u.x - v.x))", "max(1, sqrt(u.y - v.y))", "exp(-1 / abs(u.x - v.x))",
		"distance(u.place.lat, u.place.lon * 90, v.y * 20, v.place.lon)", "distance(u.x, v.x, u.y, v.y)", "abs(sqrt(u.y + v.y)) >= 0 ? 1 : 2",
	} {
		r := compile(t, config.Tickets{Rule: source})
		for seed := range uint64(20) {
			t.Run(source, func(t *testing.T) {
				c, evaluator := drawCrowd(t, rand.New(rand.NewPCG(seed, uint64(i))), r), r.NewEvaluator()
				for focus := range algo.Vertex(len(c.fields)) {
					c.check(t, focus, func(u, v algo.Vertex) float64 { return evaluator.Weigh(c.values[u], c.values[v]) })
				}
			})
		}
	}
}

func TestOnlyAnAsymmetricRuleNeedsTheWaitsAsACoordinate(t *testing.T) {
	for source, want := range map[string]int{
		"9 - hypot(u.x - v.x, u.y - v.y)": 2, "u.x + v.x - min(u.x, 2, v.x)": 1, "u.region == v.region ? (u.x - v.x) ** 2 : 0": 3,
		"distance(u.place.lat, u.place.lon, v.place.lat, v.place.lon)": 3, "u.x - v.x": 2, "u.x + 1 + v.x": 3,
	} {
		c := drawCrowd(t, rand.New(rand.NewPCG(1, 1)), compile(t, config.Tickets{Rule: source}))
		if got := len(c.scorer.Point(0)); got != want {
			t.Errorf("%s has %d coordinates, and should have %d", source, got, want)
		}
	}
}
