package window

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/wire"
)

func (w *Window) appendTimeline(b []byte) []byte {
	t := w.time
	b = wire.AppendBool(wire.AppendBool(wire.AppendBool(b, t.started), t.claimed), t.shown)
	for _, n := range [...]int64{t.now, t.claim, t.due, t.pos} {
		b = wire.AppendInt(b, n)
	}
	b = wire.AppendCount(b, len(t.fed))
	var previous fedSlice
	for _, s := range t.fed {
		for _, n := range [...]int64{s.start - previous.start, s.firstPos - previous.firstPos, s.firstSeq - previous.firstSeq, s.lastSeq - s.firstSeq} {
			b = wire.AppendInt(b, n)
		}
		previous = s
	}
	b = wire.AppendCount(b, len(t.waiting))
	for _, s := range t.waiting {
		b = wire.AppendCount(wire.AppendInt(b, s.start), len(s.entries))
		var seq int64
		for i := range s.entries {
			e := &s.entries[i]
			b, seq = w.appendWaiting(wire.AppendCount(b, e.Pos-seq), e), e.Pos
		}
	}
	if w.plan.params.Editable {
		b = t.appendLate(wire.AppendBool(b, t.stamped))
	}
	return b
}

func (t *timeline) appendLate(b []byte) []byte {
	b = wire.AppendBool(b, t.keptLate)
	for _, s := range t.fed {
		b = appendSeqs(b, s.stragglers)
	}
	return b
}

func (t *timeline) loadLate(r *wire.Reader) {
	t.keptLate = r.Bool()
	for i := range t.fed {
		t.fed[i].stragglers = readSeqs(r)
	}
}

func (w *Window) loadTimeline(r *wire.Reader) {
	t := w.time
	t.started, t.claimed, t.shown = r.Bool(), r.Bool(), r.Bool()
	t.now, t.claim, t.due, t.pos = r.Int(), r.Int(), r.Int(), r.Int()
	t.current = w.plan.sliceAt(t.now - w.plan.Grace)
	var fed fedSlice
	for range r.Len() {
		fed = fedSlice{start: fed.start + r.Int(), firstPos: fed.firstPos + r.Int(), firstSeq: fed.firstSeq + r.Int()}
		fed.lastSeq = fed.firstSeq + r.Int()
		t.fed = append(t.fed, fed)
	}
	for range r.Len() {
		slice := waitingSlice{start: r.Int(), entries: make([]entry, r.Len())}
		if len(slice.entries) == 0 {
			r.Fail("a slice waits with no edges")
			return
		}
		var seq int64
		for i := range slice.entries {
			seq += readCount(r)
			slice.entries[i] = w.readWaiting(r, seq)
		}
		t.waiting = append(t.waiting, slice)
		t.waitingEdges += len(slice.entries)
	}
	if t.findOldestWaiting(); w.plan.params.Editable {
		t.stamped = r.Bool()
		t.loadLate(r)
	}
}

// appendWaiting marks an edge that is never matched by its weight of 0, unless the goal admits that.
func (w *Window) appendWaiting(b []byte, e *entry) []byte {
	if w.edits != nil {
		return w.appendWaitingEdit(b, e)
	}
	if b = wire.AppendFloat(b, e.W); e.W == 0 && w.plan.params.Goal.Admits(0) {
		b = wire.AppendBool(b, e.has(adds))
	}
	if !e.has(adds) {
		return b
	}
	b = wire.AppendBool(wire.AppendCount(wire.AppendCount(b, e.U), e.V), e.Extra != nil)
	if e.Extra == nil {
		return b
	}
	b = wire.AppendCount(b, len(e.Extra.More))
	for _, v := range e.Extra.More {
		b = wire.AppendCount(b, v)
	}
	return appendTexts(b, e.Extra.Tags)
}

func (w *Window) readWaiting(r *wire.Reader, seq int64) entry {
	if w.edits != nil {
		return w.readWaitingEdit(r, seq)
	}
	e := entry{Edge: algo.Edge{Pos: seq, W: r.Float()}}
	if e.W == 0 && (!w.plan.params.Goal.Admits(0) || !r.Bool()) {
		return e
	}
	e.U, e.V, e.effects = w.readVertex(r), w.readVertex(r), adds
	if r.Bool() {
		e.Extra = new(algo.Extra)
		for range r.Len() {
			e.Extra.More = append(e.Extra.More, w.readVertex(r))
		}
		e.Extra.Tags = readTexts(r)
	}
	w.checkNamed(r, e.Edge)
	return e
}

// appendWaitingEdit applies the vetoes, which are not saved.
func (w *Window) appendWaitingEdit(b []byte, e *entry) []byte {
	effects := e.effects
	if e.has(adds) && w.vetoOf(e) != 0 {
		effects &^= adds
	}
	if b = wire.AppendCount(wire.AppendCount(wire.AppendCount(b, int(effects)), e.U), e.V); effects&adds != 0 {
		b = wire.AppendFloat(b, e.W)
	}
	if w.seating != nil {
		b = wire.AppendInt(b, e.at-w.time.now)
	}
	return b
}

func (w *Window) readWaitingEdit(r *wire.Reader, seq int64) entry {
	e := entry{effects: effect(r.Index(allEffects + 1)), Edge: algo.Edge{Pos: seq, U: w.readVertex(r), V: w.readVertex(r)}}
	if e.has(adds) {
		e.W = r.Float()
	}
	if w.seating != nil {
		e.at = w.time.now + r.Int()
	}
	if e.has(usesVertices) {
		w.checkNamed(r, e.Edge)
	}
	if _, found := w.ids.index(seq); e.has(dropsID) && !found {
		r.Fail("a waiting record has lost its id")
	}
	return e
}
