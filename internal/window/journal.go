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

// An entry begins with its kind, which says what follows. That is 0 for an edge that does nothing.
const (
	isMatchable = 1 << iota
	hasWeight
	hasID
	hasExtra
	// lacksOwnTime marks an edge that has its record's timestamp, and a removal that has no time.
	lacksOwnTime
	// opUnit times the record's [input.Op] is the rest.
	opUnit

	// hasVertices stands in for hasWeight where there is no isMatchable.
	hasVertices = hasWeight

	firstEntryKinds, entryKinds = lacksOwnTime, opUnit * int(input.Truncate)
)

// record makes a record's entry and writes it to the journal.
func (w *Window) record(in *input.Edge) entry {
	j := &w.journal
	if len(j.untaken) == 0 {
		w.follow(w.nextRules())
		j.untaken, j.time = wire.AppendCount(w.rules.appendTo(j.untaken), w.seq), 0
	}
	if !w.plan.matchable(in) {
		return w.recordUnmatched(in)
	}
	kind, tags := isMatchable, w.plan.tagsOf(in)
	if in.W != 1 {
		kind |= hasWeight
	}
	if len(in.ID) > 0 {
		kind |= hasID
	}
	if len(in.More)+len(tags) > 0 {
		kind |= hasExtra
	}
	if w.recordKind(in, kind); kind&hasExtra != 0 {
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
	return w.entryOf(in, w.recordVertex)
}

func (w *Window) recordUnmatched(in *input.Edge) entry {
	var e entry
	j, kind, seated := &w.journal, opUnit*int(in.Op), w.plan.seats(in)
	if !seated {
		e = w.unmatchedEntryOf(in)
	}
	if w.plan.effectsOf(in, false)&dropsID != 0 {
		kind |= hasID
	}
	if e.has(usesVertices) {
		kind |= hasVertices
	}
	if w.recordKind(in, kind); kind&hasID != 0 {
		j.untaken = wire.AppendBytes(j.untaken, in.ID)
	}
	if seated {
		j.untaken = wire.AppendCount(j.untaken, int(endsOf(in)))
		return w.seatedEntryOf(in, endsOf(in), w.recordVertex)
	}
	if kind&hasVertices != 0 {
		j.untaken = wire.AppendCount(wire.AppendCount(j.untaken, e.U), e.V)
	}
	return e
}

// recordKind writes the kind and the time.
func (w *Window) recordKind(in *input.Edge, kind int) {
	j, at := &w.journal, in.Time
	switch {
	case w.time == nil:
		j.untaken = wire.AppendCount(j.untaken, kind)
		return
	case !w.time.dates(in):
		kind, at = kind|lacksOwnTime, j.time
	case in.Stamped && in.Op == input.Add && w.edits != nil:
		kind |= lacksOwnTime
	}
	j.untaken, j.time = wire.AppendInt(wire.AppendCount(j.untaken, kind), at-j.time), at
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
	w.catchUp()
	taken := w.journal.untaken
	w.journal.untaken = nil
	return taken
}

// Replay applies the next journal, and emits nothing. After an error the
// window must not be used.
func (w *Window) Replay(saved []byte) error {
	w.ready()
	r := wire.NewReader(saved)
	if err := w.followSaved(r); err != nil {
		return err
	}
	if after := readCount(r); r.Err() == nil && after != w.seq {
		return fmt.Errorf("saved state is corrupt: a journal goes on from edge %d, but the state before it ends at edge %d", after, w.seq)
	}
	// The record has no names: each vertex is read when it is asked for.
	var in input.Edge
	vertex := func(side capacity.Side, _ []byte) algo.Vertex { return w.replayVertex(r, side) }
	for r.More() {
		var e entry
		switch kind := w.readRecord(r, &in); {
		case kind&isMatchable != 0:
			if e = w.entryOf(&in, vertex); e.U == e.V || in.Op != input.Add || !w.plan.params.Goal.Admits(e.W) {
				r.Fail("the journal has an edge that cannot be matched")
			}
		case w.plan.seats(&in):
			e = w.seatedEntryOf(&in, ends(r.Index(int(kindsOfEnds))), vertex)
		default:
			e = w.readUnmatched(r, &in, kind&hasVertices != 0)
		}
		if w.admit(&in) != nil || in.Op == input.Tick && w.time == nil {
			r.Fail("the journal has an edge that the window refuses")
		}
		switch {
		case r.Err() != nil:
		case in.Op == input.Tick:
			w.moveClock(&in, output{replay: r})
		default:
			w.accept(&e, &in, output{replay: r})
		}
	}
	w.tally = Tally{}
	return r.Close()
}

// readRecord reads all of an entry but its vertices.
func (w *Window) readRecord(r *wire.Reader, in *input.Edge) (kind int) {
	if w.rules.layout == firstLayout {
		kind = r.Index(firstEntryKinds)
	} else {
		kind = r.Index(entryKinds)
	}
	*in = input.Edge{Op: input.Op(kind / opUnit), W: 1, Time: in.Time, Stamped: kind&lacksOwnTime != 0}
	if w.time != nil {
		in.Time, in.HasTime = in.Time+r.Int(), !in.Stamped || in.Op == input.Add
	}
	if kind&hasExtra != 0 {
		in.More = make([][]byte, r.Len())
		for range r.Len() {
			in.Tags = append(in.Tags, r.Bytes())
		}
	}
	if kind&isMatchable != 0 && kind&hasWeight != 0 {
		in.W = r.Float()
	}
	if kind&hasID != 0 {
		in.ID = r.Bytes()
	}
	return kind
}

func (w *Window) readUnmatched(r *wire.Reader, in *input.Edge, named bool) entry {
	e := entry{effects: w.plan.effectsOf(in, named)}
	if named {
		e.U, e.V = w.readVertex(r), w.readVertex(r)
		w.checkNamed(r, e.Edge)
	}
	return e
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
