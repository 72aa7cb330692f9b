package blossom

import (
	"math"
	"math/bits"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/wire"
)

// An edge's saved state is a sum of these.
const (
	isLinked = 1 << iota
	isMatched
	isPublished
	edgeStates
)

// exponentLimit is beyond the exponent of any scale.
const exponentLimit = 1 << 12

// Append appends the saved form.
func (s *Solver) Append(b []byte) []byte {
	b = wire.AppendBool(wire.AppendBool(b, s.stale), s.rounded)
	b = wire.AppendCount(wire.AppendCount(b, s.scale.exponent+exponentLimit), s.scale.pairBits)
	b = wire.AppendCount(wire.AppendCount(wire.AppendBool(b, s.changed), len(s.nodes)), s.held)
	var pos int64
	for i := s.first; i < s.end; i++ {
		if e := s.edge(i); e.link != gone {
			b = wire.AppendCount(wire.AppendCount(wire.AppendInt(b, e.pos-pos), e.u), e.v)
			b, pos = s.appendLink(wire.AppendFloat(b, e.w), i), e.pos
		}
	}
	for v := range int32(len(s.nodes)) {
		b = appendFixed(b, s.ownPrice(v))
	}
	b = wire.AppendCount(b, len(s.roots))
	for _, v := range s.roots {
		b = wire.AppendCount(b, v)
	}
	return s.appendBlossoms(b)
}

func (s *Solver) appendLink(b []byte, i int32) []byte {
	if s.edge(i).link == asleep {
		return append(b, 0)
	}
	l, state := &s.links[s.edge(i).link], isLinked
	if l.matched {
		state += isMatched
	}
	if s.isPublished(i) {
		state += isPublished
	}
	return wire.AppendCount(wire.AppendCount(b, int64(l.places[0])*edgeStates+int64(state)), l.places[1])
}

// ownPrice is what a vertex's price would be if its blossoms were dissolved.
func (n *nesting) ownPrice(v int32) fixed {
	if n.nodes[v].slot != single {
		return n.members[v].price
	}
	return n.nodes[v].price
}

// Load reads what Append wrote.
func Load(r *wire.Reader, options Options) *Solver {
	s := &Solver{options: options, stale: r.Bool(), rounded: r.Bool()}
	s.scale = newScale(options.Goal, r.Index(2*exponentLimit)-exponentLimit, r.Index(64))
	s.changed = r.Bool()
	s.reserve(r.Len())
	count := r.Len()
	s.compact(count+1, nil)
	var pos int64
	for ; count > 0 && r.Err() == nil; count-- {
		pos += r.Int()
		s.loadEdge(r, &algo.Edge{Pos: pos, U: int32(r.Index(len(s.nodes))), V: int32(r.Index(len(s.nodes))), W: r.Float()})
	}
	if r.Err() == nil {
		s.fillLists(r)
	}
	for v := range s.nodes {
		s.nodes[v].price = readFixed(r)
	}
	for range r.Len() {
		if v := r.Index(len(s.nodes)); r.Err() == nil {
			s.nodes[v].isRoot, s.roots = true, append(s.roots, int32(v))
		}
	}
	s.loadBlossoms(r)
	return s
}

func (s *Solver) loadEdge(r *wire.Reader, e *algo.Edge) {
	if e.U == e.V || !s.options.Goal.Admits(e.W) {
		r.Fail("a stored edge cannot be matched")
		return
	}
	i := s.append(e)
	// Each edge goes into its bucket, and a sleeper stays there until the next of its pair comes.
	for at := s.bucket(e.U, e.V); *at != none; at = &s.edge(*at).next {
		if older := s.edge(*at); older.joins(e.U, e.V) {
			s.edge(i).previous = *at
			if older.link == asleep {
				*at = older.next
			}
			break
		}
	}
	s.addToBucket(i)
	first := r.Index(math.MaxInt32 * edgeStates)
	if first&isLinked == 0 {
		return
	}
	s.edge(i).link = int32(len(s.links))
	s.links = append(s.links, link{
		ends: [2]int32{min(e.U, e.V), max(e.U, e.V)}, places: [2]int32{int32(first / edgeStates), int32(r.Index(math.MaxInt32))},
		edge: i, matched: first&isMatched != 0,
	})
	s.setPublished(i, first&isPublished != 0)
	if s.differs(&s.links[s.edge(i).link]) {
		s.noteFlip(s.edge(i).link)
	}
}

// fillLists puts each link in its places.
func (s *Solver) fillLists(r *wire.Reader) {
	degrees := make([]int32, len(s.nodes))
	for _, l := range s.links {
		for _, v := range l.ends {
			degrees[v]++
			if l.matched {
				s.lists[v].load++
			}
		}
	}
	for v, degree := range degrees {
		if degree > 0 {
			s.lists[v].arcs = slices.Repeat([]neighbour{{arc: none}}, int(degree))
			s.nodes[v].room = s.capacityOf(int32(v)) - s.lists[v].load
		}
	}
	for a := range arc(2 * len(s.links)) {
		l, list := &s.links[a>>1], &s.lists[s.tail(a)]
		at := l.places[a&1]
		if int(at) >= len(list.arcs) || list.arcs[at].arc != none || l.matched != (at < list.load) || s.nodes[s.tail(a)].room < 0 {
			r.Fail("the stored edges do not fit their vertices")
			return
		}
		gain, _ := s.scale.gain(s.edge(l.edge).w)
		list.arcs[at] = neighbour{gain, s.head(a), a}
	}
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

// Clone returns a copy that has no memory in common with the Solver.
func (s *Solver) Clone() *Solver {
	c := &Solver{options: s.options, store: s.store, scale: s.scale, stale: s.stale, rounded: s.rounded, changed: s.changed}
	c.ring, c.buckets, c.published = slices.Clone(s.ring), slices.Clone(s.buckets), slices.Clone(s.published)
	c.graph = graph{slices.Clone(s.nodes), slices.Clone(s.lists), slices.Clone(s.links), slices.Clone(s.unused), slices.Clone(s.flips)}
	c.roots = slices.Clone(s.roots)
	space := make([]neighbour, 2*len(s.links))
	for v := range int32(len(c.nodes)) {
		size := copy(space, s.lists[v].arcs)
		c.lists[v].arcs, space = space[:size:size], space[size:]
		c.nodes[v].price, c.nodes[v].slot = s.ownPrice(v), single
	}
	c.loadBlossoms(wire.NewReader(s.appendBlossoms(nil)))
	return c
}
