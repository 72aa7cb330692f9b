package decode

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
	"github.com/slidematch/slidematch/internal/input/ticket"
)

// Describe says which fields the edge or ticket just decoded was taken from.
func (d *Decoder) Describe() string {
	c := d.unwrap()
	l := c.row
	u, v, _ := d.findEnds(l)
	type part struct {
		name, setting string
		place         *node
	}
	parts := []part{
		{"u", d.mapping.UField, u},
		{"v", d.mapping.VField, v},
		{"vertices", d.mapping.VerticesField, d.find(l.vertices)},
		{"weight", d.mapping.WeightField, d.find(l.weight)},
		{"time", d.mapping.TimeField, d.findTime(l)},
		{"id", d.mapping.IDField, d.find(l.id)},
		{"window id", d.mapping.WindowIDField, d.find(l.windowID)},
		{"tags", d.mapping.TagsField, d.find(l.tags)},
		{"op", d.mapping.OpField, d.findOp(c)},
	}
	form := d.options.Tickets
	if form != nil {
		parts = []part{
			{"id", d.mapping.IDField, d.findID(c)},
			{"time", d.mapping.TimeField, d.findTime(l)},
			{ticket.Until, "", d.find(field{l.until})},
			{"window id", d.mapping.WindowIDField, d.find(l.windowID)},
			{"op", d.mapping.OpField, d.findOp(c)},
		}
	}
	var taken, used []string
	for _, part := range parts {
		if part.place == nil {
			continue
		}
		if part.setting == "" {
			part.setting = cmp.Or(part.place.path, string(part.place.name))
		}
		taken = append(taken, part.name+" = "+input.Quote(part.setting))
		used = append(used, strings.ToLower(part.setting))
		for _, step := range steps(part.setting) {
			used = append(used, strings.ToLower(step))
		}
	}
	text := strings.Join(taken, ", ")
	unused := slices.DeleteFunc(d.fieldNames(l), func(key string) bool { return slices.Contains(used, strings.ToLower(key)) })
	switch {
	case form != nil:
		if d.findID(c) == nil {
			text = strings.Join(append([]string{"id = the row's key"}, taken...), ", ")
		}
		if read := slices.DeleteFunc(d.fieldNames(l), func(key string) bool { return !form.Reads(key) }); len(read) > 0 {
			text += "; fields: " + input.QuoteAll(read)
		}
		unused = slices.DeleteFunc(unused, form.Reads)
	case d.find(l.weight) == nil:
		text += "; no weight, so 1 (--weight-field names one)"
	}
	if len(unused) > 0 {
		text += "; not used: " + input.QuoteAll(unused)
	}
	return text
}

// shape is what tells one mapping of a record from another.
type shape struct{ u, weight *node }

// tellShape keeps the latest shape first.
func (d *Decoder) tellShape() {
	if i := slices.Index(d.shapes, d.shape); i >= 0 {
		d.shapes[0], d.shapes[i] = d.shapes[i], d.shapes[0]
		return
	}
	d.shapes = slices.Insert(d.shapes, 0, d.shape)
	var names [2]string
	for i, n := range []*node{d.shape.u, d.shape.weight} {
		if n != nil {
			names[i] = n.path + "." + string(n.name)
		}
	}
	if _, again := d.warned.LoadOrStore(names, nil); !again && d.options.Mapped != nil {
		d.options.Mapped(d.Describe())
	}
}

// fieldNames returns the first keys of a layer.
func (d *Decoder) fieldNames(l *layer) (names []string) {
	for name := range d.members(l.self.span) {
		names = append(names, string(name))
		if len(names) == 100 {
			break
		}
	}
	return names
}

func (d *Decoder) missing(l *layer, flag, setting string) *input.Refusal {
	return input.Refuse(input.MissingField, "the record has no value at %s, which --%s names%s", input.Quote(setting), flag, d.fieldList(l))
}

func (d *Decoder) missingEnds(l *layer) *input.Refusal {
	switch m := d.mapping; {
	case l.self.kind == array && strings.IndexByte("{[", d.scanner.text[skipSpace(d.scanner.text, l.self.start+1)]) >= 0:
		return input.Refuse(input.MissingField, "the record is a list of edges; send one edge for each record")
	case edgebuild.Named(m.VerticesField):
		return d.missing(l, "vertices-field", m.VerticesField)
	case m.UField != "" && d.find(l.ends[0][0]) == nil:
		return d.missing(l, "u-field", m.UField)
	case m.VField != "" && d.find(l.ends[0][1]) == nil:
		return d.missing(l, "v-field", m.VField)
	case l.self.kind == array:
		return input.Refuse(input.MissingField, "the record is an array, not an object; if it is one edge, give positions, such as --u-field 1 --v-field 2 --weight-field 3")
	case d.find(l.id) != nil:
		return input.Refuse(input.MissingField, "the record lacks u and v; name the two ends with --u-field and --v-field%s, or if it is a ticket, give --rule", d.fieldList(l))
	}
	return input.Refuse(input.MissingField, "the record lacks u and v; name the two ends with --u-field and --v-field%s", d.fieldList(l))
}

func (d *Decoder) fieldList(l *layer) string {
	if keys := d.fieldNames(l); len(keys) > 0 {
		return fmt.Sprintf(" (its fields: %s)", input.QuoteAll(keys))
	}
	return ""
}

func repeated(n *node) *input.Refusal {
	return input.Refuse(input.AmbiguousField, "the record has the field %s twice", input.Quote(n.name))
}

func (d *Decoder) notJSON() *input.Refusal {
	text, at := d.scanner.text, d.scanner.brokenAt
	switch {
	case len(text) == 0:
		return input.Refuse(input.Malformed, "the record is empty")
	case at >= len(text):
		return input.Refuse(input.Malformed, "the record is not JSON: it is cut short after %d bytes", len(text))
	}
	return input.Refuse(input.Malformed, "the record is not JSON from byte %d on: %s", at+1, input.Quote(text[at:]))
}

func (d *Decoder) tooDeep() *input.Refusal {
	return input.Refuse(input.TooDeep, "the record is nested deeper than --max-depth, which is %d", d.limits.MaxDepth)
}
