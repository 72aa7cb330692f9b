package blossom

import (
	"math"

	"github.com/slidematch/slidematch/algo/internal/grow"
)

// forest grows a tree from every root at once, on one clock. The trees share the graph
// out among them, so k roots that would each search all of it take about log k searches.
//
// A tree ends at its deadline, or where it meets another. The others go on, and are offered
// what it leaves. Its own offers are found to be out of date when they fall due.
type forest struct {
	graph   *graph
	nesting *nesting
	roots   *roots
	search  *search

	trees    []tree
	standing int
	owners   []int32
	// left has the vertices of the trees that have just been felled.
	left []int32
}

// mostEventsPerLink bounds the queue, in which felled trees leave their events.
const mostEventsPerLink = 4

// run serves the roots. Their prices must differ by even amounts, so that trees meet at a whole time.
// It may stop early, but not before a tree has ended.
func (f *forest) run(roots []int32) {
	s := f.search
	s.queue.restart()
	f.trees, f.owners, f.standing = make([]tree, len(roots)), grow.To(f.owners, len(f.graph.nodes)), 0
	s.owners, s.limit, s.spent = f.owners, limit{math.MaxInt, math.MaxInt}, false
	for i, root := range roots {
		f.trees[i].id = int32(i)
		f.plant(&f.trees[i], root)
	}
	crowded := mostEventsPerLink * (len(f.graph.links) - len(f.graph.unused) + len(roots))
	for f.standing > 0 && (f.standing == len(roots) || len(s.queue.later)+len(s.touchedBlossoms) <= crowded) {
		task, _ := s.queue.next(boundless)
		f.do(task)
	}
	for i := range f.trees {
		s.fell(&f.trees[i])
	}
	s.cleanUp()
	f.trees, s.owners, s.tree = nil, nil, nil
}

// plant leaves the scanning for later, when the other roots have their labels too.
func (f *forest) plant(t *tree, root int32) {
	f.search.tree = t
	f.search.plant(root)
	f.search.queue.add(f.search.queue.now, task{t.id, tendTree})
	t.reminder = boundless
	f.standing++
}

func (f *forest) treeOf(v int32) *tree {
	if b := f.nesting.around(v); b != nil {
		return &f.trees[b.owner]
	}
	return &f.trees[f.owners[v]]
}

func (f *forest) do(task task) {
	s := f.search
	switch task.kind {
	case tendTree:
		if t := &f.trees[task.id]; t.root != none {
			f.tend(t)
		}
	case acceptOffer:
		if !s.isOffered(task.id) {
			return
		}
		if !f.follow(f.graph.nodes[task.id].entry) {
			f.renewOffer(task.id)
			s.scheduleOffer(f.nesting.around(task.id), task.id)
		}
	case followArc:
		f.follow(task.id)
	case expandBlossom:
		if b := f.nesting.outermost[task.id]; b != nil && b.label == inner {
			s.tree = &f.trees[b.owner]
			s.expand(b)
			f.tend(s.tree)
		}
	}
}

// follow acts on an arc, and reports whether it was still open and tight.
func (f *forest) follow(a arc) bool {
	s, head := f.search, f.graph.head(a)
	if !f.nesting.isOpen(a) || !s.isTight(a) {
		return false
	}
	t := f.treeOf(f.graph.tail(a))
	s.tree = t
	switch {
	case f.nesting.isOpen(a^1) && f.treeOf(head) != t:
		other := f.treeOf(head)
		s.augmenter.join(a)
		f.end(t, other)
		return true
	case s.leadsToRoom(a):
		t.deadline, t.ending = s.queue.now, ending{arc: a}
	default:
		s.follow(a)
	}
	f.tend(t)
	return true
}

// tend scans what a tree has opened, and ends it at its deadline.
func (f *forest) tend(t *tree) {
	s := f.search
	s.tree = t
	s.scanAll()
	if t.deadline != s.queue.now {
		f.remind(t)
		return
	}
	// Another tree may have taken the room at which this one aimed.
	if a := t.ending.arc; a == none || s.leadsToRoom(a) && s.isTight(a) {
		s.augmenter.augment(t.ending)
	}
	f.end(t)
}

func (f *forest) remind(t *tree) {
	if t.deadline != t.reminder {
		t.reminder = t.deadline
		f.search.queue.add(t.deadline, task{t.id, tendTree})
	}
}

// end fells trees, and plants again those whose roots still need it.
func (f *forest) end(trees ...*tree) {
	s := f.search
	f.left = f.left[:0]
	f.standing -= len(trees)
	for _, t := range trees {
		f.leave(t)
	}
	for _, t := range trees {
		root := t.root
		s.splitIdle(t.blossoms)
		t.clear()
		if f.roots.needsSearch(root) {
			f.plant(t, root)
		} else {
			t.opened, t.blossoms = nil, nil
		}
	}
	for _, v := range f.left {
		if f.standing > 0 && f.nesting.labelOf(v) == outside {
			f.renewOffer(v)
		}
	}
}

// leave fells a tree, and withdraws the offers to its vertices.
func (f *forest) leave(t *tree) {
	from := len(f.left)
	for _, v := range t.opened {
		f.left = append(f.left, max(v, ^v))
	}
	for _, b := range t.blossoms {
		b.offers = nil
		if b.label == inner && f.nesting.isOutermost(b) {
			f.nesting.eachMember(b, func(v int32) { f.left = append(f.left, v) })
		}
	}
	f.search.fell(t)
	for _, v := range f.left[from:] {
		f.graph.nodes[v].offerTime = boundless
	}
}

// renewOffer considers every open arc that leads to a vertex outside the trees.
func (f *forest) renewOffer(v int32) {
	s, list := f.search, &f.graph.lists[v]
	f.graph.nodes[v].offerTime = boundless
	for i, n := range list.arcs {
		a, matched := n.arc^1, i < int(list.load)
		if f.nesting.labelOf(n.head) == outside || !f.nesting.opens(a, n.head, matched) {
			continue
		}
		s.tree = f.treeOf(n.head)
		s.consider(&neighbour{n.gain, v, a}, s.tailTime(f.nesting.contribution(a, n.head, matched), matched), matched)
		f.remind(s.tree)
	}
}
