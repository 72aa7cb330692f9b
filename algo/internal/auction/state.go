package auction

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/edgecodec"
	"github.com/slidematch/slidematch/internal/wire"
)

// Append appends the graph's saved form, without its auctions.
func (g *Graph) Append(b []byte) []byte {
	b = wire.AppendCount(b, g.vertices)
	b = wire.AppendCount(b, g.Len())
	var previous int64
	for _, e := range g.edges[g.expired():] {
		b = wire.AppendCount(b, e.pos-previous)
		b = wire.AppendCount(b, e.u)
		b = wire.AppendCount(b, e.v)
		b = wire.AppendFloat(b, e.w)
		previous = e.pos
	}
	return b
}

// LoadGraph reads what Append wrote. The saved form of an auction must follow.
func LoadGraph(r *wire.Reader) *Graph {
	vertices := r.Len() // the auction spends a byte on each
	g := &Graph{edges: make([]edge, r.Len()), vertices: vertices}
	var pos int64
	for i := range g.edges {
		pos += int64(r.Uint())
		e := edge{pos: pos, u: algo.Vertex(r.Index(vertices)), v: algo.Vertex(r.Index(vertices)), w: r.Float()}
		if !e.export().Matchable() {
			r.Fail("a stored edge cannot be matched")
			return &Graph{}
		}
		g.edges[i] = e
	}
	return g
}

// Append appends the auction's saved form, without its floors.
func (a *Auction) Append(b []byte) []byte {
	for _, n := range a.nodes {
		b = wire.AppendFloat(b, n.price)
	}
	b = wire.AppendCount(b, a.size)
	previous := a.graph.expired()
	for i := range a.matched.Between(0, len(a.graph.edges)) {
		b = wire.AppendCount(b, i-previous)
		previous = i
	}
	for _, list := range [...][]algo.Vertex{a.waiting, a.stuck} {
		b = wire.AppendCount(b, len(list))
		for _, v := range list {
			b = wire.AppendCount(b, v)
		}
	}
	return wire.AppendCount(b, a.changes)
}

// Load reads what Append wrote, for a graph just loaded. Floors may be nil.
func Load(r *wire.Reader, g *Graph, capacities algo.Capacities, floors []float64) *Auction {
	a := New(g, capacities)
	a.floors = floors
	for v := range a.nodes {
		a.nodes[v].price = r.Float()
	}
	index := 0
	for range r.Len() {
		index += r.Index(g.Len() - index)
		if r.Err() != nil {
			return a
		}
		a.match(g.edges[index].u, g.edges[index].v, edgeID(index))
	}
	for _, list := range [...]*[]algo.Vertex{&a.waiting, &a.stuck} {
		for range r.Len() {
			v := edgecodec.Vertex(r)
			if int(v) >= len(a.nodes) {
				r.Fail("a waiting vertex is unknown")
				return a
			}
			a.listed[v] = true
			*list = append(*list, v)
		}
	}
	a.changes = int(r.Uint())
	return a
}
