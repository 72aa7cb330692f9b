package market_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/exact"
	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/capacity"
	"github.com/slidematch/slidematch/internal/window/market"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/window/step"
)

var (
	addsOnly = market.Rules{}
	removes  = market.Rules{Removals: true}
	books    = market.Rules{Extent: config.Extent{Length: windowLength, Hop: 10, Hold: holdLength}, Removals: true, Books: true, SecondSide: capacity.V}

	everyKind = map[string]market.Rules{
		"adds only": addsOnly, "removes": removes, "books": books,
		"replaces pairs": {Removals: true, ReplacesPairs: true},
		"least cost":     {Goal: algo.Goal{Aim: algo.LeastCost}},
	}
)

// driver stands for the rest of a window.
type driver struct {
	t        *testing.T
	rules    market.Rules
	market   *market.Edges
	bookings *market.Bookings
	counts   market.Counts
	// order only keeps entries waiting, since nothing else can fill an [order.Waiting].
	order order.Order
	// now is the time of the next entry.
	seq, pos, now int64
	// removed has the seqs that the market has announced.
	removed []int64
}

func newDriver(t *testing.T, rules market.Rules) *driver {
	if rules.Capacities == nil {
		rules.Capacities = capacities(t, config.Matching{})
	}
	d := &driver{t: t, rules: rules}
	_, d.order = order.New(&order.Rules{Extent: config.Extent{Timed: true, Length: 1e9, Hop: 1e9}})
	d.market, d.bookings = market.NewEdges(&d.rules, d.order.Waiting(), new(order.Past), &d.counts)
	d.market.Use(d.newSolver, false)
	d.market.OnRemove(func(seq int64) { d.removed = append(d.removed, seq) })
	return d
}

func (d *driver) newSolver(capacities algo.Capacities, arrivals algo.Arrivals) market.Solver {
	matcher := exact.NewFor(exact.Options{Goal: d.rules.Goal, Capacities: capacities, Arrivals: arrivals, Prices: true})
	return market.Solver{Matcher: matcher, Editor: matcher, Settle: matcher.Settle}
}

func capacities(t *testing.T, settings config.Matching, rows ...input.Capacity) *capacity.Table {
	t.Helper()
	table, err := capacity.New(settings, rows)
	if err != nil {
		t.Fatal(err)
	}
	return table
}

// record parses an optional op, names, a weight, an #id and +tags. The name _ stands for none.
func record(text string) *input.Edge {
	ops := map[string]input.Op{"remove": input.Remove, "leave": input.Leave, "clear": input.Clear, "release": input.Release}
	in, names := &input.Edge{W: 1}, [][]byte{}
	for word := range strings.FieldsSeq(text) {
		switch w, err := strconv.ParseFloat(word, 64); {
		case err == nil:
			in.W = w
		case ops[word] != input.Add:
			in.Op = ops[word]
		case word[0] == '#':
			in.ID = []byte(word[1:])
		case word[0] == '+':
			in.Tags = append(in.Tags, []byte(word[1:]))
		default:
			names = append(names, []byte(strings.TrimPrefix(word, "_")))
		}
	}
	if len(names) >= 2 {
		in.U, in.V, in.More = names[0], names[1], names[2:]
	}
	return in
}

func (d *driver) nextEntry() *step.Entry {
	d.seq++
	return &step.Entry{Seq: d.seq, At: d.now}
}

func (d *driver) enter(text string) *step.Entry {
	e := d.nextEntry()
	d.market.Enter(record(text), e)
	return e
}

func (d *driver) do(kind step.Kind, e *step.Entry) {
	d.pos++
	d.market.Do(step.Step{Kind: kind, Pos: d.pos, Entry: e})
}

func (d *driver) rest() { d.market.Do(step.Step{Kind: step.Rest}) }

// apply lets each record take effect at once, unless it begins with "later": that one waits for catchUp.
func (d *driver) apply(records ...string) {
	for _, text := range records {
		if waiting, found := strings.CutPrefix(text, "later "); found {
			d.order.Push(d.enter(waiting), order.Timing{})
		} else {
			d.do(step.Apply, d.enter(text))
		}
		d.rest()
	}
}

func (d *driver) catchUp() {
	d.order.Push(nil, order.Timing{Advances: true})
	for s := d.order.Next(); s.Kind != step.Rest; s = d.order.Next() {
		if s.Kind == step.Apply {
			d.do(step.Apply, s.Entry)
		}
	}
	d.rest()
}

// keepLast expires all but the last so many positions.
func (d *driver) keepLast(positions int64) {
	d.market.Do(step.Step{Kind: step.Expire, Pos: max(d.pos-positions+1, 1)})
}

// churn enters fresh names and ids, and removes their edges, until several sweeps have run.
func (d *driver) churn() {
	for range 300 {
		d.apply(fmt.Sprintf("u%[1]d v%[1]d #e%[1]d", d.seq), fmt.Sprintf("leave u%d _", d.seq), fmt.Sprintf("leave _ v%d", d.seq))
	}
}

func (d *driver) snapshot() (s event.Snapshot) {
	d.market.Settle()
	d.market.Describe(d.market.Match(), &s)
	return s
}

// matching spells each matched edge as its seq and its record.
func (d *driver) matching() string {
	var edges []string
	for _, e := range d.snapshot().Edges {
		edges = append(edges, strings.TrimSuffix(fmt.Sprintf("%d: %s %s %g #%s", e.Seq, e.U, e.V, e.W, e.ID), " #"))
	}
	return strings.Join(edges, ", ")
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}
