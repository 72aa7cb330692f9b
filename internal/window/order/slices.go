package order

// The start and the end of every window cut event time, and the pieces are slices.
// No snapshot depends on the order of the records within a slice.

// FloorDiv divides by a positive number, and rounds down.
func FloorDiv(a, b int64) int64 {
	if a < 0 {
		a -= b - 1
	}
	return a / b
}

// hopAt returns the number of the first hop whose window holds t.
func (r *Rules) hopAt(t int64) int64 { return FloorDiv(t, r.Hop) + 1 }

// startBefore returns the latest start of a window that is not after t.
func (r *Rules) startBefore(t int64) int64 { return FloorDiv(t+r.Length, r.Hop)*r.Hop - r.Length }

// slice is the times from start up to end.
type slice struct{ start, end int64 }

func (r *Rules) sliceAt(t int64) slice {
	hopStart, windowStart := FloorDiv(t, r.Hop)*r.Hop, r.startBefore(t)
	return slice{start: max(hopStart, windowStart), end: min(hopStart, windowStart) + r.Hop}
}
