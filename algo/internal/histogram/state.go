package histogram

import (
	"github.com/slidematch/slidematch/algo/internal/marks"
	"github.com/slidematch/slidematch/internal/wire"
)

// Append appends the histogram's saved form, with each instance's.
func (h *Histogram[T]) Append(b []byte, instance func([]byte, T) []byte) []byte {
	b = h.marks.Append(b)
	b = wire.AppendCount(b, len(h.Buckets))
	for _, bucket := range h.Buckets {
		b = wire.AppendInt(b, bucket.Start-h.First())
		b = wire.AppendInt(b, bucket.Oldest-bucket.Start)
		b = instance(b, bucket.Instance)
	}
	return b
}

// Read reads what Append wrote. Which instances were thinned away is not saved,
// so if the histogram thins at all, any gap may have held some.
func Read[T any](r *wire.Reader, thins bool, instance func() T) Histogram[T] {
	h := Histogram[T]{marks: marks.Read(r)}
	for n := r.Len(); n > 0 && r.Err() == nil; n-- {
		start := h.First() + r.Int()
		bucket := Bucket[T]{Start: start, Oldest: start + r.Int(), Instance: instance(), bridges: thins}
		if last := len(h.Buckets) - 1; last >= 0 && bucket.Oldest <= max(h.Buckets[last].Oldest, h.First()-1) {
			r.Fail("instances are out of order")
		}
		h.Buckets = append(h.Buckets, bucket)
	}
	if len(h.Buckets) == 1 && !h.Exact() {
		r.Fail("no instance lies inside the window")
	}
	return h
}
