package order

// Complete returns the timing that applies all that waits for the open hop, and does not close it. It reports false if nothing does.
func Complete(o Order) (Timing, bool) {
	hop := o.Hop()
	return Timing{Watermark: hop.LastInstant, Advances: true}, o.Waiting().firstStart() <= hop.LastInstant && hop.Timed
}

// ClosesLast reports whether the hop that is due is the last thing that the records so far call for.
func ClosesLast(o Order) bool {
	t, timed := o.(*timeOrder)
	return !timed || t.waiting.Len() == 0 && (t.open+1)*t.rules.Hop > t.watermark
}
