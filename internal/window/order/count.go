package order

import (
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/step"
	"github.com/slidematch/slidematch/internal/wire"
)

// hopEndAfter returns the seq at which a count window's next hop ends.
func (r *Rules) hopEndAfter(seq int64) int64 {
	if r.Hop == 0 {
		return Never
	}
	return (seq/r.Hop + 1) * r.Hop
}

// countClock counts records, and refuses none.
type countClock struct {
	rules       *Rules
	seq, hopEnd int64
}

func (c *countClock) Admit(in *input.Edge) (Timing, *input.Refusal) {
	if in.Op == input.Tick {
		return Timing{Dating: Ignored}, nil
	}
	c.seq++
	endsHop := c.seq == c.hopEnd
	if endsHop {
		c.hopEnd += c.rules.Hop
	}
	return Timing{At: c.seq, Watermark: c.seq, Advances: endsHop}, nil
}

func (*countClock) Dates(*input.Edge) bool        { return false }
func (*countClock) Start() int64                  { return 0 }
func (*countClock) Leap(*input.Edge) (Leap, bool) { return Leap{}, false }
func (*countClock) Now(int64) (int64, bool)       { return 0, false }

// countOrder applies each record at once, with its seq as its position.
type countOrder struct {
	rules *Rules
	clock *countClock
	queue queue
	// waiting is always empty.
	waiting Waiting
	past    Past

	seq int64
	// nextStart and hopEnd are the seqs at which a window next begins, and at which the open hop ends.
	nextStart, hopEnd int64
	// closing is set from a hop's last record until its step has been dealt with.
	closing, ended bool
}

// resume works out, from a seq alone, where there is work to do next.
func (o *countOrder) resume(seq int64) {
	length, hop := o.rules.Length, o.rules.Hop
	o.seq, o.nextStart, o.hopEnd = seq, Never, o.rules.hopEndAfter(seq)
	o.clock.seq, o.clock.hopEnd = o.seq, o.hopEnd
	if length > 0 {
		// The first of k·hop − length + 1 that lies beyond seq, and beyond 1.
		o.nextStart = (max(seq, 1)+length+hop-1)/hop*hop - length + 1
	}
}

// Push expires old edges with the first record of a hop, so that the solver never holds more than one window.
func (o *countOrder) Push(e *step.Entry, timing Timing) {
	o.seq = e.Seq
	first := int64(1)
	if o.seq == o.hopEnd-o.rules.Hop+1 {
		first, _ = o.Seqs()
	}
	if first > 1 && first < o.seq {
		o.queue.push(step.Expire, first, nil)
	}
	if o.seq == o.nextStart {
		o.queue.push(step.MarkStart, o.seq, nil)
		o.nextStart += o.rules.Hop
		if first == o.seq {
			o.queue.push(step.Expire, first, nil)
		}
	}
	o.queue.push(step.Apply, o.seq, e)
	if timing.Advances {
		o.close()
	}
}

func (o *countOrder) close() {
	o.closing = true
	o.queue.push(step.CloseHop, 0, nil)
}

func (o *countOrder) Next() step.Step {
	if o.closing && o.queue.empty() {
		o.closing = false
		o.hopEnd += o.rules.Hop
	}
	return o.queue.pull()
}

// inMidHop reports whether a record has come since the last hop ended.
func (o *countOrder) inMidHop() bool { return o.seq > 0 && o.seq != o.hopEnd-o.rules.Hop }

func (o *countOrder) End() {
	o.ended = true
	if o.inMidHop() {
		o.close()
	}
}

func (o *countOrder) Hop() Hop {
	if o.rules.Hop == 0 { // the whole stream is one hop, so its end is not early
		return Hop{Number: 1, End: o.seq, LastInstant: o.seq}
	}
	return Hop{Number: o.hopEnd/o.rules.Hop + o.past.offset, End: o.hopEnd, LastInstant: o.hopEnd, Early: o.ended}
}

func (o *countOrder) Seqs() (first, last int64) {
	if o.rules.Length == 0 {
		return o.past.atLeastFloor(1), o.seq
	}
	return o.past.atLeastFloor(max(o.hopEnd-o.rules.Length+1, 1)), o.seq
}

func (o *countOrder) Due() bool         { return o.closing }
func (*countOrder) Resume()             {}
func (o *countOrder) Past() *Past       { return &o.past }
func (o *countOrder) Waiting() *Waiting { return &o.waiting }

func (o *countOrder) Previews() []Timing {
	if !o.inMidHop() {
		return nil
	}
	return []Timing{{}}
}

func (*countOrder) NextClose(func() int64) int64 { return Never }
func (*countOrder) StrandedWith(int64) int       { return 0 }
func (*countOrder) Stranded() int                { return 0 }

func (*countOrder) Append(b []byte, _ Codec) []byte { return b }

func (o *countOrder) Load(r *wire.Reader, _ Codec, seq int64, closing bool) {
	o.resume(seq)
	switch {
	case !closing:
	case seq == 0 || o.inMidHop():
		r.Fail("a hop closes before its end")
	default:
		o.hopEnd = seq
		o.close()
	}
}
