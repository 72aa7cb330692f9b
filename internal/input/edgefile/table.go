package edgefile

import (
	"bytes"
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
	// Comments that would be good rows are counted: a name may begin with #.
	comment                 rows
	rowLikeComments, atLine int64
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
	t := &table{opening: o, codePage: o.findCodePage()}
	s := o.survey(o.delimiter(), mostSampleRows)
	if len(s.rows) == 0 {
		return t.start(s.delimiter, 0), nil // the bad rows will speak for themselves
	}
	header, hasHeader := o.findHeader(s)
	if !hasHeader {
		header = row{}
	}
	columns, err := o.chooseColumns(s, header)
	if err != nil {
		return nil, t.codePage.advise(err)
	}
	if t.cellReader, err = o.newCellReader(columns, s.delimiter); err != nil {
		return nil, err
	}
	form := "separated by " + delimiterNames[s.delimiter]
	if delimiterNames[s.delimiter] == "" {
		form += input.Quote(string(s.delimiter))
	}
	if hasHeader {
		form += fmt.Sprintf(", header on line %d", header.line)
	} else {
		form += ", no header (give --header yes if there is one)"
	}
	o.noteForm(form, t.describe())
	if s.rows[0].line < header.line {
		o.note("the text above line %d is treated as a title", header.line)
	}
	if konectSides.Match(o.sample) {
		o.note("the file declares itself bipartite: its two columns number different things, which needs --bipartite")
	}
	return t.start(s.delimiter, header.line), nil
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
		return c, c.byContent()
	}
	return c, c.byNames()
}

// start passes over the title and the header.
func (t *table) start(delimiter byte, headerLine int64) *table {
	t.rows = rows{lines: t.opening.lines, delimiter: delimiter, comments: t.opening.comments}
	t.comment = rows{delimiter: delimiter}
	l := t.rows.lines
	for l.number < headerLine-1 {
		_, _ = l.next() // it is in the sample
	}
	if headerLine > 0 {
		t.rows.comments = ""
		_ = t.rows.next() // the survey has read it
		t.rows.comments, t.headerText = t.opening.comments, bytes.Clone(trim(t.text))
	}
	t.onComment = t.weighComment
	return t
}

func (t *table) weighComment(text []byte) {
	if t.columns == nil || len(text) == 0 || isSpace(text[0]) || t.comment.split(text) != wellFormed || len(t.comment.cells) != t.columns.width {
		return
	}
	if weight := t.columns.of[roleWeight]; weight == absent || isNumber(string(t.comment.cells[weight])) {
		if t.rowLikeComments++; t.atLine == 0 {
			t.atLine = t.began
		}
	}
}

func (t *table) next(e *input.Edge) error {
	if err := t.rows.next(); err != nil {
		if errors.Is(err, io.EOF) && t.rowLikeComments > 0 {
			t.note("skipped %s shaped like a row, the first on line %d; --comments none reads such lines", plural(t.rowLikeComments, "comment"), t.atLine)
			t.rowLikeComments = 0
		}
		return err
	}
	if t.columns == nil {
		return errors.New("there is no row near the start of the file, so its columns are unknown")
	}
	if t.headerText != nil && bytes.Equal(trim(t.text), t.headerText) {
		return input.Refuse(input.Malformed, "the row repeats the header")
	}
	err := t.read(t.cells, e)
	if err == nil {
		return nil
	}
	converted, err := t.codePage.convert(t.text, t.began, err)
	if err != nil {
		return err
	}
	t.split(converted) // its quotes are where they were
	return t.read(t.cells, e)
}
