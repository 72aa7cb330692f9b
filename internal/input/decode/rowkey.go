package decode

import (
	"context"
	"errors"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
)

// rowKey is what a change event's key says of its edge. Any part may be nil.
type rowKey struct {
	id, windowID []byte
	// whole stands for all of the key, unless that is only the window id.
	whole []byte
	// columns counts those of a key that is a structure, and the others say what is among them.
	columns         int
	hasEnd          [2]bool
	hasID, hasBlank bool
}

// namesRow is false for a key that only spreads records over partitions: by a vertex, the window id, or both.
func (k rowKey) namesRow() bool {
	spreading := 0
	if k.windowID != nil {
		spreading++
	}
	if k.hasEnd[0] != k.hasEnd[1] {
		spreading++
	}
	return k.columns > spreading
}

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
	if row.columns == 0 && len(row.id) > 0 {
		row.whole = row.id
	}
	if d.mapping.IDField == edgebuild.None || len(row.id) == 0 {
		row.id = nil
		return row, nil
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
	var last node
	switch last, _, row.columns = d.lastField(l.self); {
	case row.columns > 1:
		row.whole = d.text(l.self)
	case row.columns == 1 && row.windowID == nil:
		row.whole = d.keyText(&last)
	}
	id := d.find(l.id)
	switch row.hasID = id != nil; {
	case row.hasID && (edgebuild.Named(d.mapping.IDField) || d.options.Tickets != nil):
		row.id = d.keyText(id)
	case !edgebuild.Named(d.mapping.IDField):
		row.id = row.whole
	}
	for _, pair := range l.ends {
		for side, end := range pair {
			row.hasEnd[side] = row.hasEnd[side] || d.options.Tickets == nil && d.find(end) != nil
		}
	}
	for _, value := range d.members(l.self.span) {
		row.hasBlank = row.hasBlank || d.blankAt(value)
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
