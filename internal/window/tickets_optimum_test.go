package window_test

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/exact"
	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
	"github.com/slidematch/slidematch/internal/testkit/ruletest"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

var ticketSeeds = flag.Uint64("ticket-seeds", testtool.Seeds(64), "how many random rules and streams to hold against the full graph")

var goalFlags = []string{"", "most-pairs=true", "minimize=true", "minimize=true unmatched-cost=6"}

// plainTicket is a ticket of a stream that is in order of time, and in which no hold ends.
type plainTicket struct {
	fields ruletest.Fields
	// sent is the time of its latest record.
	since, sent int64
}

// plainMarket follows such a stream, and scores every pair with the library alone.
type plainMarket struct {
	*testing.T
	reference ruletest.Reference
	goal      algo.Goal
	sided     bool
	tickets   map[string]plainTicket
	partners  map[string][]string
	// These follow the settings.
	extent   config.Extent
	capacity int
	now      int64
}

func newPlainMarket(t *testing.T, w *ticketWindow) *plainMarket {
	m := &plainMarket{T: t, tickets: map[string]plainTicket{}, partners: map[string][]string{}}
	m.follow(w.settings)
	return m
}

func (m *plainMarket) follow(settings config.Matching) {
	for _, t := range m.tickets { // a longer window does not bring back what the open hop had left behind
		if end := t.sent + m.extent.Length; end < (m.now/m.extent.Hop+1)*m.extent.Hop {
			if until, given := t.fields["until"].(int64); !given || end < until {
				t.fields["until"] = end
			}
		}
	}
	m.reference, m.sided, m.capacity = ruletest.Compile(settings.Rule, settings.When), settings.Sides != "", settings.Capacity
	m.goal, _ = settings.Goal()
	m.extent, _ = settings.Extent()
}

func (m *plainMarket) expire(end int64) {
	maps.DeleteFunc(m.tickets, func(_ string, t plainTicket) bool {
		until, given := t.fields["until"].(int64)
		return t.sent+m.extent.Length < end || given && until < end
	})
}

func (m *plainMarket) roomOf(id string) int {
	capacity, given := m.tickets[id].fields["capacity"].(int)
	if !given {
		capacity = m.capacity
	}
	return max(capacity-len(m.partners[id]), 0)
}

// hopGraph is the full graph of a hop.
type hopGraph struct {
	numbers map[string]algo.Vertex
	rooms   []int
	since   []int64
	edges   []algo.Edge
	byEnds  map[[2]string]algo.Edge
}

func (m *plainMarket) graph(end int64) *hopGraph {
	m.expire(end)
	ids := slices.SortedFunc(maps.Keys(m.tickets), func(a, b string) int {
		if m.sided {
			return cmp.Or(cmp.Compare(m.tickets[a].fields["side"].(string), m.tickets[b].fields["side"].(string)), cmp.Compare(a, b))
		}
		return cmp.Or(cmp.Compare(m.tickets[a].since, m.tickets[b].since), cmp.Compare(a, b))
	})
	g := &hopGraph{numbers: map[string]algo.Vertex{}, byEnds: map[[2]string]algo.Edge{}}
	for v, id := range ids {
		t := m.tickets[id]
		t.fields["waited"] = float64(end-t.since) / 1000
		g.numbers[id], g.rooms, g.since = algo.Vertex(v), append(g.rooms, m.roomOf(id)), append(g.since, t.since)
		for u, earlier := range ids[:v] {
			first := m.tickets[earlier].fields
			if min(g.rooms[u], g.rooms[v]) == 0 || m.sided && first["side"] == t.fields["side"] || slices.Contains(m.partners[id], earlier) {
				continue
			}
			if w := m.reference.Weigh(first, t.fields); m.goal.Admits(w) {
				e := algo.Edge{Pos: int64(len(g.edges) + 1), U: algo.Vertex(u), V: algo.Vertex(v), W: w}
				g.edges, g.byEnds[[2]string{earlier, id}] = append(g.edges, e), e
			}
		}
	}
	return g
}

func (g *hopGraph) room(v algo.Vertex) int { return g.rooms[v] }

