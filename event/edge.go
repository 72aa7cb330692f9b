package event

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"time"
	"unicode/utf8"
)

// Op says what an event does, if it is not to add an edge.
type Op string

// The ops. All but Tick need a service that runs with --removals, and Release one with --assign.
const (
	// Remove takes out the edge with the ID or, if that is empty, the edges between U and V.
	Remove Op = "remove"
	// Leave takes out the edges of U, or of V.
	Leave Op = "leave"
	// Clear takes out every edge of the window id.
	Clear Op = "clear"
	// Release gives back all the room of U, or of V. With both, it undoes their assignment.
	// With an Assignment, it frees only the ends that this still holds: the one that is named, or else both.
	Release Op = "release"
	// Resize gives U, or V, the Capacity.
	Resize Op = "capacity"
	// Tick moves the window id's event time to Time.
	Tick Op = "tick"
)

// Edge is one event of the input topic: an edge, unless it has an Op. The record's key is its window id.
type Edge struct {
	// U and V name the edge's ends. A hyperedge has Vertices in their place.
	U, V     string
	Vertices []string
	// W is the weight. It is always written: an edge of weight 0 is never matched,
	// unless the service has a goal other than the greatest weight.
	W float64
	// Time is the event time, to the millisecond. If it is zero, the record's
	// timestamp stands in.
	Time time.Time
	// ID is optional, and comes back in snapshots.
	ID string
	// Tags feed a submodular objective.
	Tags []string
	// Op is empty for an edge. Any other event has no W, Vertices or Tags.
	Op Op
	// Assignment is the [Assignment.ID] that a Release is for. Such a release is safe to repeat.
	Assignment string
	// Capacity is what a Resize sets. Nil goes back to the service's setting.
	Capacity *int
}

// Check reports why the edge cannot be written, if it cannot.
func (e *Edge) Check() error {
	switch {
	case e.Assignment != "" && e.Op != Release:
		return errors.New("the event has an Assignment, which only a Release takes")
	case checkCapacity(e.Op, e.Capacity) != nil:
		return checkCapacity(e.Op, e.Capacity)
	case e.Op != "":
		if err := e.checkOperands(); err != nil {
			return err
		}
	case math.IsNaN(e.W) || math.IsInf(e.W, 0):
		return fmt.Errorf("the weight is %v; give a finite number", e.W)
	case len(e.Vertices) > 0 && (e.U != "" || e.V != ""):
		return errors.New("the edge has both Vertices and U or V; give one or the other")
	case len(e.Vertices) == 0 && (e.U == "" || e.V == ""):
		return errors.New("the edge lacks an end; give both U and V, or Vertices")
	}
	for _, texts := range [...][]string{{e.U, e.V, e.ID, e.Assignment}, e.Vertices, e.Tags} {
		for _, text := range texts {
			if !utf8.ValidString(text) {
				return errors.New(strconv.Quote(text) + " is not UTF-8; encode it, for instance in hexadecimal")
			}
		}
	}
	return nil
}

func (e *Edge) checkOperands() error {
	hasU, hasV, hasID := e.U != "", e.V != "", e.ID != ""
	switch {
	case e.Op != Remove && e.Op != Leave && e.Op != Clear && e.Op != Release && e.Op != Resize && e.Op != Tick:
		return fmt.Errorf("the op is %q; give Remove, Leave, Clear, Release, Resize or Tick, or none for an edge", e.Op)
	case len(e.Vertices) > 0:
		return fmt.Errorf("the %s has Vertices, which only an edge takes", e.Op)
	case e.Op == Remove && !hasID && (!hasU || !hasV):
		return errors.New("the remove names no edge; give an ID, or both U and V")
	case (e.Op == Leave || e.Op == Resize) && hasU == hasV:
		return fmt.Errorf("the %s needs one vertex; give either U or V", e.Op)
	case e.Op == Release && !hasU && !hasV && e.Assignment == "":
		return errors.New("the release names no vertex and no assignment; give the Assignment, or U or V to free a vertex, or both to undo their pair")
	case e.Op == Clear && (hasU || hasV || hasID):
		return errors.New("the clear names an edge or a vertex, but would remove every edge; give Remove or Leave")
	}
	return nil
}

// AppendJSON appends the record value of an edge that passes [Edge.Check].
func (e *Edge) AppendJSON(b []byte) []byte {
	tags := e.Tags
	if e.Op == "" {
		b = appendEnds(b, e.U, e.V, e.Vertices, e.W)
	} else {
		b, tags = e.appendOp(b), nil
	}
	if !e.Time.IsZero() {
		b = appendTime(append(b, `,"ts":`...), e.Time)
	}
	return append(appendLabels(b, e.ID, tags), '}')
}

func (e *Edge) appendOp(b []byte) []byte {
	b = appendString(append(b, `{"op":`...), string(e.Op))
	if e.Assignment != "" {
		b = appendString(append(b, `,"assignment":`...), e.Assignment)
	}
	if e.U != "" {
		b = appendString(append(b, `,"u":`...), e.U)
	}
	if e.V != "" {
		b = appendString(append(b, `,"v":`...), e.V)
	}
	return appendCapacity(b, e.Op, e.Capacity)
}

func checkCapacity(op Op, capacity *int) error {
	const most = 1_000_000
	switch {
	case capacity == nil:
	case op != Resize:
		return errors.New("the event has a Capacity, which only a Resize takes")
	case *capacity < 0 || *capacity > most:
		return fmt.Errorf("the capacity is %d; give one from 0 to %d", *capacity, most)
	}
	return nil
}

func appendCapacity(b []byte, op Op, capacity *int) []byte {
	switch {
	case op != Resize:
		return b
	case capacity == nil:
		return append(b, `,"capacity":null`...)
	}
	return appendInt(b, `,"capacity":`, *capacity)
}

// MarshalJSON implements [encoding/json.Marshaler].
func (e Edge) MarshalJSON() ([]byte, error) {
	if err := e.Check(); err != nil {
		return nil, err
	}
	return e.AppendJSON(nil), nil
}

// appendTime writes epoch milliseconds. Readers tell a number's unit by its
// size, so a time that could pass for another unit, or for a date, goes as RFC 3339.
func appendTime(b []byte, t time.Time) []byte {
	if ms := t.UnixMilli(); ms >= 3e11 && ms < 1e13 {
		return strconv.AppendInt(b, ms, 10)
	}
	return append(t.UTC().AppendFormat(append(b, '"'), "2006-01-02T15:04:05.000Z"), '"')
}
