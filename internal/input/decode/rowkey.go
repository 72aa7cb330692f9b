package decode

import (
	"context"
	"errors"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
)

// rowKey is what a change event's key says of its edge. Either part may be nil.
type rowKey struct{ id, windowID []byte }

// readKey takes what --key-format says or else JSON, Kafka Connect's envelope, a registry's formats, or any other bytes as they are.
func (d *Decoder) readKey(ctx context.Context, key []byte) (row rowKey, err error) {
	if len(key) == 0 || !d.options.RowKeys || !d.options.Removes() {
		return row, nil
	}
	if d.keyFormat == config.KeyInteger {
		row.id, err = d.integerKey(key)
	} else if d.keyFormat != config.KeyString {
		if err = d.parseKey(ctx, key); err == nil {
			row = d.keys.parsedKey()
		}
	}
	if _, unreadable := errors.AsType[*input.Refusal](err); unreadable || d.keyFormat == config.KeyString {
		row.id = []byte(WindowID(key))
	} else if err != nil {
		return row, err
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
	l := d.keyLayer()
	if l.self.kind != object {
		return rowKey{id: d.keyText(l.self)}
	}
	if n := d.find(l.windowID); !empty(n) {
		row.windowID, _ = d.name("the window id", n)
	}
	last, _, columns := d.lastField(l.self)
	switch n := d.find(l.id); {
	case n != nil && (edgebuild.Named(d.mapping.IDField) || d.options.Tickets != nil):
		row.id = d.keyText(n)
	case edgebuild.Named(d.mapping.IDField):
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
	kind, text := d.nameText(n)
	if name, refusal := asName("", kind, text); refusal == nil {
		return name
	}
	return d.text(n)
}
