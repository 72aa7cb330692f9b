// Package histogram is the smooth histogram of Braverman and Ostrovsky, in the
// form that Alexandru, Dvořák, Konrad and Naidu give as their Algorithm 3.
//
// It departs from that listing twice. An instance opens at each marked start
// and not at each item, which is the same when every position is marked. And
// the oldest instance inside the window is never thinned away, so that the one
// before it cannot grow older than two windows.
package histogram

import (
	"slices"

	"github.com/slidematch/slidematch/algo/internal/marks"
)

// Bucket is an instance that has been fed a suffix of the stream.
type Bucket[T any] struct {
	// Oldest is the position of its first item. It has seen exactly the
	// window of any start from Start to Oldest.
	Start, Oldest int64
	Instance      T
	// bridges is set once instances just before it have been thinned away.
	bridges bool
}

// Histogram holds instances on ever shorter suffixes of a stream.
type Histogram[T any] struct {
	// Buckets run from oldest to newest. The first has seen the whole window,
	// and is the only one that may have seen more.
	Buckets []Bucket[T]

	marks marks.Starts // pending until an item reaches them

	values, laterMax []float64 // scratch of Thin
}

// New returns the histogram of an empty stream.
func New[T any]() Histogram[T] { return Histogram[T]{marks: marks.New()} }

// Mark announces that a later window will begin at pos.
func (h *Histogram[T]) Mark(pos int64) { h.marks.Mark(pos) }

// Arrive notes the next item, and reports whether Open must be called before it is fed.
func (h *Histogram[T]) Arrive(pos int64) bool {
	h.marks.Arrive(pos)
	return h.marks.Reached(pos)
}

// Open adds an instance whose first item will be the one at pos.
func (h *Histogram[T]) Open(pos int64, instance T) {
	h.Buckets = append(h.Buckets, Bucket[T]{Start: h.marks.TakeThrough(pos)[0], Oldest: pos, Instance: instance})
}

// Expire moves the window's beginning to a marked position, and hands the
// instances that are no longer needed to drop.
func (h *Histogram[T]) Expire(first int64, drop func(T)) {
	if first <= h.First() {
		return
	}
	expired := 0
	for expired < len(h.Buckets) && h.Buckets[expired].Oldest < first {
		expired++
	}
	inside := h.Buckets[expired:]
	h.marks.Advance(first, len(inside) > 0 && (inside[0].Start <= first || inside[0].bridges))
	if expired > 0 && len(inside) > 0 && inside[0].Start > first {
		expired-- // this start's own instance was thinned away
	}
	for _, b := range h.Buckets[:expired] {
		drop(b.Instance)
	}
	h.Buckets = slices.Delete(h.Buckets, 0, expired)
}

// First returns where the window begins.
func (h *Histogram[T]) First() int64 { return h.marks.First() }

// Exact reports whether the oldest instance has seen the window and no more.
// If not, there is a second one, and it has seen only a suffix of the window.
func (h *Histogram[T]) Exact() bool { return len(h.Buckets) == 0 || h.Buckets[0].Oldest >= h.First() }

// Inside returns the buckets that have seen nothing outside the window. The
// first of them answers for it.
func (h *Histogram[T]) Inside() []Bucket[T] {
	if h.Exact() {
		return h.Buckets
	}
	return h.Buckets[1:]
}

// Thin drops every instance between two whose values are within a factor
// 1−beta. Afterwards values fall by that factor at every second instance.
func (h *Histogram[T]) Thin(beta float64, value func(T) float64, drop func(T)) {
	inside := h.Inside()
	if len(inside) < 3 {
		return
	}
	h.measure(inside, value)
	kept := 1
	for i := 0; i < len(inside)-1; kept++ {
		// j is the newest instance that is similar to i, or else the next one.
		j := i + 1
		for j+1 < len(inside) && h.laterMax[j+1] >= (1-beta)*h.values[i] {
			drop(inside[j].Instance)
			j++
		}
		inside[j].bridges = inside[j].bridges || j > i+1
		inside[kept], i = inside[j], j
	}
	h.Buckets = slices.Delete(h.Buckets, len(h.Buckets)-len(inside)+kept, len(h.Buckets))
}

// measure notes each value and the largest from there on, which makes the
// listing's quadratic search linear.
func (h *Histogram[T]) measure(buckets []Bucket[T], value func(T) float64) {
	h.values = h.values[:0]
	for _, b := range buckets {
		h.values = append(h.values, value(b.Instance))
	}
	h.laterMax = append(h.laterMax[:0], h.values...)
	for i := len(buckets) - 2; i >= 0; i-- {
		h.laterMax[i] = max(h.laterMax[i], h.laterMax[i+1])
	}
}
