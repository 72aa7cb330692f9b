package blossom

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
	// entry is the arc from its parent in the tree, and owner numbers that tree.
	entry      arc
	owner      int32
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

func (b *blossom) largestChild() (largest *blossom) {
	for _, c := range b.children {
		if c.blossom != nil && (largest == nil || c.blossom.size > largest.size) {
			largest = c.blossom
		}
	}
	return largest
}

// step returns the arc from a child to the next in a direction, and that one's index.
func (b *blossom) step(i, direction int) (arc, int) {
	j := (i + direction + len(b.children)) % len(b.children)
	if direction > 0 {
		return b.children[i].next, j
	}
	return b.children[j].next ^ 1, j
}
