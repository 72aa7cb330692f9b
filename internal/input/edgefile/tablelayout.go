package edgefile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/slidematch/slidematch/internal/input"
)

// mostSampleRows bounds the rows that decide what the columns hold.
const mostSampleRows = 2000

var (
	// Excel reads a first line such as sep=; as the delimiter.
	delimiterLine = regexp.MustCompile(`^"?sep=([^"\r\n])"?\r?[\r\n]`)
	konectSides   = regexp.MustCompile(`^%\s*bip\b`)

	delimiterNames = map[byte]string{',': "commas", ';': "semicolons", '\t': "tabs", spaces: "spaces"}
)

func (o *opening) delimiter() byte {
	var declared byte
	if match := delimiterLine.FindSubmatch(o.sample); match != nil {
		declared, o.sample = match[1][0], o.sample[len(match[0]):]
		_, _ = o.lines.next() // it is in the sample
	}
	switch setting := o.settings.Delimiter; {
	case setting == "tab", setting == `\t`:
		return '\t'
	case setting == "space":
		return spaces
	case setting != auto:
		return setting[0]
	case declared != 0:
		return declared
	case o.options.Tickets != nil:
		if delimiter, found := o.ticketDelimiter(); found {
			return delimiter
		}
	}
	return o.findDelimiter()
}

func (o *opening) openTable() (parser, error) {
	if o.lines.feed.encoding == "" && bytes.IndexByte(o.sample, 0) >= 0 && looksBinary(o.sample) {
		return nil, errors.New("the file is not text, or not in a known encoding; if it is text, give its --encoding")
	}
	t := &table{opening: o, codePage: o.findCodePage(), edges: promise{declared: absent, noun: "edge"}}
	s := o.survey(o.delimiter(), mostSampleRows)
	if len(s.rows) == 0 {
		return t.start(s.delimiter, 0), nil // the bad rows will speak for themselves
	}
	if o.options.Tickets != nil {
		header, err := t.chooseTicketCells(s)
		if err != nil {
			return nil, t.codePage.advise(err)
		}
		t.noteLayout(s, header)
		t.noteSpellings()
		return t.start(s.delimiter, header.line), nil
	}
	var g grid
	var isGrid bool
	if o.settings.Format == auto && !o.namesColumns() {
		g, isGrid = o.findGrid(s)
	}
	if isGrid && o.evidentlyMatrix(&g) {
		return o.openGrid(g, t.codePage)
	}
	sizeLine := t.takeSizeLine(&s)
	header, hasHeader := o.findHeader(s)
	if !hasHeader {
		header = row{}
	}
	if err := t.chooseCells(s, header); err != nil {
		return nil, t.codePage.advise(o.suggestFormat(err, s, g, isGrid))
	}
	t.noteLayout(s, header)
	if isGrid && o.layout.guessed && sizeLine == 0 && g.perhapsMatrix() {
		o.note("the file is taken for a list of edges; if it is a matrix of weights, give --file-format matrix")
	}
	o.layout.bipartite = konectSides.Match(o.sample)
	o.lines.skipTo(sizeLine)
	return t.start(s.delimiter, header.line), nil
}

// suggestFormat adds what else a table may be that cannot be read as a list of edges.
func (o *opening) suggestFormat(err error, s survey, g grid, isGrid bool) error {
	switch _, share := usualWidth(s.rows); {
	case o.settings.Format != auto || o.namesColumns():
	case s.delimiter == spaces && len(s.rows) > 3 && share > 0 && share <= 0.5:
		return errors.New("the rows differ in length, as those of an adjacency list do; write one edge in each row, or give --file-format metis or hmetis if it is one of those")
	case isGrid && (g.width > 2 || g.cornered):
		return fmt.Errorf("%w; if the file is a matrix of weights, give --file-format matrix", err)
	case s.columnsOf(isNumber) > 1:
		return fmt.Errorf("%w; a matrix of weights is read only if it has its labels in column 1, and numbers in all the others", err)
	}
	return err
}

