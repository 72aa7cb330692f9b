package blossom

import "github.com/slidematch/slidematch/algo"

// Add appends an edge that the goal admits, and that is no loop.
func (s *Solver) Add(e *algo.Edge) {
	s.options.Interrupt.Check()
	i := s.store.append(e, s.graph.links)
	if highest := int(max(e.U, e.V)); highest >= len(s.graph.nodes) {
		s.graph.reserve(highest + 1)
	}
	if !s.gains.scale.fits(e.W, s.store.held) {
		s.discard()
	}
	s.changed = true
	s.linker.admit(i)
}

// Prefer makes the edge that was added last win ties, as if it had been
// published. The preferred edges must be a matching.
func (s *Solver) Prefer() {
	i := s.store.end - 1
	if s.store.edge(i).link == parked {
		s.linker.promote(i)
	}
	s.publisher.prefer(i)
}

// Expire removes the edges before a position.
func (s *Solver) Expire(pos int64) {
	held := s.store.held
	s.linker.expire(pos)
	s.changed = s.changed || s.store.held < held
}

// Remove removes the edge at a position, and reports whether it was held.
func (s *Solver) Remove(pos int64) bool {
	i := s.store.find(pos)
	if i == none {
		return false
	}
	s.changed = true
	s.linker.remove(i)
	return true
}

// Prefetch reads what removing these edges will, and uses the positions up. The caller keeps the result, so that the reads stay.
func (s *Solver) Prefetch(positions []int64) (seen uint64) {
	if s.store.held == 0 {
		return 0
	}
	for k, pos := range positions {
		positions[k] = int64(s.store.near(pos))
	}
	for _, i := range positions {
		seen += uint64(s.store.edge(int32(i)).offset)
	}
	return seen
}

// RemoveVertex removes every edge of a vertex.
func (s *Solver) RemoveVertex(v algo.Vertex) {
	if s.graph.hasLinks(v) || s.lot.has(v) {
		s.changed = true
		s.linker.removeVertex(v)
	}
}

// Resize reads a vertex's capacity again.
func (s *Solver) Resize(v algo.Vertex) {
	if !s.graph.hasLinks(v) {
		if int(v) < len(s.graph.lists) && s.options.capacityOf(v) == 0 {
			s.graph.lists[v].arcs = nil
		}
		return
	}
	before, after := s.graph.capacity(v), s.options.capacityOf(v)
	if before == after {
		return
	}
	s.changed = true
	s.repairer.setCapacity(v, after)
	if after < before {
		s.publisher.withdrawExcess(v)
	}
	if before <= 1 && after > 1 {
		s.linker.wakeAt(v)
	}
}
