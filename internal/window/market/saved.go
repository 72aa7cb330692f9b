package market

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/step"
	"github.com/slidematch/slidematch/internal/wire"
)

// AppendRecord implements [Saved].
func (m *Edges) AppendRecord(b []byte, form Form, in *input.Edge, e *step.Entry) []byte {
	b, form = appendSpared(b, form, in)
	if form&hasExtra != 0 {
		b = wire.AppendTexts(wire.AppendCount(b, len(e.Extra.More)), e.Extra.Tags)
	}
	if form&isEdge != 0 && form&hasWeight != 0 || in.Op == input.Resize {
		b = wire.AppendFloat(b, in.W)
	}
	if form&hasID != 0 {
		b = wire.AppendBytes(b, in.ID)
	}
	out := vertexWriter{names: &m.names, fresh: m.fresh}
	switch {
	case form&isEdge != 0:
		b = out.append(out.append(b, e.U), e.V)
		if e.Extra != nil {
			for _, v := range e.Extra.More {
				b = out.append(b, v)
			}
		}
	case m.numbersEnds(in):
		named := endsOf(in)
		b = wire.AppendCount(b, int(named))
		if named == bothEnds {
			b = out.append(b, e.U)
		}
		if named != noEnds {
			b = out.append(b, e.V)
		}
	case form&hasVertices != 0:
		b = wire.AppendCount(wire.AppendCount(b, e.U), e.V)
	}
	return b
}

// vertexWriter spells out a name only where it gets its number.
type vertexWriter struct {
	names *names
	fresh []algo.Vertex
}

func (w *vertexWriter) append(b []byte, v algo.Vertex) []byte {
	if len(w.fresh) == 0 || w.fresh[0] != v {
		return wire.AppendCount(b, int64(v)+1)
	}
	w.fresh = w.fresh[1:]
	return wire.AppendBytes(append(b, 0), w.names.of(v))
}

// ReadRecord implements [Saved]. The record has its op, and gets all else but its names. A tick gets no entry.
func (m *Edges) ReadRecord(r *wire.Reader, form Form, in *input.Edge, e *step.Entry) {
	in.W, form = 1, readSpared(r, form, in)
	if form&hasExtra != 0 {
		in.More = make([][]byte, r.Len())
		for range r.Len() {
			in.Tags = append(in.Tags, r.Bytes())
		}
	}
	if form&isEdge != 0 && form&hasWeight != 0 || in.Op == input.Resize {
		in.W = r.Float()
	}
	if form&hasID != 0 {
		in.ID = r.Bytes()
	}
	if in.Op != input.Tick {
		m.enter(form, in, r, e)
	}
	if form&isEdge != 0 && (e.U == e.V || in.Op != input.Add || !m.rules.Goal.Admits(e.W)) {
		r.Fail("the journal has an edge that cannot be matched")
	}
}

// Append implements [Saved].
func (m *Edges) Append(b []byte) []byte {
	b = m.shifts.appendTo(m.ids.appendTo(m.names.appendTo(wire.AppendInt(m.spared.appendTo(m.names.overrides.appendTo(b)), m.untilSweep))))
	if m.timeline != nil {
		b = m.timeline.appendTo(b)
	}
	return b
}

// Load implements [Saved].
func (m *Edges) Load(r *wire.Reader) {
	m.names.overrides.load(r)
	m.spared.load(r)
	m.untilSweep = int(r.Int())
	m.names.load(r, m.rules.Capacities)
	m.ids.load(r)
	m.shifts.load(r)
	if m.timeline != nil {
		m.timeline.load(r, &m.names)
	}
}

// AppendEntry implements [Saved].
func (m *Edges) AppendEntry(b []byte, e *step.Entry, now int64) []byte {
	return m.editing.AppendEntry(b, e, now)
}

// ReadEntry implements [Saved].
func (m *Edges) ReadEntry(r *wire.Reader, e *step.Entry, now int64) { m.editing.ReadEntry(r, e, now) }

// AppendSolver implements [Saved].
func (m *Edges) AppendSolver(b []byte) []byte {
	b, err := m.solver.AppendBinary(b)
	if err != nil {
		panic(err) // a matcher does no I/O
	}
	return b
}

// LoadSolver implements [Saved]. It comes after all that decides the capacities.
func (m *Edges) LoadSolver(r *wire.Reader) error {
	saved := r.Rest()
	if err := r.Err(); err != nil {
		return err
	}
	if err := m.solver.UnmarshalBinary(saved); err != nil {
		return err
	}
	m.solver.Holds(func(e algo.Edge) {
		m.held++
		m.names.check(r, e)
		m.editing.loaded(r, e.Pos)
	}, func(algo.Vertex) {})
	return r.Err()
}
