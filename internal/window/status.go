package window

// Seq returns how many records the window has accepted, ticks aside.
func (w *Window) Seq() int64 {
	if w.line == nil {
		return w.packed.seq
	}
	return w.line.seq + int64(w.backlog.count)
}

// Held estimates, at no cost, how many edges are stored: what the algorithm
// last reported, and those that have come since.
func (w *Window) Held() int {
	if w.line == nil {
		return w.packed.held
	}
	return w.line.held() + int(w.backlog.count)
}

// Census is empty without --assign.
func (w *Window) Census() Census {
	w.backlog.deliver(w)
	return w.counts.Census
}

// TakeTally returns what has been counted since the last call. A replay counts nothing.
func (w *Window) TakeTally() (taken Tally) {
	w.backlog.deliver(w)
	taken, w.counts.Tally = w.counts.Tally, Tally{}
	return taken
}

// TakeLeftWaits returns, by side, the milliseconds that the tickets had waited which have left since the last call.
func (w *Window) TakeLeftWaits() (taken [2][]int64) {
	taken, w.counts.LeftWaits = w.counts.LeftWaits, [2][]int64{}
	return taken
}

// Stranded counts the edges that are more than max-jump ahead of the window
// id's time, but for the latest edge, which the next one may yet bear out.
func (w *Window) Stranded() int { return w.ready().order.Stranded() }

// NextWork returns the event time at which the window would next publish, or end a hold, or else [Never].
func (w *Window) NextWork() int64 {
	l := w.ready()
	return l.order.NextClose(l.policy.Commitments().NextEnd)
}

// Droppable is false while dropping the window would lose an offer that may yet be assigned, or free a taken vertex.
func (w *Window) Droppable() bool {
	l := w.ready()
	return l.policy.Commitments().MayDrop(l.empty() && l.order.Waiting().Len() == 0)
}
