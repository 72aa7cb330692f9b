package policy

import (
	"cmp"
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/wire"
)

// Bookings is what a policy that assigns needs of the market, beyond [Market].
type Bookings interface {
	Review(last int64) []event.Expiry
	Book(pairs []algo.Edge, at int64) bool
	EndHop() (queued bool)
	Room(algo.Vertex) int
	Since(algo.Vertex) int64
	Queues(now int64) []event.Queue
	OldestHold() int64
	Len() int
	Append([]byte) []byte
	Load(*wire.Reader)
}

// chooser picks the pairs of a hop. A replay calls only open and booked.
type chooser interface {
	open(end int64)
	choose(end int64) algo.Result
	describe(*event.Snapshot)
	booked()
	appendTo([]byte) []byte
	load(*wire.Reader)
}

// atOnce is the [chooser] that takes the market's best matching.
type atOnce struct{ source *Source }

func (atOnce) open(int64)                 {}
func (c atOnce) choose(int64) algo.Result { return c.source.Market.Match() }
func (atOnce) describe(*event.Snapshot)   {}
func (atOnce) booked()                    {}
func (atOnce) appendTo(b []byte) []byte   { return b }
func (atOnce) load(*wire.Reader)          {}

// assigning makes each hop's pairs final, and publishes only those.
type assigning struct {
	source   *Source
	bookings Bookings
	chooser  chooser
}

// NewAssigning returns the policy of --assign.
func NewAssigning(source *Source, bookings Bookings) Policy {
	return &assigning{source: source, bookings: bookings, chooser: atOnce{source}}
}

// Skip ends only holds. A wait ends in the hop that its last edge leaves, which is never skipped.
func (p *assigning) Skip(last int64) { p.bookings.Review(last) }

// solve returns the end of the open hop, and the waits that have run out by then.
func (p *assigning) solve() (end int64, expired []event.Expiry) {
	hop := p.source.Hops.Hop()
	expired = p.bookings.Review(hop.LastInstant)
	p.source.Market.Settle()
	p.chooser.open(hop.End)
	return hop.End, expired
}

// Close journals its pairs, since a later release might break a tie in another way.
func (p *assigning) Close(journal []byte) (*event.Snapshot, []byte) {
	end, expired := p.solve()
	result, everyHop := p.chooser.choose(end), p.source.Rules.EveryHop
	pairs := slices.Clone(result.Edges)
	journal = appendPairs(journal, pairs)
	var s *event.Snapshot
	if len(pairs) > 0 || everyHop {
		s = p.snapshot(result, end)
	}
	if !p.bookings.Book(pairs, end) {
		panic("slidematch: the matching does not fit the rooms") // better no snapshot than a double booking
	}
	p.chooser.booked()
	if queued := p.bookings.EndHop(); s == nil || len(pairs)+len(expired) == 0 && !queued {
		return nil, journal
	}
	s.Assign, s.Queues = true, p.bookings.Queues(end)
	if everyHop {
		slices.SortFunc(expired, func(a, b event.Expiry) int {
			return cmp.Or(cmp.Compare(b.Waited, a.Waited), cmp.Compare(a.Side, b.Side), cmp.Compare(a.Vertex, b.Vertex))
		})
		s.Expired = expired
	}
	return s, journal
}

func (p *assigning) snapshot(result algo.Result, end int64) *event.Snapshot {
	if dual := result.Dual; dual != nil { // the edges of a taken vertex are no part of the problem
		dual.Vertices = slices.DeleteFunc(dual.Vertices, func(v algo.PricedVertex) bool { return p.bookings.Room(v.Vertex) == 0 })
	}
	s := p.source.Snapshot(result, false)
	assignments := make([]event.Assignment, len(result.Edges))
	for i, e := range result.Edges {
		assignments[i] = event.Assignment{
			ID: event.AssignmentID(s.WindowID, s.Number, s.Edges[i].Seq), UWaited: end - p.bookings.Since(e.U), VWaited: end - p.bookings.Since(e.V),
		}
		s.Edges[i].Assignment = &assignments[i]
	}
	p.chooser.describe(s)
	return s
}

func appendPairs(b []byte, pairs []algo.Edge) []byte {
	b = wire.AppendCount(b, len(pairs))
	var pos int64
	for _, e := range pairs {
		b, pos = wire.AppendCount(wire.AppendCount(wire.AppendCount(b, e.Pos-pos), e.U), e.V), e.Pos
	}
	return b
}

func (p *assigning) Replay(journal *wire.Reader) {
	end, _ := p.solve()
	pairs, pos := make([]algo.Edge, journal.Len()), int64(0)
	for i := range pairs {
		pos += journal.Count()
		pairs[i] = algo.Edge{Pos: pos, U: algo.Vertex(journal.Index(math.MaxInt32)), V: algo.Vertex(journal.Index(math.MaxInt32))}
	}
	if journal.Err() != nil || !p.bookings.Book(pairs, end) {
		journal.Fail("the journal assigns an edge that is not in the window, or a vertex that has no room")
	}
	p.chooser.booked()
	p.bookings.EndHop()
}

// Preview has nothing to show: a pair that is published is final.
func (*assigning) Preview() *event.Snapshot { return nil }
func (*assigning) ForgetPublished()         {}

func (p *assigning) Commitments() Commitments { return holds{p} }

// Append leaves the places of a standing matching's withdrawals and base empty.
func (p *assigning) Append(b []byte) []byte {
	return p.chooser.appendTo((*base)(nil).appendTo(p.bookings.Append(new(withdrawals).appendTo(b))))
}

func (p *assigning) Load(r *wire.Reader) {
	new(withdrawals).load(r)
	p.bookings.Load(r)
	readBase(r)
	p.chooser.load(r)
}

// holds are the [Commitments] of assignments.
type holds struct{ policy *assigning }

func (h holds) Len() int { return h.policy.bookings.Len() }

func (h holds) NextEnd() int64 {
	hold := h.policy.source.Rules.Hold
	return min(h.policy.bookings.OldestHold(), order.Never-hold) + hold
}

// MayDrop is false while that would lose an offer that may yet be assigned, or free a taken vertex.
func (h holds) MayDrop(empty bool) bool { return empty && h.Len() == 0 }
