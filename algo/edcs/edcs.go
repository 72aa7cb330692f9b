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
	"cmp"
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
	// Beta, at least 3, is the paper's β. A vertex has at most β·b(v) edges in the
	// subgraph. The default is 16.
	Beta int
	// Levels, at least 1, is the paper's W: the most units that a weight rounds to. The default is 256.
	Levels     int
	Capacities algo.Capacities
	Interrupt  algo.Interrupt
}

// complete fills in the defaults, and checks the rest.
func (o *Options) complete() error {
	o.Beta, o.Levels = cmp.Or(o.Beta, 16), cmp.Or(o.Levels, 256)
	if o.Beta < 3 || o.Levels < 1 {
		return fmt.Errorf("beta is %d and levels is %d: use a beta of at least 3 and at least 1 level", o.Beta, o.Levels)
	}
	return nil
}

// StreamOptions are the settings of the stream algorithm.
type StreamOptions struct {
	Options
	// Interval fixes the paper's α: the first phase ends with an interval of so
	// many edges that adds none. About one in Interval of the later edges of a
	// randomly ordered stream is then stored. The default is 100, unless Length is set.
	Interval int
	// Length is the paper's m, the number of edges in a window. With it and no
	// Interval, α is guessed as in the paper. The first guess is about
	// ε·m/(4β²W²·log m), and a guess of 0 stores every later edge.
	Length int64
	// Epsilon is the paper's ε. It and Starts also say how it slides: see [smooth.Options].
	Epsilon float64
	Starts  int
}

// New returns the two-phase stream algorithm, the paper's Algorithm 1.
func New(options StreamOptions) (*smooth.Matcher, error) {
	if err := options.complete(); err != nil {
		return nil, err
	}
	if options.Interval < 0 || options.Length < 0 || !(options.Epsilon >= 0 && options.Epsilon < math.Inf(1)) {
		return nil, fmt.Errorf("the interval is %d, the length %d and epsilon %v: use positive values, or 0 for the defaults",
			options.Interval, options.Length, options.Epsilon)
	}
	const nominalFactor = 2
	return smooth.NewMatcher(
		smooth.Options{Alpha: nominalFactor, Epsilon: options.Epsilon, Starts: options.Starts},
		func() smooth.Instance { return newInstance(options) })
}

// instance is one run of Algorithm 1.
type instance struct {
	h        subgraph
	schedule schedule
	// seen is the first phase's place in the schedule.
	seen           int64
	foundUnderfull bool
	// stopped marks the second phase, in which h and its unit are fixed.
	stopped bool
	// underfull is the paper's X.
	underfull heaviestByPair
}

func newInstance(options StreamOptions) *instance {
	return &instance{h: subgraph{Options: options.Options}, schedule: newSchedule(options), underfull: heaviestByPair{}}
}

func (m *instance) Add(e algo.Edge) {
	instances.RequirePair(e)
	if m.stopped || m.schedule.exhausted(m.seen) {
		// Without an interval to end on, nothing is known of H, so every edge is kept (Claim 26).
		if !m.stopped || m.h.underfull(e) {
			m.underfull.add(e, m.h.Capacities)
		}
		return
	}
	m.h.fit(e.W)
	if m.h.underfull(e) && m.h.makeRoom(e) {
		m.h.insert(e)
		m.foundUnderfull = true
	}
	var intervalEnded bool
	m.seen, intervalEnded = m.schedule.next(m.seen)
	if intervalEnded {
		m.stopped, m.foundUnderfull = !m.foundUnderfull, false
	}
}

func (m *instance) kept() []algo.Edge { return append(m.h.edges(), m.underfull.edges()...) }

func (m *instance) Match() algo.Result { return bestMatching(m.kept(), m.h.Options) }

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
	m.h.unit, m.seen = instances.ReadAmount(r), int64(r.Index(m.schedule.places()))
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
