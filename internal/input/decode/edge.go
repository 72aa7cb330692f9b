package decode

import (
	"bytes"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
	"github.com/slidematch/slidematch/internal/input/times"
)

// fill makes the edge from what the scan found.
func (d *Decoder) fill(c content, e *input.Edge) *input.Refusal {
	if d.options.Tickets != nil {
		return d.fillTicket(c, nil, e)
	}
	l := c.row
	*e = input.Edge{W: 1}
	if n := d.findOp(c); n != nil {
		if refusal := d.fillOp(l, n, e); refusal != nil || e.Op != input.Add {
			return refusal
		}
	}
	if refusal := d.fillVertices(l, e); refusal != nil {
		return refusal
	}
	if refusal := d.fillWeight(l, e); refusal != nil {
		return refusal
	}
	if refusal := d.fillTime(l, e); refusal != nil {
		return refusal
	}
	if refusal := d.fillLabels(l, e); refusal != nil {
		return refusal
	}
	if e.ID == nil && d.has(d.record.cloud.version) {
		e.ID = d.cloudID()
	}
	return nil
}

// findEnds returns the first pair of ends in the record, and the u of a rival pair.
func (d *Decoder) findEnds(l *layer) (u, v, rival *node) {
	for i := range l.ends {
		a, b := d.find(l.ends[i][0]), d.find(l.ends[i][1])
		switch {
		case a == nil || b == nil:
		case i == 0:
			return a, b, nil
		case u == nil:
			u, v = a, b
		case a != u:
			return u, v, a
		}
	}
	return u, v, nil
}

func (d *Decoder) fillVertices(l *layer, e *input.Edge) (refusal *input.Refusal) {
	u, v, rival := d.findEnds(l)
	d.shape.u = u
	list := d.find(l.vertices)
	if list != nil && list.kind != null {
		if u != nil && (u.kind != null || v.kind != null) {
			return input.Refuse(input.AmbiguousField, "the record has both %s and vertices; choose with --u-field and --v-field, or --vertices-field", u.name)
		}
		return d.fillHyperedge(list, e)
	}
	if u == nil {
		return d.missingEnds(l)
	}
	if rival != nil {
		return input.Refuse(input.AmbiguousField, "the record has both %s and %s; choose with --u-field and --v-field", u.name, rival.name)
	}
	if e.U, refusal = d.name("u", u); refusal == nil {
		e.V, refusal = d.name("v", v)
	}
	return refusal
}

func (d *Decoder) fillHyperedge(list *node, e *input.Edge) *input.Refusal {
	if list.kind != array {
		return input.Refuse(input.BadName, "the vertices, %s, are not a list", input.Quote(d.text(list)))
	}
	refusal := d.eachName("a vertex", list, func(name []byte) *input.Refusal { return d.builder.AddVertex(e, name) })
	if refusal == nil && e.U == nil {
		return input.Refuse(input.BadName, "the list of vertices is empty")
	}
	return refusal
}

func (d *Decoder) fillWeight(l *layer, e *input.Edge) *input.Refusal {
	n := d.find(l.weight)
	switch d.shape.weight = n; {
	case n == nil && edgebuild.Named(d.mapping.WeightField):
		return d.missing(l, "weight-field", d.mapping.WeightField)
	case n == nil:
		return nil
	case n.twice:
		return repeated(n)
	case n.kind == number:
		return edgebuild.SetWeight(e, d.text(n))
	default:
		// A null is refused too: it is how JavaScript and pandas write NaN.
		_, text := d.plain(n)
		refusal := edgebuild.SetWeight(e, bytes.TrimSpace(text))
		if refusal != nil && l != d.record && n.kind == plainString {
			refusal.Detail += "; a decimal in base64 needs its scale, so set the connector's schemas.enable to true, or its decimal.handling.mode to double"
		}
		return refusal
	}
}

func (d *Decoder) fillTime(l *layer, e *input.Edge) *input.Refusal {
	refusal := d.fillAnyTime(l, e)
	if refusal == nil && !e.HasTime && edgebuild.Named(d.mapping.TimeField) {
		return d.missing(l, "time-field", d.mapping.TimeField)
	}
	return refusal
}

// fillAnyTime is for records that may go without a time.
func (d *Decoder) fillAnyTime(l *layer, e *input.Edge) *input.Refusal {
	n := d.findTime(l)
	switch {
	case n == nil:
		return nil
	case n.twice:
		return repeated(n)
	case n.kind == number && d.meaningOf(n) == nil: // most are
		if !d.sawTime {
			d.doubtDays(d.text(n))
		}
		return edgebuild.SetTime(e, d.times.ForCounts(), d.text(n))
	}
	if parser, text := d.timeAt(n); len(text) > 0 {
		return edgebuild.SetTime(e, parser, text)
	}
	return nil
}

