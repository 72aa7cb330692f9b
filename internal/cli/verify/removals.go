package verify

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
)

// target is the edges with an id, or those that have these vertices, lower first.
type target struct {
	id       string
	vertices [2]int32
}

const anyVertex = -1

var everyEdge = between(anyVertex, anyVertex)

func between(u, v int32) target { return target{vertices: [2]int32{min(u, v), max(u, v)}} }

// removal takes out the edges of a lower seq, from a snapshot on.
type removal struct {
	seq, from int64
	// soonest is the least from of this removal and the later ones of its target.
	soonest int64
}

// datedRemoval takes out the edges of an earlier time, or of the same time and a lower seq, from a snapshot on.
type datedRemoval struct {
	time, seq, from int64
	// hop is the one that its time lies in. It shows only later if it came late.
	hop int64
}

func (r datedRemoval) compare(other datedRemoval) int {
	return cmp.Or(cmp.Compare(r.time, other.time), cmp.Compare(r.seq, other.seq))
}

func (v *verifier) noteRemovals(h *history, op input.Op, e *edge, ends []int32) {
	var targets []target
	if e.id != "" {
		targets = append(targets, target{id: e.id})
	}
	switch {
	case op == input.Clear:
		targets = append(targets, everyEdge)
	case op == input.Leave:
		targets = append(targets, between(ends[0], anyVertex))
	case op == input.Remove && e.id == "", op == input.Add && v.ReplacesPairs():
		targets = append(targets, between(ends[0], ends[1]))
	}
	for _, t := range targets {
		if e.own != nil {
			h.dated[t] = append(h.dated[t], datedRemoval{*e.own, e.seq, e.from, v.extent.firstToHold(*e.own)})
		} else {
			h.removals[t] = append(h.removals[t], removal{seq: e.seq, from: e.from})
		}
	}
}

func (h *history) arrangeRemovals() {
	for _, list := range h.dated {
		slices.SortFunc(list, datedRemoval.compare)
	}
	for _, list := range h.removals {
		soonest := int64(math.MaxInt64)
		for i := range slices.Backward(list) {
			soonest = min(soonest, list[i].from)
			list[i].soonest = soonest
		}
	}
}

// removedAt returns the seq of the first record that keeps an edge out of a snapshot, or never.
// It may return any such seq that is at most enough.
func (h *history) removedAt(e edge, snapshot, enough int64) int64 {
	u, v := e.ends[0], e.ends[1]
	targets := []target{between(u, v), between(u, anyVertex), between(v, anyVertex), everyEdge}
	if e.id != "" {
		targets = append(targets, target{id: e.id})
	}
	first := int64(never)
	for _, t := range targets {
		list := h.removals[t]
		later := list[sort.Search(len(list), func(i int) bool { return list[i].seq > e.seq }):]
		if len(later) > 0 && later[0].soonest <= snapshot {
			first = min(first, later[slices.IndexFunc(later, func(r removal) bool { return r.from <= snapshot })].seq)
		}
		if e.own != nil {
			first = min(first, firstAfter(h.dated[t], datedRemoval{time: *e.own, seq: e.seq + 1}, snapshot, enough))
		}
	}
	return first
}

// firstAfter returns the lowest seq of those from a place in time order on that show in a snapshot, or one that is at most enough.
func firstAfter(list []datedRemoval, place datedRemoval, snapshot, enough int64) int64 {
	at, _ := slices.BinarySearchFunc(list, place, datedRemoval.compare)
	first := int64(never)
	for _, r := range list[at:] {
		if r.from <= snapshot {
			first = min(first, r.seq)
		}
		if first <= enough || r.hop > snapshot {
			break
		}
	}
	return first
}

const never = math.MaxInt64

// survivors returns what the removals leave of a window's records, the likeliest answer first.
//
// There is more than one answer only for an early snapshot of a time window. A removal
// that is dated before the window's start shows in it, and it does not say whether that had come.
func (h *history) survivors(records []edge, s *event.Snapshot) (windows [][]edge) {
	if len(h.removals)+len(h.dated)+len(h.resizes) == 0 {
		return [][]edge{records}
	}
	// The snapshot was made before the next record of its window came.
	next := s.Last + 1
	if s.Start != nil {
		next = h.nextWithin(s)
	}
	removedAt, cuts := make([]int64, len(records)), []int64{s.Last}
	for i, e := range records {
		if e.ends == nil {
			continue
		}
		removedAt[i] = h.removedAt(e, s.Number, s.Last)
		if s.Last < removedAt[i] && removedAt[i] < next {
			cuts = append(cuts, removedAt[i])
		}
	}
	slices.Sort(cuts)
	if !s.Early {
		cuts = cuts[len(cuts)-1:]
	}
	for _, cut := range slices.Backward(slices.Compact(cuts)) {
		var window []edge
		for i, e := range records {
			if removedAt[i] > cut {
				window = append(window, e)
			}
		}
		windows = append(windows, window)
	}
	return windows
}

// nextWithin returns the first seq of a time window's that an early snapshot lacks, or never.
func (h *history) nextWithin(s *event.Snapshot) int64 {
	next := int64(never)
	for _, e := range h.edges[h.firstAt(*s.Start):h.firstAt(*s.End)] {
		if e.seq > s.Last && e.from <= s.Number {
			next = min(next, e.seq)
		}
	}
	return next
}

// checkWithdrawn checks the list of withdrawn edges, if the snapshot before is known.
func (h *history) checkWithdrawn(before *event.Snapshot, records, survivors []edge, s *event.Snapshot) error {
	if before == nil || before.Number != s.Number-1 {
		return nil
	}
	var withdrawn []int64
	for _, e := range before.Edges {
		if _, inWindow := h.search(records, e.Seq); inWindow {
			if _, survives := h.search(survivors, e.Seq); !survives {
				withdrawn = append(withdrawn, e.Seq)
			}
		}
	}
	if !slices.Equal(withdrawn, s.Withdrawn) {
		return fmt.Errorf("it lists the edges %v as withdrawn, but the records withdrew %v", s.Withdrawn, withdrawn)
	}
	return nil
}
