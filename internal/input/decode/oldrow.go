package decode

import (
	"bytes"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
)

// PostgreSQL logs only the replica identity of an old row, which is its primary key by default. Debezium
// then fills the other columns with null, their default, or a zero. No event says that it has done so.

// fillOldRow makes the removal of the edge or ticket that a row held.
func (d *Decoder) fillOldRow(old content, key rowKey, e *input.Edge) *input.Refusal {
	var refusal *input.Refusal
	if d.options.Tickets != nil {
		refusal = d.fillLeave(old, key, e)
	} else {
		refusal = d.fillRemoval(old.row, key, e)
	}
	if refusal == nil {
		refusal = d.checkOldID(old.row, key, e)
	}
	switch {
	case refusal != nil || !d.mayMove(key):
		return refusal
	case isBlank(e.WindowID) && d.lacksEdge(old.row, key):
		e.WindowID = nil
	}
	switch {
	case d.canTrace(key):
		d.change.Untraced = isBlank(e.WindowID) || !d.isWhole(old.row, key)
	case e.WindowID == nil:
		return input.Refuse(input.Unroutable, "the delete has no value at %s, which --window-id-field names; %s", input.Quote(d.mapping.WindowIDField), fullRows)
	case isBlank(e.WindowID):
		d.doubtBlank(old.row, "window id")
	}
	return nil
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
	if refusal != nil || e.ID != nil {
		return refusal
	}
	if refusal = d.fillOperands(row, e); refusal == nil && (e.U == nil || e.V == nil) {
		return refuseUnnamed()
	}
	return refusal
}

func refuseUnnamed() *input.Refusal {
	return input.Refuse(input.Unroutable, "the delete has neither an id nor both ends; name the row's key with --id-field, or %s", fullRows)
}

// checkOldID keeps a zero that stands for a missing value from removing nothing, or the wrong edge, unnoticed.
func (d *Decoder) checkOldID(row *layer, key rowKey, e *input.Edge) *input.Refusal {
	id := d.IDOf(e)
	switch fromRow := id == nil && (isBlank(e.U) || isBlank(e.V)) || id != nil && isBlank(id) && !bytes.Equal(id, key.id); {
	case fromRow && key.whole != nil && d.lacksEdge(row, key):
		return refuseUnnamed()
	case fromRow:
		d.doubtBlank(row, "id or vertex")
	case key.hasBlank:
		d.doubtBlank(row, "key")
	}
	return nil
}

// doubtBlank warns if another column is blank too.
func (d *Decoder) doubtBlank(row *layer, part string) {
	blanks := 0
	for _, value := range d.members(row.self.span) {
		if d.blankAt(value) {
			blanks++
		}
	}
	if blanks > 1 {
		d.warnOfBlank(part)
	}
}

func (d *Decoder) warnOfBlank(part string) {
	d.warn("a delete has 0 or nothing for its " + part + "; if no row had that, the table's replica identity lacks the column, and the deleted " +
		d.options.Tickets.Noun() + " stays; " + fullRows)
}

// countEdgeColumns counts the ends and the weight of a row, leaving out its key.
func (d *Decoder) countEdgeColumns(row *layer, key rowKey) (blank, filled int) {
	if d.options.Tickets != nil {
		return 0, 0
	}
	u, v, _ := d.findEnds(row)
	for i, n := range [...]*node{u, v, d.find(row.weight)} {
		switch {
		case n == nil || i < len(key.hasEnd) && key.hasEnd[i]:
		case d.blankAt(n.span):
			blank++
		default:
			filled++
		}
	}
	return blank, filled
}

// lacksEdge reports whether an old row has nothing of its edge but the key.
func (d *Decoder) lacksEdge(row *layer, key rowKey) bool {
	blank, filled := d.countEdgeColumns(row, key)
	return blank > 0 && filled == 0
}

// isWhole trusts a row that has its edge. One column could be a default, but a vertex is none.
func (d *Decoder) isWhole(row *layer, key rowKey) bool {
	blank, filled := d.countEdgeColumns(row, key)
	return blank == 0 && filled > 1 && !key.hasBlank
}

func (d *Decoder) blankAt(value span) bool {
	kind, text := d.unboxed(value)
	return kind == null || isBlank(text)
}

// isBlank knows the zero of a text, a number, a UUID and a decimal in base64.
func isBlank(text []byte) bool { return len(bytes.Trim(text, "0.-")) == 0 || string(text) == "AA==" }
