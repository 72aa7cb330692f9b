package compare

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"flag"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/cli/match"
	"github.com/slidematch/slidematch/internal/testkit/shareddata"
	"github.com/slidematch/slidematch/internal/window/reserve"
)

var publicTickets = flag.Bool("public-tickets", false, "hold look-ahead to its figures on the public tickets")

// named returns a market, cut to about 100 tickets on its first side.
func named(name string) market {
	m := markets[slices.IndexFunc(markets, func(m market) bool { return m.name == name })]
	m.seconds = 100 / m.rates[0](0)
	return m
}

func loaded(t *testing.T, m market, settings config.Matching) *contest {
	t.Helper()
	c := &contest{job: &Job{Path: "-", Stdin: strings.NewReader(m.file(1)), File: config.Default[config.File](), Notes: new(bytes.Buffer)}, settings: settings}
	plan, err := c.plan()
	if err == nil {
		c.rules = plan.Reserves()
		err = c.load(t.Context(), plan)
	}
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestLookAheadMakesThePairsThatMatchDoes(t *testing.T) {
	for _, name := range []string{"fickle players", "players with short lives", "players who get less choosy", "vans", "thin cabs"} {
		m := named(name)
		settings := m.settings(1)
		settings.LookAhead = 3
		var out bytes.Buffer
		job := match.Job{Path: "-", Stdin: strings.NewReader(m.file(1)), Matching: settings, File: config.Default[config.File](), Out: &out, Notes: new(bytes.Buffer)}
		if err := match.Run(t.Context(), job); err != nil {
			t.Fatal(err)
		}
		var got, want []string
		for line := range bytes.Lines(out.Bytes()) {
			var s event.Snapshot
			if err := json.Unmarshal(line, &s); err != nil {
				t.Fatal(err)
			}
			for _, e := range s.Edges {
				want = append(want, e.U+"+"+e.V+" "+formatHop(*s.End))
			}
		}
		c := loaded(t, m, settings)
		bookings, _ := planned(c.rules)(t.Context(), c.queues[0])
		for _, b := range bookings {
			got = append(got, c.queues[0].waits[b.U].Values.ID()+"+"+c.queues[0].waits[b.V].Values.ID()+" "+formatHop(b.At))
		}
		slices.Sort(got)
		slices.Sort(want)
		if !slices.Equal(got, want) || len(got) < 10 {
			t.Errorf("%s: compare books\n%v\nand match\n%v", name, got, want)
		}
	}
}

func TestGreedyTakesTheBestPairsFirst(t *testing.T) {
	for _, name := range []string{"players", "vans", "players who get less choosy"} {
		m := named(name)
		settings := m.settings(0)
		settings.Hop, settings.Rule = "20s", "200 - hypot(u.x - v.x, u.y - v.y) + u.x / 1e6 + v.y / 1e9" // with no ties
		c := loaded(t, m, settings)
		q, evaluator := c.queues[0], c.rules.Rule.NewEvaluator()
		var want []reserve.Booking
		room := map[int]int{}
		for now := c.rules.HopAfter(q.waits[0].Since); now <= q.waits[len(q.waits)-1].End; now += c.rules.Hop {
			var offers []reserve.Booking
			for i, u := range q.waits {
				for j, v := range q.waits {
					u.Values.SetWaited(now - u.Since)
					v.Values.SetWaited(now - v.Since)
					if max(u.Since, v.Since) < now && now <= min(u.Gone, v.Gone) && u.Before(&v.Ticket) && c.rules.Sided() == (u.Side != v.Side) {
						offers = append(offers, reserve.Booking{U: i, V: j, W: evaluator.Weigh(u.Values, v.Values), At: now})
					}
				}
			}
			offers = slices.DeleteFunc(offers, func(b reserve.Booking) bool { return !(b.W > 0) })
			slices.SortFunc(offers, byWeight)
			for _, b := range offers {
				if room[b.U] < q.waits[b.U].Room && room[b.V] < q.waits[b.V].Room {
					want, room[b.U], room[b.V] = append(want, b), room[b.U]+1, room[b.V]+1
				}
			}
		}
		got, _ := greedy(c.rules)(t.Context(), q)
		if got, want := slices.SortedFunc(slices.Values(got), byWeight), slices.SortedFunc(slices.Values(want), byWeight); !slices.Equal(got, want) || len(got) < 10 {
			t.Errorf("%s: got\n%v\nwant\n%v", name, got, want)
		}
	}
}

func byWeight(a, b reserve.Booking) int { return int(math.Copysign(1, b.W-a.W)) }

func TestLookingAheadPaysWhereWaitingIsCheap(t *testing.T) {
	m := named("players")
	if lead := m.lead(t, 0.5, 1); lead < 5 {
		t.Errorf("it is %.2f points ahead of batches", lead)
	}
}

func TestThePlotHasAPointForEachPolicy(t *testing.T) {
	m, path := named("thin cabs"), filepath.Join(t.TempDir(), "waits.svg")
	m.seconds = 400
	for _, cost := range []string{"", "2", "t.x < 0 ? 1 : 2 // dearer in the east"} {
		settings := m.settings(0)
		settings.WaitCost = cost
		rows := shares(t, Job{Path: "-", Stdin: strings.NewReader(m.file(1)), Matching: settings, Compare: config.Compare{Plot: path}})
		var svg struct {
			Circles []struct {
				Y float64 `xml:"cy,attr"`
			} `xml:"circle"`
		}
		content, err := os.ReadFile(path)
		if err == nil {
			err = xml.Unmarshal(content, &svg)
		}
		if want := len(rows) - 2 + 5; err != nil || len(svg.Circles) != want {
			t.Fatalf("%q: %d points, want %d (%v)", cost, len(svg.Circles), want, err)
		}
		for _, point := range svg.Circles {
			if !(point.Y >= plotTop && point.Y <= plotBottom) {
				t.Errorf("%q: a point is at %v", cost, point.Y)
			}
		}
	}
}

func TestLookAheadOnThePublicTickets(t *testing.T) {
	if !*publicTickets {
		t.Skip("give -public-tickets")
	}
	pool := config.Tickets{When: "hypot(u.x - v.x, u.y - v.y) <= 1000", Rule: `
		hypot(u.x - u.tx, u.y - u.ty) + hypot(v.x - v.tx, v.y - v.ty) - hypot(u.x - v.x, u.y - v.y) - hypot(u.tx - v.tx, u.ty - v.ty)
		- min(hypot(u.x - u.tx, u.y - u.ty), hypot(v.x - v.tx, v.y - v.ty), hypot(u.x - v.tx, u.y - v.ty), hypot(v.x - u.tx, v.y - u.ty))`}
	for _, c := range []struct {
		file, window, hop, waitCost string
		tickets                     config.Tickets
		least                       float64
	}{
		{"pool", "180s", "10s", "0", pool, 95.5},
		{"pool", "180s", "10s", "3", pool, 90.5},
		{"queue", "60s", "2s", "1", config.Tickets{Rule: "200 - abs(u.rating - v.rating)"}, 95},
		{"pickup", "180s", "10s", "3", config.Tickets{Rule: "2000 - hypot(u.x - v.x, u.y - v.y)", Sides: "cab,rider"}, 94},
	} {
		settings := config.Default[config.Matching]()
		settings.Tickets, settings.Assign, settings.Window, settings.Hop = c.tickets, true, c.window, c.hop
		settings.WaitCost = c.waitCost
		got := shares(t, Job{Path: shareddata.Path(t, "tickets/"+c.file+".csv.gz"), Matching: settings})
		t.Log(c.file, "at", c.waitCost, got)
		if got["look-ahead 5"] < c.least {
			t.Errorf("it has less than %v%%", c.least)
		}
	}
}
