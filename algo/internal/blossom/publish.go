package blossom

import (
	"cmp"
	"slices"
)

// publisher keeps the published matching, which follows the solver's own only
// where that gains something. The links in which the two differ fall into connected
// components, and either matching may take any of them from the other and stay optimal.
type publisher struct {
	store *store
	graph *graph

	// components is kept only to reuse its memory.
	components components
}

// component is a set of differing links, in a union-find over their indexes.
type component struct {
	parent int32
	// gain is what the solver's matching has over the published one.
	gain total
	// inBlossom is set if flipping the component back would upset a blossom.
	inBlossom bool
}

type components []component

func (c components) root(i int32) int32 {
	for c[i].parent != i {
		c[i].parent = c[c[i].parent].parent
		i = c[i].parent
	}
	return i
}

func (p *publisher) differs(l *link) bool {
	return l.edge != none && l.matched != p.store.isPublished(l.edge)
}

// prefer publishes an edge ahead of the solver's matching, so that it wins ties.
func (p *publisher) prefer(i int32) {
	p.store.setPublished(i, true)
	p.graph.noteFlip(p.store.edge(i).link)
}

// publish adopts the components that gain. It flips the others back or, if it cannot, keeps them for the next time.
func (p *publisher) publish() {
	p.pruneFlips()
	components := p.partition()
	var tied []int32
	for i, id := range p.graph.flips {
		switch c, l := &components[components.root(int32(i))], &p.graph.links[id]; {
		case c.gain != total{}:
			p.store.setPublished(l.edge, l.matched)
		case !c.inBlossom:
			tied = append(tied, id)
		}
	}
	// The order of flips decides the order of the lists.
	slices.SortFunc(tied, func(a, b int32) int { return cmp.Compare(p.graph.links[a].edge, p.graph.links[b].edge) })
	for _, id := range tied {
		p.graph.flip(id)
	}
	p.pruneFlips()
}

func (p *publisher) pruneFlips() {
	p.graph.flips = slices.DeleteFunc(p.graph.flips, func(id int32) bool {
		l := &p.graph.links[id]
		l.flipped = p.differs(l)
		return !l.flipped
	})
}

// partition borrows each node's entry, which is idle between searches, for the index of a link at it.
func (p *publisher) partition() components {
	c := slices.Grow(p.components[:0], len(p.graph.flips))[:len(p.graph.flips)]
	for i, id := range p.graph.flips {
		c[i] = component{parent: int32(i)}
		for _, v := range p.graph.links[id].ends {
			if n := &p.graph.nodes[v]; n.entry == none {
				n.entry = int32(i)
			} else {
				c[c.root(int32(i))].parent = c.root(n.entry)
			}
		}
	}
	for i, id := range p.graph.flips {
		l, joined, gain := &p.graph.links[id], &c[c.root(int32(i))], p.graph.neighbour(2*id).gain
		if !l.matched {
			gain = zero.minus(gain)
		}
		joined.gain.add(gain)
		for _, v := range l.ends {
			p.graph.nodes[v].entry, joined.inBlossom = none, joined.inBlossom || p.graph.nodes[v].slot != single
		}
	}
	p.components = c
	return c
}

// withdrawExcess keeps the published matching within a capacity that has fallen.
func (p *publisher) withdrawExcess(v int32) {
	room := p.graph.capacity(v)
	for _, n := range p.graph.lists[v].arcs {
		if i := p.graph.links[n.arc>>1].edge; p.store.isPublished(i) {
			room--
			if room < 0 {
				p.store.setPublished(i, false)
				p.graph.noteFlip(n.arc >> 1)
			}
		}
	}
}
