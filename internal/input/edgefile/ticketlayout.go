package edgefile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
	"github.com/slidematch/slidematch/internal/input/ticket"
)

// openTickets takes only the formats whose fields have names.
func (o *opening) openTickets(format string) (parser, error) {
	switch {
	case format == "json":
		return o.openJSON()
	case format != "" && format != "table":
		return nil, fmt.Errorf("a file of the format %s holds edges, and --rule makes the input tickets; give a table with a header, or JSON", format)
	case o.settings.Header == "no":
		return nil, errors.New("a table of tickets needs a header, since the rule reads its columns by name; add one, and leave out --header no")
	}
	return o.openTable()
}

// chooseTicketCells finds the header of a table of tickets, and what its columns hold.
func (t *table) chooseTicketCells(s survey) (header row, err error) {
	header, known := t.ticketHeader(s)
	if known == 0 {
		header = s.rows[max(0, slices.IndexFunc(s.rows, func(r row) bool { return r.filled() > 1 }))]
		if t.settings.Header == auto && count(header.cells, isValue) > 0 {
			return header, fmt.Errorf("a table of tickets needs a header with an id and the rule's fields, and line %d has %s", header.line, input.QuoteAll(header.cells))
		}
	}
	decoder, err := t.newDecoder()
	if err != nil {
		return header, err
	}
	c, err := newColumns(t.settings.Mapping, header.cells, len(header.cells), s.below(header))
	if err == nil {
		err = c.ticketByNames()
	}
	if err == nil {
		t.cellReader, err = t.newCellReader(c, s.delimiter)
	}
	if err == nil {
		t.fields, err = t.newFieldReader(c, s.delimiter, decoder)
	}
	return header, err
}

// ticketDelimiter takes the one that shows the best header. Lists in the cells would mislead a count of widths.
func (o *opening) ticketDelimiter() (best byte, found bool) {
	most := 0
	for _, delimiter := range delimiters {
		if _, known := o.ticketHeader(o.survey(delimiter, 2*mostTitleRows)); known > most {
			best, most = delimiter, known
		}
	}
	return best, most > 0
}

// ticketHeader returns the first row that has the most names of a ticket's fields, and how many.
func (o *opening) ticketHeader(s survey) (header row, known int) {
	m, form := o.settings.Mapping, o.options.Tickets
	names := slices.Concat([]string{cmp.Or(m.IDField, edgebuild.ID[0]), ticket.Side, ticket.Capacity, ticket.Until}, edgebuild.Time, edgebuild.Op)
	for _, need := range slices.Concat(form.Needs[:]...) {
		names = append(names, need.Path[0], need.Name())
	}
	isKnown := func(cell string) bool {
		return !isPosition(cell) && slices.ContainsFunc(names, func(name string) bool { return sameName(cell, name) })
	}
	width, _ := usualWidth(s.rows)
	rows := s.rows[:min(len(s.rows), mostTitleRows)]
	for i, r := range slices.Concat(rows, s.comments) {
		// A title or a comment can have the words, but hardly the width too.
		mayBeProse := i >= len(rows) || s.delimiter == spaces
		if n := count(r.cells, isKnown); n > known && (!mayBeProse || len(r.cells) == width) {
			header, known = r, n
		}
	}
	return header, known
}

// ticketByNames fills the roles that a ticket has from the header.
func (c *columns) ticketByNames() error {
	for _, r := range []role{roleID, roleTime, roleOp} {
		usual := roles[r].usual
		if r == roleOp {
			usual = edgebuild.Op
		}
		if err := c.usual(r, usual...); err != nil {
			return err
		}
	}
	if c.of[roleID] == absent {
		if slices.ContainsFunc(endNames, func(pair [2]string) bool {
			return row{cells: c.header}.has(pair[0]) && row{cells: c.header}.has(pair[1])
		}) {
			return fmt.Errorf("the table has no id; it looks like one of edges, and --rule makes the input tickets; %s", c.list())
		}
		return fmt.Errorf("cannot tell which column is a ticket's id; name it with --id-field; %s", c.list())
	}
	if err := c.usual(roleUntil, ticket.Until); err != nil {
		return err
	}
	c.findPerhapsTime()
	if c.of[roleOp] == absent {
		return nil
	}
	return errors.Join(c.usual(roleAssignment, edgebuild.Assignment...), c.usual(roleU, "u"), c.usual(roleV, "v"))
}

// checkNeeds refuses a header that lacks a column of the rule. A file that
// is sent may hold only one side, or only leaves, and then needs fewer.
func (f *fieldReader) checkNeeds(c *columns, sends bool) error {
	needed := [2]bool{!sends, !sends}
	for _, r := range c.sample {
		if op, _ := edgebuild.OpOf([]byte(r.cell(c.of[roleOp]))); op == input.Add {
			needed[f.sideOf(r.bytes())] = true
		}
	}
	if f.form.Sides != nil && f.side == absent && (needed[0] || needed[1]) {
		return fmt.Errorf(`--sides needs a column "side", and there is none; %s`, c.list())
	}
	for side, needs := range f.form.Needs {
		for _, need := range needs {
			holds := func(field fieldColumn) bool {
				return strings.HasPrefix(strings.ToLower(need.Name())+".", strings.ToLower(string(field.name))+".")
			}
			isUntil := strings.EqualFold(need.Name(), ticket.Until) && c.of[roleUntil] != absent
			if needed[side] && !need.Optional && !isUntil && !slices.ContainsFunc(f.columns[side], holds) {
				return fmt.Errorf("the rule reads %s, but there is no such column; %s", input.Quote(need.Name()), c.list())
			}
		}
	}
	return nil
}
