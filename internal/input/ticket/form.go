package ticket

import (
	"bytes"
	"math"
	"strconv"
	"strings"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
)

// The limits of a ticket. MostItems is for each field that a rule reads.
const (
	MostBytes = 64 << 10
	MostItems = 1000
)

// The fields that have a meaning of their own. Readers write Until as milliseconds since the epoch.
const (
	Side     = "side"
	Capacity = "capacity"
	Until    = "until"
)

// Kind is the type that a rule expects.
type Kind uint8

// The kinds. An object passes for a List.
const (
	Any Kind = iota
	Number
	Text
	Truth
	List
)

func (k Kind) String() string {
	return [...]string{Any: "a value", Number: "a number", Text: "a text", Truth: "true or false", List: "a list"}[k]
}

// Need is a field that a rule reads.
type Need struct {
	Path []string
	// Item is the kind of a list's items.
	Kind, Item Kind
	Optional   bool
}

// Name spells the path.
func (n *Need) Name() string { return strings.Join(n.Path, ".") }

// Form is what the tickets of a rule must have.
type Form struct {
	// Sides is nil for one pool, whose needs are those of the first side.
	Sides []string
	Needs [2][]Need
}

// Noun is what messages call a record. The form is nil if records are edges.
func (f *Form) Noun() string {
	if f == nil {
		return "edge"
	}
	return "ticket"
}

// Ticket is what a ticket's fields say.
type Ticket struct {
	// Side is 0 for u or one pool, and 1 for v.
	Side int
	// Capacity is −1 if the ticket has none of its own, and Until the greatest number.
	Capacity int
	Until    int64
	// Values has one for each need of its side: nil, float64, string, bool, []any or map[string]any.
	Values []any
}

// Read checks a ticket's fields. It reuses the memory of t.Values.
func (f *Form) Read(fields []byte, t *Ticket) *input.Refusal {
	if len(fields) > MostBytes {
		return input.Refuse(input.RecordTooLarge, "the ticket's fields take %d bytes, and %d is the most", len(fields), MostBytes)
	}
	if refusal := f.readOwn(fields, t); refusal != nil {
		return refusal
	}
	t.Values = t.Values[:0]
	for i := range f.Needs[t.Side] {
		v, refusal := f.Needs[t.Side][i].read(fields)
		if refusal != nil {
			return refusal
		}
		t.Values = append(t.Values, v)
	}
	return nil
}

var (
	sideNeed     = Need{Path: []string{Side}, Kind: Text, Optional: true}
	capacityNeed = Need{Path: []string{Capacity}, Kind: Number, Optional: true}
	untilNeed    = Need{Path: []string{Until}, Kind: Number, Optional: true}
)

func (f *Form) readOwn(fields []byte, t *Ticket) *input.Refusal {
	t.Side, t.Capacity, t.Until = 0, -1, math.MaxInt64
	if f.Sides != nil {
		side, refusal := sideNeed.read(fields)
		switch {
		case refusal != nil:
			return refusal
		case side == nil:
			return input.Refuse(input.MissingField, "the ticket has no side; give it one of --sides, %s", input.QuoteAll(f.Sides))
		case side == f.Sides[1]:
			t.Side = 1
		case side != f.Sides[0]:
			return input.Refuse(input.BadField, "the side %s is not one of --sides, %s", input.Quote(side.(string)), input.QuoteAll(f.Sides))
		}
	}
	capacity, refusal := capacityNeed.read(fields)
	if n, given := capacity.(float64); given {
		if n != math.Trunc(n) || n < 0 || n > input.MostCapacity {
			return input.Refuse(input.BadField, "the capacity is %v; give a whole number from 0 to %d", n, input.MostCapacity)
		}
		t.Capacity = int(n)
	}
	if refusal != nil {
		return refusal
	}
	until, refusal := untilNeed.read(fields)
	if at, given := until.(float64); given {
		t.Until = int64(max(min(at, 1<<62), -1<<62))
	}
	return refusal
}

