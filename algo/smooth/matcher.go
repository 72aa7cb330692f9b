package smooth

import (
	"encoding"
	"errors"
	"fmt"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/edgecodec"
	"github.com/slidematch/slidematch/algo/internal/histogram"
	"github.com/slidematch/slidematch/algo/internal/instances"
	"github.com/slidematch/slidematch/internal/wire"
)

// Instance is one run of a one-pass matching algorithm: an [algo.Matcher]
// whose window never moves. It is given only edges that can be matched, and
// may implement [Monotone].
type Instance interface {
	Add(algo.Edge)
	Match() algo.Result
	Holds(edge func(algo.Edge), vertex func(algo.Vertex))
	encoding.BinaryAppender
	encoding.BinaryUnmarshaler
}

type matchingRun = run[algo.Edge, algo.Result]

// Matcher is an [algo.Matcher] made of one-pass instances.
//
// Where instances are thinned, one that began before the window stays for its
// upper bound, so some of the edges held may have expired.
type Matcher struct {
	window *Window[algo.Edge, algo.Result]
	// slid turns the instances' guarantee into the window's.
	slid func(alpha float64) float64
}

// NewMatcher slides the one-pass algorithm that open starts, to maximise weight.
func NewMatcher(options Options, open func() Instance) (*Matcher, error) {
	return newSubadditive(options, open, weightOf)
}

// NewSubmodular is [NewMatcher] for an algorithm that maximises [algo.Result.Value].
func NewSubmodular(options Options, open func() Instance) (*Matcher, error) {
	return newSubadditive(options, open, func(result algo.Result) float64 { return result.Value })
}

// NewLookahead slides what Biabani et al. call a lookahead algorithm
// (Definition 9): one for which a value on the stream B of at least 1−beta
// times that on AB proves factor for its matching of BC against the optimum of ABC.
func NewLookahead(factor, beta float64, open func() Instance) (*Matcher, error) {
	if !(factor >= 1 && beta > 0 && beta < 1) {
		return nil, fmt.Errorf("factor is %v and beta is %v: use a factor of at least 1 and a beta between 0 and 1", factor, beta)
	}
	return &Matcher{newWindow(factor, beta, opener(open, weightOf)), func(float64) float64 { return factor }}, nil
}

func newSubadditive(options Options, open func() Instance, value func(algo.Result) float64) (*Matcher, error) {
	beta, err := options.beta()
	if err != nil {
		return nil, err
	}
	window := newWindow(options.factor(), beta, opener(open, value))
	return &Matcher{window, window.slid}, nil
}

func weightOf(result algo.Result) float64 { return result.Weight }

func opener(open func() Instance, value func(algo.Result) float64) func() *matchingRun {
	return func() *matchingRun {
		instance := open()
		return &matchingRun{instance: instance, solve: func() (algo.Result, float64) {
			result := instance.Match()
			return result, value(result)
		}}
	}
}

func instanceOf(r *matchingRun) Instance { return r.instance.(Instance) }

// MarkStart implements [algo.Matcher].
func (m *Matcher) MarkStart(pos int64) { m.window.MarkStart(pos) }

// Add implements [algo.Matcher].
func (m *Matcher) Add(e algo.Edge) {
	if instances.Matchable(&e) {
		m.window.Add(e.Pos, e)
	}
}

// Expire implements [algo.Matcher].
func (m *Matcher) Expire(first int64) { m.window.Expire(first) }

// Instances counts the instances that are running.
func (m *Matcher) Instances() int { return m.window.Instances() }

// Match returns the matching of the oldest instance inside the window, with
// the bound of the instance that has seen all of the window.
func (m *Matcher) Match() algo.Result {
	h := &m.window.histogram
	answering := m.answering()
	result, value := answering.solve()
	if value < answering.bestValue {
		best := answering.best
		result.Edges, result.Weight, result.Value = slices.Clone(best.Edges), best.Weight, best.Value
	}
	if !h.Exact() {
		covering, _ := h.Buckets[0].Instance.solve()
		result.UpperBound = covering.UpperBound
		result.Guarantee = max(result.Guarantee, covering.Guarantee)
	}
	result.Guarantee = m.slid(result.Guarantee)
	if m.Instances() > 1 || len(answering.best.Edges) > 0 {
		result.Held = 0
		m.Holds(func(algo.Edge) { result.Held++ }, func(algo.Vertex) {})
	}
	return result
}

func (m *Matcher) answering() *matchingRun {
	if inside := m.window.histogram.Inside(); len(inside) > 0 {
		return inside[0].Instance
	}
	return m.window.open() // a new instance answers for an empty window
}

// Holds implements [algo.Matcher].
func (m *Matcher) Holds(edge func(algo.Edge), vertex func(algo.Vertex)) {
	edge = instances.Once(edge)
	for _, bucket := range m.window.histogram.Buckets {
		instanceOf(bucket.Instance).Holds(edge, vertex)
		for _, e := range bucket.Instance.best.Edges {
			edge(e)
		}
	}
}

// AppendBinary implements [algo.Matcher].
func (m *Matcher) AppendBinary(b []byte) ([]byte, error) {
	var failure error
	var scratch []byte
	b = wire.AppendCount(b, m.window.thinned)
	b = m.window.histogram.Append(b, func(b []byte, r *matchingRun) []byte {
		var err error
		scratch, err = instanceOf(r).AppendBinary(scratch[:0])
		failure = errors.Join(failure, err)
		b = edgecodec.AppendEdges(wire.AppendBytes(b, scratch), r.best.Edges)
		for _, amount := range [...]float64{r.best.Weight, r.best.Value, r.bestValue} {
			b = wire.AppendFloat(b, amount)
		}
		return b
	})
	return b, failure
}

// UnmarshalBinary implements [algo.Matcher].
func (m *Matcher) UnmarshalBinary(data []byte) error {
	r := wire.NewReader(data)
	m.window.thinned = r.Index(1 << 30)
	m.window.histogram = histogram.Read(r, m.window.beta > 0, func() *matchingRun {
		run := m.window.open()
		if err := instanceOf(run).UnmarshalBinary(r.Bytes()); err != nil {
			r.Fail("in an instance, " + err.Error())
		}
		run.best = algo.Result{Edges: edgecodec.Edges(r), Weight: r.Float(), Value: r.Float()}
		run.bestValue = r.Float()
		return run
	})
	return r.Close()
}
