package window_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/window"
)

// player is a ticket of the rule below.
type player struct {
	ID       string
	Time     int64
	Side     string
	Rating   float64
	Region   string
	Capacity int
}

const (
	playerRule             = "8 - abs(u.rating - v.rating) + u.rating / 8"
	sameRegion, nearEnough = "u.region == v.region", "abs(u.rating - v.rating) < 3 + u.waited"
)

// pairOf takes the player who is u first.
func (h *plainHop) pairOf(u, v player, end int64) plainPair {
	p := plainPair{u: u.ID, v: v.ID, w: 8 - math.Abs(u.Rating-v.Rating) + u.Rating/8}
	switch {
	case u.Region != v.Region:
		p.refusal, p.when = window.WhenIsFalse, sameRegion
	case math.Abs(u.Rating-v.Rating) >= 3+float64(end-u.Time)/1000:
		p.refusal, p.when = window.WhenIsFalse, nearEnough
	case !h.goal.Admits(p.w):
		p.refusal = window.NoGain
	case slices.ContainsFunc(h.booked[u.ID], func(partner window.Partner) bool { return partner.Vertex == v.ID }):
		p.refusal = window.Barred
	}
	return p
}

func (h *plainHop) pairAll(players []player, sided bool, end int64) {
	for i, u := range players {
		for _, v := range players[i+1:] {
			switch {
			case !sided || u.Side < v.Side:
				h.pairs = append(h.pairs, h.pairOf(u, v, end))
			case u.Side > v.Side:
				h.pairs = append(h.pairs, h.pairOf(v, u, end))
			}
		}
	}
}

func (e *explained) addJSON(record string) {
	var err error
	if e.decoder == nil {
		records := config.Default[config.Records]()
		records.TimeFormat = "ms"
		e.decoder, err = decode.New(records, decode.Options{Tickets: e.plan.Tickets()})
	}
	var in input.Edge
	if err == nil {
		err = e.decoder.DecodeJSON([]byte(record), &in)
	}
	if err != nil {
		e.t.Fatal(err)
	}
	e.add(in)
}

func (e *explained) addPlayers(players []player) (names []string) {
	capacities := map[string]int{}
	e.capacity = func(name string) int { return capacities[name] }
	for _, p := range players {
		e.addJSON(fmt.Sprintf(`{"id":%q,"ts":%d,"side":%q,"rating":%v,"region":%q,"capacity":%d}`, p.ID, p.Time, p.Side, p.Rating, p.Region, p.Capacity))
		names, capacities[p.ID] = append(names, p.ID), p.Capacity
	}
	return names
}

func TestEveryReasonAboutTicketsIsTrueByBruteForce(t *testing.T) {
	requireReasons(t, explainPlayers(t, 200), window.OtherTaken, window.BetterPair, window.WouldLose, window.Tie, window.NextHop, window.WhenIsFalse, window.NoGain, window.Barred)
}

func TestEveryReasonUnderLookAheadIsTrueByBruteForce(t *testing.T) {
	requireReasons(t, explainLookAhead(t, 100), window.BelowReserves, window.OtherTaken, window.BetterPair, window.WouldLose, window.NextHop)
}

func TestEveryBoundOnALossIsTrueByBruteForce(t *testing.T) {
	window.ForceNoPairs(t)
	requireReasons(t, explainPlayers(t, 200), "a bound above 0")
	requireReasons(t, explainLookAhead(t, 50), "a bound above 0")
}

