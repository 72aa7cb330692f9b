package window_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
)

func TestAPairOfTicketsStaysUntilSwitchingPays(t *testing.T) {
	const paired = "0 tick; 1 a x=0; 2 b x=3; 10 tick; "
	for name, c := range map[string]struct{ flags, script, want string }{
		"without a cost, a better partner wins": {"", paired + "11 c x=1; 20 tick", "1: a+b#1; 2: a+c#2"},
		"with one, it must be better by more":   {"switch-cost=2.5", paired + "11 c x=1; 20 tick", "1: a+b#1; 2: a+b#1"},
		"and then it wins":                      {"switch-cost=1.5", paired + "11 c x=1; 20 tick", "1: a+b#1; 2: a+c#2"},
		"a pair that is repriced still gains":   {"switch-cost=4", paired + "11 c x=-1; 12 b x=4; 20 tick", "1: a+b#1; 2: a+b#2 #1 withdrawn"},
		"one of no value does not":              {"switch-cost=50", paired + "12 b x=10; 20 tick", "1: a+b#1; 2: #1 withdrawn"},
		"a newcomer inherits nothing":           {"switch-cost=50", paired + "11 leave b; 12 c x=3; 13 d x=-1; 20 tick", "1: a+b#1; 2: a+d#2 #1 withdrawn"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newTicketWindow(t, "window=60s hop=10s "+c.flags, config.Tickets{Rule: "10 - abs(u.x - v.x)"}, 1)
			if got := w.play(c.script); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func driftingEdge(r *rand.Rand, at int64) input.Edge {
	ends := r.Perm(6)
	e := edgeAt(fmt.Sprint(ends[0]+int(at/20)), fmt.Sprint(ends[1]+int(at/20)), at)
	e.W, e.ID = float64(r.IntN(12)-1)*oneOf(r, 1, 0.7), fmt.Append(nil, r.IntN(12))
	return e
}

func (h *plainHop) bestWithoutBonus() worth {
	for i := range h.pairs {
		h.pairs[i].bonus = 0
	}
	return h.best(0, -1, map[string]int{})
}

func notReplaced(edges []input.Edge, removals bool) (left []input.Edge) {
	for i, e := range edges {
		if !removals || !slices.ContainsFunc(edges[i+1:], func(later input.Edge) bool { return bytes.Equal(later.ID, e.ID) }) {
			left = append(left, e)
		}
	}
	return left
}

func favouring(before []event.MatchedEdge, cost float64) func(u, v string, w float64) plainPair {
	return func(u, v string, w float64) plainPair {
		p := plainPair{u: u, v: v, w: w}
		if slices.ContainsFunc(before, func(e event.MatchedEdge) bool { return e.U == u && e.V == v || e.U == v && e.V == u }) {
			p.bonus = cost
		}
		return p
	}
}

func TestEachSnapshotIsTheBestForItsGainsByBruteForce(t *testing.T) {
	resisted := 0
	for seed := range *ticketSeeds * 2 {
		r := rand.New(rand.NewPCG(seed, 32))
		length, hop, capacity, cost := oneOf[int64](r, 5, 10, 10), int64(5), oneOf(r, 1, 1, 2), oneOf(r, 0.3, 2, 50)
		unit, removals := oneOf(r, "", "ms"), r.IntN(2) == 0
		flags := fmt.Sprintf("window=%d%s hop=%d%[2]s capacity=%[4]d switch-cost=%v removals=%t prices=true %s %s",
			length, unit, hop, capacity, cost, removals, oneOf(r, explainedGoals...), oneOf(r, "", "algorithm=exact"))
		settings, _ := loadSettings(flags)
		saved, h := store{plan: newPlan(t, "%s", flags)}, plainHop{capacity: func(string) int { return capacity }}
		h.goal, _ = settings.Goal()
		steady, restored := saved.plan.New("id"), saved.plan.New("id")
		var got, twin recorder
		var stream []input.Edge
		for at := range int64(200) {
			e := driftingEdge(r, at)
			stream = append(stream, e)
			got.addAll(t, steady, e)
			offer(t, restored, &e)
			restored = saved.disturb(t, saved.closeHops(t, restored, r, twin.emit), r)
		}
		sameLines(t, twin.lines(), got.lines())
		var before []event.MatchedEdge
		for _, s := range got {
			pairOf := favouring(before, cost)
			h.pairs = nil
			for _, e := range notReplaced(stream[s.First-1:s.Last], removals) {
				if h.goal.Admits(e.W) {
					h.pairs = append(h.pairs, pairOf(string(e.U), string(e.V), e.W))
				}
			}
			var gained, plain worth
			for _, e := range s.Edges {
				gained, plain = gained.plus(h.worthOf(pairOf(e.U, e.V, e.W))), plain.plus(h.worthOf(plainPair{w: e.W}))
			}
			if best := h.best(0, -1, map[string]int{}); best.pairs != gained.pairs || math.Abs(best.gain-gained.gain) > 1e-9 {
				t.Fatalf("seed %d, %s: the best gains %v, and this %v: %s", seed, flags, best, gained, s.AppendJSON(nil))
			}
			best := h.bestWithoutBonus()
			if s.Guarantee != nil || s.Goal == "" && (*s.UpperBound < best.gain || math.Abs(s.Weight-plain.gain) > 1e-9) {
				t.Fatalf("seed %d, %s: the plain optimum is %v: %s", seed, flags, best, s.AppendJSON(nil))
			}
			if before = s.Edges; best.gain > plain.gain+1e-9 {
				resisted++
			}
		}
	}
	if resisted < int(*ticketSeeds) {
		t.Errorf("only %d snapshots gave up any weight", resisted)
	}
}
