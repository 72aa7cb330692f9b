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
	blanks = []string{"", "-", "–", "—", "x", "na", "n/a", "#n/a", "nan", "null", "none"}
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

func (o *opening) noteMatrix(form, content string) {
	o.layout.bipartite = true
	content += "; a row is never the same vertex as a column; an empty cell is no edge"
	if o.options.Matches && !o.options.HasGoal {
		content += "; for costs, give --minimize"
	}
	o.noteGuess(form, content)
}

func (o *opening) openMatrix() (parser, error) {
	codePage := o.findCodePage()
	if c := o.counted(); c != nil && len(c.rows) > 0 && (len(c.counts) == 1 || c.isSizedMatrix()) {
		return o.openSizedMatrix(spaces, false)
	}
	s := o.survey(o.delimiter(), mostSampleRows)
	if len(s.rows) > 0 && len(s.rows[0].cells) == 1 && isNumber(s.rows[0].cells[0]) {
		return o.openSizedMatrix(s.delimiter, false)
	}
	g, ok := o.findGrid(s)
	if !ok {
		return nil, codePage.advise(errors.New("there is no matrix of numbers near the start of the file; check --delimiter"))
	}
	return o.openGrid(g, codePage)
}

// matrix reads a table whose rows are one side, and whose columns are the other.
type matrix struct {
	rows
	cellReader
	codePage codePage
	hidden   hiddenRows
	labelled bool
	// columnNames has nil for a total.
	columnNames [][]byte
	// name is that of the row at hand, and entries are its cells, of which so many have been taken.
	name    []byte
	entries [][]byte
	taken   int
	height  int64
	note    func(string, ...any)
}

func (o *opening) openGrid(g grid, codePage codePage) (parser, error) {
	if g.doubtful {
		return nil, fmt.Errorf("line %d of the matrix could hold the columns' labels, or weights; give --header yes or --header no", g.header.line)
	}
	m := &matrix{rows: rows{lines: o.lines, delimiter: g.delimiter, comments: o.comments}, codePage: codePage, labelled: g.labelled, note: o.note}
	labels := g.columnLabels()
	for column := range g.width {
		var name []byte
		switch {
		case labels == nil:
			name = strconv.AppendInt(nil, int64(column+1), 10)
		case isAmong(totals, labels[column]):
			o.note("the column %s is taken for a total, and is not used", input.Quote(labels[column]))
		case labels[column] != "" && slices.Contains(labels[:column], labels[column]):
			return nil, fmt.Errorf("line %d: two columns of the matrix are called %s", g.header.line, input.Quote(labels[column]))
		default:
			name = []byte(labels[column])
		}
		m.columnNames = append(m.columnNames, name)
	}
	var sample []row
	for _, entry := range g.entries() {
		sample = append(sample, row{cells: []string{2: entry}})
	}
	var err error
	if m.cellReader, err = o.fixedCells("a matrix", g.delimiter, sample); err != nil {
		return nil, err
	}
	if codePage.foreign {
		return nil, errors.New("the file is not UTF-8, and does not say what it is; " + giveEncoding)
	}
	o.lines.skipTo(max(g.header.line, g.body[0].line-1))
	m.hidden.watch(&m.rows, func(cells [][]byte) bool {
		return len(cells) > 1 && len(cells) <= g.width+1 && isEntry(string(cells[1]))
	})
	o.noteMatrix("a matrix "+separatedBy(g.delimiter), g.describe())
	if g.titled {
		o.note("the text above line %d is treated as a title", cmp.Or(g.header.line, g.body[0].line))
	}
	return m, nil
}

func (m *matrix) next(e *input.Edge) error {
	if m.taken == len(m.entries) {
		if err := m.nextRow(); err != nil {
			return err
		}
	}
	m.taken++
	if m.columnNames[m.taken-1] == nil {
		return errNothing
	}
	return m.readEntry(m.name, m.columnNames[m.taken-1], m.entries[m.taken-1], e)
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
	entries := m.cells
	m.name = strconv.AppendInt(m.name[:0], m.height, 10)
	if m.labelled && len(entries) > 0 {
		m.name, entries = append(m.name[:0], entries[0]...), entries[1:]
	}
	switch {
	case isAmong(totals, string(m.name)):
		m.note("line %d is taken for a total, and is not used", m.began)
		return errNothing
	case len(entries) > len(m.columnNames), len(entries) < len(m.columnNames) && m.delimiter == spaces:
		return input.Refuse(input.Malformed, "the row has %s, and the matrix has %s", plural(int64(len(entries)), "weight"), plural(int64(len(m.columnNames)), "column"))
	case len(entries) == 0:
		return errNothing
	}
	m.entries = entries
	return nil
}
