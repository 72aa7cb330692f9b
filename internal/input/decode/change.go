package decode

import (
	"bytes"
	"context"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
)

// changeKind is what a database's change event says of its row.
type changeKind uint8

const (
	plain changeKind = iota // no change event
	created
	updated
	deleted
	truncated
	tombstone
)

// content is a record, out of its envelopes.
type content struct {
	kind changeKind
	// row holds the edge, or is the envelope of an event that has none.
	row *layer
	// envelope is Debezium's, or nil.
	envelope *layer
}

const fullRows = "have the connector send whole rows (PostgreSQL: ALTER TABLE … REPLICA IDENTITY FULL)"

func (d *Decoder) unwrap() content {
	l := d.withinCloudEvent()
	if d.has(l.payload.self) {
		d.applySchema(l)
	}
	if d.wraps(l, l.payload) {
		l = l.payload
		if l.self.kind == null {
			return content{kind: tombstone, row: l}
		}
	}
	c, kind := content{row: l}, max(d.kindAt(l.op), d.kindAt(d.record.cloud.op))
	switch wraps := d.wraps(l, l.after); {
	case wraps && l.after.self.kind != null:
		c.row, c.envelope = l.after, l
		if kind == created || kind == updated {
			c.kind = kind
		}
	case wraps && kind == updated: // it tells only what changed, and is refused for lack of the ends
		return content{kind: kind, row: l, envelope: l}
	case wraps:
		return content{kind: max(kind, deleted), row: l, envelope: l}
	// Some converters leave nulls out. Before a row is removed, it must be certain that this is an envelope.
	case kind >= deleted && !d.holdsEdge(l, l.after) && (!d.options.Removes() || d.has(l.before.self) || d.has(l.source)):
		return content{kind: kind, row: l, envelope: l}
	}
	if d.has(c.row.deleted) {
		c.kind = max(c.kind, created)
		if string(d.text(c.row.deleted)) == "true" {
			c.kind = deleted
		}
	}
	c.kind = max(c.kind, d.kindAt(c.row.flatOp))
	return c
}

// kindAt reads one of Debezium's letters.
func (d *Decoder) kindAt(op *node) changeKind {
	if !d.has(op) {
		return plain
	}
	switch string(d.text(op)) {
	case "c", "r":
		return created
	case "u":
		return updated
	case "d":
		return deleted
	case "t":
		return truncated
	}
	return plain
}

// before returns the row as it was, if the event has it.
func (d *Decoder) before(c content) *layer {
	if c.envelope == nil || !d.has(c.envelope.before.self) || c.envelope.before.self.kind != object {
		return nil
	}
	return c.envelope.before
}

func (d *Decoder) fillChange(ctx context.Context, key []byte, c content, e *input.Edge) error {
	switch {
	case c.kind == tombstone:
		return d.fillTombstone(ctx, key, e)
	case c.kind >= deleted && !d.options.Removes():
		return ErrDelete
	case c.kind == updated && !d.options.Removes():
		d.warn("the input has a database's updates, and each is counted as a new edge beside the old one; --removals replaces the old one, and obeys deletes")
	}
	row, err := d.readKey(ctx, key)
	if err != nil {
		return err
	}
	var refusal *input.Refusal
	switch c.kind {
	case truncated:
		*e = input.Edge{Op: input.Truncate, W: 1}
		refusal = d.fillAnyTime(c.row, e)
	case deleted:
		d.deletedKey = append(d.deletedKey[:0], key...)
		refusal = d.fillDelete(c, row, e)
	default:
		refusal = d.fillRow(c, row, e)
	}
	if refusal != nil {
		return refusal
	}
	return nil
}

// fillDelete takes no time from the old row, which is not that of the delete.
func (d *Decoder) fillDelete(c content, key rowKey, e *input.Edge) *input.Refusal {
	old := c
	if before := d.before(c); before != nil {
		old.row = before
	}
	var refusal *input.Refusal
	if d.options.Tickets != nil {
		refusal = d.fillLeave(old, key, e)
	} else {
		refusal = d.fillRemoval(old.row, key, e)
	}
	if refusal != nil {
		return refusal
	}
	return d.fillAnyTime(c.row, e)
}

