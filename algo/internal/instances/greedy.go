package instances

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/edgecodec"
	"github.com/slidematch/slidematch/internal/wire"
)

// Greedy is one run of greedy maximal matching, which is local ratio on unit
// weights at ε = 0. The zero value is ready for use.
type Greedy struct {
	matching []algo.Edge
	matched  []uint64 // a bit for each vertex
}

// Add takes an edge whose vertices are both free.
func (g *Greedy) Add(e algo.Edge) {
	if !Admit(&e) || g.isMatched(e.U) || g.isMatched(e.V) {
		return
	}
	g.matched = Reach(g.matched, max(e.U, e.V)>>6)
	g.matched[e.U>>6] |= 1 << (e.U & 63)
	g.matched[e.V>>6] |= 1 << (e.V & 63)
	g.matching = append(g.matching, e)
}

func (g *Greedy) isMatched(v algo.Vertex) bool {
	return int(v>>6) < len(g.matched) && g.matched[v>>6]&(1<<(v&63)) != 0
}

// Value returns the size of the matching.
func (g *Greedy) Value() float64 { return float64(len(g.matching)) }

// Reduced returns the sum of reduced weights, which is the size again.
func (g *Greedy) Reduced() float64 { return g.Value() }

// Match returns the matching. Its vertices cover every edge, which is the bound.
func (g *Greedy) Match() algo.Result {
	result := algo.NewResult(slices.Clone(g.matching))
	result.Weight = g.Value()
	result.UpperBound = 2 * g.Value()
	result.Guarantee = 2
	result.Held = len(g.matching)
	return result
}

// Holds reports the matching.
func (g *Greedy) Holds(edge func(algo.Edge), _ func(algo.Vertex)) {
	for _, e := range g.matching {
		edge(e)
	}
}

// Clone returns an independent copy.
func (g *Greedy) Clone() *Greedy {
	return &Greedy{matching: slices.Clone(g.matching), matched: slices.Clone(g.matched)}
}

// AppendBinary appends the matching.
func (g *Greedy) AppendBinary(b []byte) ([]byte, error) {
	return edgecodec.AppendEdges(b, g.matching), nil
}

// UnmarshalBinary loads the saved form into a new run.
func (g *Greedy) UnmarshalBinary(data []byte) error {
	r := wire.NewReader(data)
	edges := ReadPairs(r)
	for _, e := range edges {
		g.Add(e)
	}
	if len(g.matching) != len(edges) {
		r.Fail("the edges are no matching")
	}
	return r.Close()
}

// ReadPairs reads a list of edges that must hold no hyperedge. It returns nil on failure.
func ReadPairs(r *wire.Reader) []algo.Edge {
	edges := edgecodec.Edges(r)
	if slices.ContainsFunc(edges, func(e algo.Edge) bool { return rank(e) > 2 }) {
		r.Fail("a stored edge has more than two vertices")
	}
	if r.Err() != nil {
		return nil
	}
	return edges
}
