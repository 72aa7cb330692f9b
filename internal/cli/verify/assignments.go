package verify

import (
	"errors"
	"fmt"
	"slices"

	"github.com/slidematch/slidematch/event"
)

// checkHop checks a snapshot of assignments against what earlier ones have left of its window, and enters it.
func (v *verifier) checkHop(h *history, records []edge, s *event.Snapshot) error {
	switch {
	case s.Early:
		return errors.New("under --assign no snapshot is early or empty")
	case !v.EveryHop && len(s.Edges) == 0:
		return errors.New("under --assign no snapshot is early or empty; was --every-hop in force?")
	case h.checked && s.Number <= h.latest:
		return fmt.Errorf("it follows snapshot %d, but assignments are published once, and in order", h.latest)
	}
	if hop, why := v.catchUp(h, s.Number); why != "" {
		return fmt.Errorf("snapshot %d is missing before it: %s; give every snapshot from the first", hop, why)
	}
	if v.rule != nil {
		return v.checkTicketHop(h, s)
	}
	h.ledger.enter(h, s.Number, &v.extent)
	if err := v.checkAssignments(h, s); err != nil {
		return err
	}
	survivors := h.survivors(records, s)[0]
	window := slices.DeleteFunc(slices.Clone(survivors), func(e edge) bool { return !v.awake(h, e) })
	matching, err := v.checkWindow(h, window, s)
	if err == nil && (v.EveryHop || v.OrdersByTime()) { // releases without those broke ties in any way
		err = h.checkTies(window, matching, s)
	}
	if err != nil {
		return err
	}
	h.ledger.book(matching, s.Number, &v.extent)
	v.report.Assignments += len(matching)
	if v.EveryHop {
		return v.checkExpired(h, records, survivors, s)
	}
	return nil
}

// catchUp enters the hops before a snapshot, up to the first that was wrong to publish nothing. It then says why.
func (v *verifier) catchUp(h *history, number int64) (hop int64, why string) {
	if v.rule != nil {
		return v.catchUpTickets(h, number)
	}
	x := &v.extent
	if h.ledger == nil {
		h.ledger = newLedger(h, x)
	}
	l := h.ledger
	if l.waits.queued && h.latest+1 < number {
		return h.latest + 1, fmt.Sprintf("someone was waiting after snapshot %d", h.latest)
	}
	for len(l.unread) > 0 && x.hopOf(l.unread[0]) < number {
		hop = x.hopOf(l.unread[0])
		l.enter(h, hop, x)
		if why = v.newsOf(h, hop); why != "" {
			return hop, why
		}
	}
	return 0, ""
}

// newsOf returns what a hop had to publish, if anything.
func (v *verifier) newsOf(h *history, hop int64) string {
	x := &v.extent
	end, known := hop*x.Hop, int64(never-1)
	var records []edge
	switch last := min(end, int64(len(h.edges))); {
	case x.Timed:
		records = h.edges[h.firstAt(end-x.Length):h.firstAt(end)]
	case x.Length > 0:
		records, known = h.edges[max(end-x.Length, 0):last], end
	default:
		records, known = h.edges[:last], end
	}
	hasRoom := func(end int32) bool { return v.capacity(h, end) > 0 }
	for _, e := range records {
		switch {
		case e.from > hop || !v.unused(h, e) || !slices.ContainsFunc(e.ends, hasRoom):
		case h.removedAt(e, hop, known) <= known:
		case v.awake(h, e):
			return fmt.Sprintf("that hop could have assigned edge %d, which joins %q", e.seq, h.names(e))
		case v.EveryHop:
			return fmt.Sprintf("an end of edge %d, which joins %q, was waiting", e.seq, h.names(e))
		}
	}
	return ""
}

// unused is true for an edge that can be matched, and has not been assigned.
func (v *verifier) unused(h *history, e edge) bool {
	_, used := h.ledger.used[e.seq]
	return e.ends != nil && !used && v.matchable(e)
}

// awake is true for an edge that has not been assigned, with room at both ends.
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
