package edgefile

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/slidematch/slidematch/internal/input/times"
)

// row is a row of the sample.
type row struct {
	line  int64
	cells []string
	// written counts the cells with the empty ones at the end.
	written int
}

func (r row) bytes() (cells [][]byte) {
	for _, cell := range r.cells {
		cells = append(cells, []byte(cell))
	}
	return cells
}

func (r row) cell(column int) string {
	if column != absent && column < len(r.cells) {
		return r.cells[column]
	}
	return ""
}

// filled counts the cells that are not empty.
func (r row) filled() int { return count(r.cells, func(cell string) bool { return cell != "" }) }

// survey is the sample's rows, as one delimiter cuts them.
type survey struct {
	delimiter byte
	rows      []row
	// comments are those above the first row, where some files keep their header.
	comments []row
}

func (o *opening) survey(delimiter byte, most int) survey {
	s := survey{delimiter: delimiter}
	comment := rows{delimiter: delimiter}
	r := rows{lines: o.lines.over(o.sample), delimiter: delimiter, comments: o.comments}
	r.onComment = func(text []byte) {
		if len(s.rows) == 0 && comment.split(text) == wellFormed {
			comment.began = r.began
			s.comments = append(s.comments, copyRow(&comment))
		}
	}
	for len(s.rows) < most {
		if err := r.next(); err == nil {
			s.rows = append(s.rows, copyRow(&r))
		} else if errors.Is(err, io.EOF) {
			break
		}
	}
	return s
}

// below returns the rows under a header.
func (s survey) below(header row) []row {
	return slices.DeleteFunc(slices.Clone(s.rows), func(r row) bool { return r.line <= header.line })
}

func copyRow(from *rows) row {
	r, text := row{line: from.began, written: from.written}, string(bytes.Join(from.cells, nil))
	r.cells = slices.Grow(r.cells, len(from.cells))
	for _, cell := range from.cells {
		r.cells, text = append(r.cells, text[:len(cell)]), text[len(cell):]
	}
	r.cells = slices.Clip(r.cells)
	return r
}

// usualWidth returns the commonest number of cells, from 2, and the share of rows
// that have it. A tie goes to the later rows, since titles come first.
func usualWidth(rows []row) (width int, share float64) {
	counts := map[int]int{}
	for _, r := range rows {
		if n := len(r.cells); atLeast(2, r.cells, func(cell string) bool { return cell != "" }) {
			counts[n]++
			if counts[n] >= counts[width] {
				width = n
			}
		}
	}
	return width, float64(counts[width]) / float64(max(len(rows), 1))
}

// values returns a column's cells that are not empty.
func values(rows []row, column int) (cells []string) {
	for i, r := range rows {
		if cell := r.cell(column); cell != "" {
			cells = append(slices.Grow(cells, len(rows)-i), cell)
		}
	}
	return cells
}

func hasValue(rows []row, column int) bool {
	return slices.ContainsFunc(rows, func(r row) bool { return r.cell(column) != "" })
}

// firstFilled returns the first column that has a value in some row, or 0.
func firstFilled(rows []row) int {
	first := absent
	for _, r := range rows {
		if column := slices.IndexFunc(r.cells, func(cell string) bool { return cell != "" }); first == absent || column != absent && column < first {
			first = column
		}
	}
	return max(first, 0)
}

func count[T any](items []T, test func(T) bool) (n int) {
	for _, item := range items {
		if test(item) {
			n++
		}
	}
	return n
}

// atLeast stops as soon as it knows.
func atLeast(wanted int, cells []string, test func(string) bool) bool {
	for ; wanted > 0 && wanted <= len(cells); cells = cells[1:] {
		if test(cells[0]) {
			wanted--
		}
	}
	return wanted <= 0
}

// mostly allows for bad rows, which in a short file may be many.
func mostly(cells []string, test func(string) bool) bool {
	return len(cells) > 0 && atLeast((len(cells)+1)/2, cells, test)
}

func nearlyAll(cells []string, test func(string) bool) bool {
	return len(cells) > 0 && atLeast((9*len(cells)+9)/10, cells, test)
}

func isTime(cell string) bool { return times.Evident([]byte(cell)) }

// isValue reports whether a cell is what no header would call a column.
func isValue(cell string) bool { return isNumber(cell) || isTime(cell) }

// hasColumns reports whether the cells of so many columns mostly pass a test.
func (s survey) hasColumns(wanted int, test func(string) bool) bool {
	width, _ := usualWidth(s.rows)
	for column := 0; column < width && wanted > 0; column++ {
		if mostly(values(s.rows, column), test) {
			wanted--
		}
	}
	return wanted == 0
}

func (s survey) hasValueColumn() bool { return s.hasColumns(1, isValue) }

// delimiters are those that are found by default. An earlier one wins.
var delimiters = []byte{'\t', ';', '|', ',', spaces}

// findDelimiter takes the one that shows a known header, else the one that gives rows of equal width.
func (o *opening) findDelimiter() byte {
	const enoughRows, asGood = 100, 0.8
	var surveys []survey
	var best float64
	for _, delimiter := range delimiters {
		s := o.survey(delimiter, enoughRows)
		if _, ok := o.knownHeader(s); ok {
			return delimiter
		}
		// The empty cells of a matrix make its rows uneven.
		if g, ok := o.findGrid(s); ok && g.cornered && g.header.cells[0] == "" {
			return delimiter
		}
		_, share := usualWidth(s.rows)
		surveys, best = append(surveys, s), max(best, share)
	}
	bySpaces := surveys[len(surveys)-1]
	// Names and dates have spaces, so a marked delimiter needs only most rows.
	rivals := slices.DeleteFunc(surveys[:len(surveys)-1], func(s survey) bool {
		_, share := usualWidth(s.rows)
		return share == 0 || share < asGood*best && (share <= 0.5 || s.delimiter == '\t')
	})
	if len(rivals) == 0 {
		return spaces
	}
	chosen := rivals[max(0, slices.IndexFunc(rivals, survey.hasValueColumn))]
	if chosen.cutsLists(rivals[0]) {
		chosen = rivals[0]
	}
	if spacesFitBetter(bySpaces, chosen) {
		return spaces
	}
	return chosen.delimiter
}

// cutsLists knows "ann<tab>3,1,2", which commas would cut into a name with a tab in it and two numbers.
func (s survey) cutsLists(earlier survey) bool {
	_, share := usualWidth(s.rows)
	_, earlierShare := usualWidth(earlier.rows)
	cut := func(r row) bool {
		return slices.ContainsFunc(r.cells, func(cell string) bool { return strings.IndexByte(cell, earlier.delimiter) > 0 })
	}
	return (earlierShare > share || earlierShare == share && earlier.delimiter == '\t') && 2*count(s.rows, cut) > len(s.rows)
}

// spacesFitBetter knows "a b 2,5", whose comma is a decimal mark, and "1 2<tab>5".
func spacesFitBetter(bySpaces, rival survey) bool {
	whole := func(column int, test func(string) bool) bool { return nearlyAll(values(bySpaces.rows, column), test) }
	switch rival.delimiter {
	case ',':
		plain := func(cell string) bool { return !strings.Contains(cell, ",") }
		return whole(0, plain) && whole(1, plain) && whole(2, func(cell string) bool { return isValue(cell) || cell[0] == '{' })
	case '\t':
		spaced := func(cell string) bool { return strings.Contains(cell, " ") }
		return whole(0, isNumber) && whole(1, isNumber) && mostly(values(rival.rows, 0), spaced)
	}
	return false
}
