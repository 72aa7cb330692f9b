package edgefile

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
	"github.com/slidematch/slidematch/internal/input/times"
)

// cellReader makes edges or tickets of a table's rows.
type cellReader struct {
	columns *columns
	builder edgebuild.Builder
	// fewest is how many cells a row must have.
	fewest int
	// floated marks an end, or a ticket's id, whose integers a data frame has written as 7.0.
	floated [roleCount]bool
	// decimals are those of the weights.
	decimals
	// fields is nil unless the rows are tickets.
	fields    *fieldReader
	times     times.Parser
	dateOrder string
	scratch   []byte
}

func (o *opening) newCellReader(c *columns, delimiter byte) (cellReader, error) {
	r := cellReader{columns: c, builder: edgebuild.Builder{MaxNameBytes: o.settings.MaxNameBytes, Removals: o.options.Removal.Removes()}}
	needed := []role{roleU, roleV, roleVertices, roleWeight, roleWindowID}
	if o.options.Tickets != nil {
		needed = []role{roleID, roleWindowID}
	}
	for _, of := range needed {
		r.fewest = max(r.fewest, c.of[of]+1)
	}
	if delimiter == spaces {
		r.fewest = c.width // a missing cell moves those after it
	}
	sample := func(of role) []string {
		if c.of[of] == absent {
			return nil
		}
		return values(c.sample, c.of[of])
	}
	for _, end := range []role{roleU, roleV} {
		r.floated[end] = nearlyAll(sample(end), floatedInteger.MatchString)
	}
	r.floated[roleID] = o.options.Tickets != nil && nearlyAll(sample(roleID), floatedInteger.MatchString)
	r.decimals = o.newDecimals(sample(roleWeight), delimiter)
	untils := slices.DeleteFunc(sample(roleUntil), func(cell string) bool { return isNull([]byte(cell)) })
	return r, r.chooseTimes(o.settings.TimeFormat, sample(roleTime), untils)
}

var floatedInteger = regexp.MustCompile(`^-?\d+\.0$`)

// describe says which columns are taken for what, and how they are read.
func (r *cellReader) describe() string {
	text := r.columns.describe()
	if r.fields != nil {
		text = r.columns.describeRoles(roleU, roleV) + r.fields.describe()
	} else if r.mark == ',' {
		text += "; decimal commas"
	}
	if r.floated[roleID] {
		text += "; an id such as 7.0 is 7"
	} else if r.floated[roleU] || r.floated[roleV] {
		text += "; a vertex such as 7.0 is 7"
	}
	if r.dateOrder != "" {
		text += "; dates are " + r.dateOrder
	}
	if r.columns.of[roleTime] == absent {
		return text
	}
	probe := *r
	for _, sampled := range r.columns.sample {
		if e := (input.Edge{}); probe.read(sampled.bytes(), &e) == nil && e.HasTime {
			return text + describeTime(&e)
		}
	}
	return text
}

func (r *cellReader) cell(cells [][]byte, of role) []byte { return cellAt(cells, r.columns.of[of]) }

func cellAt(cells [][]byte, column int) []byte {
	if uint(column) < uint(len(cells)) {
		return cells[column]
	}
	return nil
}

func (r *cellReader) read(cells [][]byte, e *input.Edge) error {
	*e = input.Edge{W: 1}
	if r.fields != nil {
		return r.readTicket(cells, e)
	}
	if op := r.cell(cells, roleOp); len(op) > 0 && len(cells) <= r.columns.width {
		if refusal := r.readOp(op, cells, e); refusal != nil {
			return refusal
		}
		if e.Op != input.Add {
			return nil
		}
	}
	if len(cells) < r.fewest || len(cells) > r.columns.width {
		return r.wrongWidth(len(cells))
	}
	if refusal := r.readVertices(cells, e); refusal != nil {
		return refusal
	}
	if r.columns.of[roleWeight] != absent {
		if err := r.readWeight(r.cell(cells, roleWeight), e); err != nil {
			return err
		}
	}
	if refusal := r.readTime(cells, e); refusal != nil {
		return refusal
	}
	if refusal := r.readLabels(cells, e); refusal != nil {
		return refusal
	}
	return nil
}

// readOp reads the op and, unless that is to add an edge, the rest of the row, which may end early.
func (r *cellReader) readOp(op []byte, cells [][]byte, e *input.Edge) *input.Refusal {
	refusal := r.builder.SetOp(e, op)
	if refusal != nil || e.Op == input.Add {
		return refusal
	}
	refusal = r.readEnds(cells, e)
	if refusal == nil && len(r.cell(cells, roleVertices)) > 0 {
		refusal = r.readVertices(cells, e)
	}
	if refusal == nil && len(r.cell(cells, roleTime)) > 0 {
		refusal = r.readTime(cells, e)
	}
	switch {
	case refusal != nil:
	case e.Op == input.Release:
		refusal = r.readRelease(cells, e)
	case e.Op == input.Resize:
		refusal = cmp.Or(r.readLabels(cells, e), r.readCapacity(cells, e))
	default:
		refusal = r.readLabels(cells, e)
	}
	e.Tags = nil
	if refusal != nil {
		return refusal
	}
	return edgebuild.CheckOperands(e)
}