// fillRemoval makes the removal of a row's edge.
func (d *Decoder) fillRemoval(row *layer, key rowKey, e *input.Edge) (refusal *input.Refusal) {
	*e = input.Edge{Op: input.Remove, W: 1, WindowID: key.windowID, ID: key.id}
	if n := d.find(row.windowID); !empty(n) {
		e.WindowID, refusal = d.name("the window id", n)
	}
	if n := d.find(row.id); refusal == nil && !empty(n) && (key.id == nil || edgebuild.Named(d.mapping.IDField)) {
		e.ID, refusal = d.name("the id", n)
	}
	switch {
	case refusal != nil:
		return refusal
	case e.WindowID == nil && edgebuild.Named(d.mapping.WindowIDField):
		return d.unroutableDelete()
	case e.ID != nil:
		return nil
	}
	if refusal = d.fillOperands(row, e); refusal == nil && (e.U == nil || e.V == nil) {
		return input.Refuse(input.Unroutable, "the delete has neither an id nor both ends; name the row's key with --id-field, or %s", fullRows)
	}
	return refusal
}

func (d *Decoder) unroutableDelete() *input.Refusal {
	return input.Refuse(input.Unroutable, "the delete has no value at %s, which --window-id-field names; %s", input.Quote(d.mapping.WindowIDField), fullRows)
}

// fillRow reads a row that is new or updated.
func (d *Decoder) fillRow(c content, key rowKey, e *input.Edge) *input.Refusal {
	if d.options.Tickets != nil {
		return d.fillTicketRow(c, key, e)
	}
	if refusal := d.fill(c, e); refusal != nil || e.Op != input.Add || !d.options.Removes() {
		return refusal
	}
	if key.id != nil && !edgebuild.Named(d.mapping.IDField) {
		e.ID = key.id
	}
	switch before := d.before(c); {
	case c.kind != updated:
	case before != nil && d.fillRemoval(before, key, &d.prior) == nil:
		d.hasPrior = !d.replaces(e, &d.prior)
		d.prior.Time, d.prior.HasTime = e.Time, e.HasTime
	case before != nil && e.ID == nil: // an old row that names no edge leaves none to remove
	case e.ID == nil && !d.options.ReplacesPairs():
		return input.Refuse(input.Unroutable, "the update has neither an id nor the old row, so the old edge cannot be found; give --id-field or --replace-by pair, or %s", fullRows)
	case edgebuild.Named(d.mapping.WindowIDField) && key.windowID == nil:
		d.warnOfMoves()
	}
	return nil
}

func (d *Decoder) warnOfMoves() {
	d.warn("an update lacks the old row, so one that changes the window id leaves its old " + d.options.Tickets.Noun() + " to expire; keep Debezium's envelope, and " + fullRows)
}

func (d *Decoder) replaces(e, old *input.Edge) bool {
	samePair := d.options.ReplacesPairs() && bytes.Equal(e.U, old.U) && bytes.Equal(e.V, old.V)
	return bytes.Equal(e.WindowID, old.WindowID) && (samePair || e.ID != nil && bytes.Equal(e.ID, old.ID))
}

func (d *Decoder) fillTombstone(ctx context.Context, key []byte, e *input.Edge) error {
	if !d.options.Removes() || len(key) == 0 || bytes.Equal(key, d.deletedKey) {
		d.deletedKey = d.deletedKey[:0]
		return ErrTombstone
	}
	row, err := d.readKey(ctx, key)
	const fix = "or have the connector write deletes (delete.tombstone.handling.mode=rewrite)"
	switch {
	case err != nil:
		return err
	case !d.options.RowKeys:
		return input.Refuse(input.Unroutable, "the tombstone names no %s, because its key is taken for the window id; if keys are ids, give --fixed-window-id, %s", d.options.Tickets.Noun(), fix)
	case row.id == nil && d.mapping.IDField == edgebuild.None:
		return input.Refuse(input.Unroutable, "the tombstone names no edge, because --id-field is none; leave that out, %s", fix)
	case row.id == nil:
		return input.Refuse(input.Unroutable, "the tombstone's key, %s, holds no id; put the id in the key, %s", input.Quote(key), fix)
	case row.windowID == nil && edgebuild.Named(d.mapping.WindowIDField):
		return input.Refuse(input.Unroutable, "the tombstone's key has no value at %s, which --window-id-field names; put that in the key, %s", input.Quote(d.mapping.WindowIDField), fix)
	}
	*e = input.Edge{Op: input.Remove, W: 1, ID: row.id, WindowID: row.windowID}
	if d.options.Tickets != nil {
		e.Op, e.U, e.ID = input.Leave, row.id, nil
	}
	return nil
}
