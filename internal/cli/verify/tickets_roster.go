package verify

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/capacity"
)

// roster follows a window id's tickets from hop to hop, by the rules of docs/tickets.md.
type roster struct {
	extent        *extent
	byTime, sided bool
	// unread has the records of the hops that are still to be entered, in the order in which they take effect.
	unread []*edge
	// hop is the last that was entered.
	hop int64

	tickets map[int32]*ticketState
	// past has the ids that are not in tickets. A preview shares it with its original, and so only reads it.
	past    map[int32]ticketPast
	preview bool
	cleared cutoff
	// assigned has the ends of each assignment.
	assigned map[input.Assignment][]int32
}

const noHop = math.MinInt64

func (v *verifier) newRoster(h *history, x *extent) *roster {
	r := &roster{
		extent: x, byTime: v.OrdersByTime(), sided: v.Bipartite, hop: noHop, cleared: noCutoff,
		tickets: map[int32]*ticketState{}, past: map[int32]ticketPast{}, assigned: map[input.Assignment][]int32{},
	}
	for i := range h.edges {
		r.unread = append(r.unread, &h.edges[i])
	}
	slices.SortFunc(r.unread, func(a, b *edge) int { return cmp.Or(cmp.Compare(a.turn, b.turn), cmp.Compare(a.seq, b.seq)) })
	return r
}

// previewOf returns a copy that has entered a hop, with only the records up to a seq.
func (r *roster) previewOf(hop, lastSeq int64) *roster {
	p := *r
	p.preview, p.tickets, p.unread = true, make(map[int32]*ticketState, len(r.tickets)), nil
	for id, t := range r.tickets {
		p.tickets[id] = new(*t)
		p.tickets[id].records, p.tickets[id].edited = slices.Clip(t.records), false
	}
	for _, e := range r.unreadThrough(hop) {
		if e.seq <= lastSeq {
			p.unread = append(p.unread, e)
		}
	}
	for p.hop < hop {
		p.enter(min(p.nextHop(), hop))
	}
	return &p
}

func (r *roster) unreadThrough(hop int64) []*edge {
	count := 0
	for count < len(r.unread) && r.extent.hopOf(*r.unread[count]) <= hop {
		count++
	}
	return r.unread[:count]
}

// nextHop returns the next hop that has a ticket or a record, or never.
func (r *roster) nextHop() int64 {
	switch {
	case r.count((*ticketState).present) > 0:
		return r.hop + 1
	case len(r.unread) > 0:
		return r.extent.hopOf(*r.unread[0])
	}
	return never
}

func (r *roster) count(counts func(*ticketState) bool) (n int) {
	for _, t := range r.tickets {
		if counts(t) {
			n++
		}
	}
	return n
}

// enter carries out a hop's records, and returns the tickets that expire in it with no assignment.
func (r *roster) enter(hop int64) (expired []event.Expiry) {
	r.hop = hop
	r.endHolds(hop - 1) // some hops may have been passed over
	r.tidy()
	records := r.unreadThrough(hop)
	r.unread = r.unread[len(records):]
	for _, e := range records {
		switch {
		case e.ticket != nil:
			r.arrive(e)
		case e.release != nil:
			r.release(e)
		case e.resize != nil:
			if t := r.ticket(e.resize.end); !t.resized.outranks(e) {
				t.resized = e
			}
		case e.clears:
			r.cleared = r.cleared.with(cutoffOf(e))
			for id := range r.tickets {
				r.leave(id, cutoffOf(e))
			}
		default:
			r.leave(e.leaves[0], cutoffOf(e))
		}
	}
	expired = r.expire()
	r.endHolds(hop)
	return expired
}

// tidy drops the tickets that are gone, so that a hop visits only the others.
func (r *roster) tidy() {
	if r.preview { // it keeps the edits since the last final snapshot, too
		return
	}
	maps.DeleteFunc(r.tickets, func(id int32, t *ticketState) bool {
		t.edited = false
		gone := !t.present() && len(t.bookings) == 0
		if gone {
			r.past[id] = t.ticketPast
		}
		return gone
	})
}

func (r *roster) ticket(id int32) *ticketState {
	t := r.tickets[id]
	if t == nil {
		past, known := r.past[id]
		if !known {
			past = ticketPast{cutoff: noCutoff, freed: math.MinInt64}
		}
		t = &ticketState{ticketPast: past}
		r.tickets[id] = t
	}
	return t
}

func (r *roster) arrive(e *edge) {
	t, at := r.ticket(e.ends[0]), stamp{r.extent.instantOf(*e), e.seq}
	if len(t.bookings) > 0 {
		t.renewals = append(t.renewals, at.at)
	}
	if t.cutoff.with(r.cleared).cancels(at) {
		return
	}
	if t.overdue {
		t.records, t.overdue = nil, false
	}
	t.add(ticketRecord{at, e.ticket}, r.byTime)
}

func cutoffOf(e *edge) cutoff {
	if e.own != nil {
		return cutoff{dated: stamp{*e.own, e.seq}}
	}
	return cutoff{dated: beforeAll, seq: e.seq}
}

func (r *roster) leave(id int32, c cutoff) {
	t := r.ticket(id)
	t.cutoff = t.cutoff.with(c)
	if r.cancel(t, c) {
		r.unbar(id)
	}
}

func (r *roster) cancel(t *ticketState, c cutoff) bool {
	start := int64(math.MinInt64)
	if r.extent.Timed {
		start = r.end() - r.extent.Length
	}
	return t.cancel(c, start, r.byTime)
}

// end returns that of the last hop entered.
func (r *roster) end() int64 { return r.hop * r.extent.Hop }

func (r *roster) expire() (expired []event.Expiry) {
	for id, t := range r.tickets {
		if !t.present() || t.end(r.extent) > r.extent.lastInstant(r.hop) {
			continue
		}
		if f := t.latest.fields; len(t.bookings) == 0 {
			expired = append(expired, event.Expiry{Vertex: f.id, Side: r.sideName(f.side), Waited: max(t.end(r.extent)-t.since(), 0)})
			t.records = nil
		}
		// No record that the latest has replaced brings it back.
		if r.byTime {
			t.cutoff = t.cutoff.with(cutoff{dated: t.latest.stamp})
		} else {
			t.cutoff.seq = max(t.cutoff.seq, t.latest.seq)
		}
		t.overdue = true
		r.unbar(id)
	}
	slices.SortFunc(expired, func(a, b event.Expiry) int {
		return cmp.Or(cmp.Compare(b.Waited, a.Waited), cmp.Compare(a.Side, b.Side), cmp.Compare(a.Vertex, b.Vertex))
	})
	return expired
}

func (r *roster) sideName(side capacity.Side) string {
	if !r.sided {
		return ""
	}
	return [...]string{capacity.U: "u", capacity.V: "v"}[side]
}
