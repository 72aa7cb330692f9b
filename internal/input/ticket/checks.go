package ticket

import (
	"unicode/utf8"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
)

// MetadataPrefix begins the names of the fields that a connector adds to a row.
const MetadataPrefix = "__"

// CheckText checks a text, or a name, within a field.
func CheckText(field, text []byte) *input.Refusal {
	if utf8.Valid(text) {
		return nil
	}
	return input.Refuse(input.BadField, "the field %s has %s, which is not UTF-8; for a file, give its --encoding", input.Quote(field), input.Quote(text))
}

// SetOperands gives a record that is no ticket the id that it has, which may be empty, and checks that
// it names what its op needs. A release must have its assignment already, and it or a resize any u and v.
func SetOperands(e *input.Edge, id []byte) *input.Refusal {
	switch hasID := len(id) > 0; {
	case e.Op == input.Resize && !hasID && e.U == nil && e.V == nil:
		return input.Refuse(input.BadOp, "the capacity names no ticket; under --rule, give the ticket's id")
	case e.Op == input.Release, e.Op == input.Resize:
		if hasID && e.U == nil && e.V == nil {
			e.U = id
		}
		return edgebuild.CheckOperands(e)
	case e.Op == input.Clear && hasID:
		return input.Refuse(input.BadOp, "the clear names a ticket, but would remove every ticket; give the op leave")
	case e.Op == input.Clear, e.Op == input.Tick:
	case !hasID:
		return input.Refuse(input.BadOp, "the leave names no ticket; under --rule, give the ticket's id")
	default:
		e.Op, e.U = input.Leave, id
	}
	return nil
}
