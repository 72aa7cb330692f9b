// Package monotone is the sliding-window algorithm of Biabani, de Berg and
// Monemizadeh (Maximum-Weight Matching in Sliding Windows and Beyond, ISAAC
// 2021, §3).
//
// Each instance runs local ratio and remembers the best matching of any prefix
// of its stream. A smooth histogram on those weights, at β = ε/9, leaves
// O(log σ / ε) instances, where σ is n/2 times the ratio of the largest weight
// to the smallest. It takes no hyperedges.
package monotone

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/edgecodec"
	"github.com/slidematch/slidematch/algo/internal/instances"
	"github.com/slidematch/slidematch/algo/smooth"
	"github.com/slidematch/slidematch/internal/wire"
)

// Options are the settings of the algorithm.
type Options struct {
	// Epsilon is the paper's ε, at most 0.25. The default is 0.05.
	Epsilon float64
}

// New returns a matcher with the factor of the paper's Lemma 16, which is
// between 3.5+4.6ε and 3.5+4.8ε.
func New(options Options) (*smooth.Matcher, error) {
	epsilon, err := instances.Epsilon(options.Epsilon)
	if err != nil {
		return nil, err
	}
	beta, onePass := epsilon/9, 2*(1+epsilon)
	factor := onePass/(1-beta) + onePass - 1/onePass
	return smooth.NewLookahead(factor, beta, func() smooth.Instance { return newInstance(epsilon) })
}

// instance is the paper's MWM-Monotone. The stack only grows, so the best
// matching is remembered by the height that the stack had then.
type instance struct {
	run        *instances.LocalRatio
	unwound    unwound
	bestWeight float64
	bestHeight int
}

func newInstance(epsilon float64) *instance {
	return &instance{run: instances.NewUnbounded(epsilon, nil)}
}

func (m *instance) Add(e algo.Edge) {
	if !instances.Admit(&e) {
		return
	}
	height := len(m.run.Kept())
	m.run.Add(e)
	if stack := m.run.Kept(); len(stack) > height {
		m.unwound.pushed(stack)
		if m.unwound.weight > m.bestWeight {
			m.bestWeight, m.bestHeight = m.unwound.weight, len(stack)
		}
	}
}

func (m *instance) Value() float64 { return m.bestWeight }

func (m *instance) Match() algo.Result {
	result := algo.NewResult(instances.Unwind(m.run.Kept()[:m.bestHeight], instances.Itself))
	result.UpperBound, result.Held = m.run.Bound(), len(m.run.Kept())
	return result
}

// Holds reports only edges: each vertex with a potential lies on one.
func (m *instance) Holds(edge func(algo.Edge), _ func(algo.Vertex)) {
	for _, e := range m.run.Kept() {
		edge(e)
	}
}

// AppendBinary appends the stack, whose replay rebuilds all else.
func (m *instance) AppendBinary(b []byte) ([]byte, error) {
	return edgecodec.AppendEdges(b, m.run.Kept()), nil
}

func (m *instance) UnmarshalBinary(data []byte) error {
	r := wire.NewReader(data)
	stack := instances.ReadPairs(r)
	for _, e := range stack {
		m.Add(e)
	}
	if len(m.run.Kept()) != len(stack) {
		r.Fail("local ratio rejects a stacked edge")
	}
	return r.Close()
}
