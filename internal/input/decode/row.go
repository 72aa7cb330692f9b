package decode

import (
	"bytes"
	"context"
	"errors"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
	"github.com/slidematch/slidematch/internal/wire"
)

// Change is what a record says of a table's row, beside its edge. It is empty for a record that is no row.
type Change struct {
	// Row names the row that the record adds, and OldRow the one that it removes or replaces. A name ends with the edge's id.
	Row, OldRow []byte
	// Keyed is set if the names hold in the whole table, and not only in one window id.
	Keyed bool
	// Aliased is set if the edge's id is no part of the row's key.
	Aliased bool
	// Untraced is set if the old row may be in any window id. OldWindowID, unless nil, is what the record says of that.
	Untraced    bool
	OldWindowID []byte
	// BlindUpdate is set for an update that lacks the old row.
	BlindUpdate bool
	Place       LogPlace
}

// Change describes the record just decoded.
func (d *Decoder) Change() *Change { return &d.change }

// TraceRows says whether the caller can find a row by its name alone. If not, no change is untraced,
// and one that would be is refused or warned of.
func (d *Decoder) TraceRows(traces bool) { d.traces = traces }

// Removal returns what takes out the edge or ticket that was just decoded, in whatever window id.
func (d *Decoder) Removal(e *input.Edge) input.Edge {
	removal := input.Edge{Op: input.Remove, W: 1, ID: e.ID, Time: e.Time, HasTime: e.HasTime}
	switch {
	case d.options.Tickets != nil:
		removal.Op, removal.U = input.Leave, e.U
	case e.ID == nil:
		removal.U, removal.V = e.U, e.V
	}
	return removal
}

// IDOf returns the id of an edge or a ticket, or of its removal.
func (d *Decoder) IDOf(e *input.Edge) []byte {
	if d.options.Tickets != nil {
		return e.U
	}
	return e.ID
}

// appendRowName tells apart the rows of one key, since a key that is not the id need not be unique.
func (d *Decoder) appendRowName(b []byte, key rowKey, e *input.Edge) []byte {
	id := d.IDOf(e)
	if id == nil {
		return wire.AppendBytes(wire.AppendBytes(append(append(b, key.whole...), 0), e.U), e.V)
	}
	if !bytes.Equal(key.whole, id) {
		b = append(append(b, key.whole...), 0)
	}
	return append(b, id...)
}

// nameRows takes nil if the record adds no row.
func (d *Decoder) nameRows(key rowKey, old, added *input.Edge) {
	c := &d.change
	d.rowNames = d.appendRowName(d.rowNames[:0], key, old)
	c.OldRow = d.rowNames
	if added != nil {
		d.rowNames = d.appendRowName(d.rowNames, key, added)
		c.Row = d.rowNames[len(c.OldRow):]
	}
	id := d.IDOf(old)
	c.Keyed, c.Aliased = key.whole != nil, key.whole != nil && id != nil && !bytes.Equal(id, key.id)
}

// canTrace reports whether a row's window id is to be found by the row's name.
func (d *Decoder) canTrace(key rowKey) bool { return d.traces && key.whole != nil && d.mayMove(key) }

// mayMove reports whether a row can change its window id and keep its key.
func (d *Decoder) mayMove(key rowKey) bool {
	return edgebuild.Named(d.mapping.WindowIDField) && key.windowID == nil
}

// mayNameRow looks only at a key's first byte, and at the headers.
func (d *Decoder) mayNameRow(key []byte) bool {
	if len(key) == 0 || !d.options.RowKeys || !d.options.Removes() || d.mapping.IDField == edgebuild.None ||
		d.keyFormat == config.KeyString || d.keyFormat == config.KeyInteger {
		return false
	}
	return key[0] == '{' || key[0] == 0 && (d.registry != nil || len(key) > prefixSize && key[prefixSize] == '{') || d.hasSchemaHeader(true)
}

// fillPlain reads a record that is no change event. It is a row all the same if its key names one.
func (d *Decoder) fillPlain(ctx context.Context, key []byte, c content, e *input.Edge) error {
	if !d.mayNameRow(key) {
		return asError(d.fill(c, e))
	}
	row, err := d.readKey(ctx, key)
	if _, refused := errors.AsType[*input.Refusal](err); err != nil && !refused {
		return err
	}
	if err != nil || !row.namesRow() || !d.hasKeyColumns(c.row) {
		d.doubtKey()
		return d.fillUnkeyed(c, row, e)
	}
	if d.options.Tickets != nil {
		err = asError(d.fillTicket(c, row.id, e))
	} else {
		err = d.fillUnkeyed(c, row, e)
	}
	if err != nil || e.Op != input.Add {
		return err
	}
	// An id that the record has apart from its key may be what its producer removes it by.
	if d.options.Tickets == nil && row.id != nil && (e.ID == nil || row.hasID) && !edgebuild.Named(d.mapping.IDField) {
		e.ID = row.id
	}
	d.nameRows(row, e, e)
	if d.change.Aliased || d.IDOf(e) == nil {
		d.doubtKey()
	}
	d.change.Untraced = d.canTrace(row)
	d.forgetDelete(key)
	d.warnOfFlattening()
	return nil
}

// fillUnkeyed gives an edge no id from its key. A removal by an id that is part of the key takes the whole key, as its edge did.
func (d *Decoder) fillUnkeyed(c content, key rowKey, e *input.Edge) error {
	refusal := d.fill(c, e)
	if refusal == nil && e.Op == input.Remove && e.ID != nil && key.hasID && key.id != nil && d.mapping.IDField == "" && d.keys.hasID(e.ID) {
		e.ID = key.id
	}
	return asError(refusal)
}

// hasID reports whether the key just parsed has a column with that id.
func (d *Decoder) hasID(id []byte) bool { return bytes.Equal(d.keyText(d.find(d.keyLayer().id)), id) }

// hasKeyColumns reports whether a row has each column of the key just parsed, with the same value.
func (d *Decoder) hasKeyColumns(row *layer) bool {
	for name, inKey := range d.keys.members(d.keys.keyLayer().self.span) {
		_, want := d.keys.unboxed(inKey)
		if !d.hasColumn(row, name, want) {
			return false
		}
	}
	return true
}

func (d *Decoder) hasColumn(row *layer, name, want []byte) bool {
	for own, value := range d.members(row.self.span) {
		if bytes.Equal(own, name) {
			_, text := d.unboxed(value)
			return bytes.Equal(text, want)
		}
	}
	return false
}

// doubtKey follows a plain record whose key is not its id. That is a fault only if it is a table's row.
func (d *Decoder) doubtKey() {
	d.keyIsNoID = true
	if d.header("__debezium.context.connectorName") != nil {
		d.warnOfKeyThatIsNoID()
	}
}

func (d *Decoder) warnOfKeyThatIsNoID() {
	d.warn("the records look like flattened rows, but their keys are not their ids, so an update may add a second " + d.options.Tickets.Noun() +
		", and a delete remove nothing; name the key's column with --id-field, or keep Debezium's envelope")
}

func (d *Decoder) warnOfFlattening() {
	d.warn("the records are read as a table's rows; if Debezium has flattened them, it drops each truncate, and the truncated rows stay; " +
		"keep its envelope, or empty the table with DELETE")
}

// asError keeps a nil pointer from becoming an error that is not nil.
func asError(refusal *input.Refusal) error {
	if refusal == nil {
		return nil
	}
	return refusal
}
