package decode

import (
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/slidematch/slidematch/internal/input/asjson"
	"github.com/slidematch/slidematch/internal/input/times"
)

// meaning is one of the logical types of Kafka Connect and Debezium: a time in some unit, or else a decimal.
type meaning struct {
	times *times.Parser
	scale int
}

// declaration is what a schema says of one place.
type declaration struct {
	place   *node
	meaning *meaning
}

var timeUnits = map[string]string{
	"org.apache.kafka.connect.data.Date": "days", "org.apache.kafka.connect.data.Timestamp": "ms",
	"io.debezium.time.Date": "days", "io.debezium.time.Timestamp": "ms",
	"io.debezium.time.MicroTimestamp": "us", "io.debezium.time.NanoTimestamp": "ns",
}

// connectSchema is the schema that Kafka Connect puts beside each payload.
type connectSchema struct {
	Name, Field string
	Parameters  struct{ Scale any }
	Fields      []connectSchema
	// Items is that of an array, and Values that of a map.
	Items, Values *connectSchema

	// logical is the result of meaning, once isResolved.
	logical    *meaning
	isResolved bool
}

// declarations are a schema, and what it says of the places that are of interest.
type declarations struct {
	schema *connectSchema
	places []declaration
}

// member returns the schema of a struct's field or a map's value. Both schemas may be nil.
func (s *connectSchema) member(name []byte) *connectSchema {
	if s == nil {
		return nil
	}
	for i := range s.Fields {
		if s.Fields[i].Field == string(name) {
			return &s.Fields[i]
		}
	}
	return s.Values
}

// logicalType is meaning for a schema that may be nil, and is asked for each record.
func (s *connectSchema) logicalType() *meaning {
	if s == nil {
		return nil
	}
	if !s.isResolved {
		s.logical, s.isResolved = s.meaning(), true
	}
	return s.logical
}

func (s *connectSchema) meaning() *meaning {
	if unit := timeUnits[s.Name]; unit != "" {
		parser, _ := times.New(unit)
		return &meaning{times: &parser}
	}
	if scale, err := strconv.ParseInt(fmt.Sprint(s.Parameters.Scale), 10, 32); err == nil && s.Name == "org.apache.kafka.connect.data.Decimal" {
		return &meaning{scale: int(scale)}
	}
	return nil
}

// declare lists the meanings of the places that are of interest. A struct of one field has that field's, for the sake of keys.
func (s *connectSchema) declare(n *node, list []declaration) []declaration {
	own := s.meaning()
	if len(s.Fields) == 1 {
		own = s.Fields[0].meaning()
	}
	if own != nil {
		list = append(list, declaration{n, own})
	}
	// As in a record, a name in the right letter case wins.
	taken := map[*node]bool{}
	for _, wanted := range []bool{true, false} {
		for _, field := range s.Fields {
			if child, exact := n.member([]byte(field.Field)); child != nil && exact == wanted && !taken[child] {
				taken[child], list = true, field.declare(child, list)
			}
		}
	}
	return list
}

// applySchema gives the values in an envelope's payload their meanings. A topic has few schemas, so each is parsed once.
func (d *Decoder) applySchema(l *layer) {
	const mostSchemas = 64
	l.payloadSchema = nil
	if !d.has(l.schema) || l.schema.kind != object {
		return
	}
	text := d.text(l.schema)
	list, known := l.declared[string(text)]
	if !known {
		if l.declared == nil || len(l.declared) == mostSchemas {
			l.declared = map[string]declarations{}
		}
		list.schema = new(connectSchema)
		_ = json.Unmarshal(text, list.schema) // what does not fit declares nothing
		list.places = list.schema.declare(l.payload.self, nil)
		l.declared[string(text)] = list
	}
	l.payloadSchema = list.schema
	for _, declared := range list.places {
		declared.place.meaning, declared.place.declaredAt = declared.meaning, d.scanner.stamp
	}
}

// schemaOf returns the schema of the row in this record, or nil.
func (d *Decoder) schemaOf(row *layer) *connectSchema {
	switch outer := d.withinCloudEvent(); row {
	case outer.payload:
		return outer.payloadSchema
	case outer.payload.after:
		return outer.payloadSchema.member(row.self.name)
	}
	return nil
}

func (d *Decoder) meaningOf(n *node) *meaning {
	if n.declaredAt != d.scanner.stamp {
		return nil
	}
	return n.meaning
}

// plain returns a value as JSON would plainly have it: a decimal as a number, and MongoDB's {"$oid":"…"} as what is inside.
func (d *Decoder) plain(n *node) (kind, []byte) {
	if m := d.meaningOf(n); m != nil && m.times == nil && (n.kind == plainString || n.kind == escapedString) {
		return d.decimal(n.span, m.scale)
	}
	return d.unboxed(n.span)
}

// nameText is plain, but leaves a decimal with a fraction as it is written, since it can be no integer.
func (d *Decoder) nameText(n *node) (kind, []byte) {
	if m := d.meaningOf(n); m != nil && m.scale != 0 {
		return n.kind, d.text(n)
	}
	return d.plain(n)
}

func (d *Decoder) unboxed(value span) (kind, []byte) {
	if value.kind != object {
		return value.kind, d.textAt(value.kind, value.start, value.end)
	}
	var scale, digits, boxed span
	fields := 0
	for key, inner := range d.members(value) {
		switch fields++; string(key) {
		case "scale":
			scale = inner
		case "value":
			digits = inner
		case "$oid", "$date", "$numberLong", "$numberInt", "$numberDouble", "$numberDecimal":
			boxed = inner
		}
	}
	switch text := d.scanner.text; {
	case fields == 1 && boxed.kind != null:
		return d.unboxed(boxed)
	case fields == 2 && scale.kind == number && (digits.kind == plainString || digits.kind == escapedString):
		if n, err := strconv.ParseInt(string(text[scale.start:scale.end]), 10, 32); err == nil {
			if kind, decimal := d.decimal(digits, int(n)); kind == number {
				return kind, decimal
			}
		}
	}
	return object, d.scanner.text[value.start:value.end]
}

// decimal reads the base64 of a big-endian integer. Any other string stays as it is.
func (d *Decoder) decimal(value span, scale int) (kind, []byte) {
	text := d.textAt(value.kind, value.start, value.end)
	digits, ok := d.fromBase64(text)
	if !ok {
		return value.kind, text
	}
	from := len(d.unescaped)
	d.unescaped = asjson.AppendDecimal(d.unescaped, digits, scale)
	return number, d.unescaped[from:]
}
