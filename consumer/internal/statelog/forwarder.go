package statelog

import (
	"bytes"
	"math"
	"strconv"
	"strings"
	"time"
)

// The forwarder of an input partition keeps one record in the state topic, beside
// the windows of some partition. The two have different writers and ignore each other.

func forwarderName(partition int32) string { return forwarderPrefix + strconv.Itoa(int(partition)) }

// OfForwarder reports whether a key is that of a forwarder's record.
func OfForwarder(key []byte) bool {
	digits, found := bytes.CutPrefix(key, []byte(forwarderPrefix))
	return found && len(digits) > 0 && strings.Trim(string(digits), "0123456789") == ""
}

// ForwarderRecord returns the record that saves a forwarder's position, which must be short.
func ForwarderRecord(partition int32, position []byte, now time.Time) Record {
	b := batch{partBytes: math.MaxInt, now: now}
	b.put(forwarderName(partition), position, blob{})
	return b.records[0]
}

// ForwarderReader picks a forwarder's record and the head out of a state partition.
type ForwarderReader struct {
	name string
	kept *Reader
}

// NewForwarderReader returns the reader for the forwarder of an input partition.
func NewForwarderReader(partition int32) *ForwarderReader {
	return &ForwarderReader{name: forwarderName(partition), kept: NewReader()}
}

// Add takes the next record.
func (r *ForwarderReader) Add(record Record) {
	if OfForwarder(record.Key) || nameOf(string(record.Key)) == headName {
		r.kept.keep(record)
	}
}

// Forwarder is what a state partition holds for a forwarder.
type Forwarder struct {
	// Head and Position are nil where there is none.
	Head     *Head
	Position []byte
	// Others is set if other forwarders have saved their positions there.
	Others bool
}

// Finish checks the records. Its error is a [*CorruptError] or a [*NewerError].
func (r *ForwarderReader) Finish() (saved Forwarder, err error) {
	if _, found := r.kept.latest[headName]; found {
		if saved.Head, _, err = r.kept.takeHead(); err != nil {
			return saved, err
		}
	}
	if _, found := r.kept.latest[r.name]; found {
		if saved.Position, _, err = r.kept.take(r.name); err != nil {
			return saved, err
		}
	}
	for key := range r.kept.latest {
		saved.Others = saved.Others || OfForwarder([]byte(key))
	}
	return saved, nil
}