func (m *plainMarket) check(s *event.Snapshot) {
	g := m.graph(*s.End)
	var matching []algo.Edge
	left, positions := slices.Clone(g.rooms), map[int64]int64{}
	for _, pair := range s.Edges {
		e, found := g.byEnds[[2]string{pair.U, pair.V}]
		if !found || e.W != pair.W || min(left[e.U], left[e.V]) == 0 || slices.Contains(matching, e) {
			m.Fatalf("snapshot %d has %+v, and the graph %+v", s.Number, pair, e)
		}
		left[e.U], left[e.V], matching, positions[pair.Seq] = left[e.U]-1, left[e.V]-1, append(matching, e), e.Pos
		if s.Assign {
			m.partners[pair.U], m.partners[pair.V] = append(m.partners[pair.U], pair.V), append(m.partners[pair.V], pair.U)
		}
	}
	got, size := conformance.Gain(matching, m.goal), 1.0
	for _, e := range g.edges {
		size = max(size, math.Abs(e.W))
	}
	same := func(a, b algo.Price) bool { return a.Pairs == b.Pairs && math.Abs(a.Gain-b.Gain) <= 1e-11*size }
	if want := conformance.Gain(exact.SolveFor(g.edges, exact.Options{Goal: m.goal, Capacities: g.room}).Edges, m.goal); !same(got, want) {
		m.Fatalf("snapshot %d gains %v, and the full graph %v", s.Number, got, want)
	}
	if s.Held != len(m.tickets) {
		m.Fatalf("snapshot %d holds %d tickets of %d", s.Number, s.Held, len(m.tickets))
	}
	if s.Prices == nil {
		return
	}
	if bound, _, err := conformance.DualBound(g.dualOf(s, positions), g.edges, g.room, m.goal); err != nil || !same(got, bound) {
		m.Fatalf("snapshot %d gains %v, and its prices prove %v for all pairs (%v)", s.Number, got, bound, err)
	}
}

func (g *hopGraph) dualOf(s *event.Snapshot, positions map[int64]int64) *algo.Dual {
	dual := new(algo.Dual)
	for _, p := range s.Prices {
		dual.Vertices = append(dual.Vertices, algo.PricedVertex{Vertex: g.numbers[p.Vertex], Price: algo.Price{Pairs: p.Pairs, Gain: p.Price}})
	}
	for _, named := range s.OddSets {
		set := algo.OddSet{Within: *cmp.Or(named.Within, new(-1)), Price: algo.Price{Pairs: named.Pairs, Gain: named.Price}}
		for _, id := range named.Vertices {
			set.Vertices = append(set.Vertices, g.numbers[id])
		}
		for _, seq := range named.Edges {
			set.Edges = append(set.Edges, positions[seq])
		}
		for _, ends := range named.Unmatched {
			set.Edges = append(set.Edges, g.byEnds[ends].Pos)
		}
		dual.OddSets = append(dual.OddSets, set)
	}
	return dual
}

// ticketStream draws records.
type ticketStream struct {
	*rand.Rand
	ids                      int
	whole, sided, capacities bool
}

func newTicketStream(r *rand.Rand, sided bool) ticketStream {
	return ticketStream{r, []int{6, 30, 150}[r.IntN(3)], r.IntN(2) == 0, sided, r.IntN(3) == 0}
}

func (s ticketStream) draw(now int64) ruletest.Fields {
	f := ruletest.Fields{"op": "leave"}
	if s.IntN(8) > 0 {
		f = ruletest.DrawFields(s.Rand, s.ids, s.whole)
		if s.sided {
			f["side"] = "ab"[s.IntN(2):][:1]
		}
		if s.capacities && s.IntN(2) == 0 {
			f["capacity"] = s.IntN(4)
		}
		if s.IntN(4) == 0 {
			f["until"] = now + s.Int64N(5000)
		}
	}
	f["id"], f["ts"] = fmt.Sprint("t", s.IntN(s.ids)), now
	return f
}

func (m *plainMarket) take(f ruletest.Fields) {
	id, now := f["id"].(string), f["ts"].(int64)
	if closed := now / m.extent.Hop * m.extent.Hop; closed > m.now { // a hop may have published nothing
		m.expire(closed)
	}
	m.now = now
	if f["op"] == "leave" {
		delete(m.tickets, id)
		return
	}
	t := plainTicket{fields: f, since: now, sent: now}
	if before, waits := m.tickets[id]; waits {
		t.since = before.since
	}
	m.tickets[id] = t
}

// play checks the snapshots of a record, and returns how many pairs they have.
func (m *plainMarket) play(w *ticketWindow, f ruletest.Fields) (paired int) {
	snapshots, refusal := w.add(asJSON(f))
	if refusal != nil {
		m.Fatal(refusal)
	}
	for _, s := range snapshots {
		m.check(s)
		paired += s.Size
	}
	m.take(f)
	return paired
}

func asJSON(f ruletest.Fields) string {
	record, _ := json.Marshal(f) // they are plain values
	return string(record)
}

func drawTickets(r *rand.Rand, timed bool) (tickets config.Tickets) {
	tickets.Rule, tickets.When = ruletest.Draw(r, timed)
	tickets.Sides = []string{"", "", "a,b"}[r.IntN(3)]
	return tickets
}

func TestEachHopOfTicketsIsTheOptimumOfTheFullGraph(t *testing.T) {
	paired := 0
	for seed := range *ticketSeeds {
		r := rand.New(rand.NewPCG(seed, 28))
		tickets := drawTickets(r, true)
		flags := fmt.Sprintf("window=4s hop=1s prices=%t %s %s", r.IntN(2) == 0, goalFlags[r.IntN(4)], []string{"", "assign=true hold=all"}[r.IntN(2)])
		if !t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Logf("%s %+v", flags, tickets)
			w, stream := newTicketWindow(t, flags, tickets, seed), newTicketStream(r, tickets.Sides != "")
			m := newPlainMarket(t, w)
			w.play("0 tick")
			for now := int64(0); now < 7000; now += 1 + r.Int64N(int64(12_000/stream.ids))/4 {
				paired += m.play(w, stream.draw(now))
			}
		}) {
			return
		}
	}
	if paired < 10*int(*ticketSeeds) {
		t.Errorf("the streams made only %d pairs", paired)
	}
}

