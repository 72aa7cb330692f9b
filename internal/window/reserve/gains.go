package reserve

import (
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/pairs"
	"github.com/slidematch/slidematch/internal/rule"
)

// entrant is a ticket in one problem. It can be booked at any time between from and last.
type entrant struct {
	Ticket
	from, last int64
	// quiet is for how long after from nothing happens that concerns it. Two such entrants are booked only then.
	quiet int64
}

// An entrant has these coordinates after those of the rule. Its times count from the problem's start.
const (
	atFrom = iota
	atLast
	// atRate is what a millisecond costs it, and atStake what it adds to a pair that is booked at from.
	atRate
	atStake
	ownCoordinates
)

// gains is the [pairs.Scorer] of what a pair gains at the first time at which both of its tickets can be booked.
// Each product is rounded on its own, so that no processor fuses it with a sum.
type gains struct {
	rules    *Rules
	weights  *rule.Scorer
	entrants []entrant
	points   [][]float64
	// floor is the merit of a pair whose value is 0.
	floor float64

	focus *entrant
	own   *[ownCoordinates]float64
	// These are of the last estimates.
	others [pairs.Lanes]algo.Vertex
	merits pairs.Block
}

func newGains(rules *Rules, weigh *rule.Rule, entrants []entrant, start int64) *gains {
	g := &gains{rules: rules, weights: weigh.NewScorer(rules.Goal), entrants: entrants, points: make([][]float64, len(entrants)), floor: -rules.Goal.UnmatchedCost}
	var space []float64
	for i := range slices.Backward(entrants) { // the scorer then grows once
		e, v := &entrants[i], algo.Vertex(i)
		values := e.Values
		if weigh.ReadsWaited() { // other futures have the same ticket at other times
			values = slices.Clone(values)
			values.SetFrom(e.from - start)
		}
		g.weights.Set(v, e.Side, values, e.Since, e.from)
		stake := float64(e.Cost*(float64(e.End-e.from)/1000)) - e.Reserve
		if size := len(g.weights.Point(v)) + ownCoordinates; cap(space)-len(space) < size {
			space = make([]float64, 0, size*(i+1))
		}
		space = append(append(space[len(space):], g.weights.Point(v)...), float64(e.from-start), float64(e.last-start), e.Cost/1000, stake)
		g.points[i] = space
	}
	return g
}

func (g *gains) members() []pairs.Member {
	members := make([]pairs.Member, len(g.entrants))
	for i := range g.entrants {
		e := &g.entrants[i]
		members[i] = pairs.Member{Vertex: algo.Vertex(i), Second: e.Side == 1, Capacity: e.Room, Since: e.Since}
	}
	return members
}

// match returns the best matching, with u before v, and the rule's weights in place of the gains.
func (g *gains) match(priced bool) (pairs.Result, pairs.Work) {
	pool := pairs.NewPool(g, pairs.PoolOptions{Sided: g.rules.Sided(), Final: true, Interrupt: g.rules.Interrupt})
	pool.Update(nil, g.members())
	result := pool.Match(priced)
	for _, edges := range [...][]algo.Edge{result.Edges, result.Listed} {
		for i := range edges {
			e := &edges[i]
			if !g.weights.IsU(e.U, e.V) {
				e.U, e.V = e.V, e.U
			}
			e.W = g.weights.Weigh(e.U, e.V)
		}
	}
	result.UpperBound, result.Guarantee = math.Inf(1), math.Inf(1) // they are of the gains
	return result, pool.TakeWork()
}

func (g *gains) Point(v algo.Vertex) []float64 { return g.points[v] }

func (g *gains) ownPoint(v algo.Vertex) *[ownCoordinates]float64 {
	return (*[ownCoordinates]float64)(g.points[v][len(g.points[v])-ownCoordinates:])
}

func (g *gains) Focus(v algo.Vertex) {
	g.focus, g.own = &g.entrants[v], g.ownPoint(v)
	g.weights.Focus(v)
}

func (g *gains) Bound(low, high []pairs.Block, bounds *pairs.Block) {
	split := len(low) - ownCoordinates
	g.weights.Bound(low[:split], high[:split], bounds)
	g.addWaits(low[split:], high[split:], bounds)
}

func (g *gains) Estimate(others *[pairs.Lanes]algo.Vertex, points []pairs.Block, estimates *pairs.Block) {
	split := len(points) - ownCoordinates
	g.weights.Estimate(others, points[:split], estimates)
	g.others, g.merits = *others, *estimates
	g.addWaits(points[split:], points[split:], estimates)
}

// addWaits turns the best merits in some boxes into the best gains.
func (g *gains) addWaits(low, high []pairs.Block, merits *pairs.Block) {
	earliest, latest, last, rate, stake := &low[atFrom], &high[atFrom], &high[atLast], &low[atRate], &high[atStake]
	for lane, merit := range merits {
		merits[lane] = g.gain(merit, earliest[lane], latest[lane], last[lane], rate[lane], stake[lane])
	}
}

// gain is the same from either end of a pair, to the last bit.
func (g *gains) gain(merit, earliest, latest, last, rate, stake float64) float64 {
	own := g.own
	if merit <= g.floor || earliest > own[atLast] || last < own[atFrom] {
		return math.Inf(-1)
	}
	var delay float64
	switch {
	case earliest > own[atFrom]:
		delay = float64(own[atRate] * (earliest - own[atFrom]))
	case latest < own[atFrom]:
		delay = float64(rate * (own[atFrom] - latest))
	}
	return (merit - g.floor) + (own[atStake] + stake) - delay
}

func (g *gains) Confirm(other algo.Vertex, estimate float64) float64 {
	e := &g.entrants[other]
	if e.Values.ID() == g.focus.Values.ID() || slices.Contains(g.focus.Avoids, e.Vertex) || slices.Contains(e.Avoids, g.focus.Vertex) {
		return math.Inf(-1)
	}
	estimated := g.merits[slices.Index(g.others[:], other)]
	merit := g.weights.Confirm(other, estimated)
	switch p := g.ownPoint(other); {
	case math.Abs(merit) > algo.MaxWeight && !math.IsInf(merit, -1):
		return math.NaN()
	case merit != estimated:
		estimate = g.gain(merit, p[atFrom], p[atFrom], p[atLast], p[atRate], p[atStake])
	}
	if idle := min(e.quiet, g.focus.quiet); idle > 0 {
		estimate -= float64((e.Cost + g.focus.Cost) / 1000 * float64(idle))
	}
	return estimate
}
