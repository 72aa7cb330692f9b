package verify

import (
	"slices"

	"github.com/slidematch/slidematch/internal/input"
)

func (r *roster) book(matching []edge) {
	for _, e := range matching {
		r.assigned[input.Assignment{Snapshot: r.hop, Seq: e.seq}] = e.ends
		for i, id := range e.ends {
			t := r.tickets[id]
			t.bookings, t.touched = append(t.bookings, booking{e.ends[1-i], e.seq, r.hop}), r.end()
		}
	}
}

func (r *roster) release(e *edge) {
	ends, named := e.release.ends, e.release.assignment
	if len(ends) == 0 && named != nil {
		ends = r.assigned[input.Assignment{Snapshot: named.Snapshot, Seq: named.Seq}]
	}
	switch len(ends) {
	case 1:
		r.endTrip(ends[0], e)
	case 2:
		r.undo(ends, e)
	}
}

// endTrip frees one end, and withdraws the records that it had when it was assigned.
func (r *roster) endTrip(id int32, e *edge) {
	t, assigned := r.ticket(id), int64(noHop)
	t.bookings = slices.DeleteFunc(t.bookings, func(b booking) bool {
		frees := r.extent.frees(*e, b)
		if frees {
			assigned = b.snapshot
		}
		return frees
	})
	if assigned == noHop {
		return
	}
	c := cutoff{dated: stamp{at: r.extent.lastInstant(assigned) + 1}}
	if r.byTime {
		t.cutoff = t.cutoff.with(c)
	}
	r.cancel(t, c)
	t.freed = max(t.freed, r.extent.instantOf(*e))
	if !t.present() {
		r.unbar(id)
	}
}

// undo lets both waits go on, even one that has run out meanwhile, and bars the pair.
func (r *roster) undo(ends []int32, e *edge) {
	undone := false
	for i, id := range ends {
		t := r.ticket(id)
		if at := slices.IndexFunc(t.bookings, func(b booking) bool { return b.partner == ends[1-i] && r.extent.frees(*e, b) }); at >= 0 {
			t.bookings, t.overdue, undone = slices.Delete(t.bookings, at, at+1), false, true
		}
	}
	if u, v := r.ticket(ends[0]), r.ticket(ends[1]); undone && u.present() && v.present() {
		u.barred, v.barred = append(u.barred, ends[1]), append(v.barred, ends[0])
	}
}

func (r *roster) unbar(id int32) {
	t := r.tickets[id]
	for _, other := range t.barred {
		r.tickets[other].barred = slices.DeleteFunc(r.tickets[other].barred, func(barred int32) bool { return barred == id })
	}
	t.barred = nil
}

// endHolds frees the tickets whose holds run out by the end of a hop. A record that comes after that starts a new wait.
func (r *roster) endHolds(hop int64) {
	for _, t := range r.tickets {
		slices.Sort(t.renewals)
		for _, at := range t.renewals {
			if len(t.bookings) > 0 && r.extent.lapsed(t.touched, at) {
				t.bookings, t.freed = nil, max(t.freed, at)
			}
			t.touched = max(t.touched, at)
		}
		t.renewals = nil
		if len(t.bookings) > 0 && r.extent.lapsed(t.touched, r.extent.lastInstant(hop)) {
			t.bookings = nil
		}
	}
}