func (n *Need) read(fields []byte) (any, *input.Refusal) {
	v, twice := members(fields).find(n.Path)
	switch {
	case twice:
		return nil, input.Refuse(input.AmbiguousField, "the ticket has the field %s twice", input.Quote(n.Name()))
	case v.tag() == tagNull && n.Optional:
		return nil, nil
	case v.tag() == tagNull:
		return nil, input.Refuse(input.MissingField, "the ticket has no value for %s, which the rule reads; if it may be left out, give it a default with ??", input.Quote(n.Name()))
	}
	c := conversion{room: MostItems}
	converted := c.convert(v, n.Kind, n.Item)
	switch {
	case c.room < 0:
		return nil, input.Refuse(input.BadField, "the field %s has more than %d items", input.Quote(n.Name()), MostItems)
	case c.misfit == nil:
		return converted, nil
	case len(c.misfit) < len(v):
		return nil, input.Refuse(input.BadField, "the field %s has the item %s, which is not %s", input.Quote(n.Name()), c.misfit.quoted(), n.Item)
	}
	return nil, input.Refuse(input.BadField, "the field %s is %s, which is not %s", input.Quote(n.Name()), v.quoted(), n.Kind)
}

func (v value) quoted() string {
	if v.tag() == tagText {
		return input.Quote(v.text())
	}
	return input.Quote(v.appendJSON(nil))
}

// find follows a path. A name may also hold several of its steps, with dots, as a table's column does.
func (m members) find(path []string) (found value, twice bool) {
	for steps := 1; steps <= len(path); steps++ {
		found, twice = m.named(strings.Join(path[:steps], "."))
		if steps == len(path) || twice {
			break
		}
		if found.tag() == tagObject {
			return members(found[1:]).find(path[steps:])
		}
	}
	return found, twice
}

// named takes any letter case, but the exact one first.
func (m members) named(name string) (found value, twice bool) {
	exact := false
	for own, v := range m.all {
		switch same := string(own) == name; {
		case same && !exact:
			found, exact, twice = v, true, false
		case same, !exact && len(own) == len(name) && strings.EqualFold(string(own), name):
			found, twice = v, found != nil
		}
	}
	return found, twice
}

// conversion turns a value into what a rule reads.
type conversion struct {
	room int
	// misfit is the first value that is not of its kind.
	misfit value
}

// convert takes a number in a text, as JSON has a decimal or a 64-bit integer, and a whole number for a text or a truth value.
func (c *conversion) convert(v value, kind, item Kind) any {
	switch tag := v.tag(); {
	case tag == tagNull:
		return nil
	case tag == tagNumber && (kind == Any || kind == Number):
		return v.number()
	case tag == tagNumber && kind == Text && v.number() == math.Trunc(v.number()) && math.Abs(v.number()) < 1<<53:
		return strconv.FormatInt(int64(v.number()), 10)
	case tag == tagNumber && kind == Truth && (v.number() == 0 || v.number() == 1):
		return v.number() == 1
	case tag == tagText && (kind == Any || kind == Text):
		return string(v.text())
	case tag == tagText && kind == Number:
		if x, ok := edgebuild.Number(bytes.TrimSpace(v.text())); ok && !math.IsInf(x, 0) {
			return x
		}
	case (tag == tagTrue || tag == tagFalse) && (kind == Any || kind == Truth):
		return tag == tagTrue
	case (tag == tagList || tag == tagObject) && (kind == Any || kind == List):
		return c.collect(v, item)
	}
	if c.misfit == nil {
		c.misfit = v
	}
	return nil
}

func (c *conversion) collect(v value, item Kind) any {
	if v.tag() == tagList {
		list := []any{}
		for one := range v.items {
			c.room--
			list = append(list, c.convert(one, item, Any))
		}
		return list
	}
	object := map[string]any{}
	for name, one := range members(v[1:]).all {
		c.room--
		object[string(name)] = c.convert(one, item, Any)
	}
	return object
}

// NeedOf returns what either side needs of a column, if one reads it or a part of it.
func (f *Form) NeedOf(column string) (need Need, found bool) {
	for _, needs := range f.Needs {
		for _, n := range needs {
			name := n.Name()
			switch {
			case strings.EqualFold(name, column) && found && need.Kind != n.Kind:
				need.Kind = Any
			case strings.EqualFold(name, column):
				need, found = n, true
			case !found && len(name) > len(column) && strings.EqualFold(name[:len(column)+1], column+"."):
				need, found = Need{Path: []string{name[:len(column)]}, Optional: true}, true
			}
		}
	}
	return need, found
}

// Reads reports whether [Form.Read] looks at a field other than Until.
func (f *Form) Reads(field string) bool {
	_, needed := f.NeedOf(field)
	return needed || strings.EqualFold(field, Capacity) || f.Sides != nil && strings.EqualFold(field, Side)
}
