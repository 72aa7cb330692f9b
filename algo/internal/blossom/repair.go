package blossom

// This file keeps every slack at zero or above as the graph changes. It splits
// blossoms, raises prices and unmatches links, and leaves the rest to searches
// from the vertices that then have both room and a price.

// dissolve splits an outermost blossom. That adds to the slack of every link but its base.
func (s *Solver) dissolve(b *blossom) {
	s.split(b)
	if b.base != none {
		s.pending = append(s.pending, b.base>>1)
	} else {
		s.addRoot(b.baseVertex)
	}
}

// isolate dissolves every blossom around a vertex.
func (s *Solver) isolate(v int32) {
	for b := s.around(v); b != nil; b = s.around(v) {
		s.dissolve(b)
	}
}

// repair fixes the slack of a link and whatever that disturbs.
func (s *Solver) repair(id int32) {
	s.fixSlack(id)
	s.repairPending()
}

func (s *Solver) repairPending() {
	for last := len(s.pending) - 1; last >= 0; last = len(s.pending) - 1 {
		id := s.pending[last]
		s.pending = s.pending[:last]
		if s.links[id].edge != none {
			s.fixSlack(id)
		}
	}
}

// fixSlack makes a link's slack no less than zero.
func (s *Solver) fixSlack(id int32) {
	l, a := &s.links[id], 2*id
	for u, v := l.ends[0], l.ends[1]; ; {
		if s.together(u, v) {
			b := s.around(u)
			if cover := s.price(u).plus(s.price(v)).plus(s.halfDual(b).twice()); !l.matched && !l.inCycle && !cover.less(s.neighbour(a).gain) {
				return
			}
			s.dissolve(b)
			continue
		}
		slack := s.slack(a)
		if !slack.negative() {
			return
		}
		if l.matched {
			blocked := s.dissolveBlocker(a) || s.dissolveBlocker(a^1)
			if !blocked {
				s.unmatch(id)
			}
			continue
		}
		if s.nodes[u].slot == single && s.nodes[v].slot == single && min(s.nodes[u].room, s.nodes[v].room) > 0 {
			s.flip(id)
			return
		}
		raised := s.cheaperToRaise(u, v)
		if b := s.around(raised); b != nil {
			s.dissolve(b)
			continue
		}
		s.raise(raised, zero.minus(slack))
		return
	}
}

// cheaperToRaise picks the end whose higher price would disturb less.
func (s *Solver) cheaperToRaise(u, v int32) int32 {
	switch from, to := &s.lists[u], &s.lists[v]; {
	case (s.nodes[u].slot == single) != (s.nodes[v].slot == single):
		if s.nodes[u].slot == single {
			return u
		}
	case from.load < to.load || from.load == to.load && len(from.arcs) <= len(to.arcs):
		return u
	}
	return v
}

// raise adds to the price of a single vertex.
func (s *Solver) raise(v int32, by fixed) {
	s.nodes[v].price = s.nodes[v].price.plus(by)
	for _, n := range s.lists[v].matched() {
		s.pending = append(s.pending, n.arc>>1)
	}
	s.addRoot(v)
}

// dissolveBlocker dissolves the blossom at an arc's tail, if it would not survive
// the loss of that arc, and reports whether it did.
func (s *Solver) dissolveBlocker(a arc) bool {
	l, b := &s.links[a>>1], s.around(s.tail(a))
	if b == nil || !l.inCycle && l.matched == (b.base == a) {
		return false
	}
	s.dissolve(b)
	return true
}

// unmatch flips a matched link that is the base of any blossom at its ends.
func (s *Solver) unmatch(id int32) {
	s.flip(id)
	for _, v := range s.links[id].ends {
		if s.nodes[v].slot != single {
			for b := s.members[v].innermost; b != nil; b = b.parent {
				b.base = none
			}
		}
		s.addRoot(v)
	}
}

// disconnectLink removes a link.
func (s *Solver) disconnectLink(id int32) {
	for blocked := true; blocked; {
		blocked = s.dissolveBlocker(2*id) || s.dissolveBlocker(2*id+1)
	}
	if s.links[id].matched {
		s.unmatch(id)
	}
	s.disconnect(id)
	s.repairPending()
}

// setGain changes what a link gains.
func (s *Solver) setGain(id int32, gain fixed) {
	if s.neighbour(2*id).gain == gain {
		return
	}
	for l := &s.links[id]; l.inCycle; {
		s.dissolve(s.around(l.ends[0]))
	}
	s.neighbour(2*id).gain, s.neighbour(2*id+1).gain = gain, gain
	s.repair(id)
}

// setCapacity changes the capacity of a vertex that has links.
func (s *Solver) setCapacity(v, capacity int32) {
	s.isolate(v)
	s.repairPending()
	for list := &s.lists[v]; list.load > capacity; {
		weakest, least := list.arcs[0].arc, s.slack(list.arcs[0].arc)
		for _, n := range list.matched() {
			if slack := s.slack(n.arc); slack.less(least) {
				weakest, least = n.arc, slack
			}
		}
		blocked := s.dissolveBlocker(weakest ^ 1)
		if !blocked {
			s.nodes[v].price = s.nodes[v].price.plus(least)
			s.unmatch(weakest >> 1)
		}
		s.repairPending()
	}
	s.nodes[v].room = capacity - s.lists[v].load
	s.addRoot(v)
}
