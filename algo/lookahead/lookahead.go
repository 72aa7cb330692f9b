// Package lookahead is the semi-streaming sliding-window algorithm of
// Alexandru, Dvořák, Konrad and Naidu (Improved Weighted Matching in the
// Sliding Window Model, STACS 2023, §4).
//
// It runs local ratio from each window start, and thins the instances by a
// smooth histogram on their sums of reduced weights, at β = ε/9. That leaves
// O(log σ / ε) instances, where σ is n/2 times the ratio of the largest weight
// to the smallest, each of O(n log(1/ε) / ε) edges. It takes no hyperedges.
package lookahead

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/instances"
	"github.com/slidematch/slidematch/algo/smooth"
)

// Options are the settings of the algorithm.
type Options struct {
	// Epsilon is the paper's ε, at most 0.25. The default is 0.05.
	Epsilon float64
}

// Matcher is an [algo.Matcher] with the factor (3+5ε)(1+4ε).
type Matcher struct {
	epsilon    float64
	queueLimit int
	bank       *instances.Bank
	stacks     []instances.Stack[slot] // by column of the bank
	store      store
	vertices   int
}

// New returns an empty Matcher.
func New(options Options) (*Matcher, error) {
	epsilon, err := instances.Epsilon(options.Epsilon)
	if err != nil {
		return nil, err
	}
	m := &Matcher{epsilon: epsilon, queueLimit: instances.QueueLimit(epsilon, 2)}
	m.bank = instances.NewBank(instances.Options{Epsilon: epsilon, Beta: epsilon / 9, Closed: m.dropStack})
	return m, nil
}

// NewUnweighted returns the same histogram over greedy matching, which is the
// algorithm of Crouch, McGregor and Stubbs. It reads every positive weight as
// 1, and its factor is 3+ε.
func NewUnweighted(options Options) (*smooth.Matcher, error) {
	epsilon, err := instances.Epsilon(options.Epsilon)
	if err != nil {
		return nil, err
	}
	// The optimum of ABC is at most 2·|M(AB)| + 2·|M(BC)| − |M(B)|, so the factor is 1 + 2/(1−β).
	beta := epsilon / (2 + epsilon)
	return smooth.NewLookahead(3+epsilon, beta, func() smooth.Instance { return new(instances.Greedy) })
}

// MarkStart implements [algo.Matcher].
func (m *Matcher) MarkStart(pos int64) { m.bank.MarkStart(pos) }

// Expire implements [algo.Matcher].
func (m *Matcher) Expire(first int64) { m.bank.Expire(first) }

// Add feeds the edge to every instance, and stacks it in those that keep it.
func (m *Matcher) Add(e algo.Edge) {
	if !m.bank.Offer(e) {
		return
	}
	m.vertices = max(m.vertices, int(max(e.U, e.V))+1)
	kept := m.store.add(e, len(m.bank.Keepers()))
	for _, column := range m.bank.Keepers() {
		if stack := m.stack(column); stack.Push(kept, m.vertices) {
			m.trim(stack)
		}
	}
}

func (m *Matcher) stack(column int) *instances.Stack[slot] {
	m.stacks = instances.Reach(m.stacks, int32(column))
	return &m.stacks[column]
}

func (m *Matcher) trim(stack *instances.Stack[slot]) {
	stack.Trim(m.queueLimit, m.store.edge, m.store.release)
}

func (m *Matcher) trimAll() {
	for column := range m.bank.Columns() {
		m.trim(m.stack(column))
	}
}

func (m *Matcher) dropStack(column int) {
	stack := m.stack(column)
	for _, kept := range stack.Entries {
		m.store.release(kept)
	}
	*stack = instances.Stack[slot]{}
}

// Match unwinds the oldest instance inside the window.
func (m *Matcher) Match() algo.Result {
	m.trimAll()
	var matching []algo.Edge
	for column := range m.bank.Columns() {
		matching = instances.Unwind(m.stack(column).Entries, m.store.edge)
		break
	}
	result := algo.NewResult(matching)
	result.UpperBound = m.bank.Bound()
	result.Guarantee = (3 + 5*m.epsilon) * (1 + 4*m.epsilon)
	result.Held = m.store.len()
	return result
}

// Holds implements [algo.Matcher].
func (m *Matcher) Holds(edge func(algo.Edge), vertex func(algo.Vertex)) {
	m.trimAll()
	for _, kept := range m.store.used() {
		edge(m.store.edge(kept))
	}
	m.bank.Vertices(vertex)
}

// Instances counts the instances that are running.
func (m *Matcher) Instances() int { return m.bank.Instances() }
