package order

// Previews has the hop of the clock, and that of a latest record that jumped ahead.
func (o *timeOrder) Previews() (previews []Timing) {
	preview := func(at int64) {
		// Entries of this hop, or of those before it, may still be waiting.
		if end := o.rules.hopAt(at) * o.rules.Hop; o.waiting.firstStart() < end {
			previews = append(previews, Timing{Watermark: end - 1, Advances: true})
		} else if o.unpublished() {
			previews = append(previews, Timing{})
		}
	}
	c := o.clock
	if c.started && (!c.claimed || o.rules.hopAt(c.claim) != o.rules.hopAt(c.now)) {
		preview(c.now)
	}
	if c.claimed {
		preview(c.claim)
	}
	return previews
}

func (o *timeOrder) NextClose(deadline func() int64) int64 {
	hop := o.open
	if o.silent() {
		next := min(deadline(), o.waiting.firstStart())
		if next == Never {
			return Never
		}
		hop = o.rules.hopAt(next)
	}
	return hop*o.rules.Hop + o.rules.Grace
}

func (o *timeOrder) Stranded() int {
	c := o.clock
	if c.claimed && c.started && c.tooFar(o.rules.sliceAt(c.claim).start) {
		return max(o.farAhead()-1, 0) // the latest may have been refused
	}
	return o.farAhead()
}

func (o *timeOrder) StrandedWith(at int64) int {
	if !o.clock.tooFar(o.rules.sliceAt(at).start) {
		return 0
	}
	return o.farAhead() + 1
}

// farAhead goes by the near slices, which are few however many times the far ones have.
func (o *timeOrder) farAhead() int {
	if !o.clock.started {
		return 0
	}
	count := o.waiting.count
	for _, slice := range o.waiting.slices {
		if o.clock.tooFar(slice.start) {
			break
		}
		count -= len(slice.entries)
	}
	return count
}
