package market

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/wire"
)

// Append appends the saved form.
func (b *Bookings) Append(out []byte) []byte {
	for v := range b.states {
		if s := &b.states[v]; !s.empty() {
			out = s.appendTo(wire.AppendCount(out, v+1))
		}
	}
	return append(out, 0)
}

// Load comes after the market's names, and before its solver, which depends on the rooms.
func (b *Bookings) Load(r *wire.Reader) {
	names := &b.market.names
	for {
		v := algo.Vertex(r.Index(len(names.vertices)+1) - 1)
		if v < 0 {
			return
		}
		saved := readVertexState(r, names)
		if !names.has(int(v)) || len(saved.partners) > names.capacity(v) {
			r.Fail("a vertex has no name, or more assignments than its capacity")
			return
		}
		b.change(v, func(s *vertexState) { *s = saved })
	}
}

func (s *vertexState) appendTo(b []byte) []byte {
	inOpenHop := s.earliest != order.Never
	b = wire.AppendBool(wire.AppendBool(b, s.present), inOpenHop)
	b = wire.AppendInt(wire.AppendInt(b, s.named), s.touched-s.named)
	if s.present {
		b = wire.AppendInt(b, s.named-s.since)
	}
	if inOpenHop {
		b = wire.AppendInt(b, s.named-s.earliest)
	}
	b = wire.AppendCount(b, len(s.partners))
	for _, partner := range s.partners {
		b = wire.AppendCount(b, partner)
	}
	return b
}

func readVertexState(r *wire.Reader, names *names) vertexState {
	s := vertexState{present: r.Bool(), earliest: order.Never}
	inOpenHop := r.Bool()
	s.named = r.Int()
	s.touched = s.named + r.Int()
	if s.present {
		s.since = s.named - r.Int()
	}
	if inOpenHop {
		s.earliest = s.named - r.Int()
	}
	for range r.Len() {
		s.partners = append(s.partners, names.read(r))
	}
	return s
}
