package window_test

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/testkit/ruletest"
	"github.com/slidematch/slidematch/internal/window"
)

// revise restores what a store has under a plan that succeeds its own, as a takeover does.
func (s *store) revise(t *testing.T, w *window.Window, plan *window.Plan, random *rand.Rand) *window.Window {
	t.Helper()
	s.save(w, random)
	var err error
	if s.plan, err = plan.After(s.plan); err != nil {
		t.Fatal(err)
	}
	w, err = restore(s.plan, s.checkpoint, s.journals...)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

// heldEdge is an edge that the settings of its day could match, at the time that it counts as having.
type heldEdge struct {
	plainPair
	at int64
	id string
}

// carried returns the edges that the open hop of a plan has at a time, each dated by its slice.
func carried(held []heldEdge, old *window.Plan, at int64) []heldEdge {
	start := (at/old.Hop+1)*old.Hop - old.Length
	if !old.Timed { // a count window expires edges only with the first record of a hop, but its open hop counts
		start++
	}
	held = slices.DeleteFunc(held, func(e heldEdge) bool { return e.at < start })
	for i := range held {
		for old.Timed && held[i].at < at && (held[i].at+1)%old.Hop != 0 && (held[i].at+1+old.Length)%old.Hop != 0 {
			held[i].at++
		}
	}
	return held
}

func offer(t *testing.T, w *window.Window, e *input.Edge) {
	t.Helper()
	if refusal := w.Offer(e); refusal != nil {
		t.Fatal(refusal)
	}
}

func TestEveryHopAfterARevisionIsTheOptimumOfTheNewSettings(t *testing.T) {
	for seed := range *ticketSeeds * 2 {
		r := rand.New(rand.NewPCG(seed, 34))
		unit, algorithm := oneOf(r, "", "ms"), oneOf(r, "gap=0", "algorithm=exact")
		var settings config.Matching
		var h plainHop
		draw := func() *window.Plan {
			flags := fmt.Sprintf("window=%d%s hop=%d%[2]s capacity=%[4]d removals=true %s %s",
				oneOf(r, 6, 9, 10), unit, oneOf(r, 1, 2, 3, 5, 6), oneOf(r, 1, 1, 2), algorithm, oneOf(r, explainedGoals...))
			settings, _ = loadSettings(flags)
			h.goal, _ = settings.Goal()
			h.capacity = func(string) int { return settings.Capacity }
			return newPlan(t, "%s", flags)
		}
		saved := store{plan: draw()}
		w, number := saved.plan.New("id"), int64(math.MinInt64)
		var held []heldEdge
		check := func(s *event.Snapshot) {
			end := s.Last + 1
			if s.End != nil {
				end = *s.End
			}
			held, h.pairs = slices.DeleteFunc(held, func(e heldEdge) bool { return e.at < end-saved.plan.Length }), nil
			for _, e := range held {
				h.pairs = append(h.pairs, e.plainPair)
			}
			var gained worth
			for _, e := range s.Edges {
				gained = gained.plus(h.worthOf(plainPair{w: e.W}))
			}
			if best := h.best(0, -1, map[string]int{}); s.Number <= number || best != gained {
				t.Fatalf("seed %d, %v: after snapshot %d, the best gains %v of %v, and this %v: %s", seed, saved.plan.Shape(), number, best, held, gained, s.AppendJSON(nil))
			}
			number = s.Number
		}
		offer(t, w, &input.Edge{Op: input.Tick, HasTime: true})
		for at := int64(1); at < 120; at++ {
			ends := r.Perm(6)
			e := edgeAt(fmt.Sprint(ends[0]), fmt.Sprint(ends[1]), at)
			e.W, e.ID = float64(r.IntN(12)-1), fmt.Append(nil, r.IntN(15))
			take := func() {
				held = slices.DeleteFunc(held, func(old heldEdge) bool { return old.id == string(e.ID) })
				if h.goal.Admits(e.W) {
					held = append(held, heldEdge{plainPair{u: string(e.U), v: string(e.V), w: e.W}, at, string(e.ID)})
				}
			}
			if offer(t, w, &e); unit == "" {
				take()
			}
			if w = saved.disturb(t, saved.closeHops(t, w, r, check), r); unit != "" {
				take()
			}
			if r.IntN(12) > 0 {
				continue
			}
			old := saved.plan
			w = saved.revise(t, w, draw(), r)
			held = slices.DeleteFunc(carried(held, old, at), func(e heldEdge) bool { return !h.goal.Admits(e.w) })
			w = saved.closeHops(t, w, r, check)
		}
	}
}

// drawRevisable keeps what a revision cannot change, and turns nothing off that must stay on.
func drawRevisable(r *rand.Rand, timed, assigns, tickets bool, removals *bool) (flags string) {
	*removals = *removals || assigns || tickets || r.IntN(4) == 0
	flags = fmt.Sprintf("assign=%t removals=%t capacity=%d prices=%t", assigns, *removals, 1+r.IntN(2), r.IntN(2) == 0)
	goal := oneOf(r, explainedGoals...)
	window := oneOf(r, "window=30 hop=7", "window=12 hop=12", "window=all hop=9", "window=50 hop=2")
	if timed {
		window = oneOf(r, "window=4s hop=1s", "window=3s hop=2s", "window=700ms hop=300ms", "window=all hop=1s") + oneOf(r, "", " grace=700ms", " grace=5s") + oneOf(r, "", " late=keep", " late=refuse")
	}
	if timed && *removals {
		flags += oneOf(r, " order=time", " order=arrival")
	}
	switch {
	case !assigns:
		flags += oneOf(r, "", " changes=true", " switch-cost=1.5")
	case timed && tickets && !strings.Contains(window, "all") && (goal == "" || strings.Contains(goal, "unmatched")):
		flags += " hold=all" + oneOf(r, "", " look-ahead=2", " wait-cost=t.x")
	default:
		flags += " hold=all"
	}
	return flags + " " + goal + " " + window
}

// ledger fails if snapshot numbers do not rise, an assignment's id repeats, or a vertex is booked beyond its capacity.
type ledger struct {
	t        *testing.T
	number   int64
	made     []event.MatchedEdge
	booked   map[string][]string
	released map[string]bool
}

func (l *ledger) enter(snapshots []*event.Snapshot, capacity int) {
	for _, s := range snapshots {
		if s.Number <= l.number {
			l.t.Fatalf("snapshot %d follows %d", s.Number, l.number)
		}
		if l.number = s.Number; s.Assign {
			for _, e := range s.Edges {
				l.book(e, capacity)
			}
		}
	}
}

func (l *ledger) book(e event.MatchedEdge, capacity int) {
	if slices.ContainsFunc(l.made, func(old event.MatchedEdge) bool { return old.Assignment.ID == e.Assignment.ID }) {
		l.t.Fatalf("the id %s repeats", e.Assignment.ID)
	}
	l.made = append(l.made, e)
	for _, end := range [...]string{e.U, e.V} {
		l.booked[end] = append(slices.DeleteFunc(l.booked[end], func(id string) bool { return l.released[id] }), e.Assignment.ID)
		if len(l.booked[end]) > capacity {
			l.t.Fatalf("%s has the assignments %v", end, l.booked[end])
		}
	}
}

// The twins of a ticketWindow are revised together, and only one of them is restored at other times.
func TestRevisionsFreeNobodyAndSurviveAnyRestore(t *testing.T) {
	var told []string
	defer func() { t.Log(strings.Join(told, "\n")) }()
	for seed := range *ticketSeeds {
		r := rand.New(rand.NewPCG(seed, 35))
		told = []string{fmt.Sprint("seed ", seed)}
		timed, assigns, hasTickets, removals, sides := r.IntN(3) > 0, r.IntN(2) == 0, r.IntN(2) == 0, false, oneOf(r, "", "a,b")
		draw := func() *ticketWindow {
			var tickets config.Tickets
			if hasTickets {
				tickets = drawTickets(r, timed)
				tickets.Sides, tickets.Rule = sides, tickets.Rule+oneOf(r, "", "", "\n + u.bonus")
			}
			flags := drawRevisable(r, timed, assigns, hasTickets, &removals)
			told = append(told, fmt.Sprintf("%s %+v", flags, tickets))
			return newTicketWindow(t, flags, tickets, seed)
		}
		w, stream := draw(), newTicketStream(r, sides != "")
		steady := store{plan: w.saved.plan}
		books := ledger{t: t, number: math.MinInt64, booked: map[string][]string{}, released: map[string]bool{}}
		for i, now := 0, int64(0); i < 200; i, now = i+1, now+r.Int64N(100)+9000*(r.Int64N(100)/99) {
			f := stream.draw(now - r.Int64N(2)*r.Int64N(3000))
			delete(f, "capacity")
			if !hasTickets {
				f = ruletest.Fields{"u": fmt.Sprint(r.IntN(30)), "v": fmt.Sprint(r.IntN(30)), "w": r.IntN(9) - 1, "id": r.IntN(40), "ts": f["ts"]}
			} else if r.IntN(2) == 0 {
				f["bonus"] = 1
			}
			if len(books.made) > 0 && r.IntN(8) == 0 {
				id := oneOf(r, books.made...).Assignment.ID
				f, books.released[id] = ruletest.Fields{"op": "release", "assignment": id, "ts": now}, true
			}
			snapshots, _ := w.add(asJSON(f))
			books.enter(snapshots, w.settings.Capacity)
			if r.IntN(20) > 0 {
				continue
			}
			next, taken := draw(), w.steady.Census().Taken
			var got, twin recorder
			w.steady, w.restored = steady.revise(t, w.steady, next.saved.plan, r), w.saved.revise(t, w.restored, next.saved.plan, r)
			if next.settings.Capacity == w.settings.Capacity && w.steady.Census().Taken != taken && !w.steady.HopDue() && len(books.released) == 0 {
				t.Fatalf("%v were taken, and now %v", taken, w.steady.Census().Taken)
			}
			w.settings, w.decoder = next.settings, next.decoder
			w.steady, w.restored = steady.closeHops(t, w.steady, r, got.emit), w.saved.closeHops(t, w.restored, r, twin.emit)
			sameLines(t, twin.lines(), got.lines())
			books.enter(got, w.settings.Capacity)
		}
	}
}

func TestTheRulesOfARevision(t *testing.T) {
	const assign, paired = "assign=true window=60s hold=all ", "0 tick; 1 a x=0; 2 b x=1; 3 c x=5; 10 tick; 21 tick"
	for name, c := range map[string]struct{ before, after, rule, script, want string }{
		"holds and waits are kept":              {assign + "hop=10s", assign + "hop=4s", "", "22 d x=0; 24 tick", "6: c(21)+d(2)"},
		"numbers rise under a longer hop":       {assign + "hop=10s", assign + "hop=30s", "", "22 d x=0; 30 tick; 31 e x=0; 32 f x=0; 60 tick", "3: c(27)+d(8); 4: e(29)+f(28)"},
		"an old assignment can be released":     {assign + "hop=10s", assign + "hop=30s", "", "22 release assignment=1:1; 30 tick", "3: b(28)+c(27)"},
		"a greater capacity gives room":         {assign + "hop=10s", assign + "hop=10s capacity=2", "", "30 tick", "3: a(29)+c(27) b(28)+c(27)"},
		"a new rule scores those who wait":      {assign + "hop=10s", assign + "hop=10s", "u.x - v.x", "22 d x=9; 23 e x=4; 30 tick", "3: d(8)+e(7)"},
		"one that lacks a field expires":        {assign + "hop=10s", assign + "hop=10s", "u.y + v.y", "22 d x=0 y=1; 70 tick", "7: c(60) expired"},
		"unless it is sent again, and waits on": {assign + "hop=10s", assign + "hop=10s", "u.y + v.y", "22 d y=1; 23 c y=1; 30 tick", "3: c(27)+d(8)"},
		"a switch cost favours the last pairs":  {"window=60s hop=10s", "window=60s hop=10s switch-cost=5", "", "22 d x=0; 23 leave c; 30 tick", "3: a+b#1"},
		"a shorter window ends older tickets":   {assign + "hop=10s", assign + "hop=10s window=20s", "", "30 tick", "3: c(20) expired"},
		"a longer grace reopens no closed hop":  {assign + "hop=10s", assign + "hop=10s grace=20s late=refuse", "", "15 d x=5; 50 tick", "late"},
	} {
		t.Run(name, func(t *testing.T) {
			const rule = "10 - abs(u.x - v.x)"
			w, next := newTicketWindow(t, c.before, config.Tickets{Rule: rule}, 1), newTicketWindow(t, c.after, config.Tickets{Rule: cmp.Or(c.rule, rule)}, 1)
			w.play(paired)
			steady := store{plan: w.saved.plan}
			w.steady, w.restored = steady.revise(t, w.steady, next.saved.plan, w.random), w.saved.revise(t, w.restored, next.saved.plan, w.random)
			w.decoder = next.decoder
			if got := w.play(c.script); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestWhatCannotBeCarriedOverIsRefused(t *testing.T) {
	for says, flags := range map[string][2]string{
		"--assign cannot change":         {"", "assign=true"},
		"--bipartite cannot change":      {"", "bipartite=true"},
		"between a count and a time":     {"window=10", "window=10s"},
		"cannot be turned off":           {"removals=true", ""},
		"edges cannot become tickets":    {"removals=true", "rule=1"},
		"does not hold its whole window": {"algorithm=greedy", "algorithm=greedy hop=7"},
	} {
		if _, err := newPlan(t, "%s", flags[1]).After(newPlan(t, "%s", flags[0])); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want %q", err, says)
		}
	}
	before := newPlan(t, "window=1000 hop=500 keep=10")
	w := before.New("id")
	new(recorder).addAll(t, w, drifting(1, 300)...)
	after, _ := newPlan(t, "window=1000 hop=100 keep=10").After(before)
	if _, err := restore(after, nil, w.TakeJournal()); !errors.Is(err, window.ErrFolded) {
		t.Errorf("got %v for a folded window", err)
	}
}
