package blossom

import "slices"

// tree is an alternating tree. This file has the steps that change it: grow, shrink and expand.
type tree struct {
	// id numbers it in a forest. Its root is none once it has been cleared.
	id, root int32
	planted  fixed
	// deadline is the time of the earliest known ending. Nothing at or after it matters to the tree.
	deadline fixed
	ending   ending
	// reminder is when a forest will next look at it.
	reminder fixed
	// opened has v for each vertex whose arcs are to be scanned, or ^v if only the matched ones are.
	opened   []int32
	scanned  int
	blossoms []*blossom
}

// ending is the end of an augmenting trail: an arc that leads to room, or else
// a vertex of the tree, which gives up a matched arc or takes one more.
type ending struct {
	arc    arc
	vertex int32
	takes  bool
}

func (t *tree) clear() {
	clear(t.blossoms)
	t.root, t.opened, t.scanned, t.blossoms = none, t.opened[:0], 0, t.blossoms[:0]
}

func (s *search) plant(root int32) {
	t := s.tree
	t.root, t.planted = root, s.queue.now
	t.deadline, t.ending = s.queue.now.plus(s.nesting.price(root)), ending{arc: none, vertex: root}
	if b := s.nesting.around(root); b != nil {
		s.labelBlossom(b, outer, none)
	} else {
		s.labelVertex(root, outer, none)
	}
}

// fell takes the labels off a tree, whose duals then stay where they are.
func (s *search) fell(t *tree) {
	moved := s.queue.now != t.planted
	for _, v := range t.opened {
		n := &s.graph.nodes[max(v, ^v)]
		n.price, n.label, n.lowered = s.nesting.moved(n.price, n.label), outside, n.lowered || moved && v >= 0
	}
	for _, b := range t.blossoms {
		s.nesting.relabel(b, outside)
	}
}

// labelVertex adds a single vertex to the tree.
func (s *search) labelVertex(v int32, to label, entry arc) {
	n := &s.graph.nodes[v]
	if n.entry == none {
		s.touched = append(s.touched, v)
	}
	n.price, n.label, n.entry = s.nesting.moved(n.price, -to), to, entry
	if s.owners != nil {
		s.owners[v] = s.tree.id
	}
	if to == inner {
		s.tree.opened = append(s.tree.opened, ^v)
		return
	}
	if n.price.less(s.tree.deadline) {
		s.tree.deadline, s.tree.ending = n.price, ending{arc: none, vertex: v}
	}
	s.tree.opened = append(s.tree.opened, v)
}

func (s *search) labelBlossom(b *blossom, to label, entry arc) {
	s.adopt(b, to, entry)
	if to == outer {
		s.openMembers(b)
		return
	}
	s.queue.add(s.queue.now.plus(s.nesting.halfDual(b)), task{b.slot, expandBlossom})
	v, matched := s.graph.tail(b.base), s.graph.matched(b.base)
	s.consider(s.graph.neighbour(b.base), s.tailTime(s.nesting.contribution(b.base, v, matched), matched), matched)
}

func (s *search) adopt(b *blossom, to label, entry arc) {
	s.nesting.relabel(b, to)
	b.entry, b.owner = entry, s.tree.id
	s.tree.blossoms, s.touchedBlossoms = append(s.tree.blossoms, b), append(s.touchedBlossoms, b)
}

// openMembers gives the search up instead, if it cannot afford them.
func (s *search) openMembers(b *blossom) {
	s.spent = s.spent || s.exceeds(s.tree.scanned+int(b.size), s.limit.hard)
	if !s.spent {
		s.nesting.eachMember(b, s.openMember)
	}
}

// openMember prepares to scan a vertex that has just come to lie in an outer blossom.
func (s *search) openMember(v int32) {
	if time := s.queue.now.plus(s.nesting.price(v)); time.less(s.tree.deadline) {
		s.tree.deadline, s.tree.ending = time, ending{arc: none, vertex: v}
	}
	s.tree.opened = append(s.tree.opened, v)
}

