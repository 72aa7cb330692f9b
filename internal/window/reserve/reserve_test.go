package reserve

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/exact"
	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/rule"
)

// newRules has a window of a minute, and hops of 5 s. The rule must read x, and no other field.
func newRules(t *testing.T, tickets config.Tickets, futures int) *Rules {
	t.Helper()
	compiled, err := rule.Compile(tickets, true)
	if err != nil {
		t.Fatal(err)
	}
	return &Rules{Rule: compiled, Length: 60_000, Hop: 5000, Futures: futures}
}

func ticketAt(id int, x float64, since int64) Ticket {
	return Ticket{Vertex: algo.Vertex(id), Values: rule.NewValues(fmt.Sprint(id), []any{x}), Room: 1, Since: since, End: since + 60_000}
}

// plainRule is what a rule gives two tickets that have waited so many seconds.
type plainRule struct {
	config.Tickets
	weigh func(u, v, uWaited, vWaited float64) float64
}

var plainRules = []plainRule{
	{config.Tickets{Rule: "30 - abs(u.x - v.x)"}, func(u, v, _, _ float64) float64 { return 30 - math.Abs(u-v) }},
	{config.Tickets{Rule: "20 + u.x - v.x", Sides: "a,b"}, func(u, v, _, _ float64) float64 { return 20 + u - v }},
	{config.Tickets{Rule: "9 - abs(u.x - v.x) + u.waited - v.waited / 2"}, func(u, v, uWaited, vWaited float64) float64 {
		return 9 - math.Abs(u-v) + uWaited - vWaited/2
	}},
}

// bestOfAll solves the full graph, in which a pair may be booked at each of some times.
func bestOfAll(plain plainRule, waits []Wait, times func(first, gone int64) []int64) float64 {
	var edges []algo.Edge
	for i, u := range waits {
		for j, v := range waits {
			if !u.Before(&v.Ticket) || plain.Sides != "" && u.Side == v.Side || max(u.Since, v.Since) >= min(u.Gone, v.Gone) {
				continue
			}
			var best float64
			for _, at := range times(max(u.Since, v.Since), min(u.Gone, v.Gone)) {
				x := func(w Wait) float64 { return w.Values[len(w.Values)-1].(float64) }
				if w := plain.weigh(x(u), x(v), float64(at-u.Since)/1000, float64(at-v.Since)/1000); w > 1e-9 {
					best = max(best, w+u.Cost*float64(u.End-at)/1000+v.Cost*float64(v.End-at)/1000)
				}
			}
			edges = append(edges, algo.Edge{Pos: int64(len(edges) + 1), U: algo.Vertex(i), V: algo.Vertex(j), W: best})
		}
	}
	return exact.SolveFor(edges, exact.Options{Capacities: func(v algo.Vertex) int { return waits[v].Room }}).Weight
}

func TestPairsOverTimeEqualTheOptimumOfTheFullGraph(t *testing.T) {
	for seed := range uint64(90) {
		r, plain := rand.New(rand.NewPCG(seed, 1)), plainRules[seed%3]
		rules, waits, entrants := newRules(t, plain.Tickets, 0), make([]Wait, 2+r.IntN(120)), []entrant(nil)
		for i := range waits {
			w := &waits[i]
			w.Ticket = ticketAt(i, 100*r.Float64(), r.Int64N(200_000))
			w.Room, w.Cost, w.Gone = 1+r.IntN(5)/4, float64(r.IntN(3)), w.End-r.Int64N(2)*r.Int64N(59_000)
			if plain.Sides != "" {
				w.Side = r.IntN(2)
			}
			entrants = append(entrants, entrant{Ticket: w.Ticket, from: w.Since, last: w.Gone - 1})
		}
		var inHindsight, inAFuture float64
		for _, b := range Hindsight(rules, waits) {
			inHindsight += rules.Gain(b, waits)
		}
		want := bestOfAll(plain, waits, func(first, gone int64) (times []int64) {
			for at := first; at <= gone; at = rules.HopAfter(at) {
				times = append(times, at)
			}
			return times
		})
		if math.Abs(inHindsight-want) > 1e-9*want {
			t.Fatalf("seed %d: hindsight gains %v, and the full graph %v", seed, inHindsight, want)
		}
		result, _ := newGains(rules, rules.Rule.Later(), entrants, 0).match(false)
		for _, e := range result.Edges {
			inAFuture += rules.Gain(Booking{U: int(e.U), V: int(e.V), W: e.W, At: max(waits[e.U].Since, waits[e.V].Since)}, waits)
		}
		if want := bestOfAll(plain, waits, func(first, _ int64) []int64 { return []int64{first} }); math.Abs(inAFuture-want) > 1e-9*want {
			t.Fatalf("seed %d: a future gains %v, and the full graph %v", seed, inAFuture, want)
		}
	}
}

