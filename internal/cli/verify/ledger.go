package verify

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/slidematch/slidematch/event"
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
	used map[int64]int64
}

type booking struct {
	partner       int32
	seq, snapshot int64
}

// hopOf returns the first snapshot that a record shows in.
func (x *extent) hopOf(e edge) int64 {
	if x.Timed {
		return e.from
	}
	return (e.seq-1)/x.Hop + 1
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
	return &ledger{unread: unread, bookings: map[int32][]booking{}, touched: map[int32]int64{}, used: map[int64]int64{}}
}

// catchUp enters the records up to a snapshot, and checks that the hops before it were right to publish nothing.
func (v *verifier) catchUp(h *history, number int64) error {
	x := &v.extent
	if h.ledger == nil {
		h.ledger = newLedger(h, x)
	}
	l := h.ledger
	if h.checked && number <= h.latest {
		return fmt.Errorf("it follows snapshot %d, but assignments are published once, and in order", h.latest)
	}
	for len(l.unread) > 0 && x.hopOf(l.unread[0]) < number {
		hop := x.hopOf(l.unread[0])
		l.enter(hop, x)
		if e, found := v.assignable(h, hop); found {
			return fmt.Errorf("snapshot %d is missing before it: that hop could have assigned edge %d, which joins %q; give every snapshot from the first", hop, e.seq, h.names(e))
		}
	}
	l.enter(number, x)
	return nil
}

func (l *ledger) enter(hop int64, x *extent) {
	l.endHolds(hop-1, x) // a late edge cannot renew those
	for ; len(l.unread) > 0 && x.hopOf(l.unread[0]) == hop; l.unread = l.unread[1:] {
		e := l.unread[0]
		l.release(e.frees)
		for _, end := range e.ends {
			if touched, booked := l.touched[end]; booked && x.lapsed(touched, x.instantOf(e)) {
				l.release([]int32{end})
			} else if booked {
				l.touched[end] = max(touched, x.instantOf(e))
			}
		}
	}
	l.endHolds(hop, x)
}

func (l *ledger) endHolds(hop int64, x *extent) {
	last := hop * x.Hop
	if x.Timed {
		last--
	}
	for end, touched := range l.touched {
		if x.lapsed(touched, last) {
			l.release([]int32{end})
		}
	}
}

func (l *ledger) release(ends []int32) {
	for i, end := range ends {
		if len(ends) == 1 {
			l.bookings[end] = nil
		} else if at := slices.IndexFunc(l.bookings[end], func(b booking) bool { return b.partner == ends[1-i] }); at >= 0 {
			l.bookings[end] = slices.Delete(l.bookings[end], at, at+1)
		}
		if len(l.bookings[end]) == 0 {
			delete(l.bookings, end)
			delete(l.touched, end)
		}
	}
}

// assignable finds an edge that a hop could have assigned.
func (v *verifier) assignable(h *history, hop int64) (edge, bool) {
	x := &v.extent
	end, known := hop*x.Hop, int64(never-1)
	var records []edge
	switch {
	case x.Timed:
		records = h.edges[h.firstAt(end-x.Length):h.firstAt(end)]
	case x.Length > 0:
		records, known = h.edges[max(end-x.Length, 0):end], end
	default:
		records, known = h.edges[:end], end
	}
	for _, e := range records {
		if e.from <= hop && v.awake(h, e) && v.matchable(e) && h.removedAt(e, hop) > known {
			return e, true
		}
	}
	return edge{}, false
}

// awake is true for an unused edge with room at both ends.
func (v *verifier) awake(h *history, e edge) bool {
	_, used := h.ledger.used[e.seq]
	return e.ends != nil && !used && v.capacity(h, e.ends[0]) > 0 && v.capacity(h, e.ends[1]) > 0
}

// checkAssignments checks the listed edges against the earlier assignments.
func (v *verifier) checkAssignments(h *history, s *event.Snapshot) error {
	for _, listed := range s.Edges {
		if listed.Seq < 1 || listed.Seq > int64(len(h.edges)) {
			continue // checkMatching says so
		}
		if before, used := h.ledger.used[listed.Seq]; used {
			return fmt.Errorf("edge %d was assigned before, in snapshot %d", listed.Seq, before)
		}
		for _, end := range h.edges[h.places[listed.Seq-1]].ends {
			if v.capacity(h, end) == 0 {
				last := h.ledger.bookings[end][len(h.ledger.bookings[end])-1]
				return fmt.Errorf("edge %d double-books %q, which has had no room since snapshot %d assigned edge %d (were --capacity or --hold in force?)",
					listed.Seq, h.vertices[end].name, last.snapshot, last.seq)
			}
		}
		if id := event.AssignmentID(s.WindowID, s.Number, listed.Seq); listed.Assignment != nil && listed.Assignment.ID != id {
			return fmt.Errorf("the assignment of edge %d has the id %q, not %q", listed.Seq, listed.Assignment.ID, id)
		}
	}
	return nil
}

func (l *ledger) book(matching []edge, number int64, x *extent) {
	for _, e := range matching {
		l.used[e.seq] = number
		for i, end := range e.ends {
			l.bookings[end], l.touched[end] = append(l.bookings[end], booking{e.ends[1-i], e.seq, number}), number*x.Hop
		}
	}
}

// checkHop checks a snapshot of assignments against what earlier ones have left of its window, and enters it.
func (v *verifier) checkHop(h *history, records []edge, s *event.Snapshot) error {
	if s.Early || len(s.Edges) == 0 {
		return errors.New("under --assign no snapshot is early or empty")
	}
	if err := v.catchUp(h, s.Number); err != nil {
		return err
	}
	if err := v.checkAssignments(h, s); err != nil {
		return err
	}
	window := slices.DeleteFunc(slices.Clone(h.survivors(records, s)[0]), func(e edge) bool { return !v.awake(h, e) })
	matching, err := v.checkWindow(h, window, s)
	if err == nil {
		h.ledger.book(matching, s.Number, &v.extent)
		v.report.Assignments += len(matching)
	}
	return err
}
