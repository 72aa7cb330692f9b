package edgefile

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
	"github.com/slidematch/slidematch/internal/input/ticket"
)

// fieldColumn is a column that holds a field of the tickets.
type fieldColumn struct {
	name       []byte
	column     int
	kind, item ticket.Kind
	// needed is set if the rule reads the field.
	needed bool
	decimals
	// floated is set if it names tickets, whose ids a data frame has written as 7.0.
	floated bool
	commas  commaUse
}

func newFieldColumn(form *ticket.Form, side int, name string, column int, c *columns) fieldColumn {
	need, needed := (&ticket.Form{Needs: [2][]ticket.Need{form.Needs[side]}}).NeedOf(name)
	if !needed {
		need, _ = form.NeedOf(name)
	}
	switch {
	case strings.EqualFold(name, ticket.Side):
		need.Kind = ticket.Text
	case strings.EqualFold(name, ticket.Capacity):
		need.Kind = ticket.Number
	}
	field := fieldColumn{name: []byte(name), column: column, kind: need.Kind, item: need.Item, needed: needed}
	sample, ids := values(c.sample, column), values(c.sample, c.of[roleID])
	// A data frame turns integers into floats where some are missing.
	mayBeFloated := field.kind == ticket.Text && (len(sample) < len(ids) || nearlyAll(ids, floatedInteger.MatchString))
	if field.kind == ticket.List {
		field.commas = findCommaUse(sample)
		sample, mayBeFloated = field.itemsOf(sample), field.item == ticket.Text
	}
	if field.hasNumbers() {
		field.mark = findDecimalMark(sample)
	}
	field.floated = mayBeFloated && nearlyAll(sample, floatedInteger.MatchString) && slices.ContainsFunc(sample, func(cell string) bool {
		return slices.Contains(ids, cell) || slices.Contains(ids, strings.TrimSuffix(cell, ".0"))
	})
	return field
}

func (c *fieldColumn) hasNumbers() bool {
	return c.kind == ticket.Number || c.kind == ticket.List && c.item == ticket.Number
}

// databaseNull is how PostgreSQL and MySQL export a null. It is never a text.
const databaseNull = `\N`

var nullWords = []string{"", databaseNull, "null", "nan", "na", "n/a", "#n/a", "<na>", "nat", "none", "nil"}

func isNull(cell []byte) bool { return isAmong(nullWords, string(cell)) }

var (
	trueWords  = []string{"true", "yes", "t", "y", "1", "1.0"}
	falseWords = []string{"false", "no", "f", "n", "0", "0.0"}
)

// writeCell leaves out a field that has no value.
func (f *fieldReader) writeCell(c *fieldColumn, cell []byte) error {
	if refusal := ticket.CheckText(c.name, cell); refusal != nil {
		return refusal
	}
	switch c.kind {
	case ticket.List:
		f.writer.Name(c.name)
		return f.writeList(c, cell)
	case ticket.Number, ticket.Truth:
		if isNull(cell) {
			return nil
		}
	default:
		if len(cell) == 0 || string(cell) == databaseNull {
			return nil
		}
	}
	f.writer.Name(c.name)
	if c.kind == ticket.Any {
		if text := asJSON(cell); text != nil {
			return f.writeJSON(c, text)
		}
	}
	return f.writeScalar(c, c.kind, cell)
}

func (f *fieldReader) writeJSON(c *fieldColumn, text []byte) error {
	if refusal := f.decoder.WriteJSON(&f.writer, c.name, text); refusal != nil {
		return refusal
	}
	return nil
}

// writeScalar writes as a text what is not of its kind, so that the check of the ticket names the field.
func (f *fieldReader) writeScalar(c *fieldColumn, kind ticket.Kind, text []byte) error {
	switch {
	case kind == ticket.Number:
		return f.writeNumber(c, text)
	case kind == ticket.Truth && isAmong(trueWords, string(text)):
		f.writer.Truth(true)
	case kind == ticket.Truth && isAmong(falseWords, string(text)):
		f.writer.Truth(false)
	case c.needed && rounded(text):
		return lostDigits(input.BadField, text)
	case kind == ticket.Any:
		f.writeAsSpelled(text)
	case c.floated:
		f.writer.Text(bytes.TrimSuffix(text, []byte(".0")))
	default:
		f.writer.Text(text)
	}
	return nil
}

// writeAsSpelled takes a text for a number only if that loses nothing, as it would of 007 or 1.10.
func (f *fieldReader) writeAsSpelled(text []byte) {
	if x, ok := edgebuild.Number(text); ok && !math.IsInf(x, 0) {
		if f.scratch = strconv.AppendFloat(f.scratch[:0], x, 'f', -1, 64); bytes.Equal(f.scratch, text) {
			f.writer.Spelled(x, text)
			return
		}
	}
	f.writer.Text(text)
}

func (f *fieldReader) writeNumber(c *fieldColumn, text []byte) error {
	if !c.learnMark(text) {
		return twoReadings("in the column "+input.Quote(c.name)+",", text)
	}
	var ok bool
	if f.scratch, ok = plainNumber(f.scratch[:0], text, cmp.Or(c.mark, '.')); ok {
		x, _ := edgebuild.Number(f.scratch)
		f.writer.Spelled(x, f.scratch)
		return nil
	}
	if withPoint, withComma := readings(text); withPoint || withComma {
		return input.Refuse(input.BadField, "the field %s is %s, which does not have the decimal mark of the others, %q; --decimal sets it",
			input.Quote(c.name), input.Quote(text), c.mark)
	}
	f.writer.Text(text)
	return nil
}
