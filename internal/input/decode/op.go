package decode

import (
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
)

// findOp passes over the op of a change event's envelope.
func (d *Decoder) findOp(c content) *node {
	n := d.find(c.row.operation)
	if empty(n) || c.kind != plain && c.envelope != nil && n == c.envelope.op {
		return nil
	}
	return n
}

// fillOp reads the op and, unless that is to add an edge, the rest of the record.
func (d *Decoder) fillOp(l *layer, op *node, e *input.Edge) *input.Refusal {
	if op.twice && d.options.Removes() {
		return repeated(op)
	}
	refusal := d.builder.SetOp(e, d.text(op))
	if refusal != nil || e.Op == input.Add {
		return refusal
	}
	switch refusal = d.fillAnyTime(l, e); {
	case refusal != nil:
	case e.Op == input.Release:
		refusal = d.fillRelease(l, e)
	default:
		refusal = d.fillLabels(l, e)
	}
	e.Tags = nil
	if refusal == nil && e.Op != input.Tick && (e.Op != input.Remove || e.ID == nil) {
		refusal = d.fillOperands(l, e)
	}
	if refusal == nil && e.Op == input.Resize {
		refusal = d.fillCapacity(l, e)
	}
	if refusal != nil {
		return refusal
	}
	return edgebuild.CheckOperands(e)
}

func (d *Decoder) fillCapacity(l *layer, e *input.Edge) *input.Refusal {
	switch n := d.find(l.capacity); {
	case n == nil:
		return edgebuild.SetCapacity(e, nil)
	case n.twice:
		return repeated(n)
	case empty(n):
		return edgebuild.SetCapacity(e, []byte{})
	default:
		return edgebuild.SetCapacity(e, d.text(n))
	}
}

// fillRelease reads the assignment and the window id. A release has no use for an id of its own.
func (d *Decoder) fillRelease(l *layer, e *input.Edge) (refusal *input.Refusal) {
	var implied []byte
	switch n := d.find(l.assignment); {
	case empty(n):
	case n.twice:
		return repeated(n)
	default:
		_, id := d.nameText(n)
		if implied, refusal = edgebuild.SetAssignment(e, id); refusal != nil {
			return refusal
		}
	}
	return d.fillWindowID(l, e, implied)
}

// fillOperands reads both ends if the record has them, and otherwise the first that it has.
func (d *Decoder) fillOperands(l *layer, e *input.Edge) (refusal *input.Refusal) {
	if u, v, _ := d.findEnds(l); !empty(u) && !empty(v) || !empty(d.find(l.vertices)) {
		return d.fillVertices(l, e)
	}
	for _, pair := range l.ends {
		if u := d.find(pair[0]); !empty(u) && u.kind != object {
			e.U, refusal = d.name("u", u)
			break
		}
		if v := d.find(pair[1]); !empty(v) {
			e.V, refusal = d.name("v", v)
			break
		}
	}
	return refusal
}
