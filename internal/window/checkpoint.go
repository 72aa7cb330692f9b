package window

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/wire"
)

// AppendCheckpoint appends the whole state, and changes nothing. It stands for
// all journals so far, so take the last of them first.
func (w *Window) AppendCheckpoint(b []byte) []byte {
	if w.packed != nil {
		return append(b, w.packed...)
	}
	b = wire.AppendCount(w.rules.appendTo(b), w.seq)
	b = wire.AppendInt(b, w.untilSweep)
	b = w.shifts.appendTo(w.ids.appendTo(w.names.appendTo(b)))
	if w.time != nil {
		b = w.appendTimeline(b)
	}
	b = wire.AppendBool(b, w.base != nil)
	if w.base != nil {
		b = w.base.appendTo(b)
	}
	b, err := w.matcher.AppendBinary(b)
	if err != nil {
		panic(err) // a matcher does no I/O
	}
	return b
}

// Restore rebuilds a window from its last checkpoint, which is empty if it
// has none, and the journals since. They must come from a plan of the same
// [Plan.Shape].
func (p *Plan) Restore(id string, checkpoint []byte, journals ...[]byte) (*Window, error) {
	w := p.New(id)
	if len(checkpoint) > 0 {
		if err := w.load(checkpoint); err != nil {
			return nil, err
		}
	}
	for _, journal := range journals {
		if err := w.Replay(journal); err != nil {
			return nil, err
		}
	}
	return w, nil
}

func (w *Window) clone() *Window {
	clone, err := w.plan.Restore(w.id, w.AppendCheckpoint(nil))
	if err != nil {
		panic(err) // the window has just written it
	}
	return clone
}

func (w *Window) load(checkpoint []byte) error {
	r := wire.NewReader(checkpoint)
	if err := w.followSaved(r); err != nil {
		return err
	}
	w.seq, w.untilSweep = readCount(r), int(r.Int())
	w.names.load(r, w.plan.capacities)
	w.ids.load(r)
	w.shifts.load(r)
	if w.time != nil {
		w.loadTimeline(r)
	} else {
		w.planCounts()
	}
	if r.Bool() {
		if saved := readBase(r); w.plan.settings.Changes {
			w.base = saved
		}
	}
	matcher := r.Rest()
	if err := r.Err(); err != nil {
		return err
	}
	if err := w.matcher.UnmarshalBinary(matcher); err != nil {
		return err
	}
	w.matcher.Holds(func(e algo.Edge) {
		w.held++
		w.checkNamed(r, e)
	}, func(algo.Vertex) {})
	return r.Err()
}

func (w *Window) checkNamed(r *wire.Reader, e algo.Edge) {
	for v := range e.Vertices() {
		if !w.names.has(int(v)) {
			r.Fail("a stored edge has a vertex without a name")
		}
	}
}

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
		b = wire.AppendCount(wire.AppendInt(b, s.start), len(s.edges))
		var seq int64
		for _, e := range s.edges {
			b, seq = w.appendWaiting(wire.AppendCount(b, e.Pos-seq), e), e.Pos
		}
	}
	return b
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
		slice := waitingSlice{start: r.Int(), edges: make([]algo.Edge, r.Len())}
		var seq int64
		for i := range slice.edges {
			seq += readCount(r)
			slice.edges[i] = w.readWaiting(r, seq)
		}
		t.waiting = append(t.waiting, slice)
		t.waitingEdges += len(slice.edges)
	}
}

// appendWaiting marks an edge that is never matched by its weight of 0, unless the goal admits that.
func (w *Window) appendWaiting(b []byte, e algo.Edge) []byte {
	if b = wire.AppendFloat(b, e.W); e.W == 0 && w.plan.params.Goal.Admits(0) {
		b = wire.AppendBool(b, numbered(&e))
	}
	if !numbered(&e) {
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

func (w *Window) readWaiting(r *wire.Reader, seq int64) algo.Edge {
	e := algo.Edge{Pos: seq, W: r.Float()}
	if e.W == 0 && (!w.plan.params.Goal.Admits(0) || !r.Bool()) {
		return e
	}
	vertex := func() algo.Vertex { return algo.Vertex(r.Index(len(w.names.vertices))) }
	e.U, e.V = vertex(), vertex()
	if r.Bool() {
		e.Extra = new(algo.Extra)
		for range r.Len() {
			e.Extra.More = append(e.Extra.More, vertex())
		}
		e.Extra.Tags = readTexts(r)
	}
	w.checkNamed(r, e)
	return e
}

func (s *base) appendTo(b []byte) []byte {
	b = wire.AppendCount(wire.AppendInt(b, s.number), len(s.edges))
	var seq int64
	for _, e := range s.edges {
		b, seq = wire.AppendFloat(wire.AppendCount(b, e.Seq-seq), e.W), e.Seq
		b = wire.AppendBytes(wire.AppendBytes(wire.AppendBytes(b, e.U), e.V), e.ID)
		b = appendTexts(appendTexts(b, e.Vertices), e.Tags)
	}
	return b
}

func readBase(r *wire.Reader) *base {
	s := &base{number: r.Int()}
	var seq int64
	for range r.Len() {
		seq += readCount(r)
		s.edges = append(s.edges, event.MatchedEdge{
			Seq: seq, W: r.Float(), U: string(r.Bytes()), V: string(r.Bytes()), ID: string(r.Bytes()),
			Vertices: readTexts(r), Tags: readTexts(r),
		})
	}
	return s
}

func appendTexts(b []byte, texts []string) []byte {
	b = wire.AppendCount(b, len(texts))
	for _, text := range texts {
		b = wire.AppendBytes(b, text)
	}
	return b
}

func readTexts(r *wire.Reader) []string {
	var texts []string
	for range r.Len() {
		texts = append(texts, string(r.Bytes()))
	}
	return texts
}
