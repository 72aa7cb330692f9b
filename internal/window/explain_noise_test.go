package window_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/testkit/model"
	"github.com/slidematch/slidematch/internal/window"
)

// foretold lists each end's view of the pairs that an inquiry expects of the open hop.
func foretold(t *testing.T, q *window.Inquiry) (pairs []string) {
	t.Helper()
	q.Pool()
	for _, name := range slices.Compact(slices.Sorted(q.Names)) {
		for _, x := range q.Explain(name) {
			for _, p := range x.Partners {
				if !x.Assigns {
					pairs = append(pairs, name+" "+p.Vertex)
				}
			}
			for _, c := range x.Candidates {
				if c.Reason == window.NextHop {
					pairs = append(pairs, name+" "+c.Vertex)
				}
				if c.Loss != nil && cmp.Or(cmp.Compare(c.LostPairs, 0), cmp.Compare(*c.Loss, 0)) < 0 {
					t.Fatalf("a forced pair of %s beats the best matching: %d pairs and %v", name, c.LostPairs, *c.Loss)
				}
			}
		}
	}
	slices.Sort(pairs)
	return slices.Compact(pairs)
}

// requireForesight explains everyone in one copy of a window, and closes the hop in another. It counts the pairs.
func requireForesight(t *testing.T, plan *window.Plan, w *window.Window) int {
	t.Helper()
	checkpoint := w.AppendCheckpoint(nil)
	asked, err := restore(plan, checkpoint)
	closed, other := restore(plan, checkpoint)
	if err := cmp.Or(err, other); err != nil {
		t.Fatal(err)
	}
	q := asked.Inquire()
	got := foretold(t, q)
	if !plan.Timed {
		return 0
	}
	var want []string
	number := q.Unknown("").Snapshot
	closed.Add(&input.Edge{Op: input.Tick, Time: number*plan.Hop + plan.Grace, HasTime: true}, func(s *event.Snapshot) { //nolint:errcheck // a tick with a date is taken
		for _, e := range s.Edges {
			if s.Number == number {
				want = append(want, e.U+" "+e.V, e.V+" "+e.U)
			}
		}
	})
	slices.Sort(want)
	if want = slices.Compact(want); !slices.Equal(got, want) {
		t.Fatalf("after record %d, explain expects %q of hop %d, which has %q", w.Seq(), got, number, want)
	}
	return len(got)
}

func TestExplainForetellsTheHopInNoisyStreamsOfEdges(t *testing.T) {
	pairs := 0
	for seed := range *modelSeeds / 8 {
		r := rand.New(rand.NewPCG(seed, 36))
		rules := model.Draw(r)
		t.Run(fmt.Sprint(seed, " ", rules.Flags()), func(t *testing.T) {
			plan := newPlan(t, "%s", rules.Flags())
			w := plan.New("id")
			for _, record := range rules.Stream(r, 120) {
				in := decodeJSON(t, record.JSON())
				if w.Add(&in, func(*event.Snapshot) {}) == nil && r.IntN(4) == 0 {
					pairs += requireForesight(t, plan, w)
				}
			}
		})
	}
	if pairs == 0 {
		t.Error("no hop had a pair")
	}
}

func TestExplainForetellsTheHopInNoisyStreamsOfTickets(t *testing.T) {
	pairs := 0
	for seed := range *ticketSeeds / 4 {
		r := rand.New(rand.NewPCG(seed, 37))
		flags := oneOf(r, "window=4s hop=1s", "window=3s hop=2s grace=700ms order=arrival", "window=30 hop=7")
		tickets := drawTickets(r, flags != "window=30 hop=7")
		if flags += " " + oneOf(r, "", "assign=true", "assign=true"); flags == "window=4s hop=1s assign=true" {
			flags += " look-ahead=2 wait-cost=0.5"
		} else {
			flags += " " + oneOf(r, goalFlags...)
		}
		t.Run(fmt.Sprint(seed, " ", flags), func(t *testing.T) {
			t.Logf("%+v", tickets)
			w, stream := newTicketWindow(t, flags, tickets, seed), newTicketStream(r, tickets.Sides != "")
			stream.ids = min(stream.ids, 30)
			var made []event.MatchedEdge
			for now := int64(0); now < 8000; now += r.Int64N(200) {
				f := stream.draw(now - r.Int64N(2)*r.Int64N(2000))
				if w.settings.Assign && len(made) > 0 && r.IntN(6) == 0 {
					f = drawRelease(r, oneOf(r, made...), now)
				}
				snapshots, _ := w.add(asJSON(f))
				for _, s := range snapshots {
					made = append(made, s.Edges...)
				}
				if r.IntN(10) == 0 {
					pairs += requireForesight(t, w.saved.plan, w.steady)
				}
			}
		})
	}
	if pairs == 0 {
		t.Error("no hop had a pair")
	}
}
