package edgebuild

import (
	"bytes"
	"math"
	"unicode/utf8"

	"github.com/slidematch/slidematch/internal/input"
)

var opWords = []struct {
	word []byte
	op   input.Op
}{
	{[]byte("add"), input.Add}, {[]byte("remove"), input.Remove}, {[]byte("delete"), input.Remove},
	{[]byte("leave"), input.Leave}, {[]byte("clear"), input.Clear}, {[]byte("tick"), input.Tick}, {[]byte("release"), input.Release},
	{[]byte("capacity"), input.Resize},
}

// OpOf reads an op in any letter case, and as a Protobuf enum spells it: OP_REMOVE, or OP_UNSPECIFIED for an edge.
func OpOf(text []byte) (op input.Op, known bool) {
	if prefix, rest, found := bytes.Cut(text, []byte("_")); found && (string(prefix) == "OP" || string(prefix) == "OPERATION") {
		text = rest
	}
	if string(text) == "UNSPECIFIED" {
		return input.Add, true
	}
	for _, w := range opWords {
		if len(text) == len(w.word) && bytes.EqualFold(text, w.word) {
			return w.op, true
		}
	}
	return input.Add, false
}

// SetOp reads e's op. Without --removals, a field that is called op may mean
// anything, so only the words that evidently remove an edge are refused.
func (b *Builder) SetOp(e *input.Edge, text []byte) *input.Refusal {
	text = bytes.TrimSpace(text)
	switch op, known := OpOf(text); {
	case !known && b.Removals && len(text) > 0:
		return input.Refuse(input.BadOp, "the op %s is unknown; give add, remove, delete, leave, clear, release, capacity or tick, or if the field means something else, --op-field none", input.Quote(text))
	case b.Removals || !op.Removes():
		e.Op = op
	case op != input.Clear && op != input.Resize: // those two words are too common
		return input.RefuseRemoval(op)
	}
	return nil
}

// SetAssignment gives a release the assignment that it names, which also tells its window id.
func SetAssignment(e *input.Edge, id []byte) (windowID []byte, refusal *input.Refusal) {
	a, ok := input.ParseAssignment(string(id))
	if !ok || !utf8.Valid(id) {
		return nil, input.Refuse(input.BadOp, "the assignment %s is no id of one; give a pair's assignment.id, such as nyc:176631842:3", input.Quote(id))
	}
	e.ID = id
	return id[:len(a.WindowID)], nil
}

// SetCapacity reads that of a Resize. The text is empty for null, and nil if the record has no such field.
func SetCapacity(e *input.Edge, text []byte) *input.Refusal {
	n, ok := Number(text)
	switch {
	case text == nil:
		return input.Refuse(input.MissingField, "the record changes a capacity, but has no field of that name; give a whole number, or null to go back to the setting")
	case len(text) == 0:
		n = input.AsSet
	case !ok || n != math.Trunc(n) || n < 0 || n > input.MostCapacity:
		return input.Refuse(input.BadOp, "the capacity is %s; give a whole number from 0 to %d, or null to go back to the setting", input.Quote(text), input.MostCapacity)
	}
	e.W = float64(int(n))
	return nil
}

// CheckOperands checks that a record which is no edge names what its op needs, and drops the rest.
func CheckOperands(e *input.Edge) *input.Refusal {
	hasU, hasV, hasID := len(e.U) > 0, len(e.V) > 0, len(e.ID) > 0
	switch {
	case e.Op == input.Tick:
		e.U, e.V, e.ID = nil, nil, nil
	case e.Op == input.Remove && hasID:
		e.U, e.V = nil, nil
	case e.Op == input.Remove && hasU != hasV:
		return input.Refuse(input.BadOp, "the remove names only one vertex; give an id or both u and v, or the op leave for all of a vertex's edges")
	case e.Op == input.Remove && !hasU:
		return input.Refuse(input.BadOp, "the remove names nothing; give an id, or both u and v")
	case e.Op == input.Leave && hasU && hasV:
		return input.Refuse(input.BadOp, "the leave names two vertices; give either u or v, or the op remove for the edges of a pair")
	case e.Op == input.Leave && !hasU && !hasV && hasID:
		return input.Refuse(input.BadOp, "the leave names nothing but an id; give either u or v, or if that is a ticket's id, --rule")
	case e.Op == input.Leave && !hasU && !hasV:
		return input.Refuse(input.BadOp, "the leave names nothing; give either u or v")
	case e.Op == input.Release && !hasU && !hasV && !hasID:
		return input.Refuse(input.BadOp, "the release names no vertex and no assignment; give the assignment's id, or u or v to free a vertex, or both to undo their pair")
	case e.Op == input.Resize && hasU == hasV:
		return input.Refuse(input.BadOp, "a capacity is that of one vertex; give either u or v")
	case e.Op == input.Leave, e.Op == input.Resize:
		e.ID = nil
	case e.Op == input.Clear && (hasU || hasV || hasID):
		return input.Refuse(input.BadOp, "the clear names an edge or a vertex, but would remove every edge; give the op remove or leave")
	}
	return nil
}
