package blossom

import "slices"

// forest runs Edmonds' algorithm as Gabow extends it to capacities, one
// alternating tree at a time. A search takes O(m log n): an arc is scanned once
// it is open, and the duals move with the queue's clock instead of being rewritten.
//
// An arc is open if a trail from the root may leave by it: an outer vertex's
// unmatched arcs, an inner vertex's matched ones, an inner blossom's base, and
// all but the base of an outer blossom.
type forest struct {
	nesting
	// roots may have both room and a price, which an optimum rules out.
	roots []int32

	root      int32
	ending    ending // at the deadline
	unscanned []int32
	scanned   int
	// mostLoad is the highest load that has been scanned.
	mostLoad int
	// These are what a search has to clean up.
	touched         []int32
	touchedBlossoms []*blossom

	subtrails []subtrail
}

// ending is the end of an augmenting trail: an arc that leads to room, or else
// a vertex of the tree, which gives up a matched arc or takes one more.
type ending struct {
	arc    arc
	vertex int32
	takes  bool
}

func (f *forest) needsSearch(v int32) bool { return f.nodes[v].room > 0 && f.price(v) != zero }

func (f *forest) addRoot(v int32) {
	if !f.nodes[v].isRoot && f.needsSearch(v) {
		f.nodes[v].isRoot, f.roots = true, append(f.roots, v)
	}
}

// scansPerMatchedArc keeps a search going once it has paid for a hub's matched arcs.
// If it gave up, every root behind that hub would pay for them again.
const scansPerMatchedArc = 8

// search gives the root one more matched arc, or takes its price to nothing.
// On a tie it does the latter, which leaves the matching alone.
// It gives up after about so many scans, though the prices keep what they have moved.
func (f *forest) search(root int32, scans int) (ended bool) {
	f.restart(f.price(root))
	f.root, f.ending, f.mostLoad = root, ending{arc: none, vertex: root}, 0
	if b := f.around(root); b != nil {
		f.labelBlossom(b, outer, none)
	} else {
		f.labelVertex(root, outer, none)
	}
	for {
		for ; f.scanned < len(f.unscanned) && f.now != f.deadline; f.scanned++ {
			f.scan(f.unscanned[f.scanned])
		}
		before := f.now
		t, ok := f.next()
		if !ok {
			break
		}
		if f.scanned > max(scans, scansPerMatchedArc*f.mostLoad) && f.now != before {
			f.cleanUp()
			return false
		}
		switch t.kind {
		case acceptOffer:
			f.accept(t.id)
		case followArc:
			f.follow(t.id)
		case expandBlossom:
			f.expand(f.outermost[t.id])
		}
	}
	f.augment()
	f.cleanUp()
	return true
}

// labelVertex adds a single vertex to the tree.
func (f *forest) labelVertex(v int32, to label, entry arc) {
	n := &f.nodes[v]
	if n.entry == none {
		f.touched = append(f.touched, v)
	}
	n.price, n.label, n.entry = f.moved(n.price, -to), to, entry
	if to == inner {
		f.unscanned = append(f.unscanned, ^v)
		return
	}
	if n.price.less(f.deadline) {
		f.deadline, f.ending = n.price, ending{arc: none, vertex: v}
	}
	f.unscanned = append(f.unscanned, v)
}

func (f *forest) labelBlossom(b *blossom, to label, entry arc) {
	f.relabel(b, to)
	b.entry, f.touchedBlossoms = entry, append(f.touchedBlossoms, b)
	if to == outer {
		f.eachMember(b, f.openMember)
		return
	}
	f.add(f.now.plus(f.halfDual(b)), task{b.slot, expandBlossom})
	v, matched := f.tail(b.base), f.matched(b.base)
	f.consider(f.neighbour(b.base), f.tailTime(f.contribution(b.base, v, matched), matched), matched)
}

// openMember prepares to scan a vertex that has just come to lie in an outer blossom.
func (f *forest) openMember(v int32) {
	if time := f.now.plus(f.price(v)); time.less(f.deadline) {
		f.deadline, f.ending = time, ending{arc: none, vertex: v}
	}
	f.unscanned = append(f.unscanned, v)
}

// grow adds the head of a tight, open arc to the tree.
func (f *forest) grow(a arc) {
	v := f.head(a)
	switch b := f.around(v); {
	case b != nil && b.base == a^1:
		f.labelBlossom(b, outer, a)
	case b != nil:
		f.labelBlossom(b, inner, a)
	case f.matched(a):
		f.labelVertex(v, outer, a)
	default:
		f.labelVertex(v, inner, a)
	}
}

func (f *forest) labelOf(v int32) label {
	if b := f.around(v); b != nil {
		return b.label
	}
	return f.nodes[v].label
}

func (f *forest) isOpen(a arc) bool {
	v := f.tail(a)
	if b := f.around(v); b != nil {
		return b.label != outside && (b.label == inner) == (b.base == a)
	}
	return f.nodes[v].label != outside && (f.nodes[v].label == inner) == f.matched(a)
}

// accept acts on a vertex's offer, unless its event is out of date.
func (f *forest) accept(v int32) {
	if n := &f.nodes[v]; f.labelOf(v) == outside && n.offerTime.plus(f.price(v)) == f.now {
		f.grow(n.entry)
	}
}

