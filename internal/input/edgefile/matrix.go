package edgefile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/slidematch/slidematch/internal/input"
)

// What people write in a matrix for a pair that is not allowed, and what they call its margins.
var (
	blanks = []string{"", "-", "–", "—", "x", "na", "n/a", "#n/a", "nan", "null", "none", "-inf", "<na>"}
	totals = []string{"total", "totals", "grand total", "sum"}
)

func isAmong(words []string, text string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return strings.EqualFold(word, text) })
}

func isEntry(cell string) bool { return isNumber(cell) || isAmong(blanks, cell) }

// readEntry makes the edge of a matrix's cell.
func (r *cellReader) readEntry(u, v, entry []byte, e *input.Edge) error {
	if (len(entry) == 0 || entry[0]-'0' > 9) && isAmong(blanks, string(entry)) {
		return errNothing
	}
	return r.read([][]byte{u, v, entry}, e)
}

func (o *opening) openMatrix() (parser, error) {
	table := o.lines.binary()
	if table != nil && table.Width > 0 && o.settings.Header == "no" {
		return o.openArranged(',', arrangement{height: table.Height, width: table.Width})
	}
	t := o.sampledTable()
	switch c := o.counted(); {
	case table != nil:
	case c != nil && len(c.rows) > 0 && (len(c.counts) == 1 || c.weighSizedMatrix() > noEvidence):
		return o.openSizedMatrix(spaces)
	case len(t.rows) > 0 && len(t.rows[0].cells) == 1 && isNumber(t.rows[0].cells[0]):
		return o.openSizedMatrix(t.delimiter)
	}
	if !t.isGrid {
		return nil, t.codePage.advise(errors.New("there is no matrix of numbers near the start of the file; check --delimiter"))
	}
	return o.openGrid(t.grid, t.codePage)
}

// matrix reads a table whose rows are one side, and whose columns are the other.
type matrix struct {
	rows
	cellReader
	codePage codePage
	hidden   hiddenRows
	labelled bool
	margin   int
	// columnNames has nil for a total. columnOf counts from 1, and is nil unless both sides have labels.
	columnNames [][]byte
	columnOf    map[string]int
	// twin is the column that stands for the same thing as the row at hand, or absent. spare counts columns less rows.
	twin, spare int
	// name is that of the row at hand, and entries are its cells, of which so many have been taken.
	name    []byte
	entries [][]byte
	taken   int
	height  int64
	// plainColumns is set if the entries are weights and no column's name has a fault. plainRow adds that the row's has none.
	plainColumns, plainRow bool
	note                   func(string, ...any)
}

func (o *opening) openGrid(g grid, codePage codePage) (parser, error) {
	if g.doubtful {
		return nil, fmt.Errorf("line %d of the matrix could hold the columns' labels, or weights; give --header yes or --header no", cmp.Or(g.header.line, g.body[0].line))
	}
	m := &matrix{rows: rows{lines: o.lines, delimiter: g.delimiter, comments: o.comments}, codePage: codePage, labelled: g.labelled, margin: g.margin, note: o.note}
	labels := g.columnLabels()
	columnOf := map[string]int{}
	for column := range g.width {
		var name []byte
		switch {
		case labels == nil:
			name = strconv.AppendInt(nil, int64(column+1), 10)
		case isAmong(totals, labels[column]):
			o.note("the column %s is taken for a total, and is not used", input.Quote(labels[column]))
		case labels[column] != "" && columnOf[labels[column]] > 0:
			return nil, fmt.Errorf("line %d: two columns of the matrix are called %s", g.header.line, input.Quote(labels[column]))
		default:
			name, columnOf[labels[column]] = []byte(labels[column]), column+1
		}
		if m.columnNames = append(m.columnNames, name); name != nil {
			m.spare++
		}
	}
	if g.labelled && labels != nil {
		for _, label := range labels {
			if lower := strings.ToLower(label); columnOf[lower] == 0 {
				columnOf[lower] = columnOf[label]
			}
		}
		m.columnOf = columnOf
	}
	var err error
	if m.cellReader, err = o.fixedCells("a matrix", g.delimiter); err != nil {
		return nil, err
	}
	m.decimals = o.newDecimals(g.entries(), g.delimiter)
	m.plainColumns = m.columns.of[roleWeight] != absent && !slices.ContainsFunc(m.columnNames, func(name []byte) bool { return name != nil && !m.isPlain(name) })
	if codePage.foreign {
		return nil, errors.New("the file is not UTF-8, and does not say what it is; " + giveEncoding)
	}
	o.lines.skipTo(max(g.header.line, g.body[0].line-1))
	m.hidden.watch(&m.rows, func(cells [][]byte) bool {
		return len(cells) > 1 && len(cells) <= g.width+1 && isEntry(string(cells[1]))
	})
	if g.titled {
		o.note("the text above line %d is treated as a title", cmp.Or(g.header.line, g.body[0].line))
	}
	return o.sided(m, o.formOf("a matrix", g.delimiter), g.describe(), g.labelling())
}

func (m *matrix) place() (row, column int) { return m.twin, m.taken - 1 }
func (m *matrix) square() bool             { return m.spare == 0 }

func (m *matrix) next(e *input.Edge) error {
	if m.taken == len(m.entries) {
		if err := m.nextRow(); err != nil {
			return err
		}
	}
	m.taken++
	column, entry := m.columnNames[m.taken-1], m.entries[m.taken-1]
	if column == nil {
		return errNothing
	}
	if m.plainRow {
		*e = input.Edge{}
		e.U, e.V = m.name, column
		if m.readPlainWeight(entry, e) {
			return nil
		}
	}
	return m.readEntry(m.name, column, entry, e)
}

func (m *matrix) isPlain(name []byte) bool {
	return !rounded(name) && m.builder.CheckName("", name) == nil
}

// nextRow returns nil only if the row has entries.
func (m *matrix) nextRow() error {
	m.entries, m.taken = nil, 0
	err := m.rows.next()
	m.height++
	if errors.Is(err, io.EOF) {
		m.hidden.report(m.note)
	}
	if err != nil {
		return err
	}
	if !utf8.Valid(m.text) {
		converted, err := m.codePage.convert(m.text, m.began, input.Refuse(input.BadName, "the row is not UTF-8; give the file's --encoding"))
		if err != nil {
			return err
		}
		m.split(converted)
	}
	entries := m.cells[min(m.margin, len(m.cells)):]
	m.name = strconv.AppendInt(m.name[:0], m.height, 10)
	if m.labelled && len(entries) > 0 {
		m.name, entries = append(m.name[:0], entries[0]...), entries[1:]
	}
	if isAmong(totals, string(m.name)) {
		m.note("line %d is taken for a total, and is not used", m.began)
		return errNothing
	}
	if m.twin = int(m.height) - 1; m.columnOf != nil {
		m.twin = cmp.Or(m.columnOf[string(m.name)], m.columnOf[strings.ToLower(string(m.name))]) - 1
	}
	if m.twin >= len(m.columnNames) {
		m.twin = absent
	}
	if len(entries) > 0 || m.twin != absent { // or it is a remark under the matrix
		m.spare--
	}
	switch {
	case len(entries) > len(m.columnNames), len(entries) < len(m.columnNames) && m.delimiter == spaces:
		return input.Refuse(input.Malformed, "the row has %s, and the matrix has %s", plural(int64(len(entries)), "weight"), plural(int64(len(m.columnNames)), "column"))
	case len(entries) == 0:
		return errNothing
	}
	m.entries, m.plainRow = entries, m.plainColumns && m.isPlain(m.name)
	return nil
}
