package blossom

import "github.com/slidematch/slidematch/algo"

// Remove removes the edge at a position, and reports whether it was held.
func (s *Solver) Remove(pos int64) bool {
	i := s.find(pos)
	if i == none {
		return false
	}
	if e := s.edge(i); e.link != asleep {
		woken := s.keptAsleepBy(i)
		for _, j := range woken {
			s.addToBucket(j)
		}
		// The best of them inherits the link, so a pair stays together if it can.
		if last := len(woken) - 1; last >= 0 {
			s.transfer(e.link, woken[last])
			e.link, woken = asleep, woken[:last]
		}
		for _, j := range woken {
			s.newLink(j)
		}
	}
	s.drop(i)
	return true
}

// sleepers visits the edges that sleep because of edge i, newest first, until visit returns false.
func (s *Solver) sleepers(i int32, visit func(int32) bool) {
	for newer := s.edge(i); newer.previous >= s.first; {
		switch older := s.edge(newer.previous); {
		case older.link == gone: // unchained, so that no later walk passes it
			newer.previous = older.previous
		case older.link != asleep || !visit(newer.previous):
			return
		default:
			newer = older
		}
	}
}

// AppendAt appends the positions of a vertex's edges.
func (s *Solver) AppendAt(positions []int64, v algo.Vertex) []int64 {
	if int(v) < len(s.lists) {
		for _, n := range s.lists[v].arcs {
			positions = s.appendWithSleepers(positions, s.links[n.arc>>1].edge)
		}
	}
	return positions
}

// AppendBetween appends the positions of a pair's edges.
func (s *Solver) AppendBetween(positions []int64, u, v algo.Vertex) []int64 {
	if s.held == 0 {
		return positions
	}
	for i := *s.bucket(u, v); i >= s.first; i = s.edge(i).next {
		if e := s.edge(i); e.link >= 0 && e.joins(u, v) {
			positions = s.appendWithSleepers(positions, i)
		}
	}
	return positions
}

func (s *Solver) appendWithSleepers(positions []int64, i int32) []int64 {
	positions = append(positions, s.edge(i).pos)
	s.sleepers(i, func(j int32) bool {
		positions = append(positions, s.edge(j).pos)
		return true
	})
	return positions
}

// keptAsleepBy lists the edges that only edge i keeps asleep, the best last.
func (s *Solver) keptAsleepBy(i int32) (woken []int32) {
	s.sleepers(i, func(j int32) bool {
		w := s.edge(j).w
		if len(woken) == 0 || s.beats(w, s.edge(woken[len(woken)-1]).w) {
			woken = append(woken, j)
		}
		return w != s.edge(i).w
	})
	return woken
}

// RemoveVertex removes every edge of a vertex.
func (s *Solver) RemoveVertex(v algo.Vertex) {
	for int(v) < len(s.lists) && len(s.lists[v].arcs) > 0 {
		arcs := s.lists[v].arcs
		i := s.links[arcs[len(arcs)-1].arc>>1].edge
		s.sleepers(i, func(j int32) bool {
			s.drop(j)
			return true
		})
		s.drop(i)
	}
}

// Resize reads a vertex's capacity again.
func (s *Solver) Resize(v algo.Vertex) {
	if int(v) >= len(s.lists) || len(s.lists[v].arcs) == 0 {
		return
	}
	before, after := s.capacity(v), s.capacityOf(v)
	if before == after {
		return
	}
	s.changed = true
	s.setCapacity(v, after)
	if after < before {
		s.withdrawExcess(v)
	}
	if before > 1 || after <= 1 {
		return
	}
	var woken []int32
	for _, n := range s.lists[v].arcs {
		if s.capacity(n.head) > 1 {
			s.sleepers(s.links[n.arc>>1].edge, func(j int32) bool {
				woken = append(woken, j)
				return true
			})
		}
	}
	for _, j := range woken {
		s.addToBucket(j)
		s.newLink(j)
	}
}
