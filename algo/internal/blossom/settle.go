package blossom

// Settle makes the matching optimal.
func (s *Solver) Settle() {
	if !s.changed {
		return
	}
	if s.gains.stale || s.gains.rounded {
		s.rescale()
	}
	s.searchFromRoots()
	for best, reviews := s.options.Parking.Best, 0; s.lot.count > 0; s.searchFromRoots() {
		picked, ofAll := s.reviewer.review(max(best, 1))
		uncovered := len(picked) > 0 && picked[0].slack.less(s.reviewer.least)
		s.promote(picked)
		if !uncovered && len(s.roots.vertices) == 0 { // only a search lowers a cover
			break
		}
		if ofAll {
			reviews++
		}
		if ofAll && reviews > patience {
			best = min(2*best, s.lot.count)
		}
	}
	s.changed = false
	s.publisher.publish()
}

// patience is how many reviews of all vertices may fail before each picks twice as many edges as the last.
const patience = 2

func (s *Solver) promote(picked []choice) {
	for _, p := range picked {
		s.linker.promote(p.edge)
	}
}

func (s *Solver) searchFromRoots() {
	for _, v := range s.roots.vertices {
		if s.graph.nodes[v].room > hubRoom && s.graph.nodes[v].slot == single {
			s.takeUncontested(v)
		}
	}
	// Trees that grow in turn meet halfway, where one alone would have to go all the way.
	for scans := 8; len(s.roots.vertices) > 0; scans *= 8 {
		s.roots.sweep(&s.search, scans)
	}
}

// rescale starts afresh if the weights do not fit the scale, or have been rounded more than they need be.
func (s *Solver) rescale() {
	best := scaleFor(s.options.Goal, s.sizes, s.gains.favour.bits())
	if best.exponent+best.tieBits < s.gains.scale.exponent+s.gains.scale.tieBits {
		s.discard()
	}
	s.gains.rounded = false
	if s.gains.stale {
		s.gains.scale, s.gains.stale = best, false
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

// linkBest links the parked edges that gain the most at each vertex. There are no prices to repair yet.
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
	for id := range int32(len(s.graph.links)) {
		l := &s.graph.links[id]
		if l.edge == none {
			continue
		}
		traces := [...]fixed{s.gains.trace(l.ends[0]), s.gains.trace(l.ends[1])}
		gain := s.gains.untraced(s.store.edge(l.edge))
		for side, v := range l.ends {
			s.graph.lists[v].arcs[l.places[side]].gain = gain.plus(traces[0]).plus(traces[1])
			if price := gain.half().plus(traces[side]); s.graph.nodes[v].price.less(price) {
				s.graph.nodes[v].price = price
			}
		}
	}
	for v := range int32(len(s.graph.nodes)) {
		s.roots.add(v)
	}
	s.roots.sort()
}

// hubRoom is the room above which takeUncontested pays.
const hubRoom = 4

// takeUncontested spares a hub one search for each of its best arcs, for as long as they lead to room.
func (s *Solver) takeUncontested(v int32) {
	var best heap
	hub := &s.graph.nodes[v]
	for _, n := range s.graph.lists[v].unmatched() {
		if slack := s.nesting.slack(n.arc); slack.less(hub.price) {
			best.push(event{time: slack, task: task{id: n.arc}})
		}
	}
	for price := hub.price; len(best) > 0 && hub.room > 0; {
		e := best.pop()
		other := s.graph.head(e.id)
		taken, list := s.graph.nodes[other].room == 0, &s.graph.lists[other]
		if s.graph.nodes[other].slot != single || taken && (list.load != 1 || list.arcs[0].head != v) {
			break
		}
		hub.price, hub.lowered = price.minus(e.time), true
		if taken {
			s.repairer.postpone(e.id >> 1) // a lighter edge of a pair that it has made
		} else {
			s.graph.flip(e.id >> 1)
		}
	}
	s.repairer.repairPending()
}
