// Package decode turns a record's bytes into an edge, with no reflection and,
// once its buffers have grown, no allocation.
//
// One pass checks the JSON and notes where the wanted fields lie. Avro is first
// rewritten as JSON, so that mapping, envelopes and limits work alike for both.
package decode

import (
	"bytes"
	"context"
	"errors"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
	"github.com/slidematch/slidematch/internal/input/registry"
	"github.com/slidematch/slidematch/internal/input/times"
)

// Records that hold no edge and are no fault: skip and count them.
var (
	ErrTombstone = errors.New("the record is a tombstone")
	ErrDelete    = errors.New("the record is a delete")
)

// Decoder decodes records one at a time. It is not safe for concurrent use.
type Decoder struct {
	mapping  config.Mapping
	limits   config.Limits
	times    times.Parser
	registry *registry.Client // nil without one

	record    *layer
	scanner   scanner
	builder   edgebuild.Builder
	unescaped []byte // this record's strings that had escapes
	rewritten []byte // this Avro record, as JSON
}

// New returns a decoder. It does not contact the schema registry yet.
func New(settings config.Records) (*Decoder, error) {
	if err := settings.Check(); err != nil {
		return nil, err
	}
	parser, err := times.New(settings.TimeFormat)
	if err != nil {
		return nil, err
	}
	model := Decoder{mapping: settings.Mapping, limits: settings.Limits, times: parser}
	if len(settings.SchemaRegistry) > 0 {
		if model.registry, err = registry.New(settings.Registry); err != nil {
			return nil, err
		}
	}
	return model.Clone(), nil
}

// Clone returns a decoder for another goroutine. The two share the schemas that they fetch.
func (d *Decoder) Clone() *Decoder {
	return &Decoder{
		mapping:  d.mapping,
		limits:   d.limits,
		times:    d.times,
		registry: d.registry,
		record:   newLayers(d.mapping),
		scanner:  scanner{maxDepth: d.limits.MaxDepth},
		builder:  edgebuild.Builder{MaxNameBytes: d.limits.MaxNameBytes},
	}
}

// Decode reads a record's value into e, whose slices point into value or into
// the decoder. It returns a *[input.Refusal] for a record that is not an edge, and
// [ErrTombstone] or [ErrDelete] for one to skip. Any other error is the schema
// registry's and says nothing of the record: try it again.
func (d *Decoder) Decode(ctx context.Context, value []byte, e *input.Edge) error {
	switch {
	case value == nil:
		return ErrTombstone
	case len(value) > d.limits.MaxRecordBytes:
		return input.Refuse(input.RecordTooLarge, "the record has %d bytes, and --max-record-bytes is %d", len(value), d.limits.MaxRecordBytes)
	case len(value) >= prefixSize && value[0] == 0:
		return d.decodePrefixed(ctx, value, e)
	}
	return d.DecodeJSON(value, e)
}

// DecodeJSON is Decode for a value that can only be JSON, and whose size the caller has checked.
func (d *Decoder) DecodeJSON(value []byte, e *input.Edge) error {
	d.unescaped = d.unescaped[:0]
	if len(value) > 0 && value[0] == 0xef {
		value = bytes.TrimPrefix(value, []byte("\ufeff"))
	}
	switch d.scanner.scan(value, d.record.self) {
	case broken:
		return d.notJSON()
	case tooDeep:
		return d.tooDeep()
	}
	if kind := d.record.self.kind; kind != object && kind != array {
		return input.Refuse(input.Malformed, "the record, %s, is not a JSON object", input.Quote(value))
	}
	l, skip := d.unwrap()
	if skip != nil {
		return skip
	}
	if refusal := d.fill(l, e); refusal != nil {
		return refusal
	}
	return nil
}
