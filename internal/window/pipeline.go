package window

import (
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window/market"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/window/policy"
	"github.com/slidematch/slidematch/internal/window/step"
	"github.com/slidematch/slidematch/internal/wire"
)

// pipeline is a window's stages. Between two calls it is at rest, or about to close a hop.
type pipeline struct {
	plan  *Plan
	rules rules

	gate   Gate
	order  order.Order
	market market.Market
	policy policy.Policy
	source policy.Source
	// bookings is nil unless edges are assigned.
	bookings *market.Bookings
	// holds is those, or the bookings of tickets.
	holds policy.Bookings

	// seq is that of the latest record, and entry is that record.
	seq   int64
	entry step.Entry
	// hopDue is set while the next step closes a hop.
	hopDue bool
}

// assemble puts an empty window's stages together. It is the one place that chooses their kinds.
func (p *Plan) assemble(id string, u rules, counts *market.Counts) *pipeline {
	clock, steps := order.New(&p.order)
	line := &pipeline{plan: p, rules: u, gate: p.gateOf(id, clock), order: steps, source: policy.Source{WindowID: id, Rules: &p.policy, Hops: steps}}
	if p.market.Rule != nil {
		tickets, holds := market.NewTickets(&p.market, steps, counts)
		line.market, line.source.Market, line.holds = tickets, tickets, holds
	} else {
		edges, holds := market.NewEdges(&p.market, steps.Waiting(), steps.Past(), counts)
		line.market, line.source.Market, line.bookings, line.holds = edges, edges, holds, holds
	}
	line.market.Use(p.solverFor(u), false)
	if line.bookings != nil {
		line.bookings.KeepPlain(u.layout.PlainBookings)
	}
	line.policy = p.policyFor(line, nil)
	return line
}

// policyFor returns a policy that goes on from one before, if that is not nil.
func (p *Plan) policyFor(l *pipeline, before policy.Policy) policy.Policy {
	switch {
	case p.market.PolicySolves:
		return policy.NewReserving(&l.source, l.holds, l.market.(policy.Queue), &p.reserves, before)
	case p.Assigns():
		return policy.NewAssigning(&l.source, l.holds)
	case before != nil:
		return before
	}
	return policy.NewStanding(&l.source)
}

// nextEntry gives a record its seq. Dated is set if it has a time that counts.
func (l *pipeline) nextEntry(dated bool) *step.Entry {
	l.seq++
	l.entry = step.Entry{Seq: l.seq}
	if dated && l.plan.market.ByTime {
		l.entry.Effects = step.Dated
	}
	return &l.entry
}

// push takes a record that the market has entered, or a tick with no entry.
func (l *pipeline) push(e *step.Entry, timing Timing) {
	if e != nil {
		e.At = timing.At
	}
	l.order.Push(e, timing)
	l.run()
}

// run carries out steps until there are none, or the next closes a hop.
func (l *pipeline) run() {
	for {
		switch s := l.order.Next(); s.Kind {
		case step.CloseHop:
			l.hopDue = true
			return
		case step.SkipHops:
			l.policy.Skip(s.Pos)
		case step.Rest:
			l.hopDue = false
			l.market.Do(s)
			return
		default:
			l.market.Do(s)
		}
	}
}

// follow moves the stages to other rules.
func (l *pipeline) follow(next rules) {
	if next == l.rules {
		return
	}
	l.rules = next
	l.market.Use(l.plan.solverFor(next), l.seq > 0)
	if l.bookings != nil {
		l.bookings.KeepPlain(next.layout.PlainBookings)
	}
}

// preview emits the snapshots that the newest records wait for. Where time would have to move, it moves that of a copy.
// Tickets need one too, since they expire and are scored only when a hop is settled.
func (l *pipeline) preview(emit Emit) {
	if l.plan.Assigns() {
		return
	}
	shown, settles := l, l.plan.market.Rule != nil
	for _, timing := range l.order.Previews() {
		if shown == l && (timing.Advances || settles) {
			shown = l.plan.reload(l.source.WindowID, l.appendTo(nil), l.rules.layout, new(market.Counts))
		}
		if timing.Advances {
			shown.push(nil, timing)
			for shown.hopDue {
				if settles {
					shown.source.Market.Settle()
				}
				shown.run()
			}
		}
		if settles {
			shown.source.Market.Settle()
		}
		var s *event.Snapshot
		if !shown.empty() { // an early snapshot of nothing would say that the window id is dropped
			s = shown.policy.Preview()
		}
		if s != nil {
			emit(s)
		}
	}
}

// empty reports whether the open hop's window has no records.
func (l *pipeline) empty() bool {
	_, last := l.order.Seqs()
	return last == 0
}

func (l *pipeline) held() int { return l.market.Held() + l.order.Waiting().Len() }

// appendTo appends a checkpoint.
func (l *pipeline) appendTo(b []byte) []byte {
	b = wire.AppendCount(l.rules.appendTo(b), l.seq)
	if !l.rules.layout.ImpliesHops {
		b = wire.AppendBool(b, l.hopDue)
	}
	if l.rules.epoch > 0 {
		b = l.order.Past().Append(b)
	}
	b = l.order.Append(l.market.Append(b), l.market)
	if g := &l.gate; g.repeats != nil {
		b = g.repeats.Append(b, g.Clock.Start())
	}
	return l.market.AppendSolver(l.policy.Append(b))
}

func (p *Plan) load(id string, checkpoint []byte, layout *Layout, counts *market.Counts) (*pipeline, error) {
	r := wire.NewReader(checkpoint)
	saved, err := readRules(r, layout)
	if err != nil {
		return nil, err
	}
	if p, err = p.ofEpoch(saved.epoch); err != nil {
		return nil, err
	}
	l := p.assemble(id, saved, counts)
	l.seq = r.Count()
	hopDue := !layout.ImpliesHops && r.Bool()
	if saved.epoch > 0 {
		l.order.Past().Load(r)
	}
	l.market.Load(r)
	l.order.Load(r, l.market, l.seq, hopDue)
	if l.gate.repeats != nil {
		l.gate.repeats.Load(r)
	}
	l.policy.Load(r)
	if err := l.market.LoadSolver(r); err != nil {
		return nil, err
	}
	if hopDue {
		l.run()
	}
	return l, nil
}

// reload loads a checkpoint that has never left memory.
func (p *Plan) reload(id string, checkpoint []byte, layout *Layout, counts *market.Counts) *pipeline {
	l, err := p.load(id, checkpoint, layout, counts)
	if err != nil {
		panic(err) // the window wrote it itself
	}
	return l
}
