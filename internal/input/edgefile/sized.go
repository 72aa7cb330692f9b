package edgefile

import (
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/slidematch/slidematch/internal/input"
)

// size returns that of a matrix under "n" or "rows columns".
func size(counts []int64) (height, width int64, ok bool) {
	if len(counts) == 0 || len(counts) > 2 {
		return 0, 0, false
	}
	height, width = counts[0], counts[len(counts)-1]
	return height, width, height > 0 && width > 0
}

// weighSizedMatrix knows OR-Library's form: a size, and then the numbers, on lines of any length.
func (c *counted) weighSizedMatrix() evidence {
	height, width, ok := size(c.counts)
	if !ok || height < 2 || width < 2 || len(c.rows) == 0 {
		return noEvidence
	}
	numbers, all, lengths := 0, 0, map[int]bool{}
	for _, r := range c.rows {
		numbers, all, lengths[len(r.cells)] = numbers+count(r.cells, isEntry), all+len(r.cells), true
	}
	first := len(c.rows[0].cells)
	switch wide := first > widestEdge && (len(c.counts) == 1 || len(lengths) <= 2 && (int64(first) == width || !c.whole)); {
	case 4*numbers < 3*all || c.even() && first == 2 && len(c.counts) == 2:
		return noEvidence
	case wide: // even if it is cut short, which its reader will say
		return strong
	}
	return evidenceIf(c.agrees(all, height*width) && (c.whole || first == 1), likely)
}

// arrangement is the order of a matrix's entries in a file: one line after another, where a line is a row or a column.
type arrangement struct {
	height, width int64
	byColumn      bool
	// part is what each line has. Of a symmetric matrix it may be only a half.
	part linePart
	// skew is set if the other half has the other sign.
	skew bool
	// hollow is set if the diagonal means nothing, and trailed if other text follows the entries.
	hollow, trailed bool
}

type linePart uint8

const (
	wholeLine linePart = iota
	beforeDiagonal
	upToDiagonal
	fromDiagonal
	afterDiagonal
)

// span returns the entries that a line has in the file.
func (a *arrangement) span(line int64) (from, to int64) {
	length := a.width
	if a.byColumn {
		length = a.height
	}
	spans := [...][2]int64{wholeLine: {0, length}, beforeDiagonal: {0, line}, upToDiagonal: {0, line + 1}, fromDiagonal: {line, length}, afterDiagonal: {line + 1, length}}
	return spans[a.part][0], spans[a.part][1]
}

func (a *arrangement) entries() int64 {
	switch a.part {
	case wholeLine:
		return a.height * a.width
	case upToDiagonal, fromDiagonal:
		return a.width * (a.width + 1) / 2
	}
	return a.width * (a.width - 1) / 2
}

// sizedMatrix reads the entries in order, wherever the lines of text break.
type sizedMatrix struct {
	rows
	cellReader
	arrangement
	// The next entry is in this line, at this index, and so many came before it.
	inLine, index, seen int64
	rest                [][]byte

	row, column int64
	// mirror is the last edge, if its mirror image is yet to come.
	mirror *input.Edge
	last   input.Edge
	u, v   []byte
}

// readSize reads the line that gives a matrix's size.
func (o *opening) readSize(delimiter byte) (a arrangement, err error) {
	r := rows{lines: o.lines, delimiter: delimiter, comments: o.comments}
	if err := r.next(); err != nil && !errors.Is(err, io.EOF) {
		return a, err
	}
	counts, _ := wholeNumbers(r.cells)
	var ok bool
	if a.height, a.width, ok = size(counts); !ok {
		return a, fmt.Errorf("line %d should give the size of the matrix, but has %s", r.began, input.Quote(r.text))
	}
	return a, nil
}

func (o *opening) openSizedMatrix(delimiter byte) (parser, error) {
	a, err := o.readSize(delimiter)
	if err != nil {
		return nil, err
	}
	return o.openArranged(delimiter, a)
}

func (o *opening) openArranged(delimiter byte, a arrangement) (_ parser, err error) {
	if a.part != wholeLine && a.height != a.width {
		return nil, fmt.Errorf("the matrix is symmetric, but has %d rows and %d columns", a.height, a.width)
	}
	m := &sizedMatrix{rows: rows{lines: o.lines, delimiter: delimiter, comments: o.comments}, arrangement: a}
	m.index, _ = a.span(0)
	if m.cellReader, err = o.fixedCells("a matrix", delimiter); err != nil {
		return nil, err
	}
	return o.sided(m, fmt.Sprintf("a matrix of %d by %d", m.height, m.width), "rows and columns are numbered from 1", labelling{})
}

func (m *sizedMatrix) square() bool { return m.height == m.width }

func (m *sizedMatrix) place() (row, column int) {
	if !m.square() {
		return absent, int(m.column)
	}
	return int(m.row), int(m.column)
}

func (m *sizedMatrix) next(e *input.Edge) error {
	if m.mirror != nil {
		*e, m.mirror, m.row, m.column = mirrored(m.mirror, m.skew), nil, m.column, m.row
		return nil
	}
	entry, err := m.nextEntry()
	if err != nil {
		return err
	}
	for _, to := m.span(m.inLine); m.index >= to; {
		m.inLine++
		m.index, to = m.span(m.inLine)
	}
	m.row, m.column = m.inLine, m.index
	if m.index++; m.byColumn {
		m.row, m.column = m.column, m.row
	}
	if m.hollow && m.row == m.column {
		return errNothing
	}
	m.u, m.v = strconv.AppendInt(m.u[:0], m.row+1, 10), strconv.AppendInt(m.v[:0], m.column+1, 10)
	if err = m.readEntry(m.u, m.v, entry, e); err == nil && m.part != wholeLine && m.row != m.column {
		m.last, m.mirror = *e, &m.last
	}
	return err
}

// mirrored returns the entry across the diagonal.
func mirrored(e *input.Edge, skew bool) input.Edge {
	image := *e
	if image.U, image.V = e.V, e.U; skew {
		image.W = 0 - e.W
	}
	return image
}

func (m *sizedMatrix) nextEntry() ([]byte, error) {
	if len(m.rest) == 0 {
		err := m.rows.next()
		if err == nil && m.trailed && !isNumber(string(m.cells[0])) {
			err = io.EOF
		}
		switch refusal, refused := errors.AsType[*input.Refusal](err); {
		case refused: // skipping a line would move every later entry
			return nil, errors.New(refusal.Detail)
		case errors.Is(err, io.EOF) && m.seen < m.entries():
			return nil, fmt.Errorf("a matrix of %d by %d has %d numbers, and the file ends after %d", m.height, m.width, m.entries(), m.seen)
		case err != nil:
			return nil, err
		}
		m.rest = m.cells
	}
	if m.seen == m.entries() {
		return nil, fmt.Errorf("a matrix of %d by %d has %d numbers, and the file has more", m.height, m.width, m.seen)
	}
	entry := m.rest[0]
	m.seen, m.rest = m.seen+1, m.rest[1:]
	return entry, nil
}
