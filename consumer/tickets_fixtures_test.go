package consumer_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer/internal/legacy"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/window"
)

// These rules have no ties, so every release must find the same pairs.
var ticketFixtureFlags = map[string]string{
	"tickets":         "window=60s&hop=5s&grace=4s&changes=true&full-every=4&rule=60 - hypot(u.x - v.x, u.y - v.y)&when=u.id not in (v.blocked ?? [])",
	"tickets-count":   "window=60&hop=20&minimize=true&rule=hypot(u.x - v.x, u.y - v.y)",
	"tickets-assign":  "window=40s&hop=5s&grace=4s&assign=true&sides=cab,rider&rule=40 + v.waited - hypot(u.x - v.x, u.y - v.y)",
	"tickets-switch":  "window=60s&hop=5s&grace=4s&switch-cost=8&rule=60 - hypot(u.x - v.x, u.y - v.y)",
	"tickets-revised": "window=40s&hop=5s&grace=4s&assign=true&rule=40 - hypot(u.x - v.x, u.y - v.y) then hop=7s&capacity=2&rule=70 - hypot(u.x - v.x, u.y - v.y)",
	"tickets-ahead":   "window=40s&hop=5s&grace=4s&assign=true&look-ahead=2&wait-cost=t.x / 200&rule=60 - hypot(u.x - v.x, u.y - v.y)",
}

// fixtureTickets has updates, leaves, capacities, lists and until, and under --assign releases of each kind.
func (d *deployment) fixtureTickets() (lines []string) {
	const ids = 40
	w, decoder := ticketWindow(d.t, d.settings.Matching)
	var assigned []event.MatchedEdge
	for i := range fixtureRecords {
		id, ts := d.random.IntN(ids), 1_700_000_000_000+1000*i-d.random.IntN(8000)
		fields := fmt.Sprintf(`"id":"t%d","side":%q,"x":%.3f,"y":%.3f`, id, []string{"cab", "rider"}[id%2], 100*d.random.Float64(), 100*d.random.Float64())
		switch {
		case i%9 == 8:
			fields = fmt.Sprintf(`"op":"leave","id":"t%d"`, id)
		case i%5 == 4 && len(assigned) > 0:
			pair := assigned[len(assigned)-1]
			assigned = assigned[:len(assigned)-1]
			fields = fmt.Sprintf(`"op":"release","assignment":%q`, pair.Assignment.ID) + []string{"", fmt.Sprintf(`,"id":%q`, pair.U)}[i%2]
		case i%7 == 0:
			fields += fmt.Sprintf(`,"capacity":2,"blocked":["t%d","t%d"]`, d.random.IntN(ids), d.random.IntN(ids))
		case i%7 == 1 && strings.HasSuffix(d.settings.Window, "s"):
			fields += fmt.Sprintf(`,"until":%d`, ts+20_000)
		}
		lines = append(lines, fmt.Sprintf(`{%s,"ts":%d}`, fields, ts))
		feedTickets(d.t, w, decoder, lines[i:], func(s *event.Snapshot) {
			if s.Assign {
				assigned = append(assigned, s.Edges...)
			}
		})
	}
	return lines
}

// continueTickets wants a restored window to go on as one that has had all the records.
func (f *fixture) continueTickets(t *testing.T, settings config.Matching, restored *window.Window) {
	undisturbed, decoder := ticketWindow(t, settings)
	seen := f.Edges[:f.Seen]
	if f.Before != "" {
		undisturbed, seen = carriedOver(t, matchingOf(t, f.Before), settings, seen[:f.Seen-journalled]), seen[f.Seen-journalled:]
	}
	feedTickets(t, undisturbed, decoder, seen, func(*event.Snapshot) {})
	rest := func(w *window.Window) (snapshots []string) {
		feedTickets(t, w, decoder, f.Edges[f.Seen:], func(s *event.Snapshot) { snapshots = append(snapshots, string(s.AppendJSON(nil))) })
		return snapshots
	}
	if got, want := rest(restored), rest(undisturbed); len(want) == 0 || !slices.Equal(got, want) {
		t.Errorf("after the restore:\n got %s\nwant %s", got, want)
	}
}

func carriedOver(t *testing.T, before, after config.Matching, lines []string) *window.Window {
	w, decoder := ticketWindow(t, before)
	feedTickets(t, w, decoder, lines, func(*event.Snapshot) {})
	earlier, err := window.NewPlan(before, nil)
	check(t, err)
	plan, err := window.NewPlan(after, nil)
	check(t, err)
	plan, err = plan.After(earlier)
	check(t, err)
	w, err = legacy.Restore(plan, "city", w.AppendCheckpoint(nil))
	check(t, err)
	return w
}

func ticketWindow(t *testing.T, settings config.Matching) (*window.Window, *decode.Decoder) {
	plan, err := window.NewPlan(settings, nil)
	check(t, err)
	decoder, err := decode.New(config.Default[config.Records](), decode.Options{Removal: settings.WithImplied().Removal, Tickets: plan.Tickets()})
	check(t, err)
	return plan.New("city"), decoder
}

func feedTickets(t *testing.T, w *window.Window, decoder *decode.Decoder, lines []string, publish func(*event.Snapshot)) {
	for _, line := range lines {
		var record input.Edge
		check(t, decoder.DecodeJSON([]byte(line), &record))
		if refusal := w.Add(&record, publish); refusal != nil {
			t.Fatal(refusal)
		}
	}
}
