package decode

import (
	"context"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/asjson"
	"github.com/slidematch/slidematch/internal/input/protobufjson"
	"github.com/slidematch/slidematch/internal/input/registry"
)

// Confluent's serializers name the schema before the record or in a header: by a 0 and four bytes, or
// in a header by a 1 and a GUID. For Protobuf, the indexes of the message within its file come next.
const (
	prefixSize = 5
	guidSize   = 17
)

// growth is how many times the record limit a binary record may take as JSON, which spells out the field names.
const growth = 8

func hasPrefix(value []byte) bool { return len(value) >= prefixSize && value[0] == 0 }

func numberIn(prefix []byte) registry.ID {
	return registry.ID{Number: binary.BigEndian.Uint32(prefix[1:])}
}

func (d *Decoder) parseByPrefix(ctx context.Context, value []byte) error {
	if !hasPrefix(value) {
		return d.parseJSON(value)
	}
	return d.parseRegistered(ctx, numberIn(value), nil, value[prefixSize:])
}

// header returns the value of the last header with a key.
func (d *Decoder) header(key string) []byte {
	for _, header := range slices.Backward(d.headers) {
		if header.Key == key {
			return header.Value
		}
	}
	return nil
}

func (d *Decoder) parseByHeader(ctx context.Context, value []byte) (err error) {
	key := "__value_schema_id"
	if d.isKeys {
		key = "__key_schema_id"
	}
	switch id := d.header(key); {
	case id == nil:
		return d.parseByPrefix(ctx, value)
	case hasPrefix(id):
		err = d.parseRegistered(ctx, numberIn(id), id[prefixSize:], value)
	case len(id) >= guidSize && id[0] == 1:
		err = d.parseRegistered(ctx, registry.ID{GUID: [16]byte(id[1:])}, id[guidSize:], value)
	default:
		err = input.Refuse(input.UnknownSchema, "the header %s, %s, is neither a schema's id nor its GUID", key, input.Quote(id))
	}
	// A stream processor may have copied the header from the record that it read.
	if _, refused := errors.AsType[*input.Refusal](err); refused && d.parseByPrefix(ctx, value) == nil {
		return nil
	}
	return err
}

// parseRegistered takes nil for indexes that are not in a header.
func (d *Decoder) parseRegistered(ctx context.Context, id registry.ID, indexes, body []byte) error {
	if d.registry == nil {
		err := d.parseJSON(body)
		if refusal, ok := errors.AsType[*input.Refusal](err); ok && refusal.Reason == input.Malformed {
			return input.Refuse(input.UnknownSchema, "the record names schema %s and is not JSON; for Avro or Protobuf, give --schema-registry", id.String())
		}
		return err
	}
	schema, err := d.registry.Schema(ctx, id)
	format, limits := "Avro", asjson.Limits{Depth: d.limits.MaxDepth, Bytes: growth * d.limits.MaxRecordBytes}
	switch {
	case err != nil:
		return err
	case schema.Avro != nil:
		d.rewritten, err = schema.Avro.Append(d.rewritten[:0], body, limits)
	case schema.Protobuf != nil:
		format = "Protobuf"
		var message protobufjson.Message
		if indexes == nil {
			message, body, err = schema.Protobuf.Message(body)
		} else {
			message, _, err = schema.Protobuf.Message(indexes)
		}
		if err == nil {
			message.KeepEmpty, d.fromProtobuf = d.options.Tickets != nil && !d.isKeys, true
			d.rewritten, err = message.Append(d.rewritten[:0], body, limits)
		}
	default:
		return d.parseJSON(body)
	}
	switch {
	case err == nil:
		return d.parseJSON(d.rewritten)
	case errors.Is(err, asjson.ErrTooDeep):
		return d.tooDeep()
	case errors.Is(err, asjson.ErrTooLarge):
		return input.Refuse(input.RecordTooLarge, "the %s record expands to more than %d times --max-record-bytes", format, growth)
	}
	return input.Refuse(input.Malformed, "the record is not %s of schema %s: %v", format, id.String(), err)
}
