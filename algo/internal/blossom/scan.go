package blossom

// scan schedules the open arcs of an outer vertex or a member of an outer
// blossom, or for ^v only the matched ones.
func (s *search) scan(v int32) {
	if v < 0 {
		s.scanMatched(^v)
		return
	}
	s.scanUnmatched(v)
	if s.graph.nodes[v].slot != single {
		s.scanMatched(v)
	}
}

// baseAround returns the one arc that is not open in a vertex's outer blossom.
func (s *search) baseAround(v int32) arc {
	if b := s.nesting.around(v); b != nil {
		return b.base
	}
	return none
}

// tailTime is the part of an open arc's time that comes from its tail.
func (s *search) tailTime(contribution fixed, matched bool) fixed {
	if matched {
		return s.queue.now.minus(contribution)
	}
	return s.queue.now.plus(contribution)
}

// scanUnmatched is the innermost loop, so it treats single vertices itself.
// It begins with the newest arcs, which will last the longest.
func (s *search) scanUnmatched(v int32) {
	nodes, arcs, ownSlot := s.graph.nodes, s.graph.lists[v].unmatched(), s.graph.nodes[v].slot
	t, tailTime, base := s.tree, s.queue.now.plus(s.nesting.price(v)), s.baseAround(v)
	for i := len(arcs) - 1; i >= 0; i-- {
		n := &arcs[i]
		other := &nodes[n.head]
		if other.slot != single {
			if other.slot != ownSlot && n.arc != base {
				s.consider(n, tailTime, false)
			}
			continue
		}
		offerTime := tailTime.minus(n.gain)
		time := offerTime.plus(other.price)
		if other.label == outer {
			time = time.half() // both ends move
		}
		switch {
		case !time.less(t.deadline) || other.label == inner || n.arc == base:
		case other.label == outer:
			s.queue.add(time, task{n.arc, followArc})
		case other.room > 0:
			t.deadline, t.ending = time, ending{arc: n.arc}
			if time == s.queue.now {
				return
			}
		case other.improvedBy(offerTime):
			s.offer(n, offerTime)
			s.queue.add(time, task{n.head, acceptOffer})
		}
	}
}

func (s *search) scanMatched(v int32) {
	arcs, ownSlot := s.graph.lists[v].matched(), s.graph.nodes[v].slot
	tailTime, base := s.queue.now.minus(s.nesting.priceWithBlossoms(v)), s.baseAround(v)
	s.mostLoad = max(s.mostLoad, len(arcs))
	for i := range arcs {
		n := &arcs[i]
		other := &s.graph.nodes[n.head]
		if other.slot != single {
			if other.slot != ownSlot && n.arc != base {
				s.consider(n, tailTime, true)
			}
			continue
		}
		time := tailTime.plus(n.gain).minus(other.price)
		if other.label == inner {
			time = time.half()
		}
		switch {
		case !time.less(s.tree.deadline) || other.label == outer || n.arc == base:
		case other.label == inner:
			s.queue.add(time, task{n.arc, followArc})
		case time == s.queue.now:
			s.labelVertex(n.head, outer, n.arc)
		case other.improvedBy(time.minus(other.price)):
			s.offer(n, time.minus(other.price))
			s.queue.add(time, task{n.head, acceptOffer})
		}
	}
}

// consider schedules an open arc whose head may be anywhere but in the tail's blossom.
func (s *search) consider(n *neighbour, tailTime fixed, matched bool) {
	rest := s.nesting.contribution(n.arc^1, n.head, matched).minus(n.gain)
	if matched {
		rest = zero.minus(rest)
	}
	time, b := tailTime.plus(rest), s.nesting.around(n.head)
	if s.nesting.isOpen(n.arc ^ 1) {
		time = time.plus(s.queue.now).half()
		if time.less(s.tree.deadline) {
			s.queue.add(time, task{n.arc, followArc})
		}
		return
	}
	switch label := s.nesting.labelOf(n.head); {
	case !time.less(s.tree.deadline) || label == outer || label == inner && b == nil:
	case s.hasRoomFor(n.head, matched):
		s.tree.deadline, s.tree.ending = time, ending{arc: n.arc}
	case b != nil && b.base == n.arc^1:
		s.queue.add(time, task{n.arc, followArc})
	default:
		offerTime := time.minus(s.nesting.price(n.head))
		if !s.graph.nodes[n.head].improvedBy(offerTime) {
			return
		}
		s.offer(n, offerTime)
		s.recordOffer(n.head)
		if label == outside {
			s.queue.add(time, task{n.head, acceptOffer})
		}
	}
}

// hasRoomFor reports whether a trail may end with a matched or an unmatched arc to a vertex outside the trees.
func (s *search) hasRoomFor(v int32, matched bool) bool {
	if b := s.nesting.around(v); b != nil {
		return b.base == none
	}
	return !matched && s.graph.nodes[v].room > 0
}

func (s *search) leadsToRoom(a arc) bool {
	v := s.graph.head(a)
	return s.nesting.labelOf(v) == outside && s.hasRoomFor(v, s.graph.matched(a))
}

// improvedBy reports whether an offer is better than any that the vertex has had.
func (n *node) improvedBy(offerTime fixed) bool {
	return n.entry == none || offerTime.less(n.offerTime)
}

// offer makes an arc the best one from the tree to its head.
func (s *search) offer(n *neighbour, offerTime fixed) {
	other := &s.graph.nodes[n.head]
	if other.entry == none {
		s.touched = append(s.touched, n.head)
	}
	other.entry, other.offerTime = n.arc, offerTime
}

// recordOffer remembers a vertex's offer for when its blossom is expanded.
func (s *search) recordOffer(v int32) {
	n, b := &s.graph.nodes[v], s.nesting.around(v)
	if b == nil || n.entry == none {
		return
	}
	if len(b.offers) == 0 {
		s.touchedBlossoms = append(s.touchedBlossoms, b)
	}
	b.offers.push(event{time: n.offerTime.plus(n.price), task: task{id: v}})
}

// distributeOffers passes the offers of a blossom that has been split to its children.
func (s *search) distributeOffers(b, largest *blossom) {
	for _, c := range b.children {
		switch c.blossom {
		case nil:
			continue
		case largest:
			largest.offers, b.offers = b.offers, nil
		default:
			s.nesting.eachMember(c.blossom, s.recordOffer)
		}
		s.touchedBlossoms = append(s.touchedBlossoms, c.blossom)
	}
}

// scheduleOffer schedules the best offer to a vertex or, if it is in one, to its blossom.
func (s *search) scheduleOffer(b *blossom, v int32) {
	for ; b != nil && len(b.offers) > 0; b.offers.pop() {
		if best := &s.graph.nodes[b.offers[0].id]; best.slot == b.slot && best.offerTime.plus(best.price) == b.offers[0].time {
			v = b.offers[0].id
			break
		}
	}
	if s.nesting.labelOf(v) == outside && s.graph.nodes[v].entry != none {
		s.queue.add(s.graph.nodes[v].offerTime.plus(s.nesting.price(v)), task{v, acceptOffer})
	}
}
