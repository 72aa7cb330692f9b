package pairs

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/blossom"
	"github.com/slidematch/slidematch/internal/wire"
)

// AppendBinary appends the saved form. It has the members, the order of the trees and the carried
// candidates, but no points. A final pool must be saved after Match, and not before it.
func (p *Pool) AppendBinary(b []byte) ([]byte, error) {
	b = wire.AppendCount(b, len(p.index.entries))
	var since int64
	for _, e := range p.index.entries {
		b = wire.AppendCount(b, int64(e.capacity)<<1|int64(e.side))
		if e.capacity > 0 {
			b, since = wire.AppendInt(b, e.since-since), e.since
		}
	}
	for side := range p.index.trees {
		vertices := p.index.trees[side][settled].vertices
		b = wire.AppendCount(b, len(vertices))
		for _, v := range vertices {
			b = wire.AppendCount(b, v+1)
		}
	}
	if s := p.carried; s != nil {
		b = s.solver.Append(wire.AppendCount(wire.AppendCount(b, p.trimAbove), s.pos))
	}
	return b, nil
}

// UnmarshalBinary loads a new pool with the same options. The next call must be Update,
// by which time the scorer has the members that are not in it as they were.
func (p *Pool) UnmarshalBinary(data []byte) error {
	r, x := wire.NewReader(data), &p.index
	x.entries = make([]entry, r.Len())
	var since int64
	for v := range x.entries {
		if head := r.Index(2*mostCapacity + 2); head > 1 {
			since += r.Int()
			x.entries[v] = entry{since: since, capacity: int32(head >> 1), side: uint8(head & 1), tree: recent}
		}
	}
	for side := range uint8(len(x.trees)) {
		x.readTree(r, side)
	}
	if s := p.carried; s != nil {
		p.trimAbove, s.pos = int(r.Count()), r.Count()
		s.use(blossom.Load(r, p.solverOptions()))
		for e := range s.solver.Edges {
			if x.capacity(e.U) == 0 || x.capacity(e.V) == 0 {
				r.Fail("a stored pair has a vertex that is not in the pool")
			}
		}
		if r.Err() == nil {
			s.covers.Read(s.solver, len(x.entries), func(algo.Vertex, bool) {})
		}
	}
	p.unfitted = true
	return r.Close()
}

func (x *index) readTree(r *wire.Reader, side uint8) {
	vertices := make([]algo.Vertex, r.Len())
	for place := range vertices {
		v := algo.Vertex(r.Index(len(x.entries)+1) - 1)
		vertices[place] = v
		if v == Nobody {
			continue
		}
		e := &x.entries[v]
		if e.capacity == 0 || e.side != side || e.tree == settled {
			r.Fail("a stored tree does not fit its pool")
		}
		e.tree, e.place = settled, int32(place)
	}
	x.trees[side][settled] = newTree(vertices)
}

// Len counts the members.
func (p *Pool) Len() (count int) {
	for _, e := range p.index.entries {
		count += min(int(e.capacity), 1)
	}
	return count
}

// Has reports whether a vertex is a member.
func (p *Pool) Has(v algo.Vertex) bool { return p.index.capacity(v) > 0 }
