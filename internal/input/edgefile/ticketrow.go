package edgefile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/input/ticket"
)

// fieldReader makes a ticket's fields of a row's cells.
type fieldReader struct {
	form *ticket.Form
	// columns are for each side, since the two may read one column differently. side is the column that tells which.
	columns [2][]fieldColumn
	side    int

	writer ticket.Writer
	// decoder reads the cells that hold JSON.
	decoder *decode.Decoder
	scratch []byte
}

func (o *opening) newFieldReader(c *columns, delimiter byte, decoder *decode.Decoder) (*fieldReader, error) {
	f := &fieldReader{form: o.options.Tickets, side: absent, decoder: decoder}
	for column, title := range c.header {
		name := f.fieldName(title, c.header)
		// The ends of a release are plain fields in any other row.
		hasRole := slices.Index(c.of[:], column) > int(roleV) || strings.HasPrefix(name, ticket.MetadataPrefix)
		if name == "" || column == c.of[roleUntil] || hasRole && !f.form.Reads(name) {
			continue
		}
		if refusal := ticket.CheckText([]byte(name), []byte(name)); refusal != nil {
			return nil, fmt.Errorf("in the header, %s", refusal.Detail)
		}
		if f.form.Reads(name) && count(c.header, func(other string) bool { return other == title }) > 1 {
			return nil, fmt.Errorf("several columns are called %s, which the rule reads; rename all but one", input.Quote(title))
		}
		if f.form.Sides != nil && strings.EqualFold(name, ticket.Side) && (f.side == absent || name == ticket.Side) {
			f.side = column
		}
		for side := range max(len(f.form.Sides), 1) {
			f.columns[side] = append(f.columns[side], newFieldColumn(f.form, side, name, column, c))
		}
	}
	f.chooseMarks(o.newDecimals(nil, delimiter))
	return f, f.checkNeeds(c, o.options.Sends)
}

// fieldName lets the column "Party Size" be the rule's party_size.
func (f *fieldReader) fieldName(title string, header []string) string {
	for _, need := range slices.Concat(f.form.Needs[:]...) {
		name := need.Name()
		if sameName(title, name) && !slices.ContainsFunc(header, func(other string) bool { return strings.EqualFold(other, name) }) {
			return name
		}
	}
	return title
}

// chooseMarks takes the setting, or else the decimal mark that a column shows, or else that of the other columns.
func (f *fieldReader) chooseMarks(given decimals) {
	shown := map[byte]bool{}
	for _, field := range slices.Concat(f.columns[:]...) {
		shown[field.mark] = true
	}
	for _, fields := range f.columns {
		for i := range fields {
			d := &fields[i].decimals
			switch d.pointGroups = given.pointGroups || shown[',']; {
			case given.mark != unknownMark:
				d.mark = given.mark
			case d.mark != unknownMark || shown['.'] == shown[',']:
			case shown['.']:
				d.mark = '.'
			default:
				d.mark = ','
			}
		}
	}
}

func (f *fieldReader) sideOf(cells [][]byte) int {
	if f.side != absent && string(cellAt(cells, f.side)) == f.form.Sides[1] {
		return 1
	}
	return 0
}

// readTicket is read for a table of tickets.
func (r *cellReader) readTicket(cells [][]byte, e *input.Edge) error {
	if refusal := r.readTicketRoles(cells, e); refusal != nil {
		return refusal
	}
	if e.Op != input.Add {
		return nil
	}
	f := r.fields
	f.writer.Reset()
	fields := f.columns[f.sideOf(cells)]
	for i := range fields {
		if err := f.writeCell(&fields[i], cellAt(cells, fields[i].column)); err != nil {
			return err
		}
	}
	switch until := r.cell(cells, roleUntil); {
	case isNull(until):
	case rounded(until):
		return lostDigits(input.BadTime, until)
	default:
		if refusal := f.writer.Until(r.times, until); refusal != nil {
			return refusal
		}
	}
	e.Fields = f.writer.Fields()
	return nil
}

// readTicketRoles reads all but the fields. A row that is no ticket may end early.
func (r *cellReader) readTicketRoles(cells [][]byte, e *input.Edge) *input.Refusal {
	if len(cells) > r.columns.width {
		return r.wrongWidth(len(cells))
	}
	if refusal := r.builder.SetOp(e, r.cell(cells, roleOp)); refusal != nil {
		return refusal
	}
	if e.Op == input.Add && len(cells) < r.fewest {
		return r.wrongWidth(len(cells))
	}
	id, refusal := r.optionalName(cells, roleID)
	if refusal == nil && (e.Op == input.Add || len(r.cell(cells, roleTime)) > 0) {
		refusal = r.readTime(cells, e)
	}
	switch {
	case refusal != nil:
	case e.Op == input.Release:
		if refusal = r.readRelease(cells, e); refusal == nil {
			refusal = r.readEnds(cells, e)
		}
	case e.Op == input.Resize:
		refusal = cmp.Or(r.readWindowID(cells, e, nil), r.readEnds(cells, e), r.readCapacity(cells, e))
	default:
		refusal = r.readWindowID(cells, e, nil)
	}
	switch {
	case refusal != nil:
		return refusal
	case e.Op != input.Add:
		return ticket.SetOperands(e, id)
	case id == nil:
		return input.Refuse(input.MissingField, "the row has no id")
	}
	e.U = id
	return nil
}

// describe says which columns are read as what, and which are not read.
func (f *fieldReader) describe() string {
	var read, unused, remarks []string
	add := func(list *[]string, text string) {
		if !slices.Contains(*list, text) {
			*list = append(*list, text)
		}
	}
	for _, field := range slices.Concat(f.columns[:]...) {
		switch name := input.Quote(field.name); {
		case !f.form.Reads(string(field.name)):
			add(&unused, string(field.name))
		case field.kind == ticket.Any:
			add(&read, name)
		default:
			add(&read, fmt.Sprintf("%s (%s)", name, field.kind))
		}
		if field.mark == ',' && field.hasNumbers() {
			add(&remarks, "; decimal commas")
		}
		if field.floated {
			add(&remarks, fmt.Sprintf("; in %s, 7.0 is the id 7", input.Quote(field.name)))
		}
	}
	var text string
	if len(read) > 0 {
		text = "; fields: " + strings.Join(read, ", ")
	}
	if len(unused) > 0 {
		text += "; not used: " + input.QuoteAll(unused)
	}
	return text + strings.Join(remarks, "")
}
