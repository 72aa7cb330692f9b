package verify

import (
	"github.com/slidematch/slidematch/internal/input"
)

// content is all that tells one record with a time from another.
type content struct {
	op       input.Op
	u, v, id string
	fields   string
	w        float64
	time     int64
}

func contentOf(in *input.Edge) content {
	c := content{op: in.Op, u: string(in.U), v: string(in.V), id: string(in.ID), time: in.Time}
	if in.Op == input.Add || in.Op == input.Resize {
		c.w, c.fields = in.W, string(in.Fields)
	}
	return c
}

// repeats reports whether the same record has come before, and is still in the window.
func (h *history) repeats(in *input.Edge, x *extent) bool {
	at, seen := h.seen[contentOf(in)]
	return seen && in.HasTime && (!h.clock.running || at >= h.clock.due(x)*x.Hop-x.Length)
}
