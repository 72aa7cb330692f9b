package window_test

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/window"
)

// worth compares by pairs first. Those are 0 unless the goal counts them.
type worth struct{ pairs, gain float64 }

func (a worth) plus(b worth) worth { return worth{a.pairs + b.pairs, a.gain + b.gain} }
func (a worth) beats(b worth) bool {
	return cmp.Or(cmp.Compare(a.pairs, b.pairs), cmp.Compare(a.gain, b.gain)) > 0
}

// plainPair is a pair that a hop could be thought to make, by the test's own reckoning.
type plainPair struct {
	u, v string
	w    float64
	// refusal is the reason that keeps it out of the hop, beside a lack of room. when is the part of --when.
	refusal, when string
	// bonus is what the hop adds to its gain.
	bonus float64
}

// plainHop is a hop's problem, which it solves by trying everything.
type plainHop struct {
	goal     algo.Goal
	pairs    []plainPair
	capacity func(string) int
	// booked has the assignments of each vertex, and chosen the pairs of the hop's own snapshot.
	booked map[string][]window.Partner
	chosen []event.MatchedEdge
	// reserves are those that the snapshot lists.
	reserves map[string]float64
	// switchCosts has what each pair of the snapshot before gains, in both orders.
	switchCosts map[[2]string]float64
	// reasons counts those that have been checked.
	reasons map[string]int
}

func (h *plainHop) room(name string) int { return h.capacity(name) - len(h.booked[name]) }

func (h *plainHop) worthOf(p plainPair) worth {
	if h.goal.CountsPairs() {
		return worth{1, h.goal.Gain(p.w) + p.bonus}
	}
	return worth{0, h.goal.Gain(p.w) + p.bonus}
}

// best leaves out the pair at one index.
func (h *plainHop) best(from, without int, used map[string]int) (best worth) {
	for i := from; i < len(h.pairs); i++ {
		p := h.pairs[i]
		if i == without || p.refusal != "" || used[p.u] >= h.room(p.u) || used[p.v] >= h.room(p.v) {
			continue
		}
		used[p.u]++
		used[p.v]++
		if with := h.best(i+1, without, used).plus(h.worthOf(p)); with.beats(best) {
			best = with
		}
		used[p.u]--
		used[p.v]--
	}
	return best
}

func (h *plainHop) partners(name string) (partners []window.Partner) {
	for _, e := range h.chosen {
		if e.U != name && e.V != name {
			continue
		}
		partner := window.Partner{Vertex: map[bool]string{true: e.V, false: e.U}[e.U == name], W: new(e.W)}
		if e.Assignment != nil {
			partner.Assignment = e.Assignment.ID
		}
		partners = append(partners, partner)
	}
	return partners
}

func spellPartners(partners []window.Partner) string {
	var each []string
	for _, p := range partners {
		text, _ := json.Marshal(p)
		each = append(each, string(text))
	}
	slices.Sort(each)
	return strings.Join(each, " ")
}

// check holds an explanation against the hop.
func (h *plainHop) check(x *window.Explanation) error {
	partners := h.booked[x.Vertex]
	if !x.Assigns || !x.Open {
		partners = slices.Concat(partners, h.partners(x.Vertex))
	}
	room := h.capacity(x.Vertex) - len(partners)
	switch {
	case spellPartners(x.Partners) != spellPartners(partners):
		return fmt.Errorf("want the partners %s", spellPartners(partners))
	case x.Status == window.Unknown:
	case x.Reserve != nil && *x.Reserve != h.reserves[x.Vertex]:
		return fmt.Errorf("its reserve is %v", h.reserves[x.Vertex])
	case *x.Room != room, x.Assigns && room == 0 && x.Status != window.Taken, !x.Assigns && (x.Status == window.Matched) != (len(partners) > 0):
		return fmt.Errorf("it has room for %d", room)
	}
	for _, c := range x.Candidates {
		if err := h.checkCandidate(x, c); err != nil {
			return fmt.Errorf("%s: %w", c.Vertex, err)
		}
		h.reasons[c.Reason]++
	}
	for _, p := range h.pairs {
		other := map[string]string{p.u: p.v, p.v: p.u}[x.Vertex]
		listed := func(c window.Candidate) bool { return c.W != nil && h.goal.Gain(*c.W) >= h.goal.Gain(p.w) }
		paired := func(partner window.Partner) bool { return partner.Vertex == other }
		if other != "" && h.room(x.Vertex) > 0 && !slices.ContainsFunc(h.partners(x.Vertex), paired) && !slices.ContainsFunc(x.Candidates, listed) {
			return fmt.Errorf("no candidate is as good as %+v", p)
		}
	}
	return nil
}

