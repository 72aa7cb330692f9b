package decode

import (
	"context"
	"encoding/binary"
	"errors"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/avrojson"
)

// prefixSize counts Confluent's prefix: a zero, then the schema's id in four bytes.
const prefixSize = 5

// avroGrowth is how many times the record limit an Avro record may take as
// JSON, which spells out the field names.
const avroGrowth = 8

func (d *Decoder) parsePrefixed(ctx context.Context, value []byte) error {
	id, body := binary.BigEndian.Uint32(value[1:]), value[prefixSize:]
	if d.registry == nil {
		err := d.parseJSON(body)
		if refusal, ok := errors.AsType[*input.Refusal](err); ok && refusal.Reason == input.Malformed {
			return input.Refuse(input.UnknownSchema, "the record names schema %d and is not JSON; for Avro, give --schema-registry", id)
		}
		return err
	}
	schema, err := d.registry.Schema(ctx, id)
	if err != nil {
		return err
	}
	if schema == nil {
		return d.parseJSON(body)
	}
	limits := avrojson.Limits{Depth: d.limits.MaxDepth, Bytes: avroGrowth * d.limits.MaxRecordBytes}
	switch d.rewritten, err = schema.Append(d.rewritten[:0], body, limits); {
	case err == nil:
		return d.parseJSON(d.rewritten)
	case errors.Is(err, avrojson.ErrTooDeep):
		return d.tooDeep()
	case errors.Is(err, avrojson.ErrTooLarge):
		return input.Refuse(input.RecordTooLarge, "the Avro record expands to more than %d times --max-record-bytes", avroGrowth)
	}
	return input.Refuse(input.Malformed, "the record is not Avro of schema %d: %v", id, err)
}
