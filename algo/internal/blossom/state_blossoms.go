package blossom

import (
	"slices"

	"github.com/slidematch/slidematch/internal/wire"
)

// appendBlossoms writes each blossom after its children, so that merge can rebuild it.
func (n *nesting) appendBlossoms(b []byte) []byte {
	var write func(*blossom)
	write = func(one *blossom) {
		for _, c := range one.children {
			if c.blossom != nil {
				write(c.blossom)
			}
		}
		b = wire.AppendCount(wire.AppendCount(b, len(one.children)), one.first)
		b = appendFixed(n.appendArc(b, one.base), n.halfDual(one))
		for _, c := range one.children {
			b = n.appendArc(b, c.next)
		}
	}
	n.eachOutermost(write)
	return append(b, 0)
}

func (n *nesting) loadBlossoms(r *wire.Reader) {
	for size := r.Len(); size > 0 && r.Err() == nil; size = r.Len() {
		first, base, halfDual := r.Index(size), n.readArc(r), readFixed(r)
		children := make([]child, size)
		for i := range children {
			children[i].next = n.readArc(r)
		}
		if r.Err() != nil || !n.closeCycle(children) {
			r.Fail("a stored blossom is no cycle")
			return
		}
		b := n.merge(children, base)
		b.offset = b.offset.minus(halfDual)
		n.setFirst(b, first)
	}
}

// closeCycle finds the child that each arc leaves, and reports whether they form a cycle.
func (n *nesting) closeCycle(children []child) bool {
	if len(children) < 2 || slices.ContainsFunc(children, func(c child) bool { return c.next == none }) {
		return false
	}
	seen := make(map[int32]bool, len(children))
	for i := range children {
		v, from := n.tail(children[i].next), n.head(children[(i+len(children)-1)%len(children)].next)
		id := v
		children[i].blossom = n.around(v)
		if children[i].blossom != nil {
			id = ^n.nodes[v].slot
		}
		if seen[id] || v != from && !n.together(v, from) {
			return false
		}
		seen[id] = true
	}
	return true
}

// appendArc names an arc by its place, which unlike its number survives a restore.
func (g *graph) appendArc(b []byte, a arc) []byte {
	if a == none {
		return append(b, 0)
	}
	return wire.AppendCount(wire.AppendCount(b, g.tail(a)+1), g.links[a>>1].places[a&1])
}

func (g *graph) readArc(r *wire.Reader) arc {
	v := r.Index(len(g.lists)+1) - 1
	if v < 0 {
		return none
	}
	if at := r.Index(len(g.lists[v].arcs)); r.Err() == nil {
		return g.lists[v].arcs[at].arc
	}
	return none
}
