// Package ticket holds the fields of a ticket, in one form whatever they were read from,
// and checks them against what a rule needs.
package ticket

import (
	"encoding/binary"
	"encoding/json"
	"math"
	"strconv"

	"github.com/slidematch/slidematch/internal/input/edgebuild"
	"github.com/slidematch/slidematch/internal/wire"
)

// A value begins with one of these. Saved state holds their numbers.
const (
	tagEnd byte = iota
	tagNull
	tagFalse
	tagTrue
	tagNumber
	tagText
	tagList
	tagObject
)

// Writer builds the fields of a ticket: a name and a value, any number of times. A list has values up to
// its end, and an object names and values. It reuses its memory from ticket to ticket.
type Writer struct{ b []byte }

// Reset begins another ticket.
func (w *Writer) Reset() { w.b = w.b[:0] }

// Fields returns what has been written, which is good until the next Reset.
func (w *Writer) Fields() []byte { return w.b }

// Name begins a field.
func (w *Writer) Name(name []byte) { w.Text(name) }

// Text writes a text.
func (w *Writer) Text(text []byte) { w.b = wire.AppendBytes(append(w.b, tagText), text) }

// Null writes the lack of a value.
func (w *Writer) Null() { w.b = append(w.b, tagNull) }

// Number writes a finite number.
func (w *Writer) Number(x float64) {
	w.b = binary.LittleEndian.AppendUint64(append(w.b, tagNumber), math.Float64bits(x))
}

// Spelled writes a number that was read from a text. One that is too large to keep its
// digits, as a 64-bit id is, stays that text.
func (w *Writer) Spelled(x float64, text []byte) {
	if math.Abs(x) >= 1<<53 {
		if digits, whole := edgebuild.Whole(text); math.IsInf(x, 0) || whole && len(digits) == len(text) {
			w.Text(text)
			return
		}
	}
	w.Number(x)
}

// Truth writes a truth value.
func (w *Writer) Truth(truth bool) {
	if truth {
		w.b = append(w.b, tagTrue)
	} else {
		w.b = append(w.b, tagFalse)
	}
}

// List begins a list.
func (w *Writer) List() { w.b = append(w.b, tagList) }

// Object begins an object.
func (w *Writer) Object() { w.b = append(w.b, tagObject) }

// End ends a list or an object.
func (w *Writer) End() { w.b = append(w.b, tagEnd) }

// value is the bytes of one value, or nil for none. Bytes that are cut short read as an early end.
type value []byte

// cut splits the first value off some, and gives nil at their end.
func cut(values []byte) (first value, rest []byte) {
	size, depth := 0, 0
	for size < len(values) {
		tag := values[size]
		size++
		switch tag {
		case tagNumber:
			size += 8
		case tagText:
			length, n := binary.Uvarint(values[size:])
			if n <= 0 || length > uint64(len(values)) {
				return nil, nil
			}
			size += n + int(length)
		case tagList, tagObject:
			depth++
		case tagEnd:
			depth--
		}
		if depth < 0 || size > len(values) {
			break
		}
		if depth == 0 {
			return values[:size], values[size:]
		}
	}
	return nil, nil
}

func (v value) tag() byte {
	if v == nil {
		return tagNull
	}
	return v[0]
}

func (v value) number() float64 { return math.Float64frombits(binary.LittleEndian.Uint64(v[1:])) }

func (v value) text() []byte {
	if v.tag() != tagText {
		return nil
	}
	_, n := binary.Uvarint(v[1:])
	return v[1+n:]
}

// items yields the values of a list.
func (v value) items(yield func(value) bool) {
	for item, rest := cut(v[1:]); item != nil && yield(item); {
		item, rest = cut(rest)
	}
}

// members is the fields of a ticket, or of an object.
type members []byte

func (m members) all(yield func(name []byte, v value) bool) {
	for name, rest := cut(m); name != nil; name, rest = cut(rest) {
		var v value
		v, rest = cut(rest)
		if !yield(name.text(), v) {
			return
		}
	}
}

// JSON returns a ticket's fields, each as JSON.
func JSON(fields []byte) map[string]any {
	object := map[string]any{}
	for name, v := range members(fields).all {
		object[string(name)] = json.RawMessage(v.appendJSON(nil))
	}
	return object
}

func (v value) appendJSON(b []byte) []byte {
	comma := ""
	switch v.tag() {
	case tagFalse, tagTrue:
		return strconv.AppendBool(b, v.tag() == tagTrue)
	case tagNumber:
		if math.Abs(v.number()) >= 1<<53 {
			return strconv.AppendFloat(b, v.number(), 'e', -1, 64) // as digits, it would be read back as a text
		}
		spelled, _ := json.Marshal(v.number()) // it is finite
		return append(b, spelled...)
	case tagText:
		return appendQuoted(b, v.text())
	case tagList:
		b = append(b, '[')
		for item := range v.items {
			b, comma = item.appendJSON(append(b, comma...)), ","
		}
		return append(b, ']')
	case tagObject:
		b = append(b, '{')
		for name, member := range members(v[1:]).all {
			b, comma = member.appendJSON(append(appendQuoted(append(b, comma...), name), ':')), ","
		}
		return append(b, '}')
	}
	return append(b, "null"...)
}

func appendQuoted(b, text []byte) []byte {
	quoted, _ := json.Marshal(string(text)) // any string can be
	return append(b, quoted...)
}
