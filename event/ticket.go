package event

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode/utf8"
)

// Ticket is one event of the input topic of a service that runs with --rule: a ticket,
// unless it has an Op. The record's key is its window id.
type Ticket struct {
	// ID names the ticket. A later one with this ID replaces it, and keeps its wait.
	ID string
	// Time is the event time, to the millisecond. If it is zero, the record's timestamp stands in.
	Time time.Time
	// Until, unless zero, is when the ticket expires, if the window has not dropped it by then.
	Until time.Time
	// Fields are what the rule reads, and the fields "side" and "capacity". Each value is
	// written as by encoding/json. Decoding gives a number as a [json.Number].
	Fields map[string]any

	// Op is empty for a ticket. A [Leave] withdraws the ticket with the ID, and a [Release] frees it.
	// [Clear] and [Tick] take no ID. None of them has Until or Fields.
	Op Op
	// Assignment is the [Assignment.ID] that a Release is for. Such a release is safe to repeat.
	Assignment string
	// U and V name the ends in a Release, in place of ID. With both, it undoes their assignment.
	U, V string
	// Capacity is what a [Resize] gives the ticket with the ID, in place of its own. Nil ends that.
	Capacity *int
}

// Check reports why the ticket cannot be written, if it cannot.
func (t *Ticket) Check() error {
	_, err := t.AppendJSON(nil)
	return err
}

func (t *Ticket) checkOperands() error {
	hasID, hasEnd := t.ID != "", t.U != "" || t.V != ""
	switch {
	case !slices.Contains([]Op{"", Leave, Clear, Release, Resize, Tick}, t.Op):
		return fmt.Errorf("the op is %q; give Leave, Clear, Release, Resize or Tick, or none for a ticket", t.Op)
	case t.Op != Release && (hasEnd || t.Assignment != ""):
		return errors.New("the event has U, V or an Assignment, which only a Release takes")
	case t.Op != "" && (len(t.Fields) > 0 || !t.Until.IsZero()):
		return fmt.Errorf("the %s has Fields or Until, which only a ticket takes", t.Op)
	case (t.Op == "" || t.Op == Leave || t.Op == Resize) && !hasID:
		return errors.New("the event names no ticket; give its ID")
	case t.Op == Release && !hasID && !hasEnd && t.Assignment == "":
		return errors.New("the release names no ticket and no assignment; give the Assignment, or an ID to free a ticket, or U and V to undo their pair")
	case t.Op == Release && hasID && hasEnd:
		return errors.New("the release has both an ID and U or V; give one or the other")
	case t.Op == Clear && hasID:
		return errors.New("the clear names a ticket, but would remove every ticket; give Leave")
	}
	return checkUTF8([]string{t.ID, t.U, t.V, t.Assignment})
}

// checkUTF8 looks at the texts in the usual kinds of value. Encoding would make different ones equal.
func checkUTF8(value any) (err error) {
	switch value := value.(type) {
	case string:
		if !utf8.ValidString(value) {
			return fmt.Errorf("%q is not UTF-8; encode it, for instance in hexadecimal", value)
		}
	case []string:
		for _, item := range value {
			err = errors.Join(err, checkUTF8(item))
		}
	case []any:
		for _, item := range value {
			err = errors.Join(err, checkUTF8(item))
		}
	case map[string]any:
		for name, member := range value {
			err = errors.Join(err, checkUTF8(name), checkUTF8(member))
		}
	}
	return err
}

// AppendJSON appends the record value, or reports why it cannot be written.
// The fields are sorted by name, so equal tickets give equal bytes.
func (t *Ticket) AppendJSON(b []byte) ([]byte, error) {
	if err := errors.Join(t.checkOperands(), checkCapacity(t.Op, t.Capacity), checkUTF8(t.Fields)); err != nil {
		return b, err
	}
	comma := "{"
	for _, member := range [...][2]string{{"op", string(t.Op)}, {"assignment", t.Assignment}, {"id", t.ID}, {"u", t.U}, {"v", t.V}} {
		if member[1] != "" {
			b = append(appendString(append(b, comma...), member[0]), ':')
			b, comma = appendString(b, member[1]), ","
		}
	}
	b = appendCapacity(b, t.Op, t.Capacity)
	if !t.Time.IsZero() {
		b = appendTime(append(b, `,"ts":`...), t.Time)
	}
	if !t.Until.IsZero() {
		b = appendTime(append(b, `,"until":`...), t.Until)
	}
	for _, name := range slices.Sorted(maps.Keys(t.Fields)) {
		if t.reserves(name) {
			return b, fmt.Errorf("the field %q has a meaning of its own; give it as ID, Time, Until or Op, or rename it", name)
		}
		value, err := json.Marshal(t.Fields[name])
		if err != nil {
			return b, fmt.Errorf("the field %q: %w", name, err)
		}
		b = append(append(appendString(append(b, ','), name), ':'), value...)
	}
	return append(b, '}'), nil
}

// reserves lets a time be given as the field ts, in any spelling, if Time is zero.
func (t *Ticket) reserves(name string) bool {
	name = strings.ToLower(name)
	return name == "id" || name == "op" || name == "until" || name == "ts" && !t.Time.IsZero()
}

// MarshalJSON implements [encoding/json.Marshaler].
func (t Ticket) MarshalJSON() ([]byte, error) { return t.AppendJSON(nil) }
