// Package smooth makes one-pass algorithms slide.
//
// [Window] is the general framework of Biabani, de Berg and Monemizadeh
// (Maximum-Weight Matching in Sliding Windows and Beyond, ISAAC 2021, §4). Given
// a one-pass α-approximation of any monotone subadditive function, it keeps a
// (2α+ε)-approximation of a sliding window with O(α/ε · log σ) instances, where
// σ is the ratio of the function's largest value to its smallest positive one.
//
// [Matcher] applies it to matchings, and adds saving and restoring.
package smooth

import (
	"cmp"
	"fmt"
	"math"

	"github.com/slidematch/slidematch/algo/internal/histogram"
	"github.com/slidematch/slidematch/algo/internal/instances"
)

// MaxStarts is the most window starts that each get an instance of their own.
const MaxStarts = 128

// Options are the settings of a [Window] or a [Matcher].
type Options struct {
	// Alpha is the one-pass algorithm's factor, or 0 if that is unknown.
	Alpha float64
	// Epsilon is what the histogram adds to 2α. Instances grow with its inverse. The default is 0.05.
	Epsilon float64
	// Starts is the most marked starts that are alive at once, or 0 if that
	// is unknown. From 1 to MaxStarts no instance is dropped and the factor stays α.
	Starts int
}

func (o Options) factor() float64 { return cmp.Or(o.Alpha, math.Inf(1)) }

// beta returns the histogram's β, for which α + α/(1−β) = 2α+ε, or 0 if none is needed.
func (o Options) beta() (float64, error) {
	// Any β is sound, so an unknown α may count as 1 here.
	o.Alpha, o.Epsilon = cmp.Or(o.Alpha, 1), cmp.Or(o.Epsilon, instances.DefaultEpsilon)
	switch {
	case !(o.Alpha >= 1) || math.IsInf(o.Alpha, 1):
		return 0, fmt.Errorf("alpha is %v: give the one-pass factor, finite and at least 1", o.Alpha)
	case 1 <= o.Starts && o.Starts <= MaxStarts:
		return 0, nil
	case !(o.Epsilon > 0) || math.IsInf(o.Epsilon, 1):
		return 0, fmt.Errorf("epsilon is %v: use a positive value", o.Epsilon)
	}
	return o.Epsilon / (o.Alpha + o.Epsilon), nil
}

// OnePass is one run of a streaming algorithm.
type OnePass[Item, Solution any] interface {
	Add(Item)
	// Solve returns a solution for the items so far, and its value. It must
	// not change later results, and later calls must not change the solution.
	Solve() (Solution, float64)
}

// Monotone may be implemented by a run, to spare it being solved whenever
// the histogram is thinned.
type Monotone interface {
	// Value is cheap, never falls, is at most the value of the run's
	// solution, and is within α of the optimum.
	Value() float64
}

// run is an instance with the best solution that it had at any thinning.
// The paper's Lemma 17 takes the best over all prefixes, but its proof uses
// only the moment at which two instances become neighbours.
type run[Item, Solution any] struct {
	instance  interface{ Add(Item) }
	solve     func() (Solution, float64)
	best      Solution
	bestValue float64
}

func (r *run[Item, Solution]) value() float64 {
	if monotone, ok := r.instance.(Monotone); ok {
		return monotone.Value()
	}
	if solution, value := r.solve(); value > r.bestValue {
		r.best, r.bestValue = solution, value
	}
	return r.bestValue
}

// Window slides a one-pass algorithm over items at rising positions, from 1.
// To slide by one item at a time, as the paper does, mark every position.
type Window[Item, Solution any] struct {
	histogram   histogram.Histogram[*run[Item, Solution]]
	open        func() *run[Item, Solution]
	alpha, beta float64
	thinned     int // instances after the last thinning
}

// NewWindow returns an empty window that calls open for each new instance.
func NewWindow[Item, Solution any](options Options, open func() OnePass[Item, Solution]) (*Window[Item, Solution], error) {
	beta, err := options.beta()
	if err != nil {
		return nil, err
	}
	return newWindow(options.factor(), beta, func() *run[Item, Solution] {
		instance := open()
		return &run[Item, Solution]{instance: instance, solve: instance.Solve}
	}), nil
}

func newWindow[Item, Solution any](alpha, beta float64, open func() *run[Item, Solution]) *Window[Item, Solution] {
	return &Window[Item, Solution]{histogram: histogram.New[*run[Item, Solution]](), open: open, alpha: alpha, beta: beta}
}

// MarkStart announces that a later window will begin at pos. Call it before
// adding an item at or after pos. Position 1 needs no mark.
func (w *Window[Item, Solution]) MarkStart(pos int64) { w.histogram.Mark(pos) }

// Add appends an item to the stream.
func (w *Window[Item, Solution]) Add(pos int64, item Item) {
	opened := w.histogram.Arrive(pos)
	if opened {
		w.histogram.Open(pos, w.open())
	}
	for _, bucket := range w.histogram.Buckets {
		bucket.Instance.instance.Add(item)
	}
	if opened && w.thinningIsDue() {
		w.histogram.Thin(w.beta, (*run[Item, Solution]).value, func(*run[Item, Solution]) {})
		w.thinned = w.Instances()
	}
}

// thinningIsDue lets instances that must be solved double first, so that each
// start costs a constant number of solutions.
func (w *Window[Item, Solution]) thinningIsDue() bool {
	_, cheap := w.histogram.Buckets[0].Instance.instance.(Monotone)
	return w.beta > 0 && (cheap || w.Instances() >= 2*w.thinned)
}

// Expire moves the window's beginning forward to a marked position.
// It panics on misuse, as a [Matcher] does.
func (w *Window[Item, Solution]) Expire(first int64) {
	w.histogram.Expire(first, func(*run[Item, Solution]) {})
}

// Solve returns a solution made of the window's items, and its value. For an
// empty window both are zero.
func (w *Window[Item, Solution]) Solve() (solution Solution, value float64) {
	inside := w.histogram.Inside()
	if len(inside) == 0 {
		return solution, 0
	}
	answering := inside[0].Instance
	solution, value = answering.solve()
	if value < answering.bestValue {
		return answering.best, answering.bestValue
	}
	return solution, value
}

// Factor returns the most by which the window's optimum can exceed the value
// of its solution: 2α+ε, or α where each start has an instance. It is +Inf if α is unknown.
func (w *Window[Item, Solution]) Factor() float64 { return w.slid(w.alpha) }

func (w *Window[Item, Solution]) slid(alpha float64) float64 {
	if w.beta == 0 {
		return alpha
	}
	return alpha + alpha/(1-w.beta)
}

// Instances counts the instances that are running.
func (w *Window[Item, Solution]) Instances() int { return len(w.histogram.Buckets) }