func (h *plainHop) checkCandidate(x *window.Explanation, c window.Candidate) error {
	i := slices.IndexFunc(h.pairs, func(p plainPair) bool {
		return p.w == *c.W && (p.u == x.Vertex && p.v == c.Vertex || p.v == x.Vertex && p.u == c.Vertex)
	})
	if i < 0 {
		return errors.New("there is no such pair")
	}
	p, rivals := h.pairs[i], h.partners(c.Vertex)
	if h.room(c.Vertex) == 0 && (p.refusal == "" || p.refusal == window.BelowReserves) {
		p.refusal = window.OtherTaken
	}
	if slices.ContainsFunc(rivals, func(r window.Partner) bool { return r.Vertex == x.Vertex }) {
		p.refusal = window.NextHop
	}
	if p.refusal == window.BelowReserves && c.Gain != nil && math.Abs(*c.Gain-*c.Reserves-h.worthOf(p).gain) > 1e-9 {
		return fmt.Errorf("its surplus is %v", h.worthOf(p).gain)
	}
	if p.refusal != "" {
		if c.Reason != p.refusal || c.When != p.when || c.Loss != nil {
			return fmt.Errorf("want %+v", p)
		}
		return nil
	}
	best, forced := h.best(0, -1, map[string]int{}), h.best(0, i, map[string]int{p.u: 1, p.v: 1}).plus(h.worthOf(p))
	loss := worth{best.pairs - forced.pairs, best.gain - forced.gain}
	if c.AtLeast {
		return h.checkBound(c, loss)
	}
	if c.Loss == nil || float64(c.LostPairs) != loss.pairs || math.Abs(*c.Loss-loss.gain) > 1e-9 {
		return fmt.Errorf("forcing it loses %+v", loss)
	}
	var actual worth
	for _, e := range h.chosen {
		actual = actual.plus(h.worthOf(plainPair{w: e.W, bonus: h.switchCosts[[2]string{e.U, e.V}]}))
	}
	full, tied := len(rivals) == h.room(c.Vertex), loss.pairs == 0 && math.Abs(loss.gain) < 1e-9
	if !map[string]bool{
		window.OtherTaken: full && x.Assigns && !x.Open,
		window.BetterPair: full && !slices.ContainsFunc(rivals, func(r window.Partner) bool { return h.goal.Gain(*r.W) <= h.goal.Gain(p.w) }),
		window.WouldLose:  !tied,
		window.Tie:        tied,
		window.WithinGap:  tied && best.beats(actual),
	}[c.Reason] {
		return fmt.Errorf("the reason is false; the other has %s", spellPartners(rivals))
	}
	return nil
}

func (h *plainHop) checkBound(c window.Candidate, loss worth) error {
	if float64(c.LostPairs) > loss.pairs || loss.pairs == 0 && *c.Loss > loss.gain+1e-12 || c.Reason == window.Tie {
		return fmt.Errorf("forcing it loses only %+v", loss)
	}
	if *c.Loss > 0 || c.LostPairs > 0 {
		h.reasons["a bound above 0"]++
	}
	return nil
}

// explained drives two windows with the same records. One is explained, and the other then gives the snapshot.
type explained struct {
	plainHop
	t           *testing.T
	plan        *window.Plan
	asked, twin *window.Window
	decoder     *decode.Decoder
	switchCost  float64
	// published has the snapshots of the twin.
	published recorder
}

func newExplained(t *testing.T, flags string, tickets config.Tickets, reasons map[string]int) *explained {
	t.Helper()
	settings, err := loadSettings(flags)
	if err != nil {
		t.Fatal(err)
	}
	settings.Tickets = tickets
	e := &explained{t: t, plainHop: plainHop{booked: map[string][]window.Partner{}, reserves: map[string]float64{}, reasons: reasons}}
	e.goal, _ = settings.Goal()
	e.switchCost, e.switchCosts = settings.SwitchCost, map[[2]string]float64{}
	if e.plan, err = window.NewPlan(settings, nil); err != nil {
		t.Fatal(err)
	}
	e.asked, e.twin = e.plan.New("id"), e.plan.New("id")
	return e
}

