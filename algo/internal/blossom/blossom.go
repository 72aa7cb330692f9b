package blossom

import (
	"slices"

	"github.com/slidematch/slidematch/algo/internal/grow"
)

// label is a role in the tree, and the rate at which prices move there.
type label int8

const (
	outer   label = -1
	outside label = 0
	inner   label = 1
)

// single is the slot of a vertex that is in no blossom.
const single = 0

// blossom is a cycle of vertices and smaller blossoms, joined by tight links.
// From any of its vertices an alternating trail leads to its base.
//
// An outermost blossom has a slot. A new one takes over the slot of its largest
// child, and hands it back when it is split. Only the smaller children's
// vertices are touched, so a search moves each O(log n) times.
type blossom struct {
	// A member's price is its own plus offset + label × now, which is the shift.
	offset fixed
	// birth is the shift when it was formed. What that has fallen since is its
	// half dual, z/2. In a child, offset is 0.
	birth fixed
	label label
	// base is an arc that leaves baseVertex, which is in the first child. If there is none, baseVertex has room.
	base       arc
	baseVertex int32
	// entry is the arc from its parent in the tree.
	entry      arc
	slot, size int32
	marked     bool

	parent   *blossom
	children []child
	first    int // the index of the first child
	// offers orders the members by the slack of their offers.
	offers heap
}

// child is a blossom, or else the vertex that its arc leaves.
type child struct {
	blossom *blossom
	next    arc // to the following child
}

// member is what a vertex has only while it is in a blossom.
type member struct {
	// price is its own when it joined, which is y plus the half duals around it.
	price     fixed
	innermost *blossom
}

// nesting is a graph with blossoms, and the clock by which its duals move.
type nesting struct {
	graph
	queue
	outermost []*blossom // by slot
	freeSlots []int32
	members   []member // by vertex
}

// around returns the outermost blossom of a vertex, or nil.
func (n *nesting) around(v int32) *blossom {
	if slot := n.nodes[v].slot; slot != single {
		return n.outermost[slot]
	}
	return nil
}

func (n *nesting) moved(x fixed, by label) fixed {
	switch by {
	case outer:
		return x.minus(n.now)
	case inner:
		return x.plus(n.now)
	}
	return x
}

func (n *nesting) shift(b *blossom) fixed    { return n.moved(b.offset, b.label) }
func (n *nesting) halfDual(b *blossom) fixed { return b.birth.minus(n.shift(b)) }

func (n *nesting) price(v int32) fixed {
	node := &n.nodes[v]
	if node.slot != single {
		return node.price.plus(n.shift(n.outermost[node.slot]))
	}
	return n.moved(node.price, node.label)
}

// contribution returns what an arc's tail gives to its cover, if its head is not in
// the same blossom. A blossom's dual covers the matched arcs that leave it,
// but for its base, and the base if that is unmatched.
func (n *nesting) contribution(a arc, v int32, matched bool) fixed {
	if b := n.around(v); b != nil && matched != (b.base == a) {
		return n.priceWithBlossoms(v)
	}
	return n.price(v)
}

// priceWithBlossoms is a vertex's price plus the duals of all blossoms around it.
func (n *nesting) priceWithBlossoms(v int32) fixed {
	if n.nodes[v].slot == single {
		return n.price(v)
	}
	return n.members[v].price.twice().minus(n.price(v))
}

// slack is how far a link between different blossoms is from having to flip.
func (n *nesting) slack(a arc) fixed {
	matched := n.matched(a)
	slack := n.contribution(a, n.tail(a), matched).plus(n.contribution(a^1, n.head(a), matched)).minus(n.neighbour(a).gain)
	if matched {
		return zero.minus(slack)
	}
	return slack
}

// together reports whether two vertices are in one blossom.
func (n *nesting) together(u, v int32) bool {
	return n.nodes[u].slot != single && n.nodes[u].slot == n.nodes[v].slot
}

// relabel changes the rate at which a blossom's duals move, but not their values.
func (n *nesting) relabel(b *blossom, to label) {
	b.offset, b.label = n.moved(n.shift(b), -to), to
}

func (n *nesting) eachMember(b *blossom, visit func(v int32)) {
	for _, c := range b.children {
		if c.blossom == nil {
			visit(n.tail(c.next))
		} else {
			n.eachMember(c.blossom, visit)
		}
	}
}

func (b *blossom) largestChild() (largest *blossom) {
	for _, c := range b.children {
		if c.blossom != nil && (largest == nil || c.blossom.size > largest.size) {
			largest = c.blossom
		}
	}
	return largest
}

// indexOf finds the child that is this blossom or, if that is nil, this vertex.
func (n *nesting) indexOf(b, nested *blossom, v int32) int {
	return slices.IndexFunc(b.children, func(c child) bool { return c.blossom == nested && (nested != nil || n.tail(c.next) == v) })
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
		node := &n.nodes[v]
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
	b.birth, n.members = b.offset, grow.To(n.members, len(n.nodes))
	for _, c := range children {
		n.links[c.next>>1].inCycle = true
		nested := c.blossom
		if nested == nil {
			v := n.tail(c.next)
			node, price := &n.nodes[v], n.price(v)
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
		n.links[c.next>>1].inCycle = false
		switch nested := c.blossom; nested {
		case nil:
			v := n.tail(c.next)
			n.nodes[v].price, n.nodes[v].slot, n.members[v].innermost = n.members[v].price, single, nil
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
		b.baseVertex = n.tail(b.children[i].next)
	}
}
