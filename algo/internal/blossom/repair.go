package blossom

// This file keeps every slack at zero or above as the graph changes. It splits
// blossoms, raises prices and unmatches links, and leaves the rest to searches
// from the vertices that then have both room and a price.

// repairer is a forest between searches.
type repairer struct {
	forest
	// doubtful links may have a negative slack.
	doubtful []int32
}

// dissolve splits an outermost blossom. That adds to the slack of every link but its base.
func (r *repairer) dissolve(b *blossom) {
	r.split(b)
	if b.base != none {
		r.doubtful = append(r.doubtful, b.base>>1)
	} else {
		r.enlist(b.bare)
	}
}

// isolate dissolves every blossom around a vertex.
func (r *repairer) isolate(v int32) {
	for b := r.around(v); b != nil; b = r.around(v) {
		r.dissolve(b)
	}
}

// repair mends a link and whatever that disturbs.
func (r *repairer) repair(id int32) {
	r.mend(id)
	r.mendDoubtful()
}

func (r *repairer) mendDoubtful() {
	for last := len(r.doubtful) - 1; last >= 0; last = len(r.doubtful) - 1 {
		id := r.doubtful[last]
		if r.doubtful = r.doubtful[:last]; r.links[id].edge != none {
			r.mend(id)
		}
	}
}

// mend makes a link's slack no less than zero.
func (r *repairer) mend(id int32) {
	l, a := &r.links[id], 2*id
	for u, v := l.ends[0], l.ends[1]; ; {
		if r.together(u, v) {
			b := r.around(u)
			if cover := r.price(u).plus(r.price(v)).plus(r.halfDual(b).twice()); !l.matched && !l.inCycle && !cover.less(r.neighbour(a).gain) {
				return
			}
			r.dissolve(b)
			continue
		}
		slack := r.slack(a)
		if !slack.negative() {
			return
		}
		if l.matched {
			if !r.dissolveBlocker(a) && !r.dissolveBlocker(a^1) {
				r.unmatch(id)
			}
			continue
		}
		if r.nodes[u].slot == single && r.nodes[v].slot == single && min(r.nodes[u].room, r.nodes[v].room) > 0 {
			r.flip(id)
			return
		}
		raised := r.cheaperToRaise(u, v)
		if b := r.around(raised); b != nil {
			r.dissolve(b)
			continue
		}
		r.raise(raised, zero.minus(slack))
		return
	}
}

// cheaperToRaise picks the end whose higher price would disturb less.
func (r *repairer) cheaperToRaise(u, v int32) int32 {
	switch from, to := &r.lists[u], &r.lists[v]; {
	case (r.nodes[u].slot == single) != (r.nodes[v].slot == single):
		if r.nodes[u].slot == single {
			return u
		}
	case from.load < to.load || from.load == to.load && len(from.arcs) <= len(to.arcs):
		return u
	}
	return v
}

// raise adds to the price of a single vertex.
func (r *repairer) raise(v int32, by fixed) {
	r.nodes[v].price = r.nodes[v].price.plus(by)
	for _, n := range r.lists[v].matched() {
		r.doubtful = append(r.doubtful, n.arc>>1)
	}
	r.enlist(v)
}

// dissolveBlocker dissolves the blossom at an arc's tail, if it would not survive
// the loss of that arc, and reports whether it did.
func (r *repairer) dissolveBlocker(a arc) bool {
	l, b := &r.links[a>>1], r.around(r.tail(a))
	if b == nil || !l.inCycle && l.matched == (b.base == a) {
		return false
	}
	r.dissolve(b)
	return true
}

// unmatch flips a matched link that is the base of any blossom at its ends.
func (r *repairer) unmatch(id int32) {
	r.flip(id)
	for _, v := range r.links[id].ends {
		if r.nodes[v].slot != single {
			for b := r.members[v].innermost; b != nil; b = b.parent {
				b.base = none
			}
		}
		r.enlist(v)
	}
}

// cut removes a link.
func (r *repairer) cut(id int32) {
	for blocked := true; blocked; {
		blocked = r.dissolveBlocker(2*id) || r.dissolveBlocker(2*id+1)
	}
	if r.links[id].matched {
		r.unmatch(id)
	}
	r.disconnect(id)
	r.mendDoubtful()
}

// setGain changes what a link gains.
func (r *repairer) setGain(id int32, gain fixed) {
	if r.neighbour(2*id).gain == gain {
		return
	}
	for l := &r.links[id]; l.inCycle; {
		r.dissolve(r.around(l.ends[0]))
	}
	r.neighbour(2*id).gain, r.neighbour(2*id+1).gain = gain, gain
	r.repair(id)
}

// setCapacity changes the capacity of a vertex that has links.
func (r *repairer) setCapacity(v, capacity int32) {
	r.isolate(v)
	r.mendDoubtful()
	for list := &r.lists[v]; list.load > capacity; {
		weakest, least := list.arcs[0].arc, r.slack(list.arcs[0].arc)
		for _, n := range list.matched() {
			if slack := r.slack(n.arc); slack.less(least) {
				weakest, least = n.arc, slack
			}
		}
		if !r.dissolveBlocker(weakest ^ 1) {
			r.nodes[v].price = r.nodes[v].price.plus(least)
			r.unmatch(weakest >> 1)
		}
		r.mendDoubtful()
	}
	r.nodes[v].room = capacity - r.lists[v].load
	r.enlist(v)
}
