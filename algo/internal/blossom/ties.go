package blossom

import (
	"cmp"
	"slices"
)

// The published matching follows the solver's own only where that gains
// something. The links in which the two differ fall into connected components, and
// either matching may take any component from the other and stay optimal.

// component is a set of differing links, in a union-find over their indexes.
type component struct {
	parent int32
	// gain is what the solver's matching has over the published one.
	gain total
	// inBlossom is set if flipping the component back would upset a blossom.
	inBlossom bool
}

type components []component

func (p components) root(i int32) int32 {
	for p[i].parent != i {
		p[i].parent = p[p[i].parent].parent
		i = p[i].parent
	}
	return i
}

func (s *Solver) differs(l *link) bool {
	return l.edge != none && l.matched != s.isPublished(l.edge)
}

// Prefer makes the edge that was added last win ties, as if it had been
// published. The preferred edges must be a matching.
func (s *Solver) Prefer() {
	s.setPublished(s.end-1, true)
	s.noteFlip(s.edge(s.end - 1).link)
}

// publish adopts the components that gain. It flips the others back or, if it cannot, keeps them for the next time.
func (s *Solver) publish() {
	s.pruneFlips()
	components := s.partition()
	var tied []int32
	for i, id := range s.flips {
		switch p, l := &components[components.root(int32(i))], &s.links[id]; {
		case p.gain != total{}:
			s.setPublished(l.edge, l.matched)
		case !p.inBlossom:
			tied = append(tied, id)
		}
	}
	// The order of flips decides the order of the lists.
	slices.SortFunc(tied, func(a, b int32) int { return cmp.Compare(s.links[a].edge, s.links[b].edge) })
	for _, id := range tied {
		s.flip(id)
	}
	s.pruneFlips()
}

func (s *Solver) pruneFlips() {
	s.flips = slices.DeleteFunc(s.flips, func(id int32) bool {
		l := &s.links[id]
		l.flipped = s.differs(l)
		return !l.flipped
	})
}

// partition borrows each node's entry, which is idle between searches, for the index of a link at it.
func (s *Solver) partition() components {
	p := slices.Grow(s.components[:0], len(s.flips))[:len(s.flips)]
	for i, id := range s.flips {
		p[i] = component{parent: int32(i)}
		for _, v := range s.links[id].ends {
			if n := &s.nodes[v]; n.entry == none {
				n.entry = int32(i)
			} else {
				p[p.root(int32(i))].parent = p.root(n.entry)
			}
		}
	}
	for i, id := range s.flips {
		l, joined, gain := &s.links[id], &p[p.root(int32(i))], s.neighbour(2*id).gain
		if !l.matched {
			gain = zero.minus(gain)
		}
		joined.gain.add(gain)
		for _, v := range l.ends {
			s.nodes[v].entry, joined.inBlossom = none, joined.inBlossom || s.nodes[v].slot != single
		}
	}
	s.components = p
	return p
}

// withdrawExcess keeps the published matching within a capacity that has fallen.
func (s *Solver) withdrawExcess(v int32) {
	room := s.capacity(v)
	for _, n := range s.lists[v].arcs {
		if i := s.links[n.arc>>1].edge; s.isPublished(i) {
			room--
			if room < 0 {
				s.setPublished(i, false)
				s.noteFlip(n.arc >> 1)
			}
		}
	}
}
