package instances

import (
	"iter"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/bound"
	"github.com/slidematch/slidematch/algo/internal/histogram"
)

// Options are the settings of a Bank.
type Options struct {
	Epsilon float64
	// Beta is the smooth histogram's β. At 0 each marked start keeps its instance.
	Beta       float64
	Capacities algo.Capacities
	// Closed, if set, is told of each column whose instance will never answer
	// again. It may be told twice.
	Closed func(column int)
}

// Bank runs local ratio on a graph from each marked start of a sliding window.
//
// It holds potentials only. The caller stores each edge that Offer keeps,
// once: a rejected edge changes no potential, so those edges alone rebuild
// every instance inside the window. The bank may lag behind the window: starts
// may be marked, and may expire, before any edge reaches them.
type Bank struct {
	options   Options
	histogram histogram.Histogram[int] // of columns
	table     table
	keepers   []int
}

// NewBank returns an empty bank.
func NewBank(options Options) *Bank {
	return &Bank{options: options, histogram: histogram.New[int](), table: table{capacities: options.Capacities}}
}

// MarkStart announces that a later window will begin at pos.
func (b *Bank) MarkStart(pos int64) { b.histogram.Mark(pos) }

// Expire moves the window's beginning to a marked position.
func (b *Bank) Expire(first int64) {
	b.histogram.Expire(first, b.close)
	if !b.histogram.Exact() && b.options.Closed != nil {
		b.options.Closed(b.histogram.Buckets[0].Instance)
	}
}

func (b *Bank) close(column int) {
	b.table.close(column)
	if b.options.Closed != nil {
		b.options.Closed(column)
	}
}

// Offer feeds an edge of the window to every instance, and reports whether
// one inside the window kept it. Positions must rise.
func (b *Bank) Offer(e algo.Edge) bool {
	b.keepers = b.keepers[:0]
	if !Admit(&e) {
		return false
	}
	opened := b.histogram.Arrive(e.Pos)
	if opened {
		b.histogram.Open(e.Pos, b.table.open())
	}
	b.keepers = b.table.offer(&e, 1+b.options.Epsilon, b.keepers)
	if opened && b.options.Beta > 0 {
		b.histogram.Thin(b.options.Beta, b.table.reduced, b.close)
	}
	if len(b.keepers) > 0 && (opened || !b.histogram.Exact()) {
		b.dropKeepersOutside()
	}
	return len(b.keepers) > 0
}

func (b *Bank) dropKeepersOutside() {
	expired := -1
	if !b.histogram.Exact() {
		expired = b.histogram.Buckets[0].Instance
	}
	inside := b.keepers[:0]
	for _, column := range b.keepers {
		if column != expired && b.table.isOpen(column) {
			inside = append(inside, column)
		}
	}
	b.keepers = inside
}

// Keepers lists the columns of the instances that kept the last edge offered.
// A column is a small number that names an instance until it is closed.
func (b *Bank) Keepers() []int { return b.keepers }

// Columns yields the instances inside the window, oldest first. The first answers for it.
func (b *Bank) Columns() iter.Seq[int] {
	return func(yield func(int) bool) {
		for _, bucket := range b.histogram.Inside() {
			if !yield(bucket.Instance) {
				return
			}
		}
	}
}

// Instances counts the instances.
func (b *Bank) Instances() int { return len(b.histogram.Buckets) }

// Factor is what local ratio proves for the window: 2(1+ε) where its start has
// an instance, and otherwise about 3, or about 4 with capacities.
func (b *Bank) Factor() float64 {
	own := 2 * (1 + b.options.Epsilon)
	if b.histogram.Exact() {
		return own
	}
	earlier := own / (1 - b.options.Beta)
	if b.options.Capacities != nil {
		return own + earlier // subadditivity alone
	}
	return own + earlier - 1 // Theorem 11 of Alexandru et al.
}

// Bound is at least the optimum of the window's edges that were offered.
func (b *Bank) Bound() float64 {
	if b.Instances() == 0 {
		return 0
	}
	oldest := b.table.reduced(b.histogram.Buckets[0].Instance)
	answering := b.table.reduced(b.histogram.Inside()[0].Instance)
	return bound.RoundUp(min(2*(1+b.options.Epsilon)*oldest, b.Factor()*answering))
}

// Cover returns (1+ε)φ(v) in the oldest instance. At capacity 1 it is a
// feasible dual for the window's edges that were offered. With capacities it
// covers only those which that instance rejected.
func (b *Bank) Cover(v algo.Vertex) float64 {
	if b.Instances() == 0 {
		return 0
	}
	return (1 + b.options.Epsilon) * b.table.level(v, b.histogram.Buckets[0].Instance)
}

// Finish unwinds the instance that answers for the window, after running it
// on over edges that were never offered. It changes nothing in the bank.
//
// The lists, taken in order, hold every kept edge of the window by position,
// and then the newer edges. Rejected edges may lie among the kept ones.
func (b *Bank) Finish(lists ...[]algo.Edge) algo.Result {
	start := b.histogram.First()
	if inside := b.histogram.Inside(); len(inside) > 0 {
		start = inside[0].Oldest
	}
	run := NewUnbounded(b.options.Epsilon, b.options.Capacities)
	for _, edges := range lists {
		for _, e := range edges {
			if e.Pos >= start {
				run.Add(e)
			}
		}
	}
	result := run.Match()
	if !b.histogram.Exact() {
		result.Guarantee = b.Factor()
		result.UpperBound = bound.RoundUp(result.Guarantee * run.Reduced())
	}
	return result
}

// Sift reports which edges an instance inside the window still needs, after
// thinning and expiry. The list holds offered edges by position, with every
// kept edge of the window among them.
func (b *Bank) Sift(edges []algo.Edge) (needed []bool) {
	needed = make([]bool, len(edges))
	replay := table{capacities: b.options.Capacities}
	waiting := b.histogram.Inside()
	replay.widen(len(waiting))
	var keepers []int
	for i, e := range edges {
		for ; len(waiting) > 0 && waiting[0].Oldest <= e.Pos; waiting = waiting[1:] {
			replay.open()
		}
		if e.Matchable() {
			keepers = replay.offer(&e, 1+b.options.Epsilon, keepers[:0])
			needed[i] = len(keepers) > 0
		}
	}
	return needed
}

// Vertices reports each vertex that has a potential, perhaps more than once.
func (b *Bank) Vertices(vertex func(algo.Vertex)) {
	for _, bucket := range b.histogram.Buckets {
		for _, v := range b.table.columns[bucket.Instance].touched {
			vertex(v)
		}
	}
}
