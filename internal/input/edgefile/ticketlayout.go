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

func (t *table) openTickets(s survey) (parser, error) {
	switch {
	case t.settings.Header == "no":
		return nil, errors.New("a table of tickets needs a header, since the rule reads its columns by name; add one, and leave out --header no")
	case len(s.rows) == 0:
		return t.start(s.delimiter, 0), nil
	}
	header, err := t.chooseTicketCells(s)
	if err != nil {
		return nil, t.codePage.advise(err)
	}
	t.noteLayout(s, header)
	t.noteSpellings()
	return t.start(s.delimiter, header.line), nil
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
	return header, t.chooseTicketColumns(header.cells, s.below(header), s.delimiter)
}

func (t *table) chooseTicketColumns(header []string, sample []row, delimiter byte) error {
	decoder, err := t.newDecoder()
	if err != nil {
		return err
	}
	c, err := newColumns(t.settings.Mapping, header, len(header), sample)
	if err == nil {
		err = c.ticketByNames(t.options.Tickets)
	}
	if err == nil {
		t.cellReader, err = t.newCellReader(c, delimiter)
	}
	if err == nil {
		t.fields, err = t.newFieldReader(c, delimiter, decoder)
	}
	return err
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
func (c *columns) ticketByNames(form *ticket.Form) error {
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
		if c.of[roleID] = c.namingColumn(form); c.of[roleID] == absent {
			return fmt.Errorf("cannot tell which column is a ticket's id; name it with --id-field, or add one; %s", c.list())
		}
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

// namingColumn returns the first column, or the one after a data frame's index, if it has a different name in each row and no other use.
func (c *columns) namingColumn(form *ticket.Form) int {
	needs := slices.Concat(form.Needs[:]...)
	names := func(column int) bool {
		title, cells := c.header[column], values(c.sample, column)
		used := slices.Contains(c.of[:], column) || isAmong([]string{ticket.Side, ticket.Capacity, ticket.Until}, title) ||
			slices.ContainsFunc(needs, func(need ticket.Need) bool { return sameName(title, need.Name()) || sameName(title, need.Path[0]) })
		return !used && len(cells) > 0 && len(distinct(cells)) == len(c.sample) && !slices.ContainsFunc(cells, isNoName) && !c.holdsTimes(column)
	}
	switch first := firstFilled(c.sample); {
	case !c.open(roleID), first >= c.width:
	case first+1 < c.width && c.header[first] == "" && nearlyAll(values(c.sample, first), isNumber) && !mostly(values(c.sample, first+1), isNumber) && names(first+1):
		return first + 1
	case names(first):
		return first
	}
	return absent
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
