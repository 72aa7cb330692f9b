package window

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/wire"
)

// AppendCheckpoint appends the whole state, and changes nothing. It stands for
// all journals so far, so take the last of them first.
func (w *Window) AppendCheckpoint(b []byte) []byte {
	if w.catchUp(); w.packed != nil {
		return append(b, w.packed...)
	}
	b = wire.AppendCount(w.rules.appendTo(b), w.seq)
	b = wire.AppendInt(b, w.untilSweep)
	b = w.shifts.appendTo(w.ids.appendTo(w.names.appendTo(b)))
	if w.time != nil {
		b = w.appendTimeline(b)
	}
	if w.edits != nil {
		b = w.edits.withdrawals.appendTo(b)
	}
	if w.seating != nil {
		b = w.seating.appendTo(b)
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
	if w.edits != nil {
		w.edits.withdrawals.load(r)
	}
	if w.seating != nil {
		w.loadSeats(r)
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
		if w.checkNamed(r, e); w.edits != nil {
			w.ownID(e.Pos)
		}
	}, func(algo.Vertex) {})
	return r.Err()
}

// ownID makes a held edge the owner of its id, if it has one.
func (w *Window) ownID(pos int64) {
	seq, _ := w.shifts.find(pos)
	if index, found := w.ids.index(seq); found {
		w.edits.owners.claim(&w.ids, index).set(index, pos)
	}
}

// readVertex allows 0 in a window that has no vertices, for entries that use none.
func (w *Window) readVertex(r *wire.Reader) algo.Vertex {
	return algo.Vertex(r.Index(max(len(w.names.vertices), 1)))
}

func (w *Window) checkNamed(r *wire.Reader, e algo.Edge) {
	for v := range e.Vertices() {
		if !w.names.has(int(v)) {
			r.Fail("a stored edge has a vertex without a name")
		}
	}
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
