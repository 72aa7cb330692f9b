// Package replace is McGregor's one-pass algorithm (Finding Graph Matchings in
// Data Streams, APPROX 2005, Find-Weighted-Matching): an edge replaces the
// matched edges that it touches if it outweighs them by a factor 1+γ.
//
// At γ = 1/√2 its factor is 3+2√2. It stores only its matching, and takes
// constant time for each edge. It takes no hyperedges.
package replace

import (
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/bound"
	"github.com/slidematch/slidematch/algo/internal/edgecodec"
	"github.com/slidematch/slidematch/algo/internal/instances"
	"github.com/slidematch/slidematch/algo/smooth"
	"github.com/slidematch/slidematch/internal/wire"
)

const (
	margin = 1 + 1/math.Sqrt2 // 1+γ
	factor = 3 + 2*math.Sqrt2
)

// Options are the settings of the algorithm.
type Options struct {
	// Epsilon and Starts say how it slides: see [smooth.Options].
	Epsilon float64
	Starts  int
}

// New returns a matcher with the factor 3+2√2, or twice that plus ε over many starts.
func New(options Options) (*smooth.Matcher, error) {
	return smooth.NewMatcher(
		smooth.Options{Alpha: factor, Epsilon: options.Epsilon, Starts: options.Starts},
		func() smooth.Instance { return new(instance) })
}

type instance struct {
	matching []algo.Edge
	place    []int32 // by vertex: 1 + the index of its edge, or 0
	weight   float64
	replaced float64 // the weight of every edge that was replaced
}

func (m *instance) Add(e algo.Edge) {
	if !instances.Admit(&e) {
		return
	}
	m.place = instances.Reach(m.place, max(e.U, e.V))
	touched := m.weightAt(e.U)
	if m.place[e.V] != m.place[e.U] {
		touched += m.weightAt(e.V)
	}
	if e.W > margin*touched {
		m.unmatch(e.U)
		m.unmatch(e.V)
		m.match(e)
		m.weight += e.W - touched
		m.replaced += touched
	}
}

func (m *instance) weightAt(v algo.Vertex) float64 {
	if m.place[v] == 0 {
		return 0
	}
	return m.matching[m.place[v]-1].W
}

func (m *instance) match(e algo.Edge) {
	m.matching = append(m.matching, e)
	m.place[e.U], m.place[e.V] = int32(len(m.matching)), int32(len(m.matching))
}

func (m *instance) unmatch(v algo.Vertex) {
	place := m.place[v]
	if place == 0 {
		return
	}
	e, last := m.matching[place-1], m.matching[len(m.matching)-1]
	m.matching[place-1], m.place[last.U], m.place[last.V] = last, place, place
	m.matching, m.place[e.U], m.place[e.V] = m.matching[:len(m.matching)-1], 0, 0
}

func (m *instance) Value() float64 { return m.weight }

// Match bounds the optimum by the paper's Lemma 3. That is the value of a
// dual: 1+γ times the heaviest edge ever matched at each vertex, where a
// replaced edge can be the heaviest at only one of its ends.
func (m *instance) Match() algo.Result {
	result := algo.NewResult(slices.Clone(m.matching))
	result.UpperBound = bound.RoundUp(margin * (m.replaced + 2*result.Weight))
	result.Guarantee = factor
	result.Held = len(m.matching)
	return result
}

func (m *instance) Holds(edge func(algo.Edge), _ func(algo.Vertex)) {
	for _, e := range m.matching {
		edge(e)
	}
}

func (m *instance) AppendBinary(b []byte) ([]byte, error) {
	b = wire.AppendFloat(wire.AppendFloat(b, m.weight), m.replaced)
	return edgecodec.AppendEdges(b, m.matching), nil
}

func (m *instance) UnmarshalBinary(data []byte) error {
	r := wire.NewReader(data)
	m.weight, m.replaced = instances.ReadAmount(r), instances.ReadAmount(r)
	for _, e := range instances.ReadPairs(r) {
		m.place = instances.Reach(m.place, max(e.U, e.V))
		if m.place[e.U] != 0 || m.place[e.V] != 0 {
			r.Fail("the edges are no matching")
		}
		m.match(e)
	}
	return r.Close()
}
