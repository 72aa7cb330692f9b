package blossom

import (
	"slices"

	"github.com/slidematch/slidematch/algo/internal/grow"
)

// nesting holds the blossoms of a graph. With the vertices' prices, they are the dual.
type nesting struct {
	graph *graph
	// now is how far the current search has moved the duals. Only labelled vertices and blossoms depend on it.
	now *fixed

	outermost []*blossom // by slot
	freeSlots []int32
	members   []member // by vertex
}

// clear forgets every blossom. The caller resets the slots of the vertices.
func (n *nesting) clear() { n.outermost, n.freeSlots, n.members = nil, nil, nil }

// around returns the outermost blossom of a vertex, or nil.
func (n *nesting) around(v int32) *blossom {
	if slot := n.graph.nodes[v].slot; slot != single {
		return n.outermost[slot]
	}
	return nil
}

// together reports whether two vertices are in one blossom.
func (n *nesting) together(u, v int32) bool {
	return n.graph.nodes[u].slot != single && n.graph.nodes[u].slot == n.graph.nodes[v].slot
}

func (n *nesting) eachMember(b *blossom, visit func(v int32)) {
	for _, c := range b.children {
		if c.blossom == nil {
			visit(n.graph.tail(c.next))
		} else {
			n.eachMember(c.blossom, visit)
		}
	}
}

// indexOf finds the child that is this blossom or, if that is nil, this vertex.
func (n *nesting) indexOf(b, nested *blossom, v int32) int {
	return slices.IndexFunc(b.children, func(c child) bool { return c.blossom == nested && (nested != nil || n.graph.tail(c.next) == v) })
}

func (n *nesting) assignSlot(b *blossom) {
	if last := len(n.freeSlots) - 1; last >= 0 {
		b.slot, n.freeSlots = n.freeSlots[last], n.freeSlots[:last]
	} else {
		b.slot = int32(max(len(n.outermost), single+1))
		n.outermost = grow.To(n.outermost, int(b.slot)+1)
	}
	n.outermost[b.slot] = b
}

func (n *nesting) releaseSlot(b *blossom) {
	n.outermost[b.slot], n.freeSlots = nil, append(n.freeSlots, b.slot)
}

func (n *nesting) move(b *blossom, slot int32, by fixed) {
	n.eachMember(b, func(v int32) {
		node := &n.graph.nodes[v]
		node.slot, node.price = slot, node.price.plus(by)
	})
}

// merge makes a blossom, outside the tree, of children that are outermost so far.
func (n *nesting) merge(children []child, base arc) *blossom {
	b := &blossom{children: children, base: base, entry: none}
	largest := b.largestChild()
	if largest == nil {
		n.assignSlot(b)
	} else {
		b.slot, b.offset, n.outermost[largest.slot] = largest.slot, n.shift(largest), b
	}
	n.setFirst(b, 0)
	b.birth, n.members = b.offset, grow.To(n.members, len(n.graph.nodes))
	for _, c := range children {
		n.graph.links[c.next>>1].inCycle = true
		nested := c.blossom
		if nested == nil {
			v := n.graph.tail(c.next)
			node, price := &n.graph.nodes[v], n.price(v)
			n.members[v] = member{price, b}
			node.price, node.slot, node.label = price.minus(b.offset), b.slot, outside
			b.size++
			continue
		}
		if nested != largest {
			n.move(nested, b.slot, n.shift(nested).minus(b.offset))
			n.releaseSlot(nested)
		}
		nested.birth, nested.offset, nested.label, nested.parent = n.halfDual(nested), zero, outside, b
		b.size += nested.size
	}
	return b
}

// split undoes merge, and gives the blossom's half dual to each member. It returns
// the child that has taken over the slot, if any has.
func (n *nesting) split(b *blossom) (largest *blossom) {
	largest = b.largestChild()
	if largest == nil {
		n.releaseSlot(b)
	}
	for _, c := range b.children {
		n.graph.links[c.next>>1].inCycle = false
		switch nested := c.blossom; nested {
		case nil:
			v := n.graph.tail(c.next)
			n.graph.nodes[v].price, n.graph.nodes[v].slot, n.members[v].innermost = n.members[v].price, single, nil
		case largest:
			nested.parent, nested.slot, n.outermost[b.slot] = nil, b.slot, nested
			nested.offset, nested.birth = b.birth, nested.birth.plus(b.birth)
		default:
			nested.parent = nil
			n.assignSlot(nested)
			n.move(nested, nested.slot, b.birth)
		}
	}
	return largest
}

func (n *nesting) isOutermost(b *blossom) bool { return n.outermost[b.slot] == b }

// setFirst names the child that the base leaves.
func (n *nesting) setFirst(b *blossom, i int) {
	b.first = i
	if b.children[i].blossom != nil {
		b.baseVertex = b.children[i].blossom.baseVertex
	} else {
		b.baseVertex = n.graph.tail(b.children[i].next)
	}
}

// eachOutermost visits the outermost blossoms in the order of their lowest vertices.
func (n *nesting) eachOutermost(visit func(*blossom)) {
	seen := make([]bool, len(n.outermost))
	for v := range n.members {
		if slot := n.graph.nodes[v].slot; slot != single && !seen[slot] {
			seen[slot] = true
			visit(n.outermost[slot])
		}
	}
}

// direction tells which way round the cycle a trail leaves a child that it has
// entered by a matched or an unmatched arc.
func (n *nesting) direction(b *blossom, i int, matched bool) int {
	c := b.children[i]
	if c.blossom == nil && n.graph.matched(c.next) != matched || c.blossom != nil && c.blossom.base == c.next {
		return 1
	}
	return -1
}

// treeEntry returns the entry and the mark of a vertex or, if it is in one, of its blossom.
func (n *nesting) treeEntry(v int32) (entry arc, marked *bool) {
	if b := n.around(v); b != nil {
		return b.entry, &b.marked
	}
	return n.graph.nodes[v].entry, &n.graph.nodes[v].marked
}

func (n *nesting) labelOf(v int32) label {
	if b := n.around(v); b != nil {
		return b.label
	}
	return n.graph.nodes[v].label
}

// isOpen reports whether a trail from the root may leave by an arc.
func (n *nesting) isOpen(a arc) bool { return n.opens(a, n.graph.tail(a), n.graph.matched(a)) }

// opens is isOpen for a caller that knows the arc's tail, and whether it is matched.
func (n *nesting) opens(a arc, v int32, matched bool) bool {
	if b := n.around(v); b != nil {
		return b.label != outside && (b.label == inner) == (b.base == a)
	}
	return n.graph.nodes[v].label != outside && (n.graph.nodes[v].label == inner) == matched
}
