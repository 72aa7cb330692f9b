package submodular

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/bound"
	"github.com/slidematch/slidematch/algo/internal/edgecodec"
	"github.com/slidematch/slidematch/algo/internal/instances"
	"github.com/slidematch/slidematch/internal/wire"
)

// instance is one run of the algorithm.
type instance struct {
	*rule
	stack []algo.Edge
	// stacked is the stack as the objective sees it.
	stacked Set
	// gains gives, for each edge of the stack, its marginal value less the
	// potentials of its vertices.
	gains     []float64
	totalGain float64
	// gainAt adds up the gains at each vertex: b(v)·φ(v) in the paper.
	gainAt []float64
	// closest is the highest ratio of a skipped edge's marginal value to its
	// potentials. It is at most C, and so gives a tighter bound.
	closest float64
}

func (m *instance) Add(e algo.Edge) {
	marginal := m.stacked.Gain(e)
	if marginal <= 0 {
		return
	}
	var potentials float64
	for v := range e.Vertices() {
		if int(v) < len(m.gainAt) {
			potentials += m.gainAt[v] / float64(m.Capacities.Of(v))
		}
	}
	if m.margin*potentials >= marginal {
		m.closest = max(m.closest, marginal/potentials)
	} else if m.admits(e) {
		m.push(e, marginal-potentials)
	}
}

func (m *instance) push(e algo.Edge, gain float64) {
	m.stack, m.gains = append(m.stack, e), append(m.gains, gain)
	m.stacked.Add(e)
	m.totalGain += gain
	for v := range e.Vertices() {
		m.gainAt = instances.Reach(m.gainAt, v)
		m.gainAt[v] += gain
	}
}

// unwind takes edges from the top of the stack, wherever there is room.
func (m *instance) unwind() (matching []algo.Edge) {
	load := make([]int, len(m.gainAt))
	fits := func(e algo.Edge) bool {
		for v := range e.Vertices() {
			if load[v] == m.Capacities.Of(v) {
				return false
			}
		}
		return true
	}
	for _, e := range slices.Backward(m.stack) {
		if fits(e) {
			matching = append(matching, e)
			for v := range e.Vertices() {
				load[v]++
			}
		}
	}
	return matching
}

// Value implements smooth.Monotone.
func (m *instance) Value() float64 { return m.totalGain }

func (m *instance) Match() algo.Result {
	result := algo.NewResult(m.unwind())
	result.Value, result.Held = value(m.Objective, result.Edges), len(m.stack)
	if !m.Objective.Monotone() {
		return result
	}
	// No matching is worth more than the stack and its skipped edges together.
	highestRank, dual := 2, 0.0
	for i, e := range m.stack {
		highestRank = max(highestRank, rank(e))
		dual += float64(float64(rank(e)) * m.gains[i])
	}
	result.UpperBound = bound.RoundUp(value(m.Objective, m.stack) + float64(m.closest*dual))
	result.Guarantee = m.factor(highestRank)
	return result
}

func rank(e algo.Edge) int {
	if e.Extra == nil {
		return 2
	}
	return 2 + len(e.Extra.More)
}

func (m *instance) Holds(edge func(algo.Edge), _ func(algo.Vertex)) {
	for _, e := range m.stack {
		edge(e)
	}
}

func (m *instance) AppendBinary(b []byte) ([]byte, error) {
	b = edgecodec.AppendEdges(wire.AppendFloat(b, m.closest), m.stack)
	for _, gain := range m.gains {
		b = wire.AppendFloat(b, gain)
	}
	return b, nil
}

func (m *instance) UnmarshalBinary(data []byte) error {
	r := wire.NewReader(data)
	m.closest = instances.ReadAmount(r)
	for _, e := range edgecodec.Edges(r) {
		if gain := instances.ReadAmount(r); r.Err() == nil {
			m.push(e, gain)
		}
	}
	return r.Close()
}
