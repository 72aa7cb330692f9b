package pairs_test

import (
	"flag"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/exact"
	"github.com/slidematch/slidematch/algo/pairs"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
)

var seeds = flag.Uint64("seeds", 300, "how many random pools to hold against the full graph")

var goals = []algo.Goal{{}, {Aim: algo.MostPairs}, {Aim: algo.LeastCost}, {Aim: algo.GreatestSaving, UnmatchedCost: 12}}

// plane scores points by their distance along the axes. A vertex's factor scales its pairs, and is its third coordinate.
type plane struct {
	goal    algo.Goal
	sided   bool
	reach   float64
	members map[algo.Vertex]pairs.Member
	points  map[algo.Vertex][]float64
	focus   algo.Vertex
}

func (p *plane) Point(v algo.Vertex) []float64 { return p.points[v] }
func (p *plane) Focus(v algo.Vertex)           { p.focus = v }

func (p *plane) merit(distance, factor float64) float64 {
	switch {
	case distance > p.reach:
		return math.Inf(-1)
	case p.goal.Minimizes():
		return -distance * factor
	}
	return (12 - distance) * factor
}

func (p *plane) Bound(low, high []pairs.Block, bounds *pairs.Block) {
	own := p.points[p.focus]
	for i := range bounds {
		distance := max(low[0][i]-own[0], own[0]-high[0][i], 0) + max(low[1][i]-own[1], own[1]-high[1][i], 0)
		bounds[i] = max(p.merit(distance, own[2]*low[2][i]), p.merit(distance, own[2]*high[2][i]))
	}
}

func (p *plane) Estimate(_ *[pairs.Lanes]algo.Vertex, points []pairs.Block, estimates *pairs.Block) {
	p.Bound(points, points, estimates)
}

// Confirm refuses some pairs that no bound can know of.
func (p *plane) Confirm(other algo.Vertex, estimate float64) float64 {
	if (p.focus+other)%7 == 0 {
		return math.Inf(-1)
	}
	return estimate
}

func (p *plane) capacity(v algo.Vertex) int { return p.members[v].Capacity }

func (p *plane) fullGraph(span algo.Vertex) (edges []algo.Edge) {
	for u := range span {
		for v := u + 1; v < span && p.capacity(u) > 0; v++ {
			if a, b := p.points[u], p.points[v]; p.capacity(v) > 0 && (u+v)%7 != 0 && (!p.sided || p.members[u].Second != p.members[v].Second) {
				w := p.merit(math.Abs(a[0]-b[0])+math.Abs(a[1]-b[1]), a[2]*b[2])
				if p.goal.Minimizes() {
					w = -w
				}
				if p.goal.Admits(w) {
					edges = append(edges, algo.Edge{Pos: int64(len(edges) + 1), U: u, V: v, W: w})
				}
			}
		}
	}
	return edges
}

// churn changes the members of a plane at random.
type churn struct {
	*rand.Rand
	plane                  *plane
	span                   algo.Vertex
	size                   float64
	mostCapacity           int
	whole, clustered, wild bool
}

func (c *churn) draw(v algo.Vertex, now int64) pairs.Member {
	point := []float64{c.Float64() * c.size, c.Float64() * c.size, 1}
	if c.clustered {
		point[0], point[1] = point[0]/8+float64(c.IntN(4))*c.size, point[1]/8
	}
	if c.whole {
		point[0], point[1] = math.Floor(point[0]), math.Floor(point[1])
	}
	if c.wild && c.IntN(10) == 0 {
		point[2] = math.Ldexp(1, c.IntN(200)-100)
	}
	m := pairs.Member{Vertex: v, Second: c.IntN(2) == 0, Capacity: 1 + c.IntN(c.mostCapacity), Since: now - c.Int64N(5)}
	c.plane.points[v], c.plane.members[v] = point, m
	return m
}

// next also takes the room of the pairs that were booked.
func (c *churn) next(now int64, share float64, booked []algo.Edge) (gone []algo.Vertex, changed []pairs.Member) {
	load := map[algo.Vertex]int{}
	for _, e := range booked {
		load[e.U]++
		load[e.V]++
	}
	for v := range c.span {
		m, present := c.plane.members[v]
		m.Capacity -= load[v]
		switch touched := c.Float64() < share; {
		case present && (m.Capacity == 0 || touched && c.IntN(3) == 0):
			gone = append(gone, v)
			delete(c.plane.members, v)
		case touched:
			changed = append(changed, c.draw(v, now))
		case load[v] > 0:
			c.plane.members[v], changed = m, append(changed, m)
		}
	}
	return gone, changed
}

