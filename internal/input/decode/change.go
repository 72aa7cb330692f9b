package decode

import (
	"bytes"
	"context"

	"github.com/cespare/xxhash/v2"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
)

// changeKind is what a database's change event says of its row.
type changeKind uint8

const (
	plain   changeKind = iota // no change event
	written                   // created or updated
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
		c.kind = max(c.kind, written)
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
	case !d.options.Removes():
	case c.envelope == nil:
		d.warnOfFlattening()
	default:
		d.change.Place = d.logPlaceOf(c.envelope)
	}
	row, err := d.readKey(ctx, key)
	if err != nil {
		return err
	}
	switch c.kind {
	case truncated:
		*e = input.Edge{Op: input.Truncate, W: 1}
		return asError(d.fillAnyTime(c.row, e))
	case deleted:
		d.lastDelete = xxhash.Sum64(key)
		return asError(d.fillDelete(c, row, e))
	}
	d.forgetDelete(key)
	return asError(d.fillRow(c, row, e))
}

// fillDelete takes no time from the old row, which is not that of the delete.
func (d *Decoder) fillDelete(c content, key rowKey, e *input.Edge) *input.Refusal {
	old := c
	if before := d.before(c); before != nil {
		old.row = before
	}
	if refusal := d.fillOldRow(old, key, e); refusal != nil {
		return refusal
	}
	d.nameRows(key, e, nil)
	d.change.OldWindowID = e.WindowID
	return d.fillAnyTime(c.row, e)
}

// fillRow reads a row that is new or updated.
func (d *Decoder) fillRow(c content, key rowKey, e *input.Edge) *input.Refusal {
	if refusal := d.fillKeyed(c, key, e); refusal != nil || e.Op != input.Add || !d.options.Removes() {
		return refusal
	}
	oldKey, before := key, d.before(c)
	if d.options.Tickets != nil {
		oldKey.id = e.U
	}
	if c.kind == updated && before != nil && d.fillOldRow(content{row: before}, oldKey, &d.prior) == nil {
		d.prior.Time, d.prior.HasTime = e.Time, e.HasTime
		stays := bytes.Equal(e.WindowID, d.prior.WindowID)
		d.change.Untraced = d.change.Untraced && (!stays || isBlank(e.WindowID))
		d.hasPrior = !d.replaces(e, &d.prior) || !stays && !d.change.Untraced
		d.nameRows(key, &d.prior, e)
		d.change.OldWindowID = d.prior.WindowID
		return nil
	}
	d.nameRows(key, e, e)
	if c.kind == created {
		return nil
	}
	d.change.Untraced, d.change.BlindUpdate = d.canTrace(key), c.kind == updated
	switch id := d.IDOf(e); {
	case c.kind != updated:
	case before != nil && id == nil: // an old row that names no edge leaves none to remove
	case id == nil && !d.options.ReplacesPairs():
		return input.Refuse(input.Unroutable, "the update has neither an id nor the old row, so the old edge cannot be found; give --id-field or --replace-by pair, or %s", fullRows)
	case d.change.Aliased || id == nil && key.whole != nil && key.hasEnd != [2]bool{true, true}:
		d.warnOfBlindUpdate("the id or a vertex")
	case d.mayMove(key) && !d.change.Untraced:
		d.warnOfBlindUpdate("the window id")
	}
	return nil
}

// fillKeyed reads a row whose key may be its id.
func (d *Decoder) fillKeyed(c content, key rowKey, e *input.Edge) *input.Refusal {
	if d.options.Tickets != nil {
		return d.fillTicketRow(c, key, e)
	}
	refusal := d.fill(c, e)
	if refusal == nil && e.Op == input.Add && key.id != nil && !edgebuild.Named(d.mapping.IDField) {
		e.ID = key.id
	}
	return refusal
}

func (d *Decoder) warnOfBlindUpdate(part string) {
	d.warn("an update lacks the old row, so one that changes " + part + " leaves its old " + d.options.Tickets.Noun() +
		" until it expires, which under --window all is never; keep Debezium's envelope, and " + fullRows)
}

// replaces reports whether an edge would take out an old one, if both were in one window id.
func (d *Decoder) replaces(e, old *input.Edge) bool {
	samePair := d.options.ReplacesPairs() && bytes.Equal(e.U, old.U) && bytes.Equal(e.V, old.V)
	return samePair || d.IDOf(e) != nil && bytes.Equal(d.IDOf(e), d.IDOf(old))
}

// LastDelete returns a hash of the key of a delete whose tombstone may yet come, or 0. That tombstone
// is skipped, so a caller that saves its position must save this with it.
func (d *Decoder) LastDelete() uint64 { return d.lastDelete }

// SetLastDelete restores what [Decoder.LastDelete] returned.
func (d *Decoder) SetLastDelete(hash uint64) { d.lastDelete = hash }

// forgetDelete reports whether the last delete had that key.
func (d *Decoder) forgetDelete(key []byte) (had bool) {
	had = d.lastDelete != 0 && d.lastDelete == xxhash.Sum64(key)
	if had {
		d.lastDelete = 0
	}
	return had
}

func (d *Decoder) fillTombstone(ctx context.Context, key []byte, e *input.Edge) error {
	if d.forgetDelete(key) || !d.options.Removes() || len(key) == 0 {
		return ErrTombstone
	}
	row, err := d.readKey(ctx, key)
	untraced := row.namesRow() && d.canTrace(row)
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
	case d.mayMove(row) && !untraced:
		return input.Refuse(input.Unroutable, "the tombstone's key has no value at %s, which --window-id-field names; put that in the key, %s", input.Quote(d.mapping.WindowIDField), fix)
	case row.hasBlank:
		d.warnOfBlank("key")
	case d.keyIsNoID:
		d.warnOfKeyThatIsNoID()
	}
	*e = input.Edge{Op: input.Remove, W: 1, ID: row.id, WindowID: row.windowID}
	if d.options.Tickets != nil {
		e.Op, e.U, e.ID = input.Leave, row.id, nil
	}
	d.nameRows(row, e, nil)
	d.change.Untraced = untraced
	return nil
}
