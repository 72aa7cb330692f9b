package lookahead

import "github.com/slidematch/slidematch/algo"

// slot names an edge in the store.
type slot int32

// store holds an edge once for all the stacks that it lies in.
type store struct {
	edges  []algo.Edge
	stacks []int32 // how many hold each edge
	free   []slot
}

func (s *store) add(e algo.Edge, stacks int) slot {
	if len(s.free) == 0 {
		s.edges, s.stacks = append(s.edges, e), append(s.stacks, int32(stacks))
		return slot(len(s.edges) - 1)
	}
	at := s.free[len(s.free)-1]
	s.free = s.free[:len(s.free)-1]
	s.edges[at], s.stacks[at] = e, int32(stacks)
	return at
}

func (s *store) edge(at slot) algo.Edge { return s.edges[at] }

func (s *store) release(at slot) {
	s.stacks[at]--
	if s.stacks[at] == 0 {
		s.edges[at] = algo.Edge{}
		s.free = append(s.free, at)
	}
}

func (s *store) len() int { return len(s.edges) - len(s.free) }

func (s *store) used() []slot {
	slots := make([]slot, 0, s.len())
	for at, stacks := range s.stacks {
		if stacks > 0 {
			slots = append(slots, slot(at))
		}
	}
	return slots
}
