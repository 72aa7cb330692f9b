package decode

import (
	"context"
	"errors"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
)

// rowKey is what a change event's key says of its edge. Either part may be nil.
type rowKey struct{ id, windowID []byte }

// readKey takes JSON, Kafka Connect's envelope, Avro, or any other bytes as they are.
func (d *Decoder) readKey(ctx context.Context, key []byte) (row rowKey, err error) {
	if len(key) == 0 || !d.options.RowKeys || !d.options.Removes() {
		return row, nil
	}
	if d.keys == nil {
		d.keys = d.Clone()
		d.keys.record, d.keys.isKeys = newLayers(withinRow(d.mapping)), true
	}
	err = d.keys.parse(ctx, key)
	switch _, unreadable := errors.AsType[*input.Refusal](err); {
	case unreadable:
		row.id = []byte(WindowID(key))
	case err != nil:
		return row, err
	default:
		row = d.keys.parsedKey()
	}
	if d.mapping.IDField == edgebuild.None || len(row.id) == 0 {
		return rowKey{windowID: row.windowID}, nil
	}
	if refusal := d.builder.CheckName("the row's key", row.id); refusal != nil {
		return row, refusal
	}
	return row, nil
}

// parsedKey gives a key of one column that column's value as its id, and a key of several their JSON.
func (d *Decoder) parsedKey() (row rowKey) {
	l := d.record
	if d.has(l.schema) && d.has(l.payload.self) {
		l = l.payload
	}
	if l.self.kind != object {
		return rowKey{id: d.keyText(l.self)}
	}
	if n := d.find(l.windowID); !empty(n) {
		row.windowID, _ = d.name("the window id", n)
	}
	var last node
	columns := 0
	for _, value := range d.members(l) {
		columns, last.span = columns+1, value
	}
	switch n := d.find(l.id); {
	case named(d.mapping.IDField) && n != nil:
		row.id = d.keyText(n)
	case named(d.mapping.IDField):
	case columns > 1:
		row.id = d.text(l.self)
	case columns == 1 && row.windowID == nil:
		row.id = d.keyText(&last)
	}
	return row
}

func (d *Decoder) keyText(n *node) []byte {
	if n.kind == null {
		return nil
	}
	if name, refusal := asName("", n.kind, d.text(n)); refusal == nil {
		return name
	}
	return d.text(n)
}