// watch shows a planner so many arrivals at each hop, which stay for as long as they like, and books nobody. It returns the last hop.
func watch(p *Planner, hops, each int, stays func(*rand.Rand) int64) (waiting []Ticket, now int64) {
	r, gone := rand.New(rand.NewPCG(1, 2)), []int64(nil)
	for range hops {
		for range each {
			waiting = append(waiting, ticketAt(len(gone), 100*r.Float64(), now+r.Int64N(5000)))
			gone = append(gone, now+5000*(1+stays(r)))
		}
		now += 5000
		waiting = slices.DeleteFunc(waiting, func(t Ticket) bool { return t.End < now || gone[t.Vertex] < now })
		p.Observe(waiting, now)
	}
	return waiting, now
}

func forGood(*rand.Rand) int64 { return 99 }

func TestPatienceFollowsTheLeavesOfThePast(t *testing.T) {
	p := NewPlanner(newRules(t, plainRules[0].Tickets, 5))
	watch(p, 80, 40, func(r *rand.Rand) int64 { return []int64{3, 99}[r.IntN(2)] })
	table := p.history.patience(0)
	for hops, want := range []float64{1, 1, 1, 0.5, 1, 1, 1} {
		if got := table.staysOn(int64(hops)); math.Abs(got-want) > 0.04 {
			t.Errorf("%.3f stay on after %d hops, want %v", got, hops, want)
		}
	}
	if early, late := table.furtherHops(1, 0.8), table.furtherHops(1, 0.3); early != 2 || late < 11 {
		t.Errorf("the draws stay for %d and %d more hops, want 2 and to the end", early, late)
	}
}

func TestLeavesLowerTheReserves(t *testing.T) {
	meanReserve := func(stays func(*rand.Rand) int64) (sum float64) {
		p := NewPlanner(newRules(t, plainRules[0].Tickets, 3))
		waiting, now := watch(p, 40, 3, stays)
		waiting = slices.DeleteFunc(waiting, func(t Ticket) bool { return t.Since < now-5000 })
		p.Decide(waiting, now, false)
		for _, t := range waiting {
			sum += t.Reserve
		}
		return sum / float64(len(waiting))
	}
	if patient, fickle := meanReserve(forGood), meanReserve(func(r *rand.Rand) int64 { return r.Int64N(2) }); !(fickle > 0 && fickle < 0.6*patient) {
		t.Errorf("the mean reserve is %v if half leave at once, and %v if none does", fickle, patient)
	}
}

func TestAFuturePaysForAWaitInVain(t *testing.T) {
	tickets := plainRules[0].Tickets
	tickets.WaitCost = "1"
	p, waiting := NewPlanner(newRules(t, tickets, 1)), []Ticket{ticketAt(0, 0, 0), ticketAt(1, 0, 0)}
	p.Observe(waiting, 5000)
	waiting[0].Values, waiting[1].Values = ticketAt(2, 500, 0).Values, ticketAt(3, 510, 0).Values // far from all that comes
	p.Decide(waiting, 5000, false)
	// Their pair is worth 20, and is made when each has a hop left to live.
	if sum := waiting[0].Reserve + waiting[1].Reserve; math.Abs(sum-30) > 0.001 {
		t.Errorf("the reserves add up to %v, want 30", sum)
	}
}

func TestTheNumberOfCoresChangesNothing(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var first []Ticket
	for _, cores := range []int{1, 2, 5} {
		runtime.GOMAXPROCS(cores)
		tickets := plainRules[2].Tickets
		tickets.WaitCost = "t.x / 100"
		p := NewPlanner(newRules(t, tickets, 5))
		waiting, now := watch(p, 70, 8, func(r *rand.Rand) int64 { return r.Int64N(20) })
		p.Decide(waiting, now, false)
		if first == nil {
			first = waiting
		}
		if !reflect.DeepEqual(waiting, first) || !slices.ContainsFunc(waiting, func(t Ticket) bool { return t.Reserve > 0 }) {
			t.Fatalf("%d cores give other reserves, or none", cores)
		}
	}
}

func TestTheWorkOfAHopIsBounded(t *testing.T) {
	for _, c := range []struct {
		waiting, arrivals, futures, each int
		cut                              bool
	}{{100, 400, 5, 400, false}, {100, 9000, 5, 400, true}, {600, 9000, 2, 650, true}, {2000, 10, 0, 0, true}} {
		o := outlook{rules: &Rules{Hop: 100}, staying: make([]*Ticket, c.waiting), futures: slices.Repeat([]future{{arrivals: make([]*arrival, c.arrivals)}}, 5)}
		if cut := o.limit(); cut != c.cut || len(o.futures) != c.futures || c.futures > 0 && len(o.futures[0].arrivals) != c.each {
			t.Errorf("%+v: got %d futures, and cut is %t", c, len(o.futures), cut)
		}
	}
}

func TestAHistoryIsBounded(t *testing.T) {
	p := NewPlanner(newRules(t, plainRules[0].Tickets, 5))
	_, now := watch(p, 11, mostArrivals/10, func(*rand.Rand) int64 { return 0 })
	futures := p.history.futures(now)
	if held := len(p.history.arrivals); held > mostArrivals || !p.history.shortened || len(futures) != 1 || len(futures[0].arrivals) != held {
		t.Errorf("it holds %d arrivals in %d futures", held, len(futures))
	}
	p.Observe(nil, now+6*60_000)
	if p.history.arrivals != nil || p.history.latest != nil || p.history.shortened {
		t.Error("an old history is not forgotten")
	}
}
