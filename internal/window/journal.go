package window

import (
	"fmt"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/capacity"
	"github.com/slidematch/slidematch/internal/wire"
)

// journal collects the accepted edges in the form of docs/state.md.
type journal struct {
	untaken []byte
	// time is that of the last untaken edge.
	time             int64
	keepsFirstLayout bool
}

// An entry's first byte says what follows. It is 0 for an edge that is never matched.
const (
	isMatchable = 1 << iota
	hasWeight
	hasID
	hasExtra
	entryKinds
)

// record numbers an edge and writes it to the journal.
func (w *Window) record(in *input.Edge) algo.Edge {
	j := &w.journal
	if len(j.untaken) == 0 {
		w.follow(w.nextRules())
		j.untaken, j.time = wire.AppendCount(w.rules.appendTo(j.untaken), w.seq), 0
	}
	kind := w.plan.kindOf(in)
	j.untaken = append(j.untaken, kind)
	if w.time != nil {
		j.untaken, j.time = wire.AppendInt(j.untaken, in.Time-j.time), in.Time
	}
	if kind&hasExtra != 0 {
		tags := w.plan.tagsOf(in)
		j.untaken = wire.AppendCount(wire.AppendCount(j.untaken, len(in.More)), len(tags))
		for _, tag := range tags {
			j.untaken = wire.AppendBytes(j.untaken, tag)
		}
	}
	if kind&hasWeight != 0 {
		j.untaken = wire.AppendFloat(j.untaken, in.W)
	}
	if kind&hasID != 0 {
		j.untaken = wire.AppendBytes(j.untaken, in.ID)
	}
	if kind == 0 {
		return algo.Edge{}
	}
	return w.number(in, w.recordVertex)
}

func (p *Plan) kindOf(in *input.Edge) byte {
	if !p.matchable(in) {
		return 0
	}
	kind := byte(isMatchable)
	if in.W != 1 {
		kind |= hasWeight
	}
	if len(in.ID) > 0 {
		kind |= hasID
	}
	if len(in.More)+len(p.tagsOf(in)) > 0 {
		kind |= hasExtra
	}
	return kind
}

// recordVertex spells out a name only when it gets its number.
func (w *Window) recordVertex(side capacity.Side, name []byte) algo.Vertex {
	known := w.names.count
	v, j := w.vertex(side, name), &w.journal
	if w.names.count == known {
		j.untaken = wire.AppendCount(j.untaken, int64(v)+1)
	} else {
		j.untaken = wire.AppendBytes(append(j.untaken, 0), name)
	}
	return v
}

// TakeJournal returns the edges accepted since it was last called, or nil if
// there are none. The bytes are the caller's.
func (w *Window) TakeJournal() []byte {
	taken := w.journal.untaken
	w.journal.untaken = nil
	return taken
}

// Replay applies the next journal, and emits nothing. After an error the
// window must not be used.
func (w *Window) Replay(saved []byte) error {
	w.unpack()
	r := wire.NewReader(saved)
	if err := w.followSaved(r); err != nil {
		return err
	}
	if after := readCount(r); r.Err() == nil && after != w.seq {
		return fmt.Errorf("saved state is corrupt: a journal goes on from edge %d, but the state before it ends at edge %d", after, w.seq)
	}
	// The entry has no names: each vertex is read when it is asked for.
	entry := input.Edge{HasTime: true}
	vertex := func(side capacity.Side, _ []byte) algo.Vertex { return w.replayVertex(r, side) }
	for r.More() {
		kind := w.readEntry(r, &entry)
		var e algo.Edge
		if kind != 0 {
			e = w.number(&entry, vertex)
		}
		if w.admit(&entry) != nil || (kind != 0 && (!numbered(&e) || !w.plan.params.Goal.Admits(e.W))) {
			r.Fail("the journal has an edge that the window refuses")
		}
		if r.Err() == nil {
			w.accept(e, entry.Time, entry.ID, output{})
		}
	}
	return r.Close()
}

// readEntry reads all of an entry but its vertices.
func (w *Window) readEntry(r *wire.Reader, entry *input.Edge) (kind int) {
	kind = r.Index(entryKinds)
	entry.W, entry.ID, entry.More, entry.Tags = 1, nil, nil, nil
	if w.time != nil {
		entry.Time += r.Int()
	}
	if kind&hasExtra != 0 {
		entry.More = make([][]byte, r.Len())
		for range r.Len() {
			entry.Tags = append(entry.Tags, r.Bytes())
		}
	}
	if kind&hasWeight != 0 {
		entry.W = r.Float()
	}
	if kind&hasID != 0 {
		entry.ID = r.Bytes()
	}
	return kind
}

func (w *Window) replayVertex(r *wire.Reader, side capacity.Side) algo.Vertex {
	v := r.Index(len(w.names.vertices)+1) - 1
	if v < 0 {
		return w.vertex(side, r.Bytes())
	}
	if !w.names.has(v) {
		r.Fail("the journal has a vertex without a name")
	}
	return algo.Vertex(v)
}
