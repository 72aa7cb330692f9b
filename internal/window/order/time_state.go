package order

import (
	"github.com/slidematch/slidematch/internal/window/step"
	"github.com/slidematch/slidematch/internal/wire"
)

// savesLate reports whether a record may be late or have no time, which takes more state.
func (r *Rules) savesLate() bool { return r.Removals || r.KeepsLate }

func (o *timeOrder) Append(b []byte, codec Codec) []byte {
	c := o.clock
	b = wire.AppendBool(wire.AppendBool(wire.AppendBool(b, c.started), c.claimed), o.shown)
	for _, n := range [...]int64{c.now, c.claim, o.open, o.pos} {
		b = wire.AppendInt(b, n)
	}
	b = wire.AppendCount(b, len(o.applied))
	var previous appliedSlice
	for _, s := range o.applied {
		for _, n := range [...]int64{s.start - previous.start, s.firstPos - previous.firstPos, s.firstSeq - previous.firstSeq, s.lastSeq - s.firstSeq} {
			b = wire.AppendInt(b, n)
		}
		previous = s
	}
	b = o.waiting.append(b, codec, c.now)
	if !o.rules.savesLate() {
		return b
	}
	b = wire.AppendBool(wire.AppendBool(b, c.stamped), o.keptLate)
	for _, s := range o.applied {
		b = wire.AppendRising(b, s.stragglers)
	}
	return b
}

func (o *timeOrder) Load(r *wire.Reader, codec Codec, _ int64, closing bool) {
	c := o.clock
	c.started, c.claimed, o.shown = r.Bool(), r.Bool(), r.Bool()
	c.now, c.claim, o.open, o.pos = r.Int(), r.Int(), r.Int(), r.Int()
	if c.started {
		o.moveWatermark(c.watermark())
		c.current = o.current
	}
	if closing != o.Due() {
		r.Fail("the open hop does not fit the clock")
	}
	if closing {
		o.phase = filling
	}
	var s appliedSlice
	for range r.Len() {
		s = appliedSlice{start: s.start + r.Int(), firstPos: s.firstPos + r.Int(), firstSeq: s.firstSeq + r.Int()}
		s.lastSeq = s.firstSeq + r.Int()
		o.applied = append(o.applied, s)
	}
	o.waiting.load(r, codec, c.now)
	if !o.rules.savesLate() {
		return
	}
	c.stamped, o.keptLate = r.Bool(), r.Bool()
	for i := range o.applied {
		o.applied[i].stragglers = r.Rising()
	}
}

func (w *Waiting) append(b []byte, codec Codec, now int64) []byte {
	b = wire.AppendCount(b, len(w.slices))
	for _, s := range w.slices {
		b = wire.AppendCount(wire.AppendInt(b, s.start), len(s.entries))
		var seq int64
		for i := range s.entries {
			e := &s.entries[i]
			b, seq = codec.AppendEntry(wire.AppendCount(b, e.Seq-seq), e, now), e.Seq
		}
	}
	return b
}

func (w *Waiting) load(r *wire.Reader, codec Codec, now int64) {
	for range r.Len() {
		s := waitingSlice{start: r.Int(), entries: make([]step.Entry, r.Len())}
		if len(s.entries) == 0 {
			r.Fail("a slice waits with no edges")
			return
		}
		var seq int64
		for i := range s.entries {
			seq += r.Count()
			s.entries[i].Seq = seq
			codec.ReadEntry(r, &s.entries[i], now)
		}
		w.slices = append(w.slices, s)
		w.count += len(s.entries)
	}
}
