// Package edcs finds heavy b-matchings in a weighted edge-degree constrained
// subgraph, after Huang and Sellier (Maximum Weight b-Matchings in Random-Order
// Streams, ESA 2022). It takes no hyperedges.
//
// With wdeg(v) the weight of the subgraph's edges at v, and b(v) its capacity,
// an edge uv of weight w has wdeg(u)/b(u) + wdeg(v)/b(v)
//
//	(i)  at most β·w, if it is in the subgraph, and
//	(ii) at least (β−2)·w, if it is not.
//
// The paper's factor 2 − 1/(2W) + ε needs a β in the millions and, for the
// stream algorithm, a random order. Results carry no guarantee and no upper bound.
//
// The properties are about integer weights up to W. Weights are rounded up to
// whole units, the unit being the least power of two in which the heaviest edge
// is at most W. That leaves integers up to W in proportion. The matching is
// chosen, and reported, by the real weights.
package edcs

import (
	"fmt"
	"math"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/edgecodec"
	"github.com/slidematch/slidematch/algo/internal/instances"
	"github.com/slidematch/slidematch/algo/smooth"
	"github.com/slidematch/slidematch/internal/wire"
)

// Options define the subgraph.
type Options struct {
	// Beta, at least 3, is the paper's β. A vertex has at most β·b(v) edges in the subgraph.
	Beta int
	// Levels, at least 1, is the paper's W: the most units that a weight rounds to.
	Levels     int
	Capacities algo.Capacities
}

func (o Options) check() error {
	if o.Beta < 3 || o.Levels < 1 {
		return fmt.Errorf("beta is %d and levels is %d: use a beta of at least 3 and at least 1 level", o.Beta, o.Levels)
	}
	return nil
}

// StreamOptions are the settings of the stream algorithm.
type StreamOptions struct {
	Options
	// Interval, at least 1, is the paper's α: the first phase ends with an
	// interval of so many edges that adds none. About one in Interval of the
	// later edges of a randomly ordered stream is then stored. The paper's
	// own α is 0, which stores everything, on any stream that fits on a disk.
	Interval int
	// Epsilon and Starts say how it slides: see [smooth.Options].
	Epsilon float64
	Starts  int
}

// New returns the two-phase stream algorithm, the paper's Algorithm 1.
func New(options StreamOptions) (*smooth.Matcher, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	if options.Interval < 1 {
		return nil, fmt.Errorf("the interval is %d: use at least 1", options.Interval)
	}
	const nominalFactor = 2
	return smooth.NewMatcher(
		smooth.Options{Alpha: nominalFactor, Epsilon: options.Epsilon, Starts: options.Starts},
		func() smooth.Instance { return newInstance(options) })
}

// instance is one run of Algorithm 1.
type instance struct {
	h        subgraph
	interval int
	// seen counts the edges of the current interval, in the first phase.
	seen           int
	foundUnderfull bool
	// stopped marks the second phase, in which h and its unit are fixed.
	stopped bool
	// underfull is the paper's X.
	underfull heaviestByPair
}

func newInstance(options StreamOptions) *instance {
	return &instance{h: subgraph{Options: options.Options}, interval: options.Interval, underfull: heaviestByPair{}}
}

func (m *instance) Add(e algo.Edge) {
	instances.RequirePair(e)
	if m.stopped {
		if m.h.underfull(e) {
			m.underfull.add(e, m.h.Capacities)
		}
		return
	}
	m.h.fit(e.W)
	if m.h.underfull(e) && m.h.makeRoom(e) {
		m.h.insert(e)
		m.foundUnderfull = true
	}
	if m.seen++; m.seen == m.interval {
		m.stopped = !m.foundUnderfull
		m.seen, m.foundUnderfull = 0, false
	}
}

func (m *instance) kept() []algo.Edge { return append(m.h.edges(), m.underfull.edges()...) }

func (m *instance) Match() algo.Result { return bestMatching(m.kept(), m.h.Capacities) }

func (m *instance) Holds(edge func(algo.Edge), _ func(algo.Vertex)) {
	for _, e := range m.kept() {
		edge(e)
	}
}

func (m *instance) AppendBinary(b []byte) ([]byte, error) {
	b = wire.AppendCount(wire.AppendFloat(b, m.h.unit), m.seen)
	b = wire.AppendBool(wire.AppendBool(b, m.foundUnderfull), m.stopped)
	return edgecodec.AppendEdges(edgecodec.AppendEdges(b, m.h.edges()), m.underfull.edges()), nil
}

func (m *instance) UnmarshalBinary(data []byte) error {
	r := wire.NewReader(data)
	m.h.unit, m.seen = instances.ReadAmount(r), r.Index(m.interval)
	m.foundUnderfull, m.stopped = r.Bool(), r.Bool()
	if fraction, _ := math.Frexp(m.h.unit); fraction != 0.5 && fraction != 0 {
		r.Fail("the unit of weight is no power of two")
	}
	for _, e := range instances.ReadPairs(r) {
		m.h.link(e)
	}
	for _, e := range instances.ReadPairs(r) {
		m.underfull[pairOf(e)] = append(m.underfull[pairOf(e)], e)
	}
	return r.Close()
}
