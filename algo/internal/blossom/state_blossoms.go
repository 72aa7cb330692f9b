package blossom

import (
	"slices"

	"github.com/slidematch/slidematch/internal/wire"
)

// blossomCodec saves and loads the blossoms of a graph whose lists are in place.
type blossomCodec struct {
	graph   *graph
	nesting *nesting
}

// append writes each blossom after its children, so that merge can rebuild it.
func (c *blossomCodec) append(b []byte) []byte {
	var write func(*blossom)
	write = func(one *blossom) {
		for _, each := range one.children {
			if each.blossom != nil {
				write(each.blossom)
			}
		}
		b = wire.AppendCount(wire.AppendCount(b, len(one.children)), one.first)
		b = appendFixed(c.appendArc(b, one.base), c.nesting.halfDual(one))
		for _, each := range one.children {
			b = c.appendArc(b, each.next)
		}
	}
	c.nesting.eachOutermost(write)
	return append(b, 0)
}

func (c *blossomCodec) read(r *wire.Reader) {
	for size := r.Len(); size > 0 && r.Err() == nil; size = r.Len() {
		first, base, halfDual := r.Index(size), c.readArc(r), readFixed(r)
		children := make([]child, size)
		for i := range children {
			children[i].next = c.readArc(r)
		}
		closed := r.Err() == nil && c.closeCycle(children)
		if !closed {
			r.Fail("a stored blossom is no cycle")
			return
		}
		b := c.nesting.merge(children, base)
		b.offset = b.offset.minus(halfDual)
		c.nesting.setFirst(b, first)
	}
}

// closeCycle finds the child that each arc leaves, and reports whether they form a cycle.
func (c *blossomCodec) closeCycle(children []child) bool {
	if len(children) < 2 || slices.ContainsFunc(children, func(each child) bool { return each.next == none }) {
		return false
	}
	seen := make(map[int32]bool, len(children))
	for i := range children {
		v, from := c.graph.tail(children[i].next), c.graph.head(children[(i+len(children)-1)%len(children)].next)
		id := v
		children[i].blossom = c.nesting.around(v)
		if children[i].blossom != nil {
			id = ^c.graph.nodes[v].slot
		}
		if seen[id] || v != from && !c.nesting.together(v, from) {
			return false
		}
		seen[id] = true
	}
	return true
}

// appendArc names an arc by its place, which unlike its number survives a restore.
func (c *blossomCodec) appendArc(b []byte, a arc) []byte {
	if a == none {
		return append(b, 0)
	}
	return wire.AppendCount(wire.AppendCount(b, c.graph.tail(a)+1), c.graph.links[a>>1].places[a&1])
}

func (c *blossomCodec) readArc(r *wire.Reader) arc {
	v := r.Index(len(c.graph.lists)+1) - 1
	if v < 0 {
		return none
	}
	at := r.Index(len(c.graph.lists[v].arcs))
	if r.Err() == nil {
		return c.graph.lists[v].arcs[at].arc
	}
	return none
}