func TestAPoolEqualsTheOptimumOfTheFullGraph(t *testing.T) {
	const tinyCostsBesideASwitchCost = 596
	for seed := range max(*seeds, tinyCostsBesideASwitchCost+1) {
		if seed >= *seeds && seed != tinyCostsBesideASwitchCost {
			continue
		}
		r := rand.New(rand.NewPCG(seed, 28))
		options := pairs.PoolOptions{Goal: goals[r.IntN(len(goals))], Sided: r.IntN(3) == 0, Final: r.IntN(2) == 0}
		if !options.Final && seed%2 == 0 {
			options.SwitchCost = []float64{0.5, 3, 40}[seed%3]
		}
		p := &plane{goal: options.Goal, sided: options.Sided, reach: []float64{3, 10, 1000}[r.IntN(3)], members: map[algo.Vertex]pairs.Member{}, points: map[algo.Vertex][]float64{}}
		c := &churn{
			Rand: r, plane: p, span: algo.Vertex(2 + r.IntN(1<<(3+r.IntN(6)))), size: []float64{3, 20, 100}[r.IntN(3)],
			mostCapacity: []int{1, 1, 2, 9}[r.IntN(4)], whole: r.IntN(2) == 0, clustered: r.IntN(2) == 0, wild: r.IntN(6) == 0,
		}
		if !t.Run(fmt.Sprint(seed), func(t *testing.T) { followChurn(t, c, options) }) {
			return
		}
	}
}

func followChurn(t *testing.T, c *churn, options pairs.PoolOptions) {
	pool, restored := pairs.NewPool(c.plane, options), pairs.NewPool(c.plane, options)
	var booked, incumbents []algo.Edge
	for hop, share := range []float64{0.9, 0.05, 0.02, 0.3, 0, 0.05, 1, 0.1} {
		gone, changed := c.next(int64(hop), share, booked)
		pool.Update(gone, changed)
		restored.Update(gone, changed)
		got, twin := pool.Match(true), restored.Match(true)
		if !reflect.DeepEqual(got, twin) {
			t.Fatalf("hop %d: a restored pool gives %+v, and not %+v", hop, twin, got)
		}
		incumbents = slices.DeleteFunc(incumbents, func(e algo.Edge) bool { return slices.Contains(gone, e.U) || slices.Contains(gone, e.V) })
		checkResult(t, c, options, got, incumbents)
		if options.SwitchCost > 0 && hop != 2 {
			incumbents = got.Edges
			pool.SetIncumbents(algo.PairsOf(incumbents))
			restored.SetIncumbents(algo.PairsOf(incumbents))
		}
		if options.Final {
			booked = got.Edges
		}
		saved, _ := restored.AppendBinary(nil)
		restored = pairs.NewPool(c.plane, options)
		if err := restored.UnmarshalBinary(saved); err != nil {
			t.Fatal(err)
		}
	}
}

func exactSum(edges []algo.Edge, goal algo.Goal) *big.Float {
	sum := new(big.Float).SetPrec(2200)
	for _, e := range edges {
		sum.Add(sum, big.NewFloat(e.W)).Sub(sum, big.NewFloat(goal.UnmatchedCost))
	}
	return sum
}

