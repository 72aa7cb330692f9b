package blossom

// scan schedules the open arcs of an outer vertex or a member of an outer
// blossom, or for ^v only the matched ones.
func (f *forest) scan(v int32) {
	if v < 0 {
		f.scanMatched(^v)
		return
	}
	f.scanUnmatched(v)
	if f.nodes[v].slot != single {
		f.scanMatched(v)
	}
}

// baseAround returns the one arc that is not open in a vertex's outer blossom.
func (f *forest) baseAround(v int32) arc {
	if b := f.around(v); b != nil {
		return b.base
	}
	return none
}

// tailTime is the part of an open arc's time that comes from its tail.
func (f *forest) tailTime(contribution fixed, matched bool) fixed {
	if matched {
		return f.now.minus(contribution)
	}
	return f.now.plus(contribution)
}

// scanUnmatched is the innermost loop, so it treats single vertices itself.
// It begins with the newest arcs, which will last the longest.
func (f *forest) scanUnmatched(v int32) {
	nodes, arcs, ownSlot := f.nodes, f.lists[v].unmatched(), f.nodes[v].slot
	tailTime, base := f.now.plus(f.price(v)), f.baseAround(v)
	for i := len(arcs) - 1; i >= 0; i-- {
		n := &arcs[i]
		other := &nodes[n.head]
		if other.slot != single {
			if other.slot != ownSlot && n.arc != base {
				f.consider(n, tailTime, false)
			}
			continue
		}
		offerTime := tailTime.minus(n.gain)
		time := offerTime.plus(other.price)
		if other.label == outer {
			time = time.half() // both ends move
		}
		switch {
		case !time.less(f.deadline) || other.label == inner || n.arc == base:
		case other.label == outer:
			f.add(time, task{n.arc, followArc})
		case other.room > 0:
			f.deadline, f.ending = time, ending{arc: n.arc}
			if time == f.now {
				return
			}
		case other.improvedBy(offerTime):
			f.offer(n, offerTime)
			f.add(time, task{n.head, acceptOffer})
		}
	}
}

func (f *forest) scanMatched(v int32) {
	arcs, ownSlot := f.lists[v].matched(), f.nodes[v].slot
	tailTime, base := f.now.minus(f.priceWithBlossoms(v)), f.baseAround(v)
	f.mostLoad = max(f.mostLoad, len(arcs))
	for i := range arcs {
		n := &arcs[i]
		other := &f.nodes[n.head]
		if other.slot != single {
			if other.slot != ownSlot && n.arc != base {
				f.consider(n, tailTime, true)
			}
			continue
		}
		time := tailTime.plus(n.gain).minus(other.price)
		if other.label == inner {
			time = time.half()
		}
		switch {
		case !time.less(f.deadline) || other.label == outer || n.arc == base:
		case other.label == inner:
			f.add(time, task{n.arc, followArc})
		case time == f.now:
			f.labelVertex(n.head, outer, n.arc)
		case other.improvedBy(time.minus(other.price)):
			f.offer(n, time.minus(other.price))
			f.add(time, task{n.head, acceptOffer})
		}
	}
}

// consider schedules an open arc whose head may be anywhere but in the tail's blossom.
func (f *forest) consider(n *neighbour, tailTime fixed, matched bool) {
	rest := f.contribution(n.arc^1, n.head, matched).minus(n.gain)
	if matched {
		rest = zero.minus(rest)
	}
	time, b := tailTime.plus(rest), f.around(n.head)
	if f.isOpen(n.arc ^ 1) {
		time = time.plus(f.now).half()
		if time.less(f.deadline) {
			f.add(time, task{n.arc, followArc})
		}
		return
	}
	switch label := f.labelOf(n.head); {
	case !time.less(f.deadline) || label == outer || label == inner && b == nil:
	case b == nil && !matched && f.nodes[n.head].room > 0, b != nil && b.base == none:
		f.deadline, f.ending = time, ending{arc: n.arc}
	case b != nil && b.base == n.arc^1:
		f.add(time, task{n.arc, followArc})
	default:
		offerTime := time.minus(f.price(n.head))
		if !f.nodes[n.head].improvedBy(offerTime) {
			return
		}
		f.offer(n, offerTime)
		f.recordOffer(n.head)
		if label == outside {
			f.add(time, task{n.head, acceptOffer})
		}
	}
}

// improvedBy reports whether an offer is better than any that the vertex has had.
func (n *node) improvedBy(offerTime fixed) bool {
	return n.entry == none || offerTime.less(n.offerTime)
}

// offer makes an arc the best one from the tree to its head.
func (f *forest) offer(n *neighbour, offerTime fixed) {
	other := &f.nodes[n.head]
	if other.entry == none {
		f.touched = append(f.touched, n.head)
	}
	other.entry, other.offerTime = n.arc, offerTime
}

// recordOffer remembers a vertex's offer for when its blossom is expanded.
func (f *forest) recordOffer(v int32) {
	n, b := &f.nodes[v], f.around(v)
	if b == nil || n.entry == none {
		return
	}
	if len(b.offers) == 0 {
		f.touchedBlossoms = append(f.touchedBlossoms, b)
	}
	b.offers.push(event{time: n.offerTime.plus(n.price), task: task{id: v}})
}

// distributeOffers passes the offers of a blossom that has been split to its children.
func (f *forest) distributeOffers(b, largest *blossom) {
	for _, c := range b.children {
		switch c.blossom {
		case nil:
			continue
		case largest:
			largest.offers, b.offers = b.offers, nil
		default:
			f.eachMember(c.blossom, f.recordOffer)
		}
		f.touchedBlossoms = append(f.touchedBlossoms, c.blossom)
	}
}

// bestOffered returns the vertex of a child with the best offer, if any has one.
func (f *forest) bestOffered(c child) int32 {
	for b := c.blossom; b != nil && len(b.offers) > 0; b.offers.pop() {
		if v := b.offers[0].id; f.nodes[v].slot == b.slot {
			return v
		}
	}
	return f.tail(c.next)
}
