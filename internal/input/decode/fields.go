package decode

import (
	"bytes"
	"slices"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
	"github.com/slidematch/slidematch/internal/input/ticket"
	"github.com/slidematch/slidematch/internal/input/times"
)

// fillFields gives a ticket the members of its row that have no role, or that the rule reads.
func (d *Decoder) fillFields(c content, e *input.Edge) *input.Refusal {
	l, w := c.row, &d.fields
	w.Reset()
	roles, schema := [...]*node{d.findID(c), d.findTime(l), d.find(l.operation), d.find(l.windowID), d.find(l.assignment)}, d.schemaOf(l)
	for name, value := range d.members(l.self.span) {
		hasRole := slices.ContainsFunc(roles[:], func(n *node) bool { return n != nil && n.start == value.start })
		if hasRole || bytes.HasPrefix(name, []byte(ticket.MetadataPrefix)) {
			if _, needed := d.options.Tickets.NeedOf(string(name)); !needed {
				continue
			}
		}
		if bytes.EqualFold(name, []byte(ticket.Until)) {
			continue
		}
		if refusal := d.writeField(name, value, schema.member(name)); refusal != nil {
			return refusal
		}
	}
	refusal := d.writeUntil(l.until)
	e.Fields = w.Fields()
	return refusal
}

func (d *Decoder) writeField(name []byte, value span, schema *connectSchema) *input.Refusal {
	if refusal := ticket.CheckText(name, name); refusal != nil {
		return refusal
	}
	d.fields.Name(name)
	if millis, ok := d.timestampAsNumber(name, value); ok {
		d.fields.Number(float64(millis))
		return nil
	}
	if string(name) == ticket.Capacity && d.isProtobufZero(value) {
		d.warn("a Protobuf ticket has the capacity 0, so it is never matched; if it was meant to have none, declare the field as optional")
	}
	return d.writeValue(&d.fields, name, value, schema)
}

// timestampAsNumber serves a rule that computes with a timestamp, which Avro and Protobuf give in RFC 3339.
func (d *Decoder) timestampAsNumber(name []byte, value span) (millis int64, ok bool) {
	const date = len("2006-01-02")
	if value.kind != plainString {
		return 0, false
	}
	text := d.textAt(value.kind, value.start, value.end)
	if len(text) <= date || text[date] != 'T' {
		return 0, false
	}
	if need, _ := d.options.Tickets.NeedOf(string(name)); need.Kind != ticket.Number {
		return 0, false
	}
	millis, err := times.Parser{}.Parse(text)
	return millis, err == nil
}

// isProtobufZero reports whether a value may be a number that was never set.
func (d *Decoder) isProtobufZero(value span) bool {
	return d.fromProtobuf && string(d.scanner.text[value.start:value.end]) == "0"
}

func (d *Decoder) writeUntil(n *node) *input.Refusal {
	switch {
	case !d.has(n) || d.isProtobufZero(n.span):
		return nil
	case n.twice:
		return repeated(n)
	}
	parser, text := d.timeAt(n)
	if len(text) == 0 {
		return nil
	}
	return d.fields.Until(parser, text)
}

// WriteJSON writes a valid JSON text as the value of a ticket's field, as if a record had it.
func (d *Decoder) WriteJSON(w *ticket.Writer, field, text []byte) *input.Refusal {
	var root node
	d.unescaped = d.unescaped[:0]
	if d.scanner.scan(text, &root) != 0 {
		return d.tooDeep()
	}
	return d.writeValue(w, field, root.span, nil)
}

// writeValue writes a value within a field. Its schema may be nil.
func (d *Decoder) writeValue(w *ticket.Writer, field []byte, value span, schema *connectSchema) *input.Refusal {
	kind, text := d.unboxed(value)
	if m := schema.logicalType(); m != nil && m.times == nil && (value.kind == plainString || value.kind == escapedString) {
		kind, text = d.decimal(value, m.scale)
	} else if m != nil && m.times != nil && kind == number {
		if millis, err := m.times.Parse(text); err == nil {
			w.Number(float64(millis))
			return nil
		}
	}
	switch kind {
	case null:
		w.Null()
	case boolean:
		w.Truth(text[0] == 't')
	case number:
		if x, ok := edgebuild.Number(text); ok {
			w.Spelled(x, text)
		} else {
			w.Text(text) // a decimal that is too long
		}
	case plainString, escapedString:
		w.Text(text)
		return ticket.CheckText(field, text)
	default:
		if value.kind == array {
			return d.writeList(w, field, value, schema)
		}
		return d.writeObject(w, field, value, schema)
	}
	return nil
}

func (d *Decoder) writeList(w *ticket.Writer, field []byte, list span, schema *connectSchema) *input.Refusal {
	if schema != nil {
		schema = schema.Items
	}
	w.List()
	for item := (span{start: d.firstIn(list)}); item.start < list.end-1; item.start = d.nextAfter(item) {
		item.end, item.kind = d.scanner.value(item.start, nil, 0)
		if refusal := d.writeValue(w, field, item, schema); refusal != nil {
			return refusal
		}
	}
	w.End()
	return nil
}

func (d *Decoder) writeObject(w *ticket.Writer, field []byte, value span, schema *connectSchema) *input.Refusal {
	w.Object()
	// A loop over members would allocate here, where it recurses.
	for i := d.firstIn(value); i < value.end-1; {
		name, member := d.memberAt(i)
		i = d.nextAfter(member)
		w.Name(name)
		refusal := ticket.CheckText(field, name)
		if refusal == nil {
			refusal = d.writeValue(w, field, member, schema.member(name))
		}
		if refusal != nil {
			return refusal
		}
	}
	w.End()
	return nil
}
