package histogram

import "github.com/slidematch/slidematch/internal/wire"

// Append appends the histogram's saved form, with each instance's.
func (h *Histogram[T]) Append(b []byte, instance func([]byte, T) []byte) []byte {
	b = wire.AppendInt(b, h.first)
	b = AppendMarks(b, h.marks)
	b = wire.AppendCount(b, len(h.Buckets))
	for _, bucket := range h.Buckets {
		b = wire.AppendInt(b, bucket.Start-h.first)
		b = wire.AppendInt(b, bucket.Oldest-bucket.Start)
		b = instance(b, bucket.Instance)
	}
	return b
}

// Read reads what Append wrote.
func Read[T any](r *wire.Reader, instance func() T) Histogram[T] {
	h := Histogram[T]{first: r.Int(), marks: ReadMarks(r)}
	for n := r.Len(); n > 0 && r.Err() == nil; n-- {
		start := h.first + r.Int()
		bucket := Bucket[T]{Start: start, Oldest: start + r.Int(), Instance: instance()}
		if last := len(h.Buckets) - 1; last >= 0 && bucket.Oldest <= max(h.Buckets[last].Oldest, h.first-1) {
			r.Fail("instances are out of order")
		}
		h.Buckets = append(h.Buckets, bucket)
	}
	if len(h.Buckets) == 1 && !h.Exact() {
		r.Fail("no instance lies inside the window")
	}
	return h
}

// AppendMarks appends ascending positions.
func AppendMarks(b []byte, marks []int64) []byte {
	b = wire.AppendCount(b, len(marks))
	var previous int64
	for _, pos := range marks {
		b = wire.AppendInt(b, pos-previous)
		previous = pos
	}
	return b
}

// ReadMarks reads what AppendMarks wrote.
func ReadMarks(r *wire.Reader) []int64 {
	marks := make([]int64, r.Len())
	var previous int64
	for i := range marks {
		marks[i] = previous + r.Int()
		if marks[i] <= previous {
			r.Fail("window starts are out of order")
		}
		previous = marks[i]
	}
	return marks
}
