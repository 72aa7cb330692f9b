package blossom

import (
	"math/bits"

	"github.com/slidematch/slidematch/internal/wire"
)

// exponentLimit is beyond the exponent of any scale.
const exponentLimit = 1 << 12

// Append appends the saved form.
func (s *Solver) Append(b []byte) []byte {
	b = wire.AppendBool(wire.AppendBool(b, s.gains.stale), s.gains.rounded)
	b = wire.AppendCount(wire.AppendCount(b, s.gains.scale.exponent+exponentLimit), s.gains.scale.pairBits)
	b = wire.AppendCount(wire.AppendBool(b, s.changed), len(s.graph.nodes))
	if s.options.SwitchCost > 0 {
		b = s.gains.incumbents.appendTo(b)
	}
	b = s.edgeCodec().append(b)
	for v := range int32(len(s.graph.nodes)) {
		b = appendFixed(b, s.nesting.ownPrice(v))
	}
	b = wire.AppendCount(b, len(s.roots.vertices))
	for _, v := range s.roots.vertices {
		b = wire.AppendCount(b, v)
	}
	return s.blossomCodec().append(s.lot.appendTo(b))
}

// Load reads what Append wrote.
func Load(r *wire.Reader, options Options) *Solver {
	s := New(options)
	s.gains.stale, s.gains.rounded = r.Bool(), r.Bool()
	s.gains.scale = newScale(options.Goal, r.Index(2*exponentLimit)-exponentLimit, r.Index(64))
	s.changed = r.Bool()
	s.graph.reserve(r.Len())
	if options.SwitchCost > 0 {
		s.gains.incumbents = readIncumbents(r, len(s.graph.nodes))
	}
	s.edgeCodec().read(r)
	for v := range s.graph.nodes {
		s.graph.nodes[v].price = readFixed(r)
	}
	for range r.Len() {
		v := r.Index(len(s.graph.nodes))
		if r.Err() == nil {
			s.graph.nodes[v].isRoot, s.roots.vertices = true, append(s.roots.vertices, int32(v))
		}
	}
	s.lot.read(r)
	s.blossomCodec().read(r)
	return s
}

func (s *Solver) edgeCodec() *edgeCodec {
	return &edgeCodec{options: &s.options, gains: s.gains, store: &s.store, graph: &s.graph, lot: &s.lot, publisher: &s.publisher}
}

func (s *Solver) blossomCodec() *blossomCodec {
	return &blossomCodec{graph: &s.graph, nesting: &s.nesting}
}

// appendFixed leaves out the zeros at the low end, which are most of the bits.
func appendFixed(b []byte, x fixed) []byte {
	if x == zero {
		return append(b, 0)
	}
	hi, lo, zeros := uint64(x.hi), x.lo, 0
	if lo == 0 {
		hi, lo, zeros = 0, hi, 64
	}
	more := bits.TrailingZeros64(lo)
	return wire.AppendUint(wire.AppendUint(wire.AppendCount(b, 1+zeros+more), lo>>more|hi<<(64-more)), hi>>more)
}

func readFixed(r *wire.Reader) fixed {
	zeros := r.Index(129) - 1
	if zeros < 0 {
		return zero
	}
	lo, hi := r.Uint(), r.Uint()
	if zeros >= 64 {
		return fixed{hi: int64(lo << (zeros - 64))}
	}
	return fixed{int64(hi<<zeros | lo>>(64-zeros)), lo << zeros}
}
