package auction

import (
	"sync"
	"sync/atomic"

	"github.com/slidematch/slidematch/algo"
)

// A small graph that changes much between two looks keeps no adjacency lists. It borrows memory that all graphs
// share, and fills that anew unless no other has used it since. That more than halves its size, and among many
// windows the lists are then in the cache when they are read.
const (
	// mostUnlisted edges have lists that fit a core's own cache.
	mostUnlisted = 1 << 13
	// unlistedShare is how many edges may be listed anew for each that has come.
	unlistedShare = 16
)

var (
	spareLists = sync.Pool{New: func() any { return new(lists) }}
	tickets    atomic.Uint64
)

// list brings the lists up to date, until the graph next changes.
func (g *Graph) list() {
	if g.lists == nil {
		g.lists = g.newLists()
	}
	l, live := g.lists, g.edges[g.expired():]
	switch fresh := int(g.base+edgeID(len(g.edges))) - int(l.next); {
	case g.ticket == 0 || l.ticket != g.ticket || 3*fresh > len(live):
		l.fill(live, g.first, g.vertices)
	case fresh > 0 || len(l.spans) < g.vertices:
		l.extend(live, g.first, g.vertices)
		if g.keepsLists {
			l.tighten(len(live), g.first)
		}
	default:
		return
	}
	// The lists that it had before may still be in the pool.
	g.ticket = tickets.Add(1)
	l.ticket = g.ticket
}

func (g *Graph) newLists() *lists {
	g.keepsLists = g.keepsLists || g.Len() > mostUnlisted
	if g.keepsLists {
		return new(lists)
	}
	return spareLists.Get().(*lists)
}

// arcs returns those of a vertex, oldest first. The lists must be up to date.
func (g *Graph) arcs(v algo.Vertex) []arc { return g.lists.of(v, g.first) }

// Rest gives back the lists that were borrowed for a look.
func (g *Graph) Rest() {
	if g.lists != nil && !g.keepsLists {
		spareLists.Put(g.lists)
		g.lists = nil
	}
}

// Adapt is Rest at the end of a hop. It decides by that hop's length whether to keep lists.
func (g *Graph) Adapt() {
	g.Rest()
	// The margin keeps hops of about the deciding length from changing the layout each time.
	switch size := g.Len() + g.vertices/2; {
	case !g.keepsLists && size > 2*unlistedShare*g.added+mostUnlisted/64:
		g.keepsLists = true
	case g.keepsLists && size <= unlistedShare*g.added && g.Len() <= mostUnlisted/2:
		g.keepsLists, g.lists = false, nil
	}
	g.added = 0
}

// Trim gives back the memory of lists that are mostly empty or expired.
func (g *Graph) Trim() {
	g.Rest()
	if g.lists != nil && cap(g.lists.store) > 8*g.Len()+64 {
		g.lists = nil
	}
}
