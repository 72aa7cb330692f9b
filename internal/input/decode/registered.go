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
	// globalSize is that of the id which Apicurio's serializers write unless told otherwise: after a 0, or in a header.
	globalSize = 8
)

// Each of these has the name for a value, and then that for a key.
var (
	confluentHeaders = [2]string{"__value_schema_id", "__key_schema_id"}
	apicurioHeaders  = [2]string{"apicurio.value.globalId", "apicurio.key.globalId"}
)

func nameFor(names [2]string, key bool) string {
	if key {
		return names[1]
	}
	return names[0]
}

func (d *Decoder) hasSchemaHeader(ofKey bool) bool {
	return d.header(nameFor(confluentHeaders, ofKey)) != nil || d.header(nameFor(apicurioHeaders, ofKey)) != nil
}

// growth is how many times the record limit a binary record may take as JSON, which spells out the field names.
const growth = 8

func hasPrefix(value []byte) bool { return len(value) >= prefixSize && value[0] == 0 }

func numberIn(prefix []byte) registry.ID {
	return registry.ID{Number: binary.BigEndian.Uint32(prefix[1:])}
}

func (d *Decoder) parseByPrefix(ctx context.Context, value []byte) error {
	switch {
	case !hasPrefix(value):
		return d.parseJSON(value)
	case numberIn(value).Number == 0 && len(value) > globalSize: // no registry gives out the id 0
		return d.parseRegistered(ctx, registry.ID{Global: binary.BigEndian.Uint64(value[1:])}, nil, value[1+globalSize:])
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
	key, global := nameFor(confluentHeaders, d.isKeys), d.header(nameFor(apicurioHeaders, d.isKeys))
	switch id := d.header(key); {
	case id == nil && len(global) == globalSize:
		err = d.parseRegistered(ctx, registry.ID{Global: binary.BigEndian.Uint64(global)}, nil, value)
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
		if refusal, ok := errors.AsType[*input.Refusal](err); ok && refusal.Reason == input.Malformed && !d.isNull {
			return input.Refuse(input.UnknownSchema, "the record names schema %s and is not JSON; for Avro or Protobuf, give --schema-registry", id.String())
		}
		return err
	}
	id.Topic, id.OfKey = d.options.Topic, d.isKeys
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
