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
	if match := delimiterLine.FindSubmatch(o.sample); match != nil && o.lines.binary() == nil {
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

// sampledTable is the sample as a table, which several formats weigh.
type sampledTable struct {
	survey
	codePage codePage
	// header has no cells if none was found. body is the rows under it.
	header row
	body   []row
	// columns are those of a list of edges, as far as they were found before err.
	columns *columns
	err     error

	grid   grid
	isGrid bool
}

func (o *opening) sampledTable() *sampledTable {
	if o.sampled != nil {
		return o.sampled
	}
	t := &sampledTable{codePage: o.findCodePage()}
	o.sampled, t.survey = t, o.survey(o.delimiter(), mostSampleRows)
	if len(t.rows) == 0 || o.options.Tickets != nil {
		return t
	}
	t.grid, t.isGrid = o.findGrid(t.survey)
	t.header = o.findHeader(t.survey)
	t.body = t.below(t.header)
	t.columns, t.err = o.chooseColumns(t.survey, t.header, false)
	return t
}

func (o *opening) openTable() (parser, error)       { return o.openList(false, false) }
func (o *opening) openContacts() (parser, error)    { return o.openList(true, false) }
func (o *opening) openCountedList() (parser, error) { return o.openList(false, true) }

func (o *opening) openList(contacts, counted bool) (parser, error) {
	if o.lines.feed.encoding == "" && bytes.IndexByte(o.sample, 0) >= 0 && looksBinary(o.sample) {
		return nil, errors.New("the file is not text, or not in a known encoding; if it is text, give its --encoding")
	}
	s := o.sampledTable().survey
	t := &table{opening: o, codePage: o.sampled.codePage, edges: promise{declared: absent, noun: "edge"}}
	if o.options.Tickets != nil {
		return t.openTickets(s)
	}
	if len(s.rows) == 0 {
		return t.start(s.delimiter, 0), nil // the bad rows will speak for themselves
	}
	sizeLine := t.takeSizeLine(&s, counted)
	header := o.findHeader(s)
	if err := t.chooseCells(s, header, contacts); err != nil {
		return nil, t.codePage.advise(o.suggestFormat(err, s))
	}
	t.noteLayout(s, header)
	o.layout.bipartite = konectSides.Match(o.sample)
	o.lines.skipTo(sizeLine)
	return t.start(s.delimiter, header.line), nil
}

// suggestFormat adds what else a table may be that cannot be read as a list of edges.
func (o *opening) suggestFormat(err error, s survey) error {
	switch _, share := usualWidth(s.rows); {
	case o.settings.Format != auto || o.namesColumns():
	case s.delimiter == spaces && len(s.rows) > 3 && share > 0 && share <= 0.5:
		return errors.New("the rows differ in length, as those of an adjacency list do; write one edge in each row, or give --file-format metis or hmetis if it is one of those")
	case !o.sampled.isGrid && s.hasColumns(2, isNumber):
		return fmt.Errorf("%w; a matrix of weights is read only if it has its labels in column 1, and numbers in all the others", err)
	}
	return err
}

func (t *table) chooseCells(s survey, header row, contacts bool) error {
	columns, err := t.chooseColumns(s, header, contacts)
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
func (t *table) takeSizeLine(s *survey, counted bool) int64 {
	if t.settings.Header != auto && !counted || t.settings.Format == "contacts" || s.delimiter != spaces && s.delimiter != '\t' {
		return 0
	}
	c := t.counted()
	if c == nil || len(c.rows) == 0 {
		return 0
	}
	last := c.counts[len(c.counts)-1]
	switch width, _ := usualWidth(c.rows); {
	case counted:
		t.edges.declared, t.settings.Header = last, auto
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

func (o *opening) formOf(kind string, delimiter byte) string {
	if o.lines.binary() != nil {
		return kind
	}
	return strings.TrimPrefix(kind+" separated by ", "a table ") + cmp.Or(delimiterNames[delimiter], input.Quote(string(delimiter)))
}

func (t *table) noteLayout(s survey, header row) {
	form := t.formOf("a table", s.delimiter)
	if t.columns.contacts {
		form = t.formOf("a contact list", s.delimiter)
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

func (o *opening) chooseColumns(s survey, header row, contacts bool) (*columns, error) {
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
		return c, c.byContent(contacts)
	}
	return c, c.byNames(contacts)
}
