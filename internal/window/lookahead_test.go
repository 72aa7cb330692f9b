package window_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/testkit/ruletest"
	"github.com/slidematch/slidematch/internal/window"
)

func TestTheRulesOfLookingAhead(t *testing.T) {
	// In the past, each player found an equal.
	const past = "0 tick; 11 p x=0; 12 q x=0; 13 r x=8; 14 s x=8; 20 tick; "
	const unequal = past + "31 a x=0; 32 b x=8; "
	for name, c := range map[string]struct{ flags, script, want string }{
		"without it, a poor pair is made at once":  {"", unequal + "41 c x=0; 42 d x=8; 90 tick", "4: a(9)+b(8); 5: c(9)+d(8)"},
		"with it, both wait for an equal":          {"look-ahead=1 wait-cost=0.01", unequal + "41 c x=0; 42 d x=8; 90 tick", "5: a(19)+c(9) b(18)+d(8)"},
		"if none comes, they are paired after all": {"look-ahead=1 wait-cost=0.01", unequal + "90 tick", "5: a(19)+b(18)"},
		"until brings that end nearer":             {"look-ahead=1 wait-cost=0.01", past + "31 a x=0 until=45; 32 b x=8 until=45; 90 tick", "4: a(9)+b(8)"},
		"a dear wait is not worth it":              {"look-ahead=1 wait-cost=5", unequal + "41 c x=0; 42 d x=8; 90 tick", "4: a(9)+b(8)"},
		"a pair of no value is never made":         {"wait-cost=5", "0 tick; 1 a x=0; 2 b x=10; 90 tick", "4: a(30) expired b(30) expired"},
		"a dearer wait is ended first":             {"wait-cost=t.tip??0", "0 tick; 1 a x=0; 2 b x=1; 3 c x=2 tip=1; 10 tick", "1: b(8)+c(7)"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newTicketWindow(t, "assign=true window=30s hop=10s "+c.flags, config.Tickets{Rule: "10 - abs(u.x - v.x)"}, 1)
			if got := w.play(c.script); !strings.Contains(got, c.want) {
				t.Errorf("got %q, want %q in it", got, c.want)
			}
		})
	}
}

func TestSettingsThatCannotLookAheadAreRefused(t *testing.T) {
	for says, change := range map[string]func(*config.Matching){
		"LOOK_AHEAD): only tickets":      func(m *config.Matching) { m.Rule = "" },
		"add --assign":                   func(m *config.Matching) { m.Assign = false },
		"WAIT_COST): a wait is a time":   func(m *config.Matching) { m.Window, m.LookAhead, m.WaitCost = "100", 0, "1" },
		"with --unmatched-cost":          func(m *config.Matching) { m.Minimize = true },
		"it is -1; give a cost from 0":   func(m *config.Matching) { m.WaitCost = "-1" },
		"line 1, column 1: unknown name": func(m *config.Matching) { m.WaitCost = "u.x" },
		"name a field of t":              func(m *config.Matching) { m.WaitCost = "len(t)" },
		"must be a number":               func(m *config.Matching) { m.WaitCost = "'dear'" },
	} {
		settings := config.Default[config.Matching]()
		settings.Rule, settings.Assign, settings.Window, settings.LookAhead = "u.x + v.x", true, "60s", 5
		change(&settings)
		if _, err := window.NewPlan(settings, nil); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want %q", err, says)
		}
	}
}

func TestNoTwoTicketsExpireThatCouldHaveMadeAPair(t *testing.T) {
	expiries := 0
	for seed := range *ticketSeeds / 3 {
		r := rand.New(rand.NewPCG(seed, 30))
		tickets := drawTickets(r, false)
		w := newTicketWindow(t, "window=4s hop=1s assign=true look-ahead=2 wait-cost="+[]string{"0", "0.5", "t.x"}[r.IntN(3)], tickets, seed)
		reference, sent := ruletest.Compile(tickets.Rule, tickets.When), map[string]ruletest.Fields{}
		w.play("0 tick")
		for now := int64(0); now < 14_000; now += 1 + r.Int64N(300) {
			f := ruletest.DrawFields(r, 10, false)
			f["id"], f["ts"], f["side"], f["until"] = fmt.Sprint("t", len(sent)), now, "ab"[r.IntN(2):][:1], now+1000+r.Int64N(5000)
			sent[f["id"].(string)] = f
			snapshots, _ := w.add(asJSON(f))
			for _, s := range snapshots {
				expiries += len(s.Expired)
				for _, a := range s.Expired {
					for _, b := range s.Expired {
						u, v := sent[a.Vertex], sent[b.Vertex]
						inOrder := a.Side < b.Side || tickets.Sides == "" && u["ts"].(int64) < v["ts"].(int64)
						if inOrder && reference.Weigh(u, v) > 0 && reference.Weigh(u, v) < 1e100 {
							t.Fatalf("seed %d, %+v: %s and %s expire in snapshot %d", seed, tickets, a.Vertex, b.Vertex, s.Number)
						}
					}
				}
			}
		}
	}
	if expiries < int(*ticketSeeds) {
		t.Errorf("only %d tickets expired", expiries)
	}
}
