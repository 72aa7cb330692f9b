package window

import "math"

// planCounts works out, from seq alone, where a count window next has work to do.
func (w *Window) planCounts() {
	length, hop := w.plan.Length, w.plan.Hop
	w.nextStart, w.hopEnd = math.MaxInt64, math.MaxInt64
	if hop > 0 {
		w.hopEnd = (w.seq/hop + 1) * hop
	}
	if length > 0 {
		// The first of k·hop − length + 1 that lies beyond seq, and beyond 1.
		w.nextStart = (max(w.seq, 1)+length+hop-1)/hop*hop - length + 1
	}
}

// acceptCounted expires old edges with the first edge of a hop, so that the
// algorithm never holds more than one window.
func (w *Window) acceptCounted(e *entry, out output) {
	hop := w.plan.Hop
	first := int64(1)
	if w.seq == w.hopEnd-hop+1 {
		first = w.firstCounted()
	}
	if first > 1 && first < w.seq {
		w.matcher.Expire(first)
	}
	if w.seq == w.nextStart {
		w.matcher.MarkStart(w.seq)
		w.nextStart += hop
		if first == w.seq {
			w.matcher.Expire(first)
		}
	}
	w.feed(e, w.seq)
	if w.seq == w.hopEnd {
		w.closeHop(out)
		w.hopEnd += hop
	}
}

// firstCounted returns the first seq of the snapshot that is due next.
func (w *Window) firstCounted() int64 {
	if w.plan.Length == 0 {
		return 1
	}
	return max(w.hopEnd-w.plan.Length+1, 1)
}

// inMidHop reports whether a record has come since the last hop ended.
func (w *Window) inMidHop() bool { return w.seq > 0 && w.seq != w.hopEnd-w.plan.Hop }
