package order

import (
	"cmp"
	"slices"

	"github.com/slidematch/slidematch/internal/window/step"
)

// Waiting holds the entries whose time has not come. The zero value is empty.
type Waiting struct {
	// slices are in order of time.
	slices []waitingSlice
	count  int
	// oldest is the lowest seq, or 0 if that has yet to be found.
	oldest int64
}

// waitingSlice holds entries in order of arrival.
type waitingSlice struct {
	start   int64
	entries []step.Entry
}

// Len counts the entries.
func (w *Waiting) Len() int { return w.count }

// All yields the entries. The caller may change their effects.
func (w *Waiting) All(yield func(*step.Entry) bool) {
	for _, slice := range w.slices {
		for i := range slice.entries {
			if !yield(&slice.entries[i]) {
				return
			}
		}
	}
}

// HasBefore reports whether an entry with a lower seq still waits.
func (w *Waiting) HasBefore(seq int64) bool {
	if w.count == 0 {
		return false
	}
	if w.oldest == 0 {
		w.oldest = Never
		for _, slice := range w.slices {
			w.oldest = min(w.oldest, slice.entries[0].Seq)
		}
	}
	return w.oldest < seq
}

// firstStart returns the start of the earliest slice, or [Never].
func (w *Waiting) firstStart() int64 {
	if len(w.slices) == 0 {
		return Never
	}
	return w.slices[0].start
}

func (w *Waiting) add(start int64, e *step.Entry) {
	i, found := slices.BinarySearchFunc(w.slices, start, func(s waitingSlice, start int64) int { return cmp.Compare(s.start, start) })
	if !found {
		w.slices = slices.Insert(w.slices, i, waitingSlice{start: start})
	}
	w.slices[i].entries = append(w.slices[i].entries, *e)
	w.count++
}

func (w *Waiting) takeFirst() waitingSlice {
	first := w.slices[0]
	w.slices[0] = waitingSlice{}
	w.slices = w.slices[1:]
	w.count -= len(first.entries)
	if w.oldest == first.entries[0].Seq {
		w.oldest = 0
	}
	return first
}
