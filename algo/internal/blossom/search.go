package blossom

import "github.com/slidematch/slidematch/algo"

// search runs Edmonds' algorithm as Gabow extends it to capacities, one
// alternating tree at a time. A search takes O(m log n): an arc is scanned once
// it is open, and the duals move with the queue's time instead of being rewritten.
//
// An arc is open if a trail from the root may leave by it: an outer vertex's
// unmatched arcs, an inner vertex's matched ones, an inner blossom's base, and
// all but the base of an outer blossom.
type search struct {
	graph     *graph
	nesting   *nesting
	queue     queue
	augmenter augmenter
	interrupt algo.Interrupt

	root      int32
	ending    ending // at the deadline
	unscanned []int32
	scanned   int
	// mostLoad is the highest load that has been scanned.
	mostLoad int
	// These are what a search has to clean up.
	touched         []int32
	touchedBlossoms []*blossom
}

// ending is the end of an augmenting trail: an arc that leads to room, or else
// a vertex of the tree, which gives up a matched arc or takes one more.
type ending struct {
	arc    arc
	vertex int32
	takes  bool
}

// scansPerMatchedArc keeps a search going once it has paid for a hub's matched arcs.
// If it gave up, every root behind that hub would pay for them again.
const scansPerMatchedArc = 8

// scansPerCheck spaces the looks at the interrupt.
const scansPerCheck = 64

// run gives the root one more matched arc, or takes its price to nothing.
// On a tie it does the latter, which leaves the matching alone.
// It gives up after about so many scans, though the prices keep what they have moved.
func (s *search) run(root int32, scans int) (ended bool) {
	s.queue.restart(s.nesting.price(root))
	s.root, s.ending, s.mostLoad = root, ending{arc: none, vertex: root}, 0
	if b := s.nesting.around(root); b != nil {
		s.labelBlossom(b, outer, none)
	} else {
		s.labelVertex(root, outer, none)
	}
	for {
		for ; s.scanned < len(s.unscanned) && s.queue.now != s.queue.deadline; s.scanned++ {
			if s.scanned%scansPerCheck == 0 {
				s.interrupt.Check()
			}
			s.scan(s.unscanned[s.scanned])
		}
		before := s.queue.now
		t, ok := s.queue.next()
		if !ok {
			break
		}
		if s.scanned > max(scans, scansPerMatchedArc*s.mostLoad) && s.queue.now != before {
			s.cleanUp()
			return false
		}
		switch t.kind {
		case acceptOffer:
			s.accept(t.id)
		case followArc:
			s.follow(t.id)
		case expandBlossom:
			s.expand(s.nesting.outermost[t.id])
		}
	}
	s.augmenter.augment(s.ending)
	s.cleanUp()
	return true
}

// accept acts on a vertex's offer, unless its event is out of date.
func (s *search) accept(v int32) {
	if n := &s.graph.nodes[v]; s.nesting.labelOf(v) == outside && n.offerTime.plus(s.nesting.price(v)) == s.queue.now {
		s.grow(n.entry)
	}
}

// follow acts on an arc, unless its event is out of date.
func (s *search) follow(a arc) {
	switch v := s.graph.head(a); {
	case s.nesting.together(s.graph.tail(a), v) || s.nesting.slack(a) != zero:
	case s.nesting.labelOf(v) == outside:
		s.grow(a)
	case s.nesting.isOpen(a ^ 1):
		s.shrink(a)
	}
}

func (s *search) cleanUp() {
	if len(s.touchedBlossoms) > 0 && s.queue.now != zero {
		for _, v := range s.unscanned {
			if v >= 0 {
				s.graph.nodes[v].lowered = true
			}
		}
	}
	for _, v := range s.touched {
		n := &s.graph.nodes[v]
		n.lowered = n.lowered || n.label == outer && s.queue.now != zero
		n.price, n.label, n.entry = s.nesting.moved(n.price, n.label), outside, none
	}
	for _, b := range s.touchedBlossoms {
		s.nesting.relabel(b, outside)
		b.offers = nil
	}
	for _, b := range s.touchedBlossoms {
		if s.nesting.isOutermost(b) {
			s.splitIdle(b)
		}
	}
	clear(s.touchedBlossoms)
	s.unscanned, s.scanned, s.touched, s.touchedBlossoms = s.unscanned[:0], 0, s.touched[:0], s.touchedBlossoms[:0]
}

// splitIdle splits the outermost blossoms that have no dual, as they would only be in the way.
func (s *search) splitIdle(b *blossom) {
	if s.nesting.halfDual(b) != zero {
		return
	}
	s.nesting.split(b)
	for _, c := range b.children {
		if c.blossom != nil {
			s.splitIdle(c.blossom)
		}
	}
}