func (t *table) chooseCells(s survey, header row) error {
	columns, err := t.chooseColumns(s, header)
	if err == nil {
		t.cellReader, err = t.newCellReader(columns, s.delimiter)
	}
	if err != nil || !columns.guessed || t.settings.Format != auto {
		return err
	}
	t.layout.guessed = true
	return t.trySample()
}

// takeSizeLine takes from the survey a first line that counts the vertices and the edges, and returns its number.
func (t *table) takeSizeLine(s *survey) int64 {
	if t.settings.Header != auto || t.settings.Format == "contacts" || s.delimiter != spaces && s.delimiter != '\t' {
		return 0
	}
	c := t.counted()
	if c == nil || len(c.rows) == 0 {
		return 0
	}
	last := c.counts[len(c.counts)-1]
	switch width, _ := usualWidth(c.rows); {
	case c.isEdgeList():
		t.edges.declared = last
		t.note("line %d is taken for the numbers of vertices and edges; if it is an edge, give --header no", c.first.line)
	case len(c.counts) == 1 && width > 1 && width <= 4:
		t.note("line %d is taken for a count; if the file lists entries of a matrix, whose rows and columns are different things, give --bipartite", c.first.line)
	default:
		t.mayBeSize = !c.whole && len(c.counts) == width && width <= 3
		if t.mayBeSize {
			t.edges.declared = last
		}
		return 0
	}
	s.rows = slices.DeleteFunc(s.rows, func(r row) bool { return r.line <= c.first.line })
	return c.first.line
}

func separatedBy(delimiter byte) string {
	return "separated by " + cmp.Or(delimiterNames[delimiter], input.Quote(string(delimiter)))
}

func (t *table) noteLayout(s survey, header row) {
	form := separatedBy(s.delimiter)
	if t.columns.contacts {
		form = "a contact list " + form
	}
	if header.cells != nil {
		form += fmt.Sprintf(", header on line %d", header.line)
	} else {
		form += ", no header (give --header yes if there is one)"
	}
	mapping := t.describe()
	if t.columns.contacts && t.settings.Format == auto {
		mapping += "; if column 1 is no time, give --file-format table"
	}
	if t.columns.guessed && t.columns.of[roleID] != absent {
		mapping += "; if the rows are tickets, give --rule"
	}
	t.noteForm(form, mapping)
	if s.rows[0].line < header.line {
		t.note("the text above line %d is treated as a title", header.line)
	}
	if header.cells == nil && t.settings.Header == auto && mayBeHeader(s.rows) {
		t.note("warning: line %d, %s, is read as an edge, but its names are in no other row; give --header yes if it is a header, or else --header no",
			s.rows[0].line, input.QuoteAll(s.rows[0].cells))
	}
}

// looksBinary reports whether over a twentieth of the bytes are control characters that text lacks.
func looksBinary(sample []byte) bool {
	return 20*count(sample, func(c byte) bool { return c < '\t' || c > '\r' && c < 0x1a }) > len(sample)
}

func (o *opening) chooseColumns(s survey, header row) (*columns, error) {
	below := s.below(header)
	width, _ := usualWidth(below)
	switch {
	case header.cells != nil:
		width = len(header.cells)
	case width == 0 && o.settings.VerticesField == "":
		return nil, fmt.Errorf("line %d, %s, has only one column, and an edge needs two; if columns are separated in another way, give --delimiter",
			s.rows[0].line, input.Quote(strings.Join(s.rows[0].cells, " ")))
	case width == 0:
		width = 1
	}
	c, err := newColumns(o.settings.Mapping, header.cells, width, below)
	switch {
	case err != nil:
		return nil, err
	case header.cells == nil:
		return c, c.byContent(o.settings.Format)
	}
	return c, c.byNames(o.settings.Format)
}
