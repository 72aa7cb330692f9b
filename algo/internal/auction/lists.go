package auction

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/grow"
)

// lists holds the adjacency lists of one graph in one array, each oldest first and with room to grow.
// They take a hop's edges together, when they are next read. Expired arcs stay until then, so expiry touches none.
type lists struct {
	spans []span // by vertex
	store []arc
	// blocks are in the order of the store. One is out of use if its vertex has moved on.
	blocks []block
	// calm counts the edges since the store was last laid out, and snug is set if that left little room.
	calm int
	snug bool
	// next is the id of the first edge that they lack.
	next edgeID
	// ticket is that of the graph whose edges they have.
	ticket uint64
}

// span says that a vertex has the store from base up to limit, and arcs from start up to end.
type span struct{ base, start, end, limit int32 }

type block struct {
	vertex algo.Vertex
	base   int32
}

// fill lists the edges anew. The first has the given id.
func (l *lists) fill(edges []edge, first edgeID, vertices int) {
	l.spans, l.blocks, l.snug = grow.To(l.spans[:0], vertices), l.blocks[:0], false
	spans := l.spans
	for i := range edges {
		spans[edges[i].u].limit++
		spans[edges[i].v].limit++
	}
	var used int32
	for v := range spans {
		if s := &spans[v]; s.limit > 0 {
			l.blocks = append(l.blocks, block{algo.Vertex(v), used})
			s.base, s.start, s.end, s.limit = used, used, used, used+s.limit+s.limit/4+min(s.limit, 2)
			used = s.limit
		}
	}
	if cap(l.store) < int(used) {
		l.store = make([]arc, used+used/4)
	}
	l.store, l.next = l.store[:used], first
	l.extend(edges, first, vertices)
	l.calm = 0
}

// tighten gives back the room that the lists needed to grow, once they have been calm for as many edges as they hold.
func (l *lists) tighten(edges int, first edgeID) {
	if l.snug || l.calm < edges {
		return
	}
	l.snug = true
	l.compact(first, 4)
	if size := len(l.store) + len(l.store)/16; size < cap(l.store) {
		l.store = append(make([]arc, 0, size), l.store...)
	}
}

// extend lists the edges that have come since.
func (l *lists) extend(edges []edge, first edgeID, vertices int) {
	l.spans = grow.To(l.spans, vertices)
	spans, id := l.spans, max(l.next, first)
	edges = edges[id-first:]
	for l.calm += len(edges); len(edges) > 0; edges, id = edges[1:], id+1 {
		e := &edges[0]
		from, to, w := &spans[e.u], &spans[e.v], shorten(e.w)
		if from.end == from.limit {
			l.makeRoom(e.u, first)
		}
		l.push(from, e.v, id, w)
		if to.end == to.limit {
			l.makeRoom(e.v, first)
		}
		l.push(to, e.u, id, w)
	}
	l.next = id
}

func (l *lists) push(s *span, to algo.Vertex, id edgeID, w shortWeight) {
	last := &l.store[s.end]
	last.to, last.id, last.w = to, id, w
	s.end++
}

// withExpired suits a reader that begins with the newest arc, and need not wait for the oldest.
func (l *lists) withExpired(v algo.Vertex) []arc { return l.store[l.spans[v].start:l.spans[v].end] }

// of returns a vertex's arcs from the id first on.
func (l *lists) of(v algo.Vertex, first edgeID) []arc {
	s := &l.spans[v]
	for s.start < s.end && l.store[s.start].id < first {
		s.start++
	}
	return l.store[s.start:s.end]
}

// makeRoom drops a full list's expired arcs, and moves it to the end of the store if that frees too little.
func (l *lists) makeRoom(v algo.Vertex, first edgeID) {
	s, live := &l.spans[v], int32(len(l.of(v, first)))
	if size := s.limit - s.base; live < size-size/16 {
		l.move(s, s.base, size)
		return
	}
	size := live + max(live/2, min(live, 16), 4)
	if l.snug {
		size = live + live/8 + 4
	}
	if len(l.store)+int(size) > cap(l.store) {
		l.extendStore(int(size), first)
	}
	base := int32(len(l.store))
	l.store, l.blocks = l.store[:base+size], append(l.blocks, block{v, base})
	l.move(s, base, size)
}

// extendStore makes room at the end. Snug lists stay so, unless they need that too often.
func (l *lists) extendStore(size int, first edgeID) {
	const mostCopiesPerEdge = 32
	l.snug, l.calm = l.snug && mostCopiesPerEdge*l.calm > len(l.store), 0
	l.compact(first, 2)
	needed := len(l.store) + size
	least, wanted := needed/5, needed/2
	if l.snug {
		least, wanted = needed/32, needed/16
	}
	if cap(l.store) < needed+least {
		l.store = append(make([]arc, 0, needed+wanted), l.store...)
	}
}

func (l *lists) move(s *span, base, size int32) {
	s.end = base + int32(copy(l.store[base:], l.store[s.start:s.end]))
	s.base, s.start, s.limit = base, base, base+size
}

// compact closes the gaps in the store, and leaves each list a place for every so many arcs.
// None gets more room than it had, so none is overwritten.
func (l *lists) compact(first edgeID, arcsPerPlace int32) {
	kept, used := l.blocks[:0], int32(0)
	for _, b := range l.blocks {
		s := &l.spans[b.vertex]
		if s.base != b.base || s.limit == s.base {
			continue
		}
		live := int32(len(l.of(b.vertex, first)))
		if live == 0 {
			*s = span{}
			continue
		}
		l.move(s, used, min(s.limit-s.base, live+live/arcsPerPlace+2))
		kept, used = append(kept, block{b.vertex, used}), s.limit
	}
	l.blocks, l.store = kept, l.store[:used]
}
