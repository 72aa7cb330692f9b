package verify

import (
	"fmt"
	"maps"
	"slices"

	"github.com/slidematch/slidematch/event"
)

// waits is what the records alone tell of who waits.
type waits struct {
	// possible has the vertices that have had an edge since they were last listed as expired.
	possible map[int32]bool
	// certain has those that a snapshot left with an edge, and that have not been assigned, left or expired since.
	certain map[int32]bool
	// queued is set if that snapshot said, under --every-hop, that someone was waiting.
	queued bool
}

func (w *waits) enter(e edge) {
	for _, end := range e.ends {
		w.possible[end] = true
	}
	for _, end := range e.leaves {
		delete(w.certain, end)
	}
	if e.clears {
		w.certain = nil
	}
}

// checkExpired follows the booking of a snapshot's pairs. Records are those of its window, and survivors what removals leave of them.
func (v *verifier) checkExpired(h *history, records, survivors []edge, s *event.Snapshot) error {
	l, offered := h.ledger, map[int32]bool{}
	for _, e := range survivors {
		if v.unused(h, e) {
			offered[e.ends[0]], offered[e.ends[1]] = true, true
		}
	}
	for _, listed := range s.Expired {
		switch end, known := h.lookUp(listed.Side, listed.Vertex); {
		case !known || !l.waits.possible[end]:
			return fmt.Errorf("it lists %q as expired, which has had no edge since it was last listed", listed.Vertex)
		case offered[end] || len(l.bookings[end]) > 0:
			return fmt.Errorf("it lists %q as expired, which has an edge or an assignment", listed.Vertex)
		default:
			delete(l.waits.possible, end)
			delete(l.waits.certain, end)
		}
	}
	for _, e := range records {
		for _, end := range e.ends {
			if l.waits.certain[end] { // its wait lasts, even if the edge is gone
				offered[end] = true
				delete(l.waits.certain, end)
			}
		}
	}
	if len(l.waits.certain) > 0 {
		end := slices.Min(slices.Collect(maps.Keys(l.waits.certain)))
		return fmt.Errorf("it does not list %q as expired, whose last edge has left the window; was --every-hop in force?", h.vertices[end].name)
	}
	maps.DeleteFunc(offered, func(end int32, _ bool) bool { return len(l.bookings[end]) > 0 })
	l.waits.certain = offered
	l.waits.queued = slices.ContainsFunc(s.Queues, func(q event.Queue) bool { return q.Waiting > 0 })
	hasRoom := func(end int32) bool { return v.capacity(h, end) > 0 }
	if !l.waits.queued && slices.ContainsFunc(slices.Collect(maps.Keys(offered)), hasRoom) {
		return fmt.Errorf("it says that nobody waits, but %d have had an edge and no assignment", len(offered))
	}
	return nil
}

// checkTies looks for a pair that would weigh the same with a vertex which, by the snapshot's own account, has waited longer.
func (h *history) checkTies(window, matching []edge, s *event.Snapshot) error {
	left := map[int32]int64{}
	for _, q := range s.Queues {
		for _, waiter := range q.Longest {
			if end, known := h.lookUp(q.Side, waiter.Vertex); known {
				left[end] = waiter.Waited
			}
		}
	}
	type offer struct {
		end int32
		w   float64
	}
	// shortest has the least wait among the partners that each vertex got at each weight.
	shortest, chosen := map[offer]int64{}, map[int64]bool{}
	for i, e := range matching {
		if a := s.Edges[i].Assignment; a != nil {
			for side, waited := range [...]int64{a.VWaited, a.UWaited} {
				if before, found := shortest[offer{e.ends[side], e.w}]; !found || waited < before {
					shortest[offer{e.ends[side], e.w}] = waited
				}
			}
		}
		chosen[e.seq] = true
	}
	for _, e := range window {
		for side, end := range e.ends {
			other := e.ends[1-side]
			if served, found := shortest[offer{end, e.w}]; found && !chosen[e.seq] && other != end && left[other] > served {
				return fmt.Errorf("edge %d weighs the same as an assignment of %q, and would serve %q, which has waited longer", e.seq, h.vertices[end].name, h.vertices[other].name)
			}
		}
	}
	return nil
}
