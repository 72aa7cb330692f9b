package auction

import (
	"math"
	"slices"
	"sort"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/bitset"
	"github.com/slidematch/slidematch/algo/internal/grow"
)

// edgeID numbers edges in order of arrival. Remove numbers them anew.
type edgeID = uint32

type edge struct {
	pos  int64
	u, v algo.Vertex
	w    float64
}

// arc is an edge as one of its vertices sees it.
type arc struct {
	to algo.Vertex
	id edgeID
	w  shortWeight
}

// shortWeight is the upper half of a float64, rounded up. It has the full
// range and 20 bits of precision, and a dual that covers it covers the weight.
type shortWeight uint32

func shorten(w float64) shortWeight { return shortWeight((math.Float64bits(w) + math.MaxUint32) >> 32) }

func (w shortWeight) float() float64 { return math.Float64frombits(uint64(w) << 32) }

// Graph is a window of edges with adjacency lists. Edges are addressed by
// index, from 0 for the oldest. The zero value is an empty graph.
//
// Results never depend on how it is laid out in memory, only on its edges.
type Graph struct {
	Options

	edges    []edge // edges[i] has the id base+i
	base     edgeID
	first    edgeID // lower ids have expired
	vertices int
	// Unless it keepsLists, they are nil or borrowed. Added counts the edges since that was decided.
	lists *lists
	// ticket marks the lists that it last brought up to date. It is 0 once the ids have changed.
	ticket     uint64
	keepsLists bool
	added      int
	auctions   []*Auction // told of every change
	// slid is set once edges has been rid of expired ones.
	slid bool
}

// Len counts the edges.
func (g *Graph) Len() int { return len(g.edges) - g.expired() }

// Vertices is one more than the highest vertex seen.
func (g *Graph) Vertices() int { return g.vertices }

// At returns the edge at an index.
func (g *Graph) At(index int) algo.Edge { return g.edges[g.expired()+index].export() }

// Edges yields the edges, oldest first.
func (g *Graph) Edges(yield func(algo.Edge) bool) {
	for _, e := range g.edges[g.expired():] {
		if !yield(e.export()) {
			return
		}
	}
}

// Search returns the index of the first edge at or after a position.
func (g *Graph) Search(pos int64) int {
	live := g.edges[g.expired():]
	return sort.Search(len(live), func(i int) bool { return live[i].pos >= pos })
}

func (g *Graph) expired() int { return int(g.first - g.base) }

func (g *Graph) edge(id edgeID) *edge { return &g.edges[id-g.base] }

func (e *edge) export() algo.Edge { return algo.Edge{Pos: e.pos, U: e.u, V: e.v, W: e.w} }

func (e *edge) other(v algo.Vertex) algo.Vertex { return e.u ^ e.v ^ v }

func (e *edge) short() float64 { return shorten(e.w).float() }

// Add appends a matchable edge.
func (g *Graph) Add(e algo.Edge) {
	if highest := int(max(e.U, e.V)); highest >= g.vertices {
		g.Reserve(highest + 1)
	}
	if len(g.edges) == cap(g.edges) {
		g.makeRoom(false)
	}
	id, w := g.base+edgeID(len(g.edges)), shorten(e.W)
	// Field by field: a whole edge would be spilled and read back, which stalls.
	g.edges = g.edges[:len(g.edges)+1]
	stored := &g.edges[len(g.edges)-1]
	stored.pos, stored.u, stored.v, stored.w = e.Pos, e.U, e.V, e.W
	g.added++
	for _, a := range g.auctions {
		a.admit(e.U, e.V, id, w.float())
	}
}

// Reserve makes the graph know every vertex below count.
func (g *Graph) Reserve(count int) {
	g.vertices = max(g.vertices, count)
	for _, a := range g.auctions {
		a.reserve(count)
	}
}

// mostDoubled is the size beyond which spare room costs more than copying does.
const mostDoubled = 1 << 18

// makeRoom drops the expired edges, and resizes the store if that frees too little or shrink is set.
func (g *Graph) makeRoom(shrink bool) {
	if g.base > math.MaxInt32 {
		g.Remove(bitset.New(g.Len())) // starts the ids again before they overflow
	}
	words := g.expired() / 64
	rest := g.edges[words*64:]
	room := g.edges[:0]
	// A window that is filling doubles, and gives the excess back when it begins to slide.
	switch snug := len(rest) + max(len(rest)/6, min(len(rest)/2, 256)) + 16; {
	case words == 0 && !g.slid && !shrink:
		room = make([]edge, 0, max(snug, min(2*len(rest), mostDoubled)))
	case len(rest) >= cap(room)-cap(room)/16 || shrink || !g.slid && cap(room) > snug+snug/4:
		room = make([]edge, 0, snug)
	}
	g.slid = g.slid || words > 0
	g.edges = room[:len(rest)]
	copy(g.edges, rest)
	g.base += edgeID(words * 64)
	for _, a := range g.auctions {
		a.matched = grow.To(slices.Delete(a.matched, 0, words), (cap(g.edges)+63)/64)
	}
}

// Expire drops the edges before a position.
func (g *Graph) Expire(pos int64) {
	// Judged before the expiry, or a window that empties at each hop would grow anew each time.
	if cap(g.edges) > 8*g.Len()+1024 {
		g.makeRoom(true)
		g.Trim()
	}
	from, count := g.expired(), g.Search(pos)
	g.first += edgeID(count)
	for _, a := range g.auctions {
		a.expire(from, from+count)
	}
}

// Matched reports whether any auction on the graph has matched the edge at an index.
func (g *Graph) Matched(index int) bool {
	return slices.ContainsFunc(g.auctions, func(a *Auction) bool { return a.matched.Has(g.expired() + index) })
}

// Remove drops the edges at the given indexes, none of which may be matched.
func (g *Graph) Remove(indexes bitset.Set) {
	g.ticket = 0
	expired := g.expired()
	newID := make([]edgeID, g.Len()) // all ones for a removed edge
	// Which edges go cannot be predicted, so the loop copies every one and moves on by arithmetic.
	count := 0
	for i, e := range g.edges[expired:] {
		gone := edgeID(indexes[i>>6] >> (i & 63) & 1)
		newID[i], g.edges[count] = edgeID(count)|-gone, e
		count += int(1 - gone)
	}
	for _, a := range g.auctions {
		a.renumber(expired, newID)
	}
	g.edges, g.base, g.first = g.edges[:count], 0, 0
}

// Options are for all the auctions of a graph.
type Options struct {
	// KeepsStuckPrices leaves a stuck vertex its price after its last edge has gone.
	KeepsStuckPrices bool
	Interrupt        algo.Interrupt
}
