package event

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"time"
	"unicode/utf8"
)

// Edge is one event of the input topic. The record's key is its window id.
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
}

// Check reports why the edge cannot be written, if it cannot.
func (e *Edge) Check() error {
	switch {
	case math.IsNaN(e.W) || math.IsInf(e.W, 0):
		return fmt.Errorf("the weight is %v; give a finite number", e.W)
	case len(e.Vertices) > 0 && (e.U != "" || e.V != ""):
		return errors.New("the edge has both Vertices and U or V; give one or the other")
	case len(e.Vertices) == 0 && (e.U == "" || e.V == ""):
		return errors.New("the edge lacks an end; give both U and V, or Vertices")
	}
	for _, texts := range [...][]string{{e.U, e.V, e.ID}, e.Vertices, e.Tags} {
		for _, text := range texts {
			if !utf8.ValidString(text) {
				return errors.New(strconv.Quote(text) + " is not UTF-8; encode it, for instance in hexadecimal")
			}
		}
	}
	return nil
}

// AppendJSON appends the record value of an edge that passes [Edge.Check].
func (e *Edge) AppendJSON(b []byte) []byte {
	b = appendEnds(b, e.U, e.V, e.Vertices, e.W)
	if !e.Time.IsZero() {
		b = appendTime(append(b, `,"ts":`...), e.Time)
	}
	return appendLabels(b, e.ID, e.Tags)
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