func checkResult(t *testing.T, c *churn, options pairs.PoolOptions, got pairs.Result, incumbents []algo.Edge) {
	t.Helper()
	p := c.plane
	edges := p.fullGraph(c.span)
	plain := slices.Clone(edges)
	for _, in := range incumbents {
		if i := slices.IndexFunc(edges, func(e algo.Edge) bool { return e.U == min(in.U, in.V) && e.V == max(in.U, in.V) }); i >= 0 {
			edges[i].W = p.goal.Improve(edges[i].W, options.SwitchCost)
		}
	}
	position := func(e algo.Edge) int64 {
		i, found := slices.BinarySearchFunc(edges, e, func(a, b algo.Edge) int {
			return slices.Compare([]algo.Vertex{a.U, a.V}, []algo.Vertex{min(b.U, b.V), max(b.U, b.V)})
		})
		if !found || plain[i].W != e.W {
			t.Fatalf("%+v is no edge", e)
		}
		return edges[i].Pos
	}
	var matching []algo.Edge
	load, used := map[algo.Vertex]int{}, map[int64]bool{}
	for _, e := range got.Edges {
		pos := position(e)
		load[e.U], load[e.V] = load[e.U]+1, load[e.V]+1
		if used[pos] || load[e.U] > p.capacity(e.U) || load[e.V] > p.capacity(e.V) {
			t.Fatalf("%+v is used twice, or exceeds a capacity", e)
		}
		matching, used[pos] = append(matching, edges[pos-1]), true
	}
	since := func(v algo.Vertex) int64 { return p.members[v].Since }
	want := exact.SolveFor(edges, exact.Options{Goal: p.goal, Capacities: p.capacity, Arrivals: since}).Edges
	sum, wantSum := exactSum(matching, p.goal), exactSum(want, p.goal)
	if p.goal.CountsPairs() && len(matching) != len(want) {
		t.Fatalf("it has %d pairs, and the full graph %d", len(matching), len(want))
	}
	gap, _ := new(big.Float).Sub(sum, wantSum).Float64()
	if size, _ := wantSum.Float64(); gap != 0 && (!c.wild && len(incumbents) == 0 || math.Abs(gap) > 1e-15*math.Abs(size)+1e-13*float64(len(incumbents))) {
		t.Fatalf("it sums to %v, and the full graph to %v", sum, wantSum)
	}
	if c.wild {
		return
	}
	if served, wanted := servedSince(matching, since), servedSince(want, since); options.Final && !reflect.DeepEqual(served, wanted) {
		t.Fatalf("it serves the waits since %v, and the full graph %v", served, wanted)
	}
	for _, set := range got.Dual.OddSets {
		for i, index := range set.Edges {
			set.Edges[i] = position(got.Listed[index])
		}
	}
	bound, _, err := conformance.DualBound(got.Dual, edges, p.capacity, p.goal)
	if gain := conformance.Gain(matching, p.goal); err != nil || bound.Pairs != gain.Pairs || math.Abs(bound.Gain-gain.Gain) > 1e-6 {
		t.Fatalf("the dual proves %v for all pairs, and the matching gains %v (%v)", bound, gain, err)
	}
}

func servedSince(matching []algo.Edge, since algo.Arrivals) map[int64]int {
	served := map[int64]int{}
	for _, e := range matching {
		served[since(e.U)]++
		served[since(e.V)]++
	}
	return served
}

func scatter(goal algo.Goal, count algo.Vertex, size float64) (*churn, []pairs.Member) {
	p := &plane{goal: goal, reach: math.Inf(1), members: map[algo.Vertex]pairs.Member{}, points: map[algo.Vertex][]float64{}}
	c := &churn{Rand: rand.New(rand.NewPCG(1, 2)), plane: p, span: count, size: size, mostCapacity: 1, whole: true}
	_, members := c.next(0, 1, nil)
	return c, members
}

func TestWorkFollowsTheVerticesAndNotThePairs(t *testing.T) {
	const count = 4000
	for name, size := range map[string]float64{"spread out": 1000, "all in one place": 1} {
		for _, goal := range goals {
			c, members := scatter(goal, count, size)
			pool := pairs.NewPool(c.plane, pairs.PoolOptions{Goal: goal})
			pool.Update(nil, members)
			if scored := pool.TakeWork().Scored; scored > count*count/10 {
				t.Errorf("%s, %+v: %d pairs were scored", name, goal, scored)
			}
			if saved, _ := pool.AppendBinary(nil); len(saved) > 200*count {
				t.Errorf("%s, %+v: the state has %d bytes", name, goal, len(saved))
			}
		}
	}
}

func TestAPoolThatLastsKeepsFewPairs(t *testing.T) {
	c, members := scatter(algo.Goal{}, 300, 40)
	pool := pairs.NewPool(c.plane, pairs.PoolOptions{})
	pool.Update(nil, members)
	for hop := range int64(400) {
		// The same few move about, and the others stay.
		pool.Update(nil, []pairs.Member{c.draw(0, hop), c.draw(1, hop), c.draw(2, hop)})
	}
	if held := pool.Match(false).Held; held > 12*len(members) {
		t.Errorf("it holds %d pairs of %d vertices", held, len(members))
	}
}

func TestTiesLeaveACarriedMatchingAsItIs(t *testing.T) {
	c, members := scatter(algo.Goal{}, 200, 2)
	pool := pairs.NewPool(c.plane, pairs.PoolOptions{})
	pool.Update(nil, members)
	before := pool.Match(false).Edges
	pool.Update(nil, members)
	if after := pool.Match(false).Edges; !slices.Equal(before, after) {
		t.Errorf("the matching went from %v to %v", before, after)
	}
}

func TestStateThatIsCutShortIsRefused(t *testing.T) {
	c, members := scatter(algo.Goal{}, 30, 10)
	pool := pairs.NewPool(c.plane, pairs.PoolOptions{})
	pool.Update(nil, members)
	saved, _ := pool.AppendBinary(nil)
	for size := range saved {
		if pairs.NewPool(c.plane, pairs.PoolOptions{}).UnmarshalBinary(saved[:size]) == nil {
			t.Errorf("the first %d of %d bytes were accepted", size, len(saved))
		}
	}
}