func (e *explained) add(record input.Edge) {
	for e.asked.HopDue() {
		e.asked.CloseHop()
	}
	if refusal := cmp.Or(e.asked.Offer(&record), e.twin.Add(&record, e.published.emit)); refusal != nil {
		e.t.Fatal(refusal)
	}
}

// inquire asks as of a file's end or, as of a service, after a restore under the settings in the shape alone.
func (e *explained) inquire(atEnd bool) *window.Inquiry {
	e.twin.Finish(e.published.emit)
	if atEnd {
		return e.asked.InquireAtEnd()
	}
	for e.asked.HopDue() {
		e.asked.CloseHop()
	}
	shape := map[string]string{}
	for _, s := range e.plan.Shape() {
		shape[s.Name] = s.Value
	}
	plan, err := window.PlanOfShape(shape, nil, nil)
	if err != nil {
		e.t.Fatal(err)
	}
	restored, err := restore(plan, nil, e.asked.TakeJournal())
	if err != nil {
		e.t.Fatal(err)
	}
	return restored.Inquire()
}

// settle sorts the snapshots into the one that is explained and those before it, whose assignments it returns.
func (e *explained) settle(number int64) (assigned []event.MatchedEdge) {
	for _, s := range e.published {
		switch {
		case s.Number == number:
			e.chosen = s.Edges
			for _, price := range s.Prices {
				e.reserves[price.Vertex] = price.Reserve
			}
		case !s.Assign && s.Number == number-1:
			for _, pair := range s.Edges {
				e.switchCosts[[2]string{pair.U, pair.V}], e.switchCosts[[2]string{pair.V, pair.U}] = e.switchCost, e.switchCost
			}
		case s.Assign && s.Number < number:
			assigned = append(assigned, s.Edges...)
		}
	}
	for _, pair := range assigned {
		e.booked[pair.U] = append(e.booked[pair.U], window.Partner{Vertex: pair.V, Assignment: pair.Assignment.ID})
		e.booked[pair.V] = append(e.booked[pair.V], window.Partner{Vertex: pair.U, Assignment: pair.Assignment.ID})
	}
	return assigned
}

// checkAll asks about everyone twice, since forcing a pair must leave no trace.
func (e *explained) checkAll(q *window.Inquiry, names []string, about string) {
	for i, p := range e.pairs {
		e.pairs[i].bonus += e.switchCosts[[2]string{p.u, p.v}]
	}
	for _, name := range slices.Concat(names, names) {
		x := q.Explain(name)[0]
		if err := e.check(&x); err != nil {
			text, _ := json.Marshal(x)
			e.t.Fatalf("%s: %v\n%s\n%+v", about, err, text, e.pairs)
		}
	}
}

