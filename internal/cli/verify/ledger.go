package verify

import (
	"cmp"
	"slices"

	"github.com/slidematch/slidematch/internal/input"
)

// ledger follows a window id's assignments, from one snapshot to the next.
type ledger struct {
	// unread has the records of the hops that are still to be entered, in order of hop and then of time.
	unread []edge
	// bookings lists the assignments that take up each vertex's room.
	bookings map[int32][]booking
	// touched is the time of such a vertex's last assignment or edge.
	touched map[int32]int64
	// used gives, by seq, the snapshot that assigned an edge.
	used  map[int64]int64
	waits waits
}

type booking struct {
	partner       int32
	seq, snapshot int64
}

// release is what a record of that op asks for.
type release struct {
	ends []int32
	// assignment is nil unless the record names one.
	assignment *input.Assignment
}

// hopOf returns the first snapshot that a record shows in.
func (x *extent) hopOf(e edge) int64 {
	if x.Timed {
		return e.from
	}
	return (e.seq-1)/x.Hop + 1
}

// lastSeqOf returns the highest that a hop can have had.
func (x *extent) lastSeqOf(hop int64) int64 {
	if x.Timed || x.Hop == 0 {
		return never
	}
	return hop * x.Hop
}

// instantOf returns a record's place on the scale that holds are measured in.
func (x *extent) instantOf(e edge) int64 {
	if x.Timed {
		return e.time
	}
	return e.seq
}

func (x *extent) lapsed(touched, now int64) bool {
	hold := x.Hold
	if !x.holdGiven { // the window's length may have been learned since
		hold = x.Length
	}
	return hold > 0 && now-touched >= hold
}

func newLedger(h *history, x *extent) *ledger {
	unread := slices.Clone(h.edges)
	slices.SortStableFunc(unread, func(a, b edge) int {
		return cmp.Or(cmp.Compare(x.hopOf(a), x.hopOf(b)), cmp.Compare(x.instantOf(a), x.instantOf(b)))
	})
	return &ledger{
		unread: unread, bookings: map[int32][]booking{}, touched: map[int32]int64{}, used: map[int64]int64{},
		waits: waits{possible: map[int32]bool{}},
	}
}

// enter takes the records that first show in a hop.
func (l *ledger) enter(h *history, hop int64, x *extent) {
	h.resizeUpTo(hop, x.lastSeqOf(hop), x)
	l.endHolds(hop-1, x) // a late edge cannot renew those
	count := 0
	for count < len(l.unread) && x.hopOf(l.unread[count]) == hop {
		count++
	}
	records := l.unread[:count]
	l.unread = l.unread[count:]
	releases := slices.DeleteFunc(slices.Clone(records), func(e edge) bool { return e.release == nil })
	slices.SortFunc(releases, func(a, b edge) int { return cmp.Compare(a.place, b.place) })
	for _, e := range releases {
		l.release(h, e, x)
	}
	for _, e := range records {
		l.waits.enter(e)
		for _, end := range e.ends {
			if touched, booked := l.touched[end]; booked && x.lapsed(touched, x.instantOf(e)) {
				l.keep(end, nil)
			} else if booked {
				l.touched[end] = max(touched, x.instantOf(e))
			}
		}
	}
	l.endHolds(hop, x)
}

func (l *ledger) endHolds(hop int64, x *extent) {
	for end, touched := range l.touched {
		if x.lapsed(touched, x.lastInstant(hop)) {
			l.keep(end, nil)
		}
	}
}

// frees reports whether a release applies to a booking of an end that it names.
func (x *extent) frees(e edge, b booking) bool {
	if named := e.release.assignment; named != nil {
		return b.snapshot == named.Snapshot && b.seq == named.Seq
	}
	return e.own == nil || b.snapshot*x.Hop <= *e.own
}

// release frees a vertex from all the assignments that fit, and each end of a pair from the first.
func (l *ledger) release(h *history, e edge, x *extent) {
	ends, named := e.release.ends, e.release.assignment
	fits := func(b booking) bool { return x.frees(e, b) }
	if named != nil && len(ends) == 0 {
		if _, used := l.used[named.Seq]; used {
			ends = h.edges[h.places[named.Seq-1]].ends
		}
	}
	for i, end := range ends {
		if len(ends) == 1 {
			l.keep(end, slices.DeleteFunc(l.bookings[end], fits))
		} else if at := slices.IndexFunc(l.bookings[end], func(b booking) bool { return b.partner == ends[1-i] && fits(b) }); at >= 0 {
			l.keep(end, slices.Delete(l.bookings[end], at, at+1))
		}
	}
}

// keep leaves a vertex these bookings.
func (l *ledger) keep(end int32, bookings []booking) {
	if l.bookings[end] = bookings; len(bookings) == 0 {
		delete(l.bookings, end)
		delete(l.touched, end)
	}
}

func (l *ledger) book(matching []edge, number int64, x *extent) {
	for _, e := range matching {
		l.used[e.seq] = number
		for i, end := range e.ends {
			l.bookings[end], l.touched[end] = append(l.bookings[end], booking{e.ends[1-i], e.seq, number}), number*x.Hop
		}
	}
}
