// Package decode turns a record's bytes into an edge or a ticket. JSON and Avro take no
// reflection and, once the buffers have grown, no allocation.
//
// One pass checks the JSON and notes where the wanted fields lie. Avro and Protobuf
// are first rewritten as JSON, so that mapping, envelopes and limits work alike for all.
package decode

import (
	"bytes"
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
	"github.com/slidematch/slidematch/internal/input/registry"
	"github.com/slidematch/slidematch/internal/input/ticket"
	"github.com/slidematch/slidematch/internal/input/times"
)

// Records that hold no edge and are no fault: skip and count them.
var (
	ErrTombstone = errors.New("the record is a tombstone")
	ErrDelete    = errors.New("the record is a delete")
)

// Options say how change events are read.
type Options struct {
	config.Removal
	// Tickets, unless nil, makes the records tickets, which may always be removed.
	Tickets *ticket.Form
	// RowKeys is set if a record's key names its row, and not its window id.
	RowKeys bool
	// Topic, unless empty, is where the records come from. The registry is asked for its subjects.
	Topic string
	// Warn, unless nil, gets each kind of warning once, from any clone.
	Warn func(string)
	// Mapped, unless nil, is told which fields are read, once for each choice of the ends and the weight.
	Mapped func(string)
}

// Decoder decodes records one at a time. It is not safe for concurrent use.
type Decoder struct {
	mapping   config.Mapping
	limits    config.Limits
	keyFormat string
	times     times.Parser
	registry  *registry.Client // nil without one
	options   Options
	warned    *sync.Map

	headers   []kgo.RecordHeader
	record    *layer
	scanner   scanner
	builder   edgebuild.Builder
	fields    ticket.Writer
	unescaped []byte // this record's strings that had escapes
	rewritten []byte // this Avro or Protobuf record, as JSON
	// spliced takes turns to hold the record with a part put in or opened.
	spliced [2][]byte

	// template is also read by [Decoder.Preview]. untilLearn counts down the records that do not fit it.
	template   atomic.Pointer[template]
	untilLearn int
	previews   *Previews

	// shape is that of this record, and shapes are those that have been told.
	shape  shape
	shapes []shape
	// What needs checking only once.
	sawTime, sawOddKey bool
	// changed is set if this record is a change event, and isNull if it is only null.
	changed, isNull bool
	// fromProtobuf is set if this record cannot tell 0 from a number that is not set.
	fromProtobuf bool

	// keys reads the keys of rows, and isKeys is set in it.
	keys   *Decoder
	isKeys bool
	// prior is the removal that goes before this record, if hasPrior.
	prior    input.Edge
	hasPrior bool
	// change describes this record, and its names are in rowNames.
	change     Change
	rowNames   []byte
	traces     bool
	lastDelete uint64
	// keyIsNoID is set once a plain record has had a structure for a key, and that was not its id.
	keyIsNoID bool
}

// New returns a decoder. It does not contact the schema registry yet.
func New(settings config.Records, options Options) (*Decoder, error) {
	if err := settings.Check(); err != nil {
		return nil, err
	}
	if options.Tickets != nil {
		if err := checkTicketMapping(settings.Mapping); err != nil {
			return nil, err
		}
		options.Removals, settings.UField, settings.VField = true, "", ""
	}
	parser, err := times.New(settings.TimeFormat)
	if err != nil {
		return nil, err
	}
	model := Decoder{mapping: settings.Mapping, keyFormat: settings.KeyFormat, limits: settings.Limits, times: parser, options: options, warned: new(sync.Map)}
	if len(settings.SchemaRegistry) > 0 {
		if model.registry, err = registry.New(settings.Registry); err != nil {
			return nil, err
		}
	}
	return model.Clone(), nil
}

// Clone returns a decoder for another goroutine. Both use one cache of fetched schemas.
func (d *Decoder) Clone() *Decoder {
	return &Decoder{
		mapping:   d.mapping,
		limits:    d.limits,
		keyFormat: d.keyFormat,
		times:     d.times,
		registry:  d.registry,
		options:   d.options,
		warned:    d.warned,
		record:    newLayers(d.mapping, d.options.Tickets != nil),
		scanner:   scanner{maxDepth: d.limits.MaxDepth},
		builder:   edgebuild.Builder{MaxNameBytes: d.limits.MaxNameBytes, Removals: d.options.Removes()},
	}
}

