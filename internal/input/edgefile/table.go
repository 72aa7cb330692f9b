package edgefile

import (
	"bytes"
	"errors"
	"io"

	"github.com/slidematch/slidematch/internal/input"
)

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
	t.edges.seen++
	if err != nil {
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
