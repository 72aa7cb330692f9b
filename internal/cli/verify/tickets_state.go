package verify

import (
	"cmp"
	"math"
	"slices"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/ticket"
	"github.com/slidematch/slidematch/internal/rule"
	"github.com/slidematch/slidematch/internal/window/capacity"
)

// ticketFields is what one record says of its ticket.
type ticketFields struct {
	id       string
	side     capacity.Side
	capacity int
	until    int64
	values   rule.Values
	// encoded tells whether two records say the same.
	encoded string
}

// readTicket returns nil for a record that is no ticket.
func (v *verifier) readTicket(in *input.Edge) (*ticketFields, *input.Refusal) {
	if v.rule == nil || in.Op != input.Add {
		return nil, nil
	}
	var read ticket.Ticket
	if refusal := v.rule.Form().Read(in.Fields, &read); refusal != nil {
		return nil, refusal
	}
	if !v.extent.Timed && read.Until != never {
		return nil, input.Refuse(input.BadField, "the ticket has a time in until, which needs a time window")
	}
	f := &ticketFields{id: string(in.U), side: capacity.Side(read.Side), capacity: read.Capacity, until: read.Until, encoded: string(in.Fields)}
	f.values = rule.NewValues(f.id, read.Values)
	if f.capacity < 0 {
		f.capacity = v.capacities.Of(f.side, f.id)
	}
	return f, nil
}

// stamp is a record's place in time, and among the arrivals. In a count window the two are the same.
type stamp struct{ at, seq int64 }

var beforeAll = stamp{at: math.MinInt64}

func (s stamp) compare(other stamp) int {
	return cmp.Or(cmp.Compare(s.at, other.at), cmp.Compare(s.seq, other.seq))
}

// cutoff cancels the records that are dated before one, and those that arrived before one.
type cutoff struct {
	dated stamp
	seq   int64
}

var noCutoff = cutoff{dated: beforeAll}

func (c cutoff) cancels(s stamp) bool { return s.compare(c.dated) < 0 || s.seq < c.seq }

func (c cutoff) with(other cutoff) cutoff {
	if c.dated.compare(other.dated) < 0 {
		c.dated = other.dated
	}
	c.seq = max(c.seq, other.seq)
	return c
}

type ticketRecord struct {
	stamp
	fields *ticketFields
}

// ticketPast is what outlasts a ticket, in case an older record of it comes late.
type ticketPast struct {
	cutoff cutoff
	// freed is when its last trip ended. No wait starts before that.
	freed int64
	// resized is the capacity record that decides, or nil.
	resized *edge
}

// ticketState is a ticket that is in the window, or has assignments.
type ticketState struct {
	ticketPast
	// records are those of its wait. The earliest is dated first, and latest gives the fields.
	records []ticketRecord
	first   int64
	latest  ticketRecord
	// overdue is set if it expired while it had assignments.
	overdue bool
	// edited is set if a record has changed or withdrawn it since the last hop.
	edited bool

	bookings []booking
	// touched is the time of its last assignment or record before the open hop, and renewals has the times of those in it.
	touched  int64
	renewals []int64
	barred   []int32
}

func (t *ticketState) present() bool { return len(t.records) > 0 && !t.overdue }
func (t *ticketState) room() int {
	return max(t.resized.capacityOr(t.latest.fields.capacity)-len(t.bookings), 0)
}
func (t *ticketState) waits() bool  { return t.present() && t.room() > 0 }
func (t *ticketState) since() int64 { return max(t.first, t.freed) }

// end returns the first instant at which the ticket is gone.
func (t *ticketState) end(x *extent) int64 {
	if x.Length == 0 {
		return never
	}
	return min(t.latest.fields.until, t.latest.at+x.Length)
}

func (t *ticketState) add(r ticketRecord, byTime bool) {
	if len(t.records) == 0 {
		t.first, t.latest = r.at, r
	}
	if byTime && r.compare(t.latest.stamp) > 0 || !byTime && r.seq > t.latest.seq {
		t.edited = t.edited || r.fields.encoded != t.latest.fields.encoded
		t.latest = r
	}
	t.records, t.first = append(t.records, r), min(t.first, r.at)
}

// cancel reports whether it has dropped a record. The ticket goes if its latest record does. Otherwise
// its wait runs from the first of the others that is still in the window, which begins at start.
func (t *ticketState) cancel(c cutoff, start int64, byTime bool) bool {
	// Of the records that have left the window, only the start of the wait is remembered.
	cutsWait := stamp{at: t.since()}.compare(c.dated) < 0
	cancelled := func(r ticketRecord) bool { return c.cancels(r.stamp) && (r.at >= start || r == t.latest || cutsWait) }
	if !slices.ContainsFunc(t.records, cancelled) {
		return false
	}
	records, latest := t.records, t.latest
	t.records, t.edited = nil, true
	for _, r := range records {
		if !c.cancels(latest.stamp) && !c.cancels(r.stamp) && (r.at >= start || r == latest) {
			t.add(r, byTime)
		}
	}
	return true
}

// avoids reports whether a ticket is barred from another, or holds an assignment to it.
func (t *ticketState) avoids(other int32) bool {
	return slices.Contains(t.barred, other) || slices.ContainsFunc(t.bookings, func(b booking) bool { return b.partner == other })
}