// timeAt returns the text of a time, which is empty for none, and the parser for it.
func (d *Decoder) timeAt(n *node) (times.Parser, []byte) {
	switch {
	case n.kind == null:
		return d.times, nil
	case n.kind == number && d.meaningOf(n) != nil && n.meaning.times != nil && d.times.Guesses():
		return *n.meaning.times, d.text(n)
	case n.kind == number:
		return d.times.ForCounts(), d.text(n)
	}
	_, text := d.plain(n)
	return d.times, bytes.TrimSpace(text)
}

// doubtDays looks at the first time only, since a count of seconds from 0 passes through any range.
func (d *Decoder) doubtDays(text []byte) {
	const year1980, year2100 = 3652, 47482
	d.sawTime = true
	if n, _ := edgebuild.Number(text); d.times.Guesses() && n >= year1980 && n < year2100 {
		d.warn("the times are read as seconds of 1 January 1970; if they count days, as a Debezium Date does, give --time-format days, or else --time-format s")
	}
}

func (d *Decoder) findTime(l *layer) *node {
	if n := d.find(l.time); n != nil {
		return n
	}
	if n := d.find(l.perhapsTime); n != nil && (times.Evident(d.text(n)) || d.meaningOf(n) != nil && n.meaning.times != nil) {
		return n
	}
	return nil
}

// fillLabels reads the id, the window id and the tags.
func (d *Decoder) fillLabels(l *layer, e *input.Edge) (refusal *input.Refusal) {
	if n := d.find(l.id); !empty(n) {
		if e.ID, refusal = d.name("the id", n); refusal != nil {
			refusal.Detail += "; if it is not needed, give --id-field none"
			return refusal
		}
	}
	if refusal = d.fillWindowID(l, e, nil); refusal != nil {
		return refusal
	}
	if n := d.find(l.tags); !empty(n) {
		refusal = d.eachName("a tag", n, func(tag []byte) *input.Refusal { return d.builder.AddTag(e, tag) })
		if refusal != nil && refusal.Reason == input.BadName {
			refusal.Detail += "; if tags are not needed, give --tags-field none"
		}
	}
	return refusal
}

// fillWindowID takes the one that is implied, unless nil, if the record lacks the field.
func (d *Decoder) fillWindowID(l *layer, e *input.Edge, implied []byte) (refusal *input.Refusal) {
	if !edgebuild.Named(d.mapping.WindowIDField) {
		return nil
	}
	switch n := d.find(l.windowID); {
	case !empty(n):
		e.WindowID, refusal = d.name("the window id", n)
	case implied != nil:
		e.WindowID, refusal = implied, d.builder.CheckName("the window id", implied)
	default:
		refusal = d.missing(l, "window-id-field", d.mapping.WindowIDField)
	}
	return refusal
}

func empty(n *node) bool {
	return n == nil || n.kind == null || n.kind == plainString && n.end-n.start == len(`""`)
}

// text returns a string's content, or any other value as it is written.
func (d *Decoder) text(n *node) []byte { return d.textAt(n.kind, n.start, n.end) }

func (d *Decoder) textAt(kind kind, start, end int) []byte {
	switch text := d.scanner.text; kind {
	case plainString:
		return text[start+1 : end-1]
	case escapedString:
		from := len(d.unescaped)
		d.unescaped = appendUnescaped(d.unescaped, text[start+1:end-1])
		return d.unescaped[from:]
	default:
		return text[start:end]
	}
}

func (d *Decoder) name(part string, n *node) ([]byte, *input.Refusal) {
	if n.twice {
		return nil, repeated(n)
	}
	if n.kind == plainString && d.meaningOf(n) == nil { // most are
		name := d.scanner.text[n.start+1 : n.end-1]
		return name, d.builder.CheckName(part, name)
	}
	kind, text := d.nameText(n)
	name, refusal := asName(part, kind, text)
	if refusal != nil {
		return nil, refusal
	}
	return name, d.builder.CheckName(part, name)
}

// asName keeps a number as its digits, so 7 is "7" and a 64-bit id loses nothing.
func asName(part string, kind kind, text []byte) ([]byte, *input.Refusal) {
	if kind == plainString || kind == escapedString {
		return text, nil
	}
	if digits, ok := edgebuild.Whole(text); ok {
		return digits, nil
	}
	return nil, input.Refuse(input.BadName, "%s, %s, is neither a string nor an integer", part, input.Quote(text))
}

// eachName visits the names in an array, or a name that stands alone.
func (d *Decoder) eachName(part string, n *node, visit func([]byte) *input.Refusal) *input.Refusal {
	if n.twice {
		return repeated(n)
	}
	text, i, last := d.scanner.text, n.start, n.end
	if n.kind == array {
		i, last = skipSpace(text, i+1), last-1
	}
	for i < last {
		end, kind := d.scanner.value(i, nil, 0)
		name, refusal := asName(part, kind, d.textAt(kind, i, end))
		if refusal == nil {
			refusal = visit(name)
		}
		if refusal != nil {
			return refusal
		}
		i = skipSpace(text, skipSpace(text, end)+1)
	}
	return nil
}