func TestEachHopOfTicketsAfterARevisionIsTheOptimumOfTheNewSettings(t *testing.T) {
	paired := 0
	for seed := range *ticketSeeds / 4 {
		r := rand.New(rand.NewPCG(seed, 36))
		mode, sides := oneOf(r, "", "assign=true hold=all"), oneOf(r, "", "a,b")
		if !t.Run(fmt.Sprint(seed), func(t *testing.T) {
			draw := func() *ticketWindow {
				tickets := drawTickets(r, true)
				tickets.Sides = sides
				flags := fmt.Sprintf("%s window=%ds hop=%dms capacity=%d prices=%t %s", mode, 2+r.IntN(3), oneOf(r, 300, 1000, 1700), oneOf(r, 1, 1, 2), r.IntN(2) == 0, oneOf(r, goalFlags...))
				t.Logf("%s %+v", flags, tickets)
				return newTicketWindow(t, flags, tickets, seed)
			}
			w, stream := draw(), newTicketStream(r, sides != "")
			m, steady := newPlainMarket(t, w), store{plan: w.saved.plan}
			w.play("0 tick")
			for now, revised := int64(0), int64(0); now < 9000; now += 1 + r.Int64N(int64(12_000/stream.ids))/4 {
				paired += m.play(w, stream.draw(now))
				if now < revised+r.Int64N(30_000) {
					continue
				}
				next := draw()
				t.Log("from", now)
				w.steady, w.restored = steady.revise(t, w.steady, next.saved.plan, r), w.saved.revise(t, w.restored, next.saved.plan, r)
				w.settings, w.decoder, revised = next.settings, next.decoder, now
				m.follow(w.settings)
			}
		}) {
			return
		}
	}
	if paired < 10*int(*ticketSeeds/4) {
		t.Errorf("the streams made only %d pairs", paired)
	}
}

// The twin of a ticketWindow does the checking here.
func TestRestoringChangesNothingInANoisyStreamOfTickets(t *testing.T) {
	windows := []string{"window=4s hop=1s", "window=3s hop=2s grace=700ms", "window=4s hop=1s order=arrival grace=300ms", "window=30 hop=7", "window=all hop=9", "window=all hop=1s grace=300ms"}
	for seed := range *ticketSeeds / 2 {
		r := rand.New(rand.NewPCG(seed, 29))
		kind := r.IntN(len(windows))
		tickets := drawTickets(r, kind < 3)
		flags := fmt.Sprintf("%s prices=%t max-tickets=25 %s %s", windows[kind], r.IntN(2) == 0, goalFlags[r.IntN(4)], []string{"changes=true", "assign=true", "switch-cost=1.5"}[r.IntN(3)])
		if kind < 3 && seed%3 == 0 {
			flags = fmt.Sprintf("%s prices=true assign=true look-ahead=2 wait-cost=t.x+t.waited %s", windows[kind], goalFlags[3*r.IntN(2)])
		}
		if !t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Logf("%s %+v", flags, tickets)
			w, stream := newTicketWindow(t, flags, tickets, seed), newTicketStream(r, tickets.Sides != "")
			var made []event.MatchedEdge
			sent := []string{`{"op":"clear"}`}
			for now := int64(0); len(sent) < 200; now += r.Int64N(100) + 9000*(r.Int64N(100)/99) {
				f := stream.draw(now - r.Int64N(2)*r.Int64N(3000))
				if w.settings.Assign && len(made) > 0 && r.IntN(6) == 0 {
					f = drawRelease(r, made[len(made)-1-r.IntN(min(len(made), 8))], now)
				}
				if r.IntN(12) == 0 {
					f = ruletest.Fields{"op": "capacity", "id": fmt.Sprint("t", r.IntN(stream.ids)), "ts": now - r.Int64N(900), "capacity": []any{0, 2, nil}[r.IntN(3)]}
				}
				sent = append(sent, asJSON(f))
				snapshots, _ := w.add(sent[len(sent)-1-r.IntN(len(sent))*(r.IntN(10)/9)])
				for _, s := range snapshots {
					made = append(made, s.Edges...)
				}
			}
		}) {
			return
		}
	}
}

func drawRelease(r *rand.Rand, pair event.MatchedEdge, now int64) ruletest.Fields {
	f := ruletest.Fields{"op": "release", "ts": now, "assignment": pair.Assignment.ID, "u": pair.U, "v": pair.V}
	for _, name := range [][]string{{"u", "v"}, {"u"}, {"v", "ts"}, {"assignment"}, {"assignment", "v"}}[r.IntN(5)] {
		delete(f, name)
	}
	return f
}