// readCapacity gives its column no role, since an edge may have its weight there, and a ticket a field.
func (r *cellReader) readCapacity(cells [][]byte, e *input.Edge) *input.Refusal {
	column := slices.IndexFunc(r.columns.header, func(title string) bool { return isAmong(edgebuild.Capacity, title) })
	switch {
	case column < 0:
		return edgebuild.SetCapacity(e, nil)
	case len(cellAt(cells, column)) == 0 || isNull(cellAt(cells, column)):
		return edgebuild.SetCapacity(e, []byte{})
	}
	return edgebuild.SetCapacity(e, cellAt(cells, column))
}

// readEnds reads those that the row has.
func (r *cellReader) readEnds(cells [][]byte, e *input.Edge) (refusal *input.Refusal) {
	if e.U, refusal = r.optionalName(cells, roleU); refusal == nil {
		e.V, refusal = r.optionalName(cells, roleV)
	}
	return refusal
}

func (r *cellReader) optionalName(cells [][]byte, of role) ([]byte, *input.Refusal) {
	if len(r.cell(cells, of)) == 0 {
		return nil, nil
	}
	return r.end(cells, of)
}

// readRelease reads the assignment and the window id. A release has no use for an id of its own.
func (r *cellReader) readRelease(cells [][]byte, e *input.Edge) (refusal *input.Refusal) {
	var implied []byte
	if id := r.cell(cells, roleAssignment); len(id) > 0 {
		if implied, refusal = edgebuild.SetAssignment(e, id); refusal != nil {
			return refusal
		}
	}
	return r.readWindowID(cells, e, implied)
}

// readWindowID takes the one that is implied if the cell is empty.
func (r *cellReader) readWindowID(cells [][]byte, e *input.Edge, implied []byte) *input.Refusal {
	if r.columns.of[roleWindowID] == absent {
		return nil
	}
	if e.WindowID = r.cell(cells, roleWindowID); len(e.WindowID) == 0 {
		e.WindowID = implied
	}
	return r.builder.CheckName("the window id", e.WindowID)
}

func (r *cellReader) wrongWidth(cells int) *input.Refusal {
	if cells > r.columns.width {
		return input.Refuse(input.Malformed, "the row has %d cells, not %d; a cell that holds the delimiter needs quotes", cells, r.columns.width)
	}
	for of, column := range r.columns.of {
		if column >= cells {
			return input.Refuse(input.MissingField, "the row has no %s: it ends after %s of %d", roles[of].name, plural(int64(cells), "cell"), r.columns.width)
		}
	}
	return input.Refuse(input.MissingField, "the row ends after %s of %d", plural(int64(cells), "cell"), r.columns.width)
}

func (r *cellReader) readVertices(cells [][]byte, e *input.Edge) (refusal *input.Refusal) {
	if r.columns.of[roleVertices] == absent {
		if e.U, refusal = r.end(cells, roleU); refusal == nil {
			e.V, refusal = r.end(cells, roleV)
		}
		return refusal
	}
	return eachItem(r.cell(cells, roleVertices), func(name []byte) *input.Refusal { return r.builder.AddVertex(e, name) })
}

func (r *cellReader) end(cells [][]byte, of role) ([]byte, *input.Refusal) {
	name := r.cell(cells, of)
	if r.floated[of] {
		name = bytes.TrimSuffix(name, []byte(".0"))
	}
	if rounded(name) {
		return nil, lostDigits(input.BadName, name)
	}
	return name, r.builder.CheckName(roles[of].name, name)
}

var roundedSpelling = regexp.MustCompile(`^\d([.,]\d{1,5})?E\+\d\d$|^\d[.,]\d{6,16}E\+(1[5-9]|[2-9]\d)$`)

// rounded knows how a spreadsheet saves a long number: 1.23457E+18.
func rounded(text []byte) bool {
	return len(text) > 4 && text[len(text)-3] == '+' && roundedSpelling.Match(text)
}

func lostDigits(reason input.Reason, text []byte) *input.Refusal {
	return input.Refuse(reason, "%s has lost digits in a spreadsheet; save that column as text", input.Quote(text))
}

func (r *cellReader) readLabels(cells [][]byte, e *input.Edge) *input.Refusal {
	if id := r.cell(cells, roleID); len(id) > 0 {
		e.ID = id
		if refusal := r.builder.CheckName("the id", id); refusal != nil {
			return refusal
		}
	}
	if refusal := r.readWindowID(cells, e, nil); refusal != nil {
		return refusal
	}
	if tags := r.cell(cells, roleTags); len(tags) > 0 {
		return eachItem(tags, func(tag []byte) *input.Refusal { return r.builder.AddTag(e, tag) })
	}
	return nil
}

// eachItem visits the items of a cell such as a|b, a;b, "a,b", {a,b} or ['a', 'b'].
func eachItem(list []byte, visit func([]byte) *input.Refusal) *input.Refusal {
	separators := "|;,"
	if isBracketed(list) {
		list, separators = list[1:len(list)-1], ","
	}
	separator := byte(',')
	if i := strings.IndexFunc(separators, func(c rune) bool { return bytes.ContainsRune(list, c) }); i >= 0 {
		separator = separators[i]
	}
	for more := true; more; {
		list = trim(list)
		item, from := []byte(nil), 0
		if len(list) > 1 && (list[0] == '"' || list[0] == '\'') {
			if closing := 1 + indexOrEnd(list[1:], list[0]); closing < len(list) {
				item, from = list[1:closing], closing+1
			}
		}
		end := from + indexOrEnd(list[from:], separator)
		if item == nil || len(trim(list[from:end])) > 0 {
			item = trim(list[:end])
		}
		if refusal := visit(item); refusal != nil {
			return refusal
		}
		more, list = end < len(list), list[min(end+1, len(list)):]
	}
	return nil
}
