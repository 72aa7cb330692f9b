package auction

import (
	"slices"
	"sync"
)

// A small graph that changes much between two looks keeps no adjacency lists. They are made for
// each look, in memory that all graphs share. That more than halves its size, and among many
// windows the lists are then in the cache when they are read.
const (
	// mostUnlisted edges have lists that fit a core's own cache.
	mostUnlisted = 1 << 13
	// unlistedShare is how many edges may be listed anew for each that has come.
	unlistedShare = 16
)

// lists holds the adjacency lists of one graph, end to end.
type lists struct {
	arcs  [][]arc
	store []arc
	ends  []int32
}

var spareLists = sync.Pool{New: func() any { return new(lists) }}

func (l *lists) fill(g *Graph) [][]arc {
	live := g.edges[g.expired():]
	l.arcs, l.store, l.ends = resized(l.arcs, g.vertices), resized(l.store, 2*len(live)), resized(l.ends, g.vertices)
	store, ends := l.store, l.ends
	clear(ends)
	for i := range live {
		ends[live[i].u]++
		ends[live[i].v]++
	}
	var start int32
	for v, degree := range ends {
		l.arcs[v], ends[v] = store[start:start+degree:start+degree], start
		start += degree
	}
	for i := range live {
		e := &live[i]
		id, w := g.first+edgeID(i), shorten(e.w)
		from, to := &store[ends[e.u]], &store[ends[e.v]]
		from.to, from.id, from.w = e.v, id, w
		to.to, to.id, to.w = e.u, id, w
		ends[e.u]++
		ends[e.v]++
	}
	return l.arcs
}

func resized[T any](s []T, size int) []T { return slices.Grow(s[:0], size)[:size] }

// list makes sure that the graph has lists, until it next changes.
func (g *Graph) list() {
	if !g.keepsLists && g.borrowed == nil {
		g.borrowed = spareLists.Get().(*lists)
		g.arcs = g.borrowed.fill(g)
	}
}

// Rest gives back the lists that were made for a look.
func (g *Graph) Rest() {
	if g.borrowed != nil {
		spareLists.Put(g.borrowed)
		g.borrowed, g.arcs = nil, nil
	}
}

// Adapt is Rest at the end of a hop. It decides by that hop's length whether to keep lists.
func (g *Graph) Adapt() {
	g.Rest()
	// The margin keeps hops of about the deciding length from changing the layout each time.
	switch size := g.Len() + g.vertices/2; {
	case !g.keepsLists && size > 2*unlistedShare*g.added+mostUnlisted/64:
		g.keepLists()
	case g.keepsLists && size <= unlistedShare*g.added && g.Len() <= mostUnlisted/2:
		g.keepsLists, g.arcs = false, nil
	}
	g.added = 0
}

// keepLists gives each list memory of its own, since it will outgrow that.
func (g *Graph) keepLists() {
	g.Rest()
	g.keepsLists, g.arcs = true, new(lists).fill(g)
	for v, arcs := range g.arcs {
		g.arcs[v] = append([]arc(nil), arcs...)
	}
}