// grow adds the head of a tight, open arc to the tree.
func (s *search) grow(a arc) {
	v := s.graph.head(a)
	switch b := s.nesting.around(v); {
	case b != nil && b.base == a^1:
		s.labelBlossom(b, outer, a)
	case b != nil:
		s.labelBlossom(b, inner, a)
	case s.graph.matched(a):
		s.labelVertex(v, outer, a)
	default:
		s.labelVertex(v, inner, a)
	}
}

// commonAncestor returns the entry of the vertex or blossom where two vertices'
// paths to the root meet. It climbs both in turn, so it costs no more than the cycle is long.
func (s *search) commonAncestor(u, v int32) (entry arc) {
	climbed := make([]*bool, 0, 16)
	for ; ; u, v = v, u {
		if u == none {
			continue
		}
		var marked *bool
		entry, marked = s.nesting.treeEntry(u)
		if *marked {
			break
		}
		*marked, climbed, u = true, append(climbed, marked), none
		if entry != none {
			u = s.graph.tail(entry)
		}
	}
	for _, marked := range climbed {
		*marked = false
	}
	return entry
}

// shrink makes an outer blossom of the cycle that an arc closes in the tree.
func (s *search) shrink(closing arc) {
	top := s.commonAncestor(s.graph.tail(closing), s.graph.head(closing))
	children := append(make([]child, 0, 3), child{s.nesting.around(s.graph.tail(closing)), closing})
	for entry, _ := s.nesting.treeEntry(s.graph.tail(closing)); entry != top; entry, _ = s.nesting.treeEntry(s.graph.tail(entry)) {
		children = append(children, child{s.nesting.around(s.graph.tail(entry)), entry})
	}
	slices.Reverse(children)
	for entry, _ := s.nesting.treeEntry(s.graph.head(closing)); entry != top; entry, _ = s.nesting.treeEntry(s.graph.tail(entry)) {
		children = append(children, child{s.nesting.around(s.graph.head(entry)), entry ^ 1})
	}
	for _, c := range children {
		s.openChild(c)
	}
	base := top
	if top != none {
		base = top ^ 1
	}
	s.adopt(s.nesting.merge(children, base), outer, top)
}

// openChild prepares to scan the arcs that a new blossom opens.
func (s *search) openChild(c child) {
	if c.blossom != nil {
		if c.blossom.label == inner {
			s.openMembers(c.blossom)
		}
		return
	}
	v := s.graph.tail(c.next)
	switch n := &s.graph.nodes[v]; {
	case n.label == inner:
		s.openMember(v)
	case n.room > 1 || n.room == 1 && v != s.tree.root:
		s.tree.deadline, s.tree.ending = s.queue.now, ending{arc: none, vertex: v, takes: true}
	case s.graph.lists[v].load > 1 || s.graph.lists[v].load == 1 && v == s.tree.root:
		s.tree.opened = append(s.tree.opened, ^v)
	}
}

// expand replaces an inner blossom whose dual has run out by its children. The
// trail from its entry to its base stays in the tree.
func (s *search) expand(b *blossom) {
	if b == nil || b.label != inner || s.nesting.halfDual(b) != zero {
		return
	}
	entry := b.entry
	v := s.graph.head(entry)
	i := s.nesting.indexOf(b, nil, v)
	if i == b.first && s.graph.matched(entry) != s.graph.matched(b.children[i].next) {
		// The trail goes right round the cycle, which so becomes an outer blossom.
		b.base = entry ^ 1
		s.labelBlossom(b, outer, entry)
		return
	}
	largest := s.nesting.split(b)
	i = s.nesting.indexOf(b, s.nesting.around(v), v)
	s.distributeOffers(b, largest)
	s.grow(entry)
	for direction := s.nesting.direction(b, i, s.graph.matched(entry)); i != b.first; {
		entry, i = b.step(i, direction)
		s.grow(entry)
	}
	for _, c := range b.children {
		s.scheduleOffer(c.blossom, s.graph.tail(c.next))
	}
}
