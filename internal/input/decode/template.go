package decode

import (
	"bytes"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
	"github.com/slidematch/slidematch/internal/input/times"
)

const (
	// learnEvery is how many records must miss the template before another is made, which bounds the cost where none fits.
	learnEvery = 64
	// longestTemplate bounds the record that one is made from.
	longestTemplate = 4 << 10
)

// role is what a value is to the edge.
type role uint8

const (
	unused role = iota
	asU
	asV
	asWeight
	asTime
	asID
	asWindowID
)

// template is a flat record with its values left out. A producer's records mostly differ in nothing
// else, and one that fits needs no search for its fields: they mean what they meant before.
// It never changes, so any goroutine may use it.
type template struct {
	holes []hole
	// end follows the last hole.
	end []byte

	times   times.Parser
	builder edgebuild.Builder
}

// hole is the place of a number or of a string without escapes.
type hole struct {
	before []byte
	kind   kind
	role   role
}

// decode reports whether a record fits the template and gave an edge. If not, the record must be decoded in full.
func (t *template) decode(s *scanner, value []byte, e *input.Edge) bool {
	if t == nil {
		return false
	}
	*e = input.Edge{}
	s.text, e.W = value, 1
	at := 0
	for i := range t.holes {
		h := &t.holes[i]
		start := at + len(h.before)
		if start >= len(value) || string(value[at:start]) != string(h.before) {
			return false
		}
		var text []byte
		if h.kind == number {
			at = s.number(start)
			if at < 0 {
				return false
			}
			text = value[start:at]
		} else {
			var kind kind
			at, kind = s.string(start)
			if at < 0 || kind != plainString || value[start] != '"' {
				return false
			}
			text = value[start+1 : at-1]
		}
		if !t.fillHole(h, text, e) {
			return false
		}
	}
	return string(value[at:]) == string(t.end)
}

func (t *template) fillHole(h *hole, text []byte, e *input.Edge) (ok bool) {
	switch h.role {
	case unused:
		return true
	case asWeight:
		return edgebuild.TrySetWeight(e, text)
	case asTime:
		if h.kind == number {
			return edgebuild.SetTime(e, t.times.ForCounts(), text) == nil
		}
		text = bytes.TrimSpace(text)
		return len(text) > 0 && edgebuild.SetTime(e, t.times, text) == nil
	}
	if h.kind == number {
		if text, ok = edgebuild.Whole(text); !ok {
			return false
		}
	}
	switch h.role {
	case asU:
		e.U = text
	case asV:
		e.V = text
	case asID:
		e.ID = text
	default:
		e.WindowID = text
	}
	return t.builder.CheckName("", text) == nil
}

// learnTemplate makes a template of the record that has just given an edge, if it is of the plainest kind.
func (d *Decoder) learnTemplate(value []byte) {
	d.untilLearn--
	if d.untilLearn > 0 {
		return
	}
	d.untilLearn = learnEvery
	roles := d.roles()
	if roles == nil || len(value) > longestTemplate || value[0] != '{' || !bytes.Equal(value, d.scanner.text) {
		return
	}
	value = bytes.Clone(value)
	var holes []hole
	at := 0
	for key, found := range d.members(d.record.self.span) {
		n, _ := d.record.self.member(key)
		role, known := roles[n]
		if found.kind != number && found.kind != plainString || n != nil && (!known || n.start != found.start) {
			return
		}
		holes, at = append(holes, hole{value[at:found.start], found.kind, role}), found.end
	}
	d.template.Store(&template{holes, value[at:], d.times, edgebuild.Builder{MaxNameBytes: d.builder.MaxNameBytes}})
}

// roles returns nil if some value of the record could change how the others are read.
func (d *Decoder) roles() map[*node]role {
	l := d.record
	for _, n := range [...]*node{l.op, l.deleted, l.flatOp, l.schema, l.payload.self, l.after.self, l.cloud.version, l.cloud.op} {
		if d.has(n) {
			return nil
		}
	}
	u, v, _ := d.findEnds(l)
	if u == nil || d.find(l.operation) != nil || d.find(l.tags) != nil || d.find(l.vertices) != nil || d.find(l.time) == nil && d.find(l.perhapsTime) != nil {
		return nil
	}
	places := [...]*node{asU: u, asV: v, asWeight: d.find(l.weight), asTime: d.find(l.time), asID: d.find(l.id), asWindowID: d.find(l.windowID)}
	roles := map[*node]role{}
	for r, n := range places {
		if _, taken := roles[n]; taken {
			return nil
		}
		if n != nil {
			roles[n] = role(r)
		}
	}
	return roles
}