func oneOf[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

func requireReasons(t *testing.T, seen map[string]int, wanted ...string) {
	t.Helper()
	t.Log(seen)
	for _, reason := range wanted {
		if seen[reason] == 0 {
			t.Errorf("no candidate had the reason %s, only %v", reason, slices.Collect(maps.Keys(seen)))
		}
	}
}

var explainedGoals = []string{"", "", "most-pairs=true", "minimize=true", "minimize=true unmatched-cost=6"}

func TestEveryReasonAboutEdgesIsTrueByBruteForce(t *testing.T) {
	const length, hop = 12, 4
	reasons := map[string]int{}
	for seed := range uint64(600) {
		r := rand.New(rand.NewPCG(seed, 33))
		capacity, timed, sided, assigns := oneOf(r, 1, 1, 2), r.IntN(2) == 0, r.IntN(2) == 0, r.IntN(3) == 0
		flags := fmt.Sprintf("window=%d%s hop=%d%[2]s capacity=%[4]d bipartite=%t %s %s", length, map[bool]string{true: "ms"}[timed], hop, capacity, sided,
			oneOf(r, explainedGoals...), oneOf(r, "", "gap=0.3", "algorithm=exact", "removals=true", "prices=true"))
		if assigns {
			flags += " assign=true hold=all"
		} else if seed%3 == 0 {
			flags += " switch-cost=2.5"
		}
		e := newExplained(t, flags, config.Tickets{}, reasons)
		e.capacity = func(string) int { return capacity }
		var stream []plainPair
		names := strings.Split("abcdefghijkl", "")[:oneOf(r, 6, 12)]
		for seq := range hop*r.IntN(6) + 1 + r.IntN(hop-1) {
			ends := r.Perm(len(names))
			if sided {
				ends = []int{ends[0] &^ 1, ends[1] | 1}
			}
			p := plainPair{u: names[ends[0]], v: names[ends[1]], w: float64(1+r.IntN(12)) * oneOf(r, 1, 0.7)}
			record := edgeAt(p.u, p.v, int64(seq))
			record.W, stream = p.w, append(stream, p)
			e.add(record)
		}
		q := e.inquire(r.IntN(2) == 0)
		number := q.Explain("nobody")[0].Snapshot
		assigned := e.settle(number)
		for i, p := range stream {
			used := slices.ContainsFunc(assigned, func(pair event.MatchedEdge) bool { return pair.Seq == int64(i+1) })
			if int64(i) >= number*hop-length && !used && e.goal.Admits(p.w) {
				e.pairs = append(e.pairs, p)
			}
		}
		e.checkAll(q, names, fmt.Sprintf("seed %d, %s", seed, flags))
	}
	requireReasons(t, reasons, window.OtherTaken, window.BetterPair, window.WouldLose, window.Tie, window.NextHop)
}

func TestAnAlgorithmWithoutPricesGivesTheStatusAlone(t *testing.T) {
	for _, flags := range []string{"algorithm=greedy", "keep=2"} {
		w := newPlan(t, "window=100 hop=50 %s", flags).New("id")
		var ignored recorder
		for i := range 40 {
			e := edge(fmt.Sprint("u", i%20), fmt.Sprint("v", i%7))
			e.W = float64(1 + i)
			ignored.addAll(t, w, e)
		}
		x := w.Inquire().Explain("v3")[0]
		if x.Status != window.Matched || len(x.Partners) != 1 || x.Candidates != nil || x.Price != nil {
			t.Errorf("%s: %+v", flags, x)
		}
	}
}

func TestAShapeGivesBackItsPlan(t *testing.T) {
	rows := []input.Capacity{{Side: "u", Vertex: "van", Edges: 3}, {Vertex: "bus", Edges: 9}}
	for _, flags := range []string{
		"window=all", "window=7d hop=1h grace=5s max-jump=30d removals=true late=refuse", "window=1m assign=true order=time hold=all replace-by=pair",
		"window=1m rule=u.a+v.a when=u.b sides=x,y order=arrival capacity-v=2 assign=true", "window=50 algorithm=edcs edcs-beta=5 edcs-length=9 epsilon=0.1",
		"window=1m rule=u.a+v.a assign=true look-ahead=3 wait-cost=t.b", "window=50 algorithm=submodular objective=fatigue", "window=50 bipartite=true capacities=somewhere minimize=true unmatched-cost=1e-7",
	} {
		settings, err := loadSettings(flags)
		if err != nil {
			t.Fatal(err)
		}
		plan, err := window.NewPlan(settings, map[bool][]input.Capacity{true: rows}[settings.CapacitiesFile != ""])
		if err != nil {
			t.Fatal(err)
		}
		shape := map[string]string{"key-format": "avro"}
		for _, s := range plan.Shape() {
			shape[s.Name] = s.Value
		}
		again, err := window.PlanOfShape(shape, plan.SavedCapacities(), nil)
		if err != nil || !slices.Equal(again.Shape(), plan.Shape()) {
			t.Fatalf("%s: %v", flags, err)
		}
		if _, err := window.PlanOfShape(shape, nil, nil); (err != nil) != (settings.CapacitiesFile != "") {
			t.Errorf("%s, without its capacities: %v", flags, err)
		}
	}
}

// BenchmarkExplain restores a window of 100,000 edges from its checkpoint, and explains one vertex.
func BenchmarkExplain(b *testing.B) {
	for _, flags := range []string{"", "bipartite=true", "algorithm=exact", "capacity=3", "minimize=true", "assign=true bipartite=true"} {
		b.Run(flags, func(b *testing.B) {
			plan, r := newPlan(b, "window=100000 %s", flags), rand.New(rand.NewPCG(1, 1))
			w, ignored := plan.New("id"), new(recorder)
			for range 125_000 {
				e := edge(fmt.Sprint(r.IntN(20_000)), fmt.Sprint(r.IntN(20_000)))
				e.W = 1 + 100*r.Float64()
				ignored.addAll(b, w, e)
			}
			checkpoint := w.AppendCheckpoint(nil)
			for b.Loop() {
				restored, err := restore(plan, checkpoint)
				if err != nil {
					b.Fatal(err)
				}
				restored.Inquire().Explain("7")
			}
		})
	}
}
