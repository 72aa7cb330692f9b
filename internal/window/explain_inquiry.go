package window

import (
	"math"
	"slices"
	"sync"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/market"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/window/policy"
	"github.com/slidematch/slidematch/internal/window/step"
)

// mostForcedPairs bounds the work of an answer. Among 50,000 pairs of tickets, forcing one has taken seconds.
var mostForcedPairs = 1000

// Inquiry is a window whose open hop has been solved as it stands, and which answers questions about that.
// It is safe for concurrent use.
type Inquiry struct {
	plan *Plan
	id   string
	hop  order.Hop
	past *order.Past
	// now is the window id's clock, or its last seq.
	now int64
	// closed is set if the hop counts as published, so that its assignments are made.
	closed bool
	// reasoned is set if the algorithm has prices, and holds all the edges that matter.
	reasoned bool

	// profiles are as of now, and atHop as of the hop's end.
	profiles, atHop []market.Profile
	matching        []algo.Edge
	dual            *algo.Dual

	mu     sync.Mutex // guards the market
	market market.Inquiry
	// tickets is the market, unless records are edges.
	tickets *market.TicketInquiry
}

// Inquire explains the next snapshot, as it would be if no more records came. The window must not be used again.
func (w *Window) Inquire() *Inquiry { return w.inquire(false) }

// InquireAtEnd is Inquire for the hop of a file's last record. The hops that this record made due must still be open.
func (w *Window) InquireAtEnd() *Inquiry {
	w.closeAllButLast()
	if !w.HopDue() {
		w.End()
		for w.HopDue() && w.line.order.Waiting().Len() > 0 {
			w.CloseHop()
		}
	}
	return w.inquire(w.HopDue())
}

// InquireAt is InquireAtEnd for a time window that has had all its records up to a time. It explains
// the last hop that has ended by then or, if a record has come since, the open one.
func (w *Window) InquireAt(at int64) *Inquiry {
	if now, started := w.Gate().Clock.Now(math.MinInt64); !started || now < at+w.plan.Grace {
		w.closeHops(func(*event.Snapshot) {})
		_ = w.Offer(&input.Edge{Op: input.Tick, Time: at + w.plan.Grace, HasTime: true}) // only one that is no date is refused
	}
	w.closeAllButLast()
	q := w.inquire(w.HopDue())
	q.now = at
	return q
}

func (w *Window) closeAllButLast() {
	for w.HopDue() && !order.ClosesLast(w.line.order) {
		w.CloseHop()
	}
}

func (w *Window) inquire(closed bool) *Inquiry {
	l := w.ready()
	if timing, waits := order.Complete(l.order); waits && !l.hopDue {
		l.push(nil, timing)
	}
	q := &Inquiry{plan: w.plan, id: w.id, hop: l.order.Hop(), now: l.seq, closed: closed, reasoned: w.plan.algorithm.Prices}
	if at, started := l.gate.Clock.Now(q.hop.End); w.plan.Timed {
		q.now = at
		if !started || closed {
			q.now = q.hop.End
		}
	}
	q.past = l.order.Past()
	q.open(l)
	if !w.plan.Timed && !l.hopDue && l.seq > 0 && l.seq == q.hop.End-w.plan.Hop && q.tickets == nil {
		q.betweenHops(l)
	}
	q.profiles = q.market.Profiles()
	if decision := policy.Rehearse(l.policy); decision != nil {
		q.tickets.Follow(decision)
	}
	q.atHop = q.market.Profiles()
	result := q.market.Solve()
	q.matching, q.dual = result.Edges, result.Dual
	if closed {
		q.profiles = q.afterHop()
	}
	return q
}

// open has the solver give its prices. It did not until now, since they slow down every hop of a replay.
func (q *Inquiry) open(l *pipeline) {
	switch m := l.market.(type) {
	case *market.Tickets:
		q.tickets = m.Inquire(mostForcedPairs)
		q.market = q.tickets
	case *market.Edges:
		if q.reasoned = q.reasoned && !m.Folded(); q.reasoned {
			priced := *q.plan
			priced.params.Prices = true
			m.Use(priced.solverFor(l.rules), true)
		}
		q.market = m.Inquire()
	}
}

// betweenHops is for a count window of edges, which slides only with the first record of a hop.
// A standing matching is then still that of the last snapshot.
func (q *Inquiry) betweenHops(l *pipeline) {
	if first, _ := l.order.Seqs(); !q.plan.Assigns() {
		q.hop.Number, q.closed = q.hop.Number-1, true
	} else if first > 1 {
		l.market.Do(step.Step{Kind: step.Expire, Pos: first})
	}
}

// afterHop returns the profiles with the hop's assignments made.
func (q *Inquiry) afterHop() []market.Profile {
	if !q.plan.Assigns() {
		return q.atHop
	}
	profiles := slices.Clone(q.atHop)
	for _, e := range q.matching {
		for v := range e.Vertices() {
			p := &profiles[v]
			p.Room, p.Bookings = p.Room-1, append(slices.Clip(p.Bookings), market.Booked{Partner: e.U + e.V - v, Made: q.hop.End, Seq: e.Pos})
		}
	}
	return profiles
}

func isKnown(p *market.Profile) bool { return p.Present || p.Pending || len(p.Bookings) > 0 }

// Names yields the name of each vertex that the window id knows, once for each side that it is on.
func (q *Inquiry) Names(yield func(string) bool) {
	for i := range q.profiles {
		if p := &q.profiles[i]; isKnown(p) && !yield(p.Name) {
			return
		}
	}
}

// pairsOf returns a vertex's part of the hop's matching.
func (q *Inquiry) pairsOf(v algo.Vertex) (pairs []algo.Edge) {
	for _, e := range q.matching {
		if e.U == v || e.V == v || e.Extra != nil && slices.Contains(e.Extra.More, v) {
			pairs = append(pairs, e)
		}
	}
	return pairs
}
