package window

import (
	"math"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/ticket"
	"github.com/slidematch/slidematch/internal/window/catalog"
	"github.com/slidematch/slidematch/internal/window/order"
)

// The reasons for which a window refuses a record.
const (
	Late                   = order.Late
	NoTime                 = order.NoTime
	Overflow               = order.OutOfRange
	Hyperedge input.Reason = "hyperedge"
)

// Timing is a gate's word on a record that it has admitted.
type Timing = order.Timing

// Gate is where a window refuses records, but for those that it has no room for. It does none of the window's
// work, and may run ahead of that on another goroutine.
type Gate struct {
	plan *Plan
	// Clock is the window id's time, as of the last record admitted.
	Clock order.Clock
	// repeats is nil unless records are ordered by time.
	repeats  *order.Repeats
	windowID string
	// read is a buffer.
	read ticket.Ticket
}

// NewGate returns a gate with no window behind it, to find out what one would refuse.
func (p *Plan) NewGate() *Gate {
	clock, _ := order.New(&p.order)
	return new(p.gateOf("", clock))
}

func (p *Plan) gateOf(windowID string, clock order.Clock) Gate {
	g := Gate{plan: p, Clock: clock, windowID: windowID}
	if p.market.ByTime {
		g.repeats = new(order.Repeats)
	}
	return g
}

// Admit takes the next record. Unless it is refused, it must go to [Window.Take] in its turn.
func (g *Gate) Admit(in *input.Edge) (Timing, *input.Refusal) {
	if g.plan.market.Rule != nil && in.Op == input.Add {
		if refusal := g.checkTicket(in); refusal != nil {
			return Timing{}, refusal
		}
	}
	if g.remembers(in) {
		return g.admitOnce(in, order.PrintOf(in))
	}
	return g.admit(in)
}

func (g *Gate) checkTicket(in *input.Edge) *input.Refusal {
	refusal := g.plan.market.Rule.Form().Read(in.Fields, &g.read)
	switch {
	case refusal != nil:
		return refusal
	case !g.plan.Timed && g.read.Until != math.MaxInt64:
		return input.Refuse(input.BadField, "the ticket has a time in until, which needs a time window; give --window a duration such as 60s")
	case g.plan.Timed && !in.HasTime:
		return input.Refuse(NoTime, "the ticket has no time, which a time window needs; name its field with --time-field, or give --window all")
	}
	return nil
}

// remembers reports whether a repeat of the record would be known.
func (g *Gate) remembers(in *input.Edge) bool {
	return g.repeats != nil && in.Op != input.Tick && g.Clock.Dates(in)
}

func (g *Gate) admitOnce(in *input.Edge, own order.Print) (Timing, *input.Refusal) {
	if g.repeats.Has(own, g.Clock.Start()) {
		return Timing{Dating: order.Repeated}, nil
	}
	timing, refusal := g.admit(in)
	if refusal == nil {
		g.repeats.Add(own, timing.At)
	}
	return timing, refusal
}

func (g *Gate) admit(in *input.Edge) (Timing, *input.Refusal) {
	switch p := g.plan; {
	case in.Op.Removes() && !p.market.Removals, in.Op == input.Release && !p.market.Books:
		return Timing{}, input.RefuseRemoval(in.Op)
	case len(in.More) > 0 && !p.algorithm.Hyperedges:
		return Timing{}, input.Refuse(Hyperedge, "%s", p.cannotTake("hyperedges", func(a catalog.Algorithm) bool { return a.Hyperedges }))
	case in.W > math.MaxFloat64 && !p.params.Goal.Minimizes():
		return Timing{}, in.RefuseInfinite()
	case !(math.Abs(in.W) <= algo.MaxWeight) && !math.IsInf(in.W, 1):
		return Timing{}, input.Refuse(Overflow, "the weight is %g; give a finite one within ±%g", in.W, algo.MaxWeight)
	case in.Op == input.Resize && !(in.W >= input.AsSet && in.W <= input.MostCapacity):
		return Timing{}, input.Refuse(input.BadOp, "the capacity is %v; give one from 0 to %d", in.W, input.MostCapacity)
	case in.Op == input.Release:
		if refusal := in.CheckAssignment(g.windowID); refusal != nil {
			return Timing{}, refusal
		}
	}
	timing, refusal := g.Clock.Admit(in)
	if timing.Advances && g.repeats != nil {
		g.repeats.Forget(g.Clock.Start())
	}
	return timing, refusal
}
