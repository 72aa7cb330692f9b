package edgefile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/slidematch/slidematch/internal/input"
)

// mostSampleRows bounds the rows that decide what the columns hold.
const mostSampleRows = 2000

// table reads CSV, TSV and space-separated lists.
type table struct {
	*opening
	rows
	cellReader
	codePage codePage
	// headerText is kept to catch the header of a file that was joined on.
	headerText []byte
	hidden     hiddenRows
	// edges is what a line of counts declares, or what the first row would if it were one.
	edges     promise
	mayBeSize bool
}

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
	g, isGrid := o.findGrid(s)
	isGrid = isGrid && o.settings.Format == auto && !o.namesColumns()
	if isGrid && o.evidentlyMatrix(&g) {
		return o.openGrid(g, t.codePage)
	}
	sizeLine := t.takeSizeLine(&s)
	header, hasHeader := o.findHeader(s)
	if !hasHeader {
		header = row{}
	}
	if err := t.chooseCells(s, header); err != nil {
		if isGrid && (g.width > 2 || g.cornered) {
			err = fmt.Errorf("%w; if the file is a matrix of weights, give --file-format matrix", err)
		}
		return nil, t.codePage.advise(err)
	}
	t.noteLayout(s, header)
	if isGrid && o.layout.guessed && sizeLine == 0 && g.perhapsMatrix() {
		o.note("the file is taken for a list of edges; if it is a matrix of weights, give --file-format matrix")
	}
	o.layout.bipartite = konectSides.Match(o.sample)
	o.lines.skipTo(sizeLine)
	return t.start(s.delimiter, header.line), nil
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
	c, ok := t.counted()
	if !ok || len(c.rows) == 0 {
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
		if t.mayBeSize = !c.whole && len(c.counts) == width && width <= 3; t.mayBeSize {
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
	below := slices.DeleteFunc(slices.Clone(s.rows), func(r row) bool { return r.line <= header.line })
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

// start passes over the title and the header.
func (t *table) start(delimiter byte, headerLine int64) *table {
	t.rows = rows{lines: t.opening.lines, delimiter: delimiter, comments: t.opening.comments}
	t.rows.lines.skipTo(headerLine - 1)
	if headerLine > 0 {
		t.rows.comments = ""
		_ = t.rows.next() // the survey has read it
		t.rows.comments, t.headerText = t.opening.comments, bytes.Clone(trim(t.text))
	}
	t.hidden.watch(&t.rows, t.shapedLikeRow)
	return t
}

func (t *table) shapedLikeRow(cells [][]byte) bool {
	if t.columns == nil || len(cells) != t.columns.width {
		return false
	}
	weight := t.columns.of[roleWeight]
	return weight == absent || isNumber(string(cells[weight]))
}

func (t *table) finish() error {
	t.hidden.report(t.note)
	if !t.mayBeSize {
		return t.check(t.edges)
	}
	if t.edges.seen == t.edges.declared+1 {
		return errors.New("the first row was read as an edge, but ends in the number of rows below it; give --header yes if it is a line of counts, or else --header no")
	}
	return io.EOF
}

func (t *table) next(e *input.Edge) error {
	err := t.rows.next()
	if err == io.EOF { //nolint:errorlint // lines returns it as it is
		return t.finish()
	}
	if t.edges.seen++; err != nil {
		return err
	}
	if t.columns == nil {
		return errors.New("there is no row near the start of the file, so its columns are unknown")
	}
	if t.headerText != nil && bytes.Equal(trim(t.text), t.headerText) {
		return input.Refuse(input.Malformed, "the row repeats the header")
	}
	if err = t.read(t.cells, e); err == nil {
		return nil
	}
	converted, err := t.codePage.convert(t.text, t.began, err)
	if err != nil {
		return err
	}
	t.split(converted) // its quotes are where they were
	return t.read(t.cells, e)
}
