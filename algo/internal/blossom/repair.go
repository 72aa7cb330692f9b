package blossom

import "github.com/slidematch/slidematch/algo"

// repairer keeps every slack at zero or above as the graph changes. It splits
// blossoms, raises prices and unmatches links, and leaves the rest to searches
// from the vertices that then have both room and a price.
type repairer struct {
	graph     *graph
	nesting   *nesting
	roots     *roots
	interrupt algo.Interrupt

	// pending links may have a negative slack.
	pending []int32
}

// postpone leaves a link to the next repairPending.
func (r *repairer) postpone(id int32) { r.pending = append(r.pending, id) }

// dissolve splits an outermost blossom. That adds to the slack of every link but its base.
func (r *repairer) dissolve(b *blossom) {
	r.interrupt.Check()
	r.nesting.split(b)
	if b.base != none {
		r.postpone(b.base >> 1)
	} else {
		r.roots.add(b.baseVertex)
	}
}

// isolate dissolves every blossom around a vertex.
func (r *repairer) isolate(v int32) {
	for b := r.nesting.around(v); b != nil; b = r.nesting.around(v) {
		r.dissolve(b)
	}
}

// repair fixes the slack of a link and whatever that disturbs.
func (r *repairer) repair(id int32) {
	r.fixSlack(id)
	r.repairPending()
}

func (r *repairer) repairPending() {
	for last := len(r.pending) - 1; last >= 0; last = len(r.pending) - 1 {
		id := r.pending[last]
		r.pending = r.pending[:last]
		if r.graph.links[id].edge != none {
			r.fixSlack(id)
		}
	}
}

// fixSlack makes a link's slack no less than zero.
func (r *repairer) fixSlack(id int32) {
	l, a := &r.graph.links[id], 2*id
	for u, v := l.ends[0], l.ends[1]; ; {
		if r.nesting.together(u, v) {
			b := r.nesting.around(u)
			cover := r.nesting.price(u).plus(r.nesting.price(v)).plus(r.nesting.halfDual(b).twice())
			if !l.matched && !l.inCycle && !cover.less(r.graph.neighbour(a).gain) {
				return
			}
			r.dissolve(b)
			continue
		}
		slack := r.nesting.slack(a)
		if !slack.negative() {
			return
		}
		if l.matched {
			blocked := r.dissolveBlocker(a) || r.dissolveBlocker(a^1)
			if !blocked {
				r.unmatch(id)
			}
			continue
		}
		if r.graph.nodes[u].slot == single && r.graph.nodes[v].slot == single && min(r.graph.nodes[u].room, r.graph.nodes[v].room) > 0 {
			r.graph.flip(id)
			return
		}
		raised := r.cheaperToRaise(u, v)
		if b := r.nesting.around(raised); b != nil {
			r.dissolve(b)
			continue
		}
		r.raise(raised, zero.minus(slack))
		return
	}
}

// cheaperToRaise picks the end whose higher price would disturb less.
func (r *repairer) cheaperToRaise(u, v int32) int32 {
	switch from, to := &r.graph.lists[u], &r.graph.lists[v]; {
	case (r.graph.nodes[u].slot == single) != (r.graph.nodes[v].slot == single):
		if r.graph.nodes[u].slot == single {
			return u
		}
	case from.load < to.load || from.load == to.load && len(from.arcs) <= len(to.arcs):
		return u
	}
	return v
}

// raise adds to the price of a single vertex.
func (r *repairer) raise(v int32, by fixed) {
	r.graph.nodes[v].price = r.graph.nodes[v].price.plus(by)
	for _, n := range r.graph.lists[v].matched() {
		r.postpone(n.arc >> 1)
	}
	r.roots.add(v)
}

// dissolveBlocker dissolves the blossom at an arc's tail, if it would not survive
// the loss of that arc, and reports whether it did.
func (r *repairer) dissolveBlocker(a arc) bool {
	l, b := &r.graph.links[a>>1], r.nesting.around(r.graph.tail(a))
	if b == nil || !l.inCycle && l.matched == (b.base == a) {
		return false
	}
	r.dissolve(b)
	return true
}

// unmatch flips a matched link that is the base of any blossom at its ends.
func (r *repairer) unmatch(id int32) {
	r.graph.flip(id)
	for _, v := range r.graph.links[id].ends {
		if r.graph.nodes[v].slot != single {
			for b := r.nesting.members[v].innermost; b != nil; b = b.parent {
				b.base = none
			}
		}
		r.roots.add(v)
	}
}

// disconnectLink removes a link.
func (r *repairer) disconnectLink(id int32) {
	l, nodes := &r.graph.links[id], r.graph.nodes
	for blocked := nodes[l.ends[0]].slot != single || nodes[l.ends[1]].slot != single; blocked; {
		blocked = r.dissolveBlocker(2*id) || r.dissolveBlocker(2*id+1)
	}
	if l.matched {
		r.unmatch(id)
	}
	r.graph.disconnect(id)
	r.repairPending()
}

// setGain changes what a link gains.
func (r *repairer) setGain(id int32, gain fixed) {
	if r.graph.neighbour(2*id).gain == gain {
		return
	}
	for l := &r.graph.links[id]; l.inCycle; {
		r.dissolve(r.nesting.around(l.ends[0]))
	}
	r.graph.neighbour(2*id).gain, r.graph.neighbour(2*id+1).gain = gain, gain
	r.repair(id)
}

// setCapacity changes the capacity of a vertex that has links.
func (r *repairer) setCapacity(v, capacity int32) {
	r.isolate(v)
	r.repairPending()
	for list := &r.graph.lists[v]; list.load > capacity; {
		weakest, least := list.arcs[0].arc, r.nesting.slack(list.arcs[0].arc)
		for _, n := range list.matched() {
			if slack := r.nesting.slack(n.arc); slack.less(least) {
				weakest, least = n.arc, slack
			}
		}
		blocked := r.dissolveBlocker(weakest ^ 1)
		if !blocked {
			r.graph.nodes[v].price = r.graph.nodes[v].price.plus(least)
			r.unmatch(weakest >> 1)
		}
		r.repairPending()
	}
	r.graph.nodes[v].room = capacity - r.graph.lists[v].load
	r.roots.add(v)
}
