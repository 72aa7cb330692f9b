package blossom

import (
	"math"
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

	// isParked is a sum that no other edge has.
	isParked = isMatched
)

// edgeCodec saves and loads the edges, each with its link and that link's places in the lists.
type edgeCodec struct {
	options *Options
	// gains is a copy, so that reading rounds nothing anew.
	gains     gains
	store     *store
	graph     *graph
	lot       *lot
	publisher *publisher
}

func (c *edgeCodec) append(b []byte) []byte {
	b = wire.AppendCount(b, c.store.held)
	var pos int64
	for i := c.store.first; i < c.store.end; i++ {
		if e := c.store.edge(i); e.link != gone {
			b = wire.AppendCount(wire.AppendCount(wire.AppendInt(b, c.store.pos(i)-pos), e.u), e.v)
			b, pos = c.appendLink(wire.AppendFloat(b, e.w), i), c.store.pos(i)
		}
	}
	return b
}

func (c *edgeCodec) appendLink(b []byte, i int32) []byte {
	switch c.store.edge(i).link {
	case asleep:
		return append(b, 0)
	case parked:
		return append(b, isParked)
	}
	l, state := &c.graph.links[c.store.edge(i).link], isLinked
	if l.matched {
		state += isMatched
	}
	if c.store.isPublished(i) {
		state += isPublished
	}
	return wire.AppendCount(wire.AppendCount(b, int64(l.places[0])*edgeStates+int64(state)), l.places[1])
}

// read needs a graph that has its vertices, and no links.
func (c *edgeCodec) read(r *wire.Reader) {
	count := r.Len()
	c.store.rehash(count / 4)
	var pos int64
	for ; count > 0 && r.Err() == nil; count-- {
		pos += r.Int()
		c.readEdge(r, &algo.Edge{Pos: pos, U: int32(r.Index(len(c.graph.nodes))), V: int32(r.Index(len(c.graph.nodes))), W: r.Float()})
	}
	if r.Err() == nil {
		c.fillLists(r)
		c.store.rehash(len(c.graph.links))
	}
}

func (c *edgeCodec) readEdge(r *wire.Reader, e *algo.Edge) {
	if e.U == e.V || !c.options.Goal.Admits(e.W) {
		r.Fail("a stored edge cannot be matched")
		return
	}
	i, first := c.store.append(e, c.graph.links), r.Index(math.MaxInt32*edgeStates)
	if first == isParked {
		c.lot.reserve(len(c.graph.nodes))
		c.lot.park(i)
		return
	}
	// Each edge goes into its bucket, and a sleeper stays there until the next of its pair comes.
	for at := c.store.bucket(e.U, e.V); *at != none; at = &c.store.edge(*at).next {
		if older := c.store.edge(*at); older.joins(e.U, e.V) {
			c.store.edge(i).previous = *at
			if older.link == asleep {
				*at = older.next
			}
			break
		}
	}
	c.store.addToBucket(i)
	if first&isLinked == 0 {
		return
	}
	c.store.edge(i).link = int32(len(c.graph.links))
	c.graph.links = append(c.graph.links, link{
		ends: [2]int32{min(e.U, e.V), max(e.U, e.V)}, places: [2]int32{int32(first / edgeStates), int32(r.Index(math.MaxInt32))},
		edge: i, matched: first&isMatched != 0,
	})
	c.store.setPublished(i, first&isPublished != 0)
	if c.publisher.differs(&c.graph.links[c.store.edge(i).link]) {
		c.graph.noteFlip(c.store.edge(i).link)
	}
}

// fillLists puts each link in its places.
func (c *edgeCodec) fillLists(r *wire.Reader) {
	degrees := make([]int32, len(c.graph.nodes))
	for _, l := range c.graph.links {
		for _, v := range l.ends {
			degrees[v]++
			if l.matched {
				c.graph.lists[v].load++
			}
		}
	}
	for v, degree := range degrees {
		if degree > 0 {
			c.graph.lists[v].arcs = slices.Repeat([]neighbour{{arc: none}}, int(degree))
			c.graph.nodes[v].room = c.options.capacityOf(int32(v)) - c.graph.lists[v].load
		}
	}
	for a := range arc(2 * len(c.graph.links)) {
		l, list := &c.graph.links[a>>1], &c.graph.lists[c.graph.tail(a)]
		at := l.places[a&1]
		if int(at) >= len(list.arcs) || list.arcs[at].arc != none || l.matched != (at < list.load) || c.graph.nodes[c.graph.tail(a)].room < 0 {
			r.Fail("the stored edges do not fit their vertices")
			return
		}
		list.arcs[at] = neighbour{c.gains.untraced(c.store.edge(l.edge)), c.graph.head(a), a}
	}
}
