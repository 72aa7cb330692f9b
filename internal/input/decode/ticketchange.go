package decode

import (
	"bytes"

	"github.com/slidematch/slidematch/internal/input"
)

// fillLeave makes the leave of the ticket that a row held.
func (d *Decoder) fillLeave(old content, key rowKey, e *input.Edge) (refusal *input.Refusal) {
	*e = input.Edge{Op: input.Leave, W: 1, WindowID: key.windowID}
	if n := d.find(old.row.windowID); !empty(n) {
		e.WindowID, refusal = d.name("the window id", n)
	}
	if refusal == nil {
		e.U, refusal = d.ticketID(old)
	}
	if e.U == nil {
		e.U = key.id
	}
	switch {
	case refusal != nil:
		return refusal
	case e.U == nil:
		return input.Refuse(input.Unroutable, "the delete has no ticket's id; name the row's key with --id-field, or %s", fullRows)
	}
	return nil
}

// fillTicketRow reads a row that is new or updated.
func (d *Decoder) fillTicketRow(c content, key rowKey, e *input.Edge) *input.Refusal {
	if refusal := d.fillTicket(c, key.id, e); refusal != nil || e.Op != input.Add {
		return refusal
	}
	if key.id != nil && !bytes.Equal(key.id, e.U) {
		d.warn("a row's key is not its ticket's id, so a delete that has only the key withdraws nothing; name the key's field with --id-field, or " + fullRows)
	}
	return nil
}
