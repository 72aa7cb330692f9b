package market

import (
	"maps"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/wire"
)

// A vertex's saved state begins with one of these.
const (
	savedAbsent = iota
	savedPresent
	savedOutlasted
	savedKinds
)

// Append appends the saved form.
func (b *Bookings) Append(out []byte) []byte {
	for v := range b.states.length {
		if s := b.states.at(v); !s.empty() {
			out = s.appendTo(wire.AppendCount(out, v+1), b.plain)
		}
	}
	out = append(out, 0)
	if b.plain {
		return out
	}
	out = wire.AppendCount(wire.AppendBool(out, b.queued), len(b.undone))
	for _, v := range slices.Sorted(maps.Keys(b.undone)) {
		out = wire.AppendCount(wire.AppendCount(out, v), b.undone[v])
	}
	return out
}

// Load comes after the market's names, and before its solver, which depends on the rooms.
func (b *Bookings) Load(r *wire.Reader) {
	names := &b.market.names
	for v := algo.Vertex(r.Index(len(names.vertices)+1) - 1); v >= 0; v = algo.Vertex(r.Index(len(names.vertices)+1) - 1) {
		saved := readVertexState(r, names, b.plain)
		if !names.has(int(v)) {
			r.Fail("a vertex with a wait or an assignment has no name")
			return
		}
		b.restore(v, saved)
	}
	b.ledger.sort()
	if b.plain {
		return
	}
	b.queued = r.Bool()
	for range r.Len() {
		b.noteUndone(names.read(r), names.read(r))
	}
}

func (b *Bookings) restore(v algo.Vertex, saved vertexState) {
	b.change(v, func(s *vertexState) { *s = saved })
	if saved.earliest != order.Never {
		b.agenda.named = append(b.agenda.named, v)
	}
	for _, one := range saved.bookings {
		if one.key != unknownKey {
			b.ledger.add(one.key, v, one.partner)
		}
	}
}

func (s *vertexState) appendTo(b []byte, plain bool) []byte {
	kind, inOpenHop := savedAbsent, s.earliest != order.Never
	switch {
	case s.present:
		kind = savedPresent
	case s.outlasted:
		kind = savedOutlasted
	}
	b = wire.AppendBool(wire.AppendCount(b, kind), inOpenHop)
	b = wire.AppendInt(wire.AppendInt(b, s.named), s.touched-s.named)
	if kind != savedAbsent {
		b = wire.AppendInt(b, s.named-s.since)
	}
	if inOpenHop {
		b = wire.AppendInt(b, s.named-s.earliest)
	}
	b = wire.AppendCount(b, len(s.bookings))
	for _, one := range s.bookings {
		b = wire.AppendCount(b, one.partner)
		if !plain {
			b = wire.AppendCount(b, one.key.seq)
		}
		if one.key != unknownKey && !plain {
			b = wire.AppendInt(b, s.touched-one.key.made)
		}
	}
	return b
}

func readVertexState(r *wire.Reader, names *names, plain bool) vertexState {
	kind, inOpenHop := r.Index(savedKinds), r.Bool()
	s := vertexState{present: kind == savedPresent, outlasted: kind == savedOutlasted, named: r.Int(), earliest: order.Never}
	s.touched = s.named + r.Int()
	if kind != savedAbsent {
		s.since = s.named - r.Int()
	}
	if inOpenHop {
		s.earliest = s.named - r.Int()
	}
	for range r.Len() {
		one := booking{key: unknownKey, partner: names.read(r)}
		if !plain {
			one.key.seq = r.Count()
		}
		if one.key != unknownKey {
			one.key.made = s.touched - r.Int()
		}
		s.bookings = append(s.bookings, one)
	}
	return s
}