// explainPlayers counts the reasons that it has checked.
func explainPlayers(t *testing.T, seeds uint64) map[string]int {
	const hop = 4000
	reasons := map[string]int{}
	for seed := range seeds {
		r := rand.New(rand.NewPCG(seed, 34))
		tickets := config.Tickets{Rule: playerRule, When: sameRegion + " and " + nearEnough, Sides: oneOf(r, "", "a,b")}
		flags := fmt.Sprintf("window=1m hop=4s assign=%t %s", r.IntN(2) == 0, oneOf(r, explainedGoals...))
		if strings.Contains(flags, "assign=false") && seed%2 == 0 {
			flags += " switch-cost=2.5"
		}
		e := newExplained(t, flags, tickets, reasons)
		players := make([]player, 1+r.IntN(8))
		for i := range players {
			players[i] = player{fmt.Sprint("p", i), int64(i) * 900, oneOf(r, "a", "b"), float64(r.IntN(12)), oneOf(r, "eu", "eu", "eu", "us"), oneOf(r, 1, 1, 1, 2)}
		}
		names := e.addPlayers(players)
		q := e.inquire(r.IntN(2) == 0)
		number := q.Explain("nobody")[0].Snapshot
		e.settle(number)
		e.pairAll(players, tickets.Sides != "", number*hop)
		e.checkAll(q, names, fmt.Sprintf("seed %d, %s", seed, flags))
	}
	return reasons
}

func explainLookAhead(t *testing.T, seeds uint64) map[string]int {
	const length, hop = 8000, 2000
	reasons := map[string]int{}
	for seed := range seeds {
		r := rand.New(rand.NewPCG(seed, 35))
		cost := oneOf(r, 0, 0.25, 1)
		tickets := config.Tickets{Rule: playerRule, When: sameRegion + " and " + nearEnough, Sides: oneOf(r, "", "a,b"), WaitCost: fmt.Sprint(cost)}
		flags := fmt.Sprintf("rule=0 window=8s hop=2s assign=true hold=all prices=true look-ahead=%d %s", r.IntN(4), oneOf(r, "", "minimize=true unmatched-cost=9"))
		e := newExplained(t, flags, tickets, reasons)
		players := make([]player, 20+r.IntN(20))
		for i := range players {
			players[i] = player{fmt.Sprint("p", i), int64(i) * 700, oneOf(r, "a", "b"), float64(r.IntN(12)), "eu", oneOf(r, 1, 1, 1, 2)}
		}
		e.addPlayers(players)
		q := e.inquire(r.IntN(2) == 0)
		end := q.Explain("nobody")[0].Snapshot * hop
		e.settle(end / hop)
		var names []string
		stakes := map[string]float64{}
		players = slices.DeleteFunc(players, func(p player) bool { return p.Time+length < end })
		for _, p := range players {
			names, stakes[p.ID] = append(names, p.ID), cost*float64(p.Time+length-end)/1000-e.reserves[p.ID]
		}
		e.pairAll(players, tickets.Sides != "", end)
		for i := range e.pairs {
			p := &e.pairs[i]
			if p.bonus = stakes[p.u] + stakes[p.v]; p.refusal == "" && e.worthOf(*p).gain <= 0 {
				p.refusal = window.BelowReserves
			}
		}
		e.checkAll(q, names, fmt.Sprintf("seed %d, %s", seed, flags))
	}
	return reasons
}

func TestATicketIsExplainedAtTheEndsOfItsLife(t *testing.T) {
	e := newExplained(t, "window=10s hop=2s assign=true", config.Tickets{Rule: "sqrt(u.x + v.x)"}, nil)
	for _, record := range []string{
		`{"id":"gone","ts":0,"x":-1,"until":1000}`, `{"id":"going","ts":500,"x":-1,"until":3500}`, `{"id":"staying","ts":1000,"x":-1}`,
		`{"id":"other","ts":3000,"x":-1}`, `{"id":"booked ahead","ts":90000,"x":1}`,
	} {
		e.addJSON(record)
	}
	q := e.inquire(false)
	for name, fits := range map[string]func(window.Explanation) bool{
		"gone":         func(x window.Explanation) bool { return x.Status == window.Unknown },
		"going":        func(x window.Explanation) bool { return x.Status == window.Waiting && x.Lapses && *x.Expires == 3500 },
		"booked ahead": func(x window.Explanation) bool { return x.Status == window.Waiting && x.Early && x.Waited == nil },
		"staying": func(x window.Explanation) bool {
			return *x.Waited == 2000 && *x.Expires == 11000 && len(x.Candidates) == 1 && x.Candidates[0].Reason == window.RuleFails && x.Candidates[0].W == nil
		},
	} {
		if x := q.Explain(name)[0]; !fits(x) {
			t.Errorf("%+v", x)
		}
	}
}
