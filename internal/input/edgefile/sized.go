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

// isSizedMatrix knows OR-Library's form: a size, and then the numbers, on lines of any length.
func (c *counted) isSizedMatrix() bool {
	height, width, ok := size(c.counts)
	if !ok || height < 2 || width < 2 {
		return false
	}
	numbers, all, lengths := 0, 0, map[int]bool{}
	for _, r := range c.rows {
		numbers, all, lengths[len(r.cells)] = numbers+count(r.cells, isEntry), all+len(r.cells), true
	}
	const widestEdge = 4
	first := len(c.rows[0].cells)
	switch wide := first > widestEdge && (len(c.counts) == 1 || len(lengths) <= 2 && (int64(first) == width || !c.whole)); {
	case 4*numbers < 3*all || c.even() && first == 2 && len(c.counts) == 2:
		return false
	case wide: // even if it is cut short, which its reader will say
		return true
	}
	return c.agrees(all, height*width) && (c.whole || first == 1)
}

// sizedMatrix reads the entries in order, wherever the lines break.
type sizedMatrix struct {
	rows
	cellReader
	height, width int64
	// byColumn is Matrix Market's order.
	byColumn bool
	seen     int64
	rest     [][]byte
	u, v     []byte
}

func (o *opening) openSizedMatrix(delimiter byte, byColumn bool) (parser, error) {
	m := &sizedMatrix{rows: rows{lines: o.lines, delimiter: delimiter, comments: o.comments}, byColumn: byColumn}
	err := m.rows.next()
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	counts, _ := wholeNumbers(m.cells)
	var ok bool
	if m.height, m.width, ok = size(counts); !ok {
		return nil, fmt.Errorf("line %d should give the size of the matrix, but has %s", m.began, input.Quote(m.text))
	}
	if m.cellReader, err = o.fixedCells("a matrix", delimiter, nil); err != nil {
		return nil, err
	}
	o.noteMatrix(fmt.Sprintf("a matrix of %d by %d", m.height, m.width), "rows and columns are numbered from 1")
	return m, nil
}

func (m *sizedMatrix) next(e *input.Edge) error {
	if len(m.rest) == 0 {
		err := m.rows.next()
		switch refusal, refused := errors.AsType[*input.Refusal](err); {
		case refused: // skipping a line would move every later entry
			return errors.New(refusal.Detail)
		case errors.Is(err, io.EOF) && m.seen < m.height*m.width:
			return fmt.Errorf("a matrix of %d by %d has %d numbers, and the file ends after %d", m.height, m.width, m.height*m.width, m.seen)
		case err != nil:
			return err
		}
		m.rest = m.cells
	}
	if m.seen == m.height*m.width {
		return fmt.Errorf("a matrix of %d by %d has %d numbers, and the file has more", m.height, m.width, m.seen)
	}
	entry, row, column := m.rest[0], m.seen/m.width, m.seen%m.width
	if m.byColumn {
		row, column = m.seen%m.height, m.seen/m.height
	}
	m.seen, m.rest = m.seen+1, m.rest[1:]
	m.u, m.v = strconv.AppendInt(m.u[:0], row+1, 10), strconv.AppendInt(m.v[:0], column+1, 10)
	return m.readEntry(m.u, m.v, entry, e)
}