// follow acts on an arc, unless its event is out of date.
func (f *forest) follow(a arc) {
	switch v := f.head(a); {
	case f.together(f.tail(a), v) || f.slack(a) != zero:
	case f.labelOf(v) == outside:
		f.grow(a)
	case f.isOpen(a ^ 1):
		f.shrink(a)
	}
}

// treeEntry returns the entry and the mark of a vertex or, if it is in one, of its blossom.
func (f *forest) treeEntry(v int32) (entry arc, marked *bool) {
	if b := f.around(v); b != nil {
		return b.entry, &b.marked
	}
	return f.nodes[v].entry, &f.nodes[v].marked
}

// commonAncestor returns the entry of the vertex or blossom where two vertices' paths to
// the root meet. It climbs both in turn, so it costs no more than the cycle is long.
func (f *forest) commonAncestor(u, v int32) (entry arc) {
	climbed := make([]*bool, 0, 16)
	for ; ; u, v = v, u {
		if u == none {
			continue
		}
		var marked *bool
		entry, marked = f.treeEntry(u)
		if *marked {
			break
		}
		*marked, climbed, u = true, append(climbed, marked), none
		if entry != none {
			u = f.tail(entry)
		}
	}
	for _, marked := range climbed {
		*marked = false
	}
	return entry
}

// shrink makes an outer blossom of the cycle that an arc closes in the tree.
func (f *forest) shrink(closing arc) {
	top := f.commonAncestor(f.tail(closing), f.head(closing))
	children := append(make([]child, 0, 3), child{f.around(f.tail(closing)), closing})
	for entry, _ := f.treeEntry(f.tail(closing)); entry != top; entry, _ = f.treeEntry(f.tail(entry)) {
		children = append(children, child{f.around(f.tail(entry)), entry})
	}
	slices.Reverse(children)
	for entry, _ := f.treeEntry(f.head(closing)); entry != top; entry, _ = f.treeEntry(f.tail(entry)) {
		children = append(children, child{f.around(f.head(entry)), entry ^ 1})
	}
	for _, c := range children {
		f.openChild(c)
	}
	base := top
	if top != none {
		base = top ^ 1
	}
	b := f.merge(children, base)
	f.relabel(b, outer)
	b.entry, f.touchedBlossoms = top, append(f.touchedBlossoms, b)
}

// openChild prepares to scan the arcs that a new blossom opens.
func (f *forest) openChild(c child) {
	if c.blossom != nil {
		if c.blossom.label == inner {
			f.eachMember(c.blossom, f.openMember)
		}
		return
	}
	v := f.tail(c.next)
	switch n := &f.nodes[v]; {
	case n.label == inner:
		f.openMember(v)
	case n.room > 1 || n.room == 1 && v != f.root:
		f.deadline, f.ending = f.now, ending{arc: none, vertex: v, takes: true}
	case f.lists[v].load > 1 || f.lists[v].load == 1 && v == f.root:
		f.unscanned = append(f.unscanned, ^v)
	}
}

// expand replaces an inner blossom whose dual has run out by its children. The
// trail from its entry to its base stays in the tree.
func (f *forest) expand(b *blossom) {
	if b == nil || b.label != inner || f.halfDual(b) != zero {
		return
	}
	entry := b.entry
	v := f.head(entry)
	i := f.indexOf(b, nil, v)
	if i == b.first && f.matched(entry) != f.matched(b.children[i].next) {
		// The trail goes right round the cycle, which so becomes an outer blossom.
		b.base = entry ^ 1
		f.labelBlossom(b, outer, entry)
		return
	}
	largest := f.split(b)
	i = f.indexOf(b, f.around(v), v)
	f.distributeOffers(b, largest)
	f.grow(entry)
	for direction := f.direction(b, i, f.matched(entry)); i != b.first; {
		entry, i = b.step(i, direction)
		f.grow(entry)
	}
	for _, c := range b.children {
		if v := f.bestOffered(c); f.labelOf(v) == outside && f.nodes[v].entry != none {
			f.add(f.nodes[v].offerTime.plus(f.price(v)), task{v, acceptOffer})
		}
	}
}

func (f *forest) cleanUp() {
	for _, v := range f.touched {
		n := &f.nodes[v]
		n.price, n.label, n.entry = f.moved(n.price, n.label), outside, none
	}
	for _, b := range f.touchedBlossoms {
		f.relabel(b, outside)
		b.offers = nil
	}
	for _, b := range f.touchedBlossoms {
		if f.isOutermost(b) {
			f.splitIdle(b)
		}
	}
	clear(f.touchedBlossoms)
	f.unscanned, f.scanned, f.touched, f.touchedBlossoms = f.unscanned[:0], 0, f.touched[:0], f.touchedBlossoms[:0]
}

// splitIdle splits the outermost blossoms that have no dual, as they would only be in the way.
func (f *forest) splitIdle(b *blossom) {
	if f.halfDual(b) != zero {
		return
	}
	f.split(b)
	for _, c := range b.children {
		if c.blossom != nil {
			f.splitIdle(c.blossom)
		}
	}
}
