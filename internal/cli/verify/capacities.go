package verify

import (
	"cmp"
	"slices"
)

// resize is what a capacity record asks for. A capacity below 0 goes back to the setting.
type resize struct {
	end      int32
	capacity int
}

// outranks reports whether a capacity record still decides once another has had its turn. It takes nil for none.
func (e *edge) outranks(other *edge) bool {
	switch {
	case e == nil:
		return false
	case e.own != nil && other.own != nil:
		return stamp{*e.own, e.seq}.compare(stamp{*other.own, other.seq}) > 0
	}
	return e.seq > other.seq
}

// capacityOr returns what a capacity record sets, or else the setting. It takes nil for none.
func (e *edge) capacityOr(setting int) int {
	if e == nil || e.resize.capacity < 0 {
		return setting
	}
	return e.resize.capacity
}

// arrangeResizes follows the arranging of the edges.
func (h *history) arrangeResizes() {
	for i := range h.edges {
		if h.edges[i].resize != nil {
			h.resizes = append(h.resizes, &h.edges[i])
		}
	}
	slices.SortFunc(h.resizes, func(a, b *edge) int { return cmp.Or(cmp.Compare(a.turn, b.turn), cmp.Compare(a.seq, b.seq)) })
}

// resizeUpTo finds the record that decides each vertex's capacity in a hop that has had the records up to a seq.
func (h *history) resizeUpTo(hop, seq int64, x *extent) {
	h.resized = map[int32]*edge{}
	for _, e := range h.resizes {
		if e.seq <= seq && (!x.Timed || e.from <= hop) && !h.resized[e.resize.end].outranks(e) {
			h.resized[e.resize.end] = e
		}
	}
}