// For returns a clone that reads records as under other settings of matching.
func (d *Decoder) For(removal config.Removal, tickets *ticket.Form) *Decoder {
	other := d.Clone()
	other.options.Removal, other.options.Tickets, other.traces = removal, tickets, d.traces
	other.builder.Removals = removal.Removes()
	return other
}

// Decode reads a record into e, whose slices point into the record or into
// the decoder. It returns a *[input.Refusal] for a record that is of no use, and
// [ErrTombstone] or [ErrDelete] for one to skip. Any other error is the schema
// registry's and says nothing of the record: try it again.
func (d *Decoder) Decode(ctx context.Context, key, value []byte, headers []kgo.RecordHeader, e *input.Edge) error {
	d.begin(headers)
	if value == nil {
		return d.fillTombstone(ctx, key, e)
	}
	if len(headers) == 0 && len(value) <= d.limits.MaxRecordBytes && !d.mayNameRow(key) && d.template.Load().decode(&d.scanner, value, e) {
		d.changed = false
		return nil
	}
	err := d.parse(ctx, value)
	if err != nil && d.isNull && len(key) > 0 { // how Kafka Connect writes a flattened delete
		return d.fillTombstone(ctx, key, e)
	}
	if err == nil && len(headers) > 0 {
		err = d.addCloudHeaders()
	}
	if err == nil {
		err = d.interpret(ctx, key, e)
	}
	if err != nil || e.Op != input.Add {
		return err
	}
	if len(d.shapes) == 0 || d.shape != d.shapes[0] {
		d.tellShape()
	}
	if len(headers) == 0 && d.options.Tickets == nil {
		d.learnTemplate(value)
	}
	return nil
}

// DecodeJSON is Decode for a value that has no key, can only be JSON, and whose size the caller has checked.
func (d *Decoder) DecodeJSON(value []byte, e *input.Edge) error {
	d.begin(nil)
	d.fromProtobuf = false
	if err := d.parseJSON(value); err != nil {
		return err
	}
	return d.interpret(context.Background(), nil, e)
}

func (d *Decoder) begin(headers []kgo.RecordHeader) {
	d.hasPrior, d.isNull, d.headers = false, false, headers
	if d.change.OldRow != nil || d.changed {
		d.change = Change{}
	}
}

// Prior returns the removal that must go before the record just decoded, or nil.
// An update has one if its edge or ticket would not replace the row's old one.
func (d *Decoder) Prior() *input.Edge {
	if !d.hasPrior {
		return nil
	}
	return &d.prior
}

func (d *Decoder) parse(ctx context.Context, value []byte) error {
	d.fromProtobuf = false
	switch {
	case len(value) > d.limits.MaxRecordBytes:
		return input.Refuse(input.RecordTooLarge, "the record has %d bytes, and --max-record-bytes is %d", len(value), d.limits.MaxRecordBytes)
	case len(d.headers) > 0:
		return d.parseByHeader(ctx, value)
	}
	return d.parseByPrefix(ctx, value)
}

func (d *Decoder) parseJSON(value []byte) error {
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
	if kind := d.record.self.kind; kind != object && kind != array && !d.isKeys {
		d.isNull = kind == null
		return input.Refuse(input.Malformed, "the record, %s, is not a JSON object", input.Quote(value))
	}
	return nil
}

func (d *Decoder) interpret(ctx context.Context, key []byte, e *input.Edge) error {
	if r := d.record; d.has(r.after.self) || d.has(r.payload.self) || d.has(r.cloud.version) {
		if err := d.openStrings(); err != nil {
			return err
		}
	}
	c := d.unwrap()
	d.changed = c.kind != plain
	if d.changed {
		return d.fillChange(ctx, key, c, e)
	}
	return d.fillPlain(ctx, key, c, e)
}

func (d *Decoder) warn(text string) {
	if _, again := d.warned.LoadOrStore(text, nil); !again && d.options.Warn != nil {
		d.options.Warn(text)
	}
}
