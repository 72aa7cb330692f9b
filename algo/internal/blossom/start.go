package blossom

import "math"

// This file sets the prices from which a solve begins, when there is no dual to repair.

// rescale starts afresh if the weights do not fit the scale, or have been rounded more than they need be.
func (s *Solver) rescale() {
	best, rounds := scaleFor(s.options.Goal, s.sizes, s.gains.favour.bits())
	if best.exponent+best.tieBits < s.gains.scale.exponent+s.gains.scale.tieBits {
		s.discard()
	}
	s.gains.rounded = false
	if s.gains.stale {
		if !s.options.Parking.isDense(s.store.held, len(s.graph.nodes)) {
			s.linker.promoteAll()
		}
		// Links tell of their rounding as they get their gains. Parked edges get none.
		s.gains.scale, s.gains.stale, s.gains.rounded = best, false, rounds && s.lot.count > 0
		s.gains.scales++
		s.linkBest()
		s.start()
		return
	}
	for w := range s.sizes {
		s.gains.of(w) // sets rounded again, if a weight still is
	}
}

// discard drops the matching and the dual, though not what was published.
func (s *Solver) discard() {
	if s.gains.stale {
		return
	}
	s.gains.stale, s.roots.vertices = true, nil
	s.nesting.clear()
	s.lot.forgetFloors()
	for id := range s.graph.links {
		if l := &s.graph.links[id]; l.edge != none {
			l.inCycle, l.matched = false, false
			s.graph.noteFlip(int32(id))
		}
	}
	for v := range int32(len(s.graph.nodes)) {
		s.graph.nodes[v], s.graph.lists[v].load = node{entry: none, room: s.graph.capacity(v)}, 0
	}
}

// linkBest links the parked edges of the least slack at each vertex. There is no matching to repair yet.
func (s *Solver) linkBest() {
	if s.lot.count == 0 {
		return
	}
	picked, _ := s.reviewer.review(max(s.options.Parking.Best, 1))
	s.gains.stale = true
	s.promote(picked)
	s.gains.stale = false
}

// start prices each vertex at half its greatest gain.
func (s *Solver) start() {
	s.setGains()
	for v := range int32(len(s.graph.nodes)) {
		own := s.gains.trace(v)
		s.raise(v, func(n *neighbour) fixed { return n.gain.plus(own).minus(s.gains.trace(n.head)).half() })
	}
	s.roots.sort()
}

func (s *Solver) setGains() {
	for id := range s.graph.links {
		if l := &s.graph.links[id]; l.edge != none {
			gain := s.gains.ofEdge(s.store.edge(l.edge))
			s.graph.lists[l.ends[0]].arcs[l.places[0]].gain, s.graph.lists[l.ends[1]].arcs[l.places[1]].gain = gain, gain
		}
	}
}

// raise makes a vertex a root, at no less a price than any of its arcs asks for.
func (s *Solver) raise(v int32, asked func(*neighbour) fixed) {
	price, arcs := &s.graph.nodes[v].price, s.graph.lists[v].arcs
	for i := range arcs {
		if least := asked(&arcs[i]); price.less(least) {
			*price = least
		}
	}
	s.roots.add(v)
}

// seats returns the capacities for an [estimate], in multiples of the least, and how many arcs a pass over those reads.
func (s *Solver) seats() (seats []int, arcs int) {
	seats, least := make([]int, len(s.graph.nodes)), math.MaxInt
	for v := range int32(len(seats)) {
		if s.degree(v) > 0 && s.capacity(v) > 0 {
			seats[v], least = min(s.capacity(v), s.degree(v)), min(least, s.capacity(v))
		}
	}
	for v, capacity := range seats {
		if capacity > 0 {
			seats[v] = max((capacity+least/2)/least, 1)
			arcs += seats[v] * s.degree(int32(v))
		}
	}
	return seats, arcs
}

// degree leaves out the edges that are asleep.
func (s *Solver) degree(v int32) int {
	if s.lot.has(v) {
		return len(s.graph.lists[v].arcs) + int(s.lot.spots[v].count)
	}
	return len(s.graph.lists[v].arcs)
}

// startFromEstimate throws away what has been solved.
func (s *Solver) startFromEstimate() {
	grain := boundless
	for _, list := range s.graph.lists {
		for _, n := range list.arcs {
			grain = grain.or(n.gain)
		}
	}
	s.discard()
	s.gains.stale = false
	s.guessPrices(grain.lowestBit())
	s.linkBest()
	s.setGains()
	for v := range int32(len(s.graph.nodes)) {
		s.raise(v, func(n *neighbour) fixed { return n.gain.minus(s.graph.nodes[n.head].price) })
	}
}

// guessPrices makes them differ by multiples of grain, so that whole weights keep simple prices.
func (s *Solver) guessPrices(grain fixed) {
	sign := 1.0
	if s.options.Goal.Minimizes() {
		sign = -1
	}
	best, worst := math.Inf(-1), math.Inf(1)
	for w := range s.store.weights {
		best, worst = max(best, sign*w), min(worst, sign*w)
	}
	most, spread := s.gains.of(sign*best), max(best/2-worst/2, math.SmallestNonzeroFloat64)
	seats, _ := s.seats()
	value := func(w float64) float64 { return (sign*w/2 - best/2) / spread }
	// The unit is what the values span, in the units of the gains.
	unit := math.Ldexp(spread, 1-s.gains.scale.exponent)
	e := newEstimate(&s.store, seats, value, -most.float()/unit, s.options.Interrupt)
	e.run(grain.float() / unit)
	for v := range int32(len(seats)) {
		n := &s.graph.nodes[v]
		switch {
		case seats[v] > 0:
			n.price = most.half().plus(fixedOf(e.price(v)*unit).plus(grain.half()).and(zero.minus(grain))).within(zero, most)
		case s.degree(v) > 0:
			n.price = most
		}
	}
}
