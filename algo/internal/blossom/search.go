package blossom

import "github.com/slidematch/slidematch/algo"

// search runs Edmonds' algorithm as Gabow extends it to capacities, on one alternating
// tree or on a [forest] of them. A tree takes O(m log n): an arc is scanned once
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

	// tree is the one that is growing. Outside a forest it is alone.
	tree  *tree
	alone tree
	// owners has the tree of each labelled single vertex. It is nil outside a forest.
	owners []int32
	// limit is where the tree is given up, and spent is set once it has to be.
	limit limit
	spent bool
	// mostLoad is the highest load that has been scanned.
	mostLoad int
	// scans counts those of all trees.
	scans int
	// These have had a label or an offer.
	touched         []int32
	touchedBlossoms []*blossom
}

// limit counts scans. After soft of them a search is given up when the duals next move, and after hard of them at once.
type limit struct{ soft, hard int }

// scansPerMatchedArc keeps a search going once it has paid for a hub's matched arcs.
// If it gave up, every root behind that hub would pay for them again.
const scansPerMatchedArc = 8

// scansPerCheck spaces the looks at the interrupt.
const scansPerCheck = 64

// run gives the root one more matched arc, or takes its price to nothing.
// On a tie it does the latter, which leaves the matching alone.
// If it gives up, the prices keep what they have moved.
func (s *search) run(root int32, limit limit) (ended bool) {
	s.queue.restart()
	s.tree, s.limit, s.spent, s.mostLoad = &s.alone, limit, false, 0
	s.plant(root)
	for t := s.tree; ; {
		s.scanAll()
		if s.spent && s.queue.now != t.deadline {
			break
		}
		before := s.queue.now
		task, ok := s.queue.next(t.deadline)
		if !ok {
			s.augmenter.augment(t.ending)
			ended = true
			break
		}
		if s.queue.now != before && s.exceeds(t.scanned, limit.soft) {
			break
		}
		switch task.kind {
		case acceptOffer:
			if s.isOffered(task.id) {
				s.grow(s.graph.nodes[task.id].entry)
			}
		case followArc:
			s.follow(task.id)
		case expandBlossom:
			s.expand(s.nesting.outermost[task.id])
		}
	}
	s.fell(s.tree)
	s.tree.clear()
	s.cleanUp()
	return ended
}

func (s *search) exceeds(scans, most int) bool {
	return scans > most && scans > scansPerMatchedArc*s.mostLoad
}

// scanAll stops early if the tree can end at once.
func (s *search) scanAll() {
	for t := s.tree; t.scanned < len(t.opened) && s.queue.now != t.deadline && !s.spent; t.scanned++ {
		if t.scanned%scansPerCheck == 0 {
			s.interrupt.Check()
		}
		s.scan(t.opened[t.scanned])
		s.scans, s.spent = s.scans+1, s.exceeds(t.scanned, s.limit.hard)
	}
}

// isOffered reports whether a vertex's offer is due, and not just an event that is out of date.
func (s *search) isOffered(v int32) bool {
	return s.nesting.labelOf(v) == outside && s.graph.nodes[v].offerTime.plus(s.nesting.price(v)) == s.queue.now
}

func (s *search) isTight(a arc) bool {
	return !s.nesting.together(s.graph.tail(a), s.graph.head(a)) && s.nesting.slack(a) == zero
}

// follow acts on an arc, unless its event is out of date.
func (s *search) follow(a arc) {
	switch {
	case !s.isTight(a):
	case s.nesting.labelOf(s.graph.head(a)) == outside:
		s.grow(a)
	case s.nesting.isOpen(a ^ 1):
		s.shrink(a)
	}
}

// cleanUp follows the felling of the last tree.
func (s *search) cleanUp() {
	for _, v := range s.touched {
		s.graph.nodes[v].entry = none
	}
	for _, b := range s.touchedBlossoms {
		b.offers = nil
	}
	s.splitIdle(s.touchedBlossoms)
	clear(s.touchedBlossoms)
	s.touched, s.touchedBlossoms = s.touched[:0], s.touchedBlossoms[:0]
}

// splitIdle splits the outermost blossoms that have no dual, as they would only be in the way.
func (s *search) splitIdle(blossoms []*blossom) {
	for _, b := range blossoms {
		if s.nesting.isOutermost(b) {
			s.splitIfIdle(b)
		}
	}
}

func (s *search) splitIfIdle(b *blossom) {
	if s.nesting.halfDual(b) != zero {
		return
	}
	s.nesting.split(b)
	for _, c := range b.children {
		if c.blossom != nil {
			s.splitIfIdle(c.blossom)
		}
	}
}
