package edgefile

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/slidematch/slidematch/internal/input/edgebuild"
)

// Several formats begin with a line of counts, and have no other mark. Each is
// recognised by a sample that agrees with the counts in every row.

// counted is a sample whose first row has up to four whole numbers.
type counted struct {
	first  row
	counts []int64
	rows   []row
	// whole says that the sample is the whole file.
	whole bool
}

// counted returns nil for any other sample.
func (o *opening) counted() *counted {
	if o.counts != nil {
		return o.counts
	}
	head := o.survey(spaces, 1).rows
	if len(head) == 0 {
		return nil
	}
	if counts, ok := wholeNumbers(head[0].cells); ok && len(counts) <= 4 {
		o.counts = &counted{first: head[0], counts: counts, rows: o.survey(spaces, sampleSize).rows[1:], whole: o.whole}
	}
	return o.counts
}

// wholeNumber reads one that is small enough for the product of two to fit.
func wholeNumber[Text ~string | ~[]byte](text Text) (n int64, ok bool) {
	for i := range len(text) {
		n = 10*n + int64(text[i]-'0')
		if text[i]-'0' > 9 || n > math.MaxInt32 {
			return 0, false
		}
	}
	return n, len(text) > 0
}

func wholeNumbers[Text ~string | ~[]byte](cells []Text) (numbers []int64, ok bool) {
	for _, cell := range cells {
		n, ok := wholeNumber(cell)
		if !ok {
			return nil, false
		}
		numbers = append(numbers, n)
	}
	return numbers, len(numbers) > 0
}

// agrees reports whether the sample, which has so many of something, may be of a file that has the count.
func (c *counted) agrees(sampled int, count int64) bool {
	return c.whole && int64(sampled) == count || !c.whole && int64(sampled) <= count
}

func (c *counted) even() bool {
	return !slices.ContainsFunc(c.rows, func(r row) bool { return len(r.cells) != len(c.rows[0].cells) })
}

// mayBeCounted returns nil too once a setting says that the file is a table.
func (o *opening) mayBeCounted() *counted {
	d := o.settings.Delimiter
	if o.options.Tickets != nil || o.namesColumns() || o.settings.Header != auto || d != auto && d != "space" {
		return nil
	}
	if c := o.counted(); c != nil && len(c.rows) > 0 {
		return c
	}
	return nil
}

// notByChance weighs a first row that is shaped like the others, and whose counts fit them. In a short
// list of edges that happens by chance, unless the row would be an odd edge too.
func (c *counted) notByChance(oddEdge bool) evidence {
	const some, many = 8, 100
	switch rows := len(c.rows); {
	case rows >= many, rows >= some && oddEdge:
		return likely
	case rows >= some:
		return plausible
	}
	return faint
}

// farBeyond reports whether a number is too high for a vertex that the others happen to leave out.
func farBeyond(number, highest int64) bool { return number > highest+2 }

// weighCountedList knows a table under "vertices edges", or under "rows columns entries".
func (o *opening) weighCountedList() evidence {
	if o.options.Tickets != nil || o.settings.Header == "no" || o.lines.binary() != nil {
		return noEvidence
	}
	c, delimiter := o.counted(), o.sampledTable().delimiter
	if c == nil || len(c.counts) != 2 && len(c.counts) != 3 || len(c.rows) == 0 || delimiter != spaces && delimiter != '\t' {
		return noEvidence
	}
	last := len(c.counts) - 1
	edges, bounds := c.counts[last], [2]int64{c.counts[0], c.counts[last-1]}
	width, share := usualWidth(c.rows)
	beyond := func(r row) bool {
		u, isU := wholeNumber(r.cell(0))
		v, isV := wholeNumber(r.cell(1))
		return len(r.cells) == width && (!isU || !isV || u > bounds[0] || v > bounds[1])
	}
	switch {
	case width > widestEdge || share < 0.9 || !c.agrees(len(c.rows), edges) || slices.ContainsFunc(c.rows, beyond):
		return noEvidence
	case width != len(c.counts), o.settings.Header == "yes":
		return strong
	case !c.whole && (edges <= bounds[0] || width == 3 && bounds[0] != bounds[1]):
		return noEvidence
	}
	return c.notByChance(width == 2 && farBeyond(edges, bounds[0]) || width == 3 && bounds[0] == bounds[1])
}

// promise is a count that a file declares.
type promise struct {
	declared, seen int64
	noun           string
}

// check returns io.EOF, unless the count is wrong and that must end the file.
func (o *opening) check(p promise) error {
	if p.declared == absent || p.declared == p.seen {
		return io.EOF
	}
	problem := fmt.Sprintf("the file declares %s and has %d", plural(p.declared, p.noun), p.seen)
	switch {
	case o.layout.guessed:
		return fmt.Errorf("%s, so it is cut short, or is not what it was taken for; give --file-format", problem)
	case o.settings.Strict:
		return errors.New(problem)
	}
	o.note("%s", problem)
	return io.EOF
}

// fixedCells returns the reader of a format that has no columns to choose. It takes the cells u, v and weight.
func (o *opening) fixedCells(form string, delimiter byte) (cellReader, error) {
	c := &columns{settings: settingsOf(o.settings.Mapping), width: 3}
	for r, setting := range c.settings {
		c.of[r] = absent
		if edgebuild.Named(setting) {
			return cellReader{}, fmt.Errorf("--%s names a column, and %s has none to choose; leave it out, or give --file-format table", roles[r].flag, form)
		}
	}
	c.of[roleU], c.of[roleV] = 0, 1
	if c.open(roleWeight) {
		c.of[roleWeight] = 2
	}
	return o.newCellReader(c, delimiter)
}

// noteGuess says how the file is read and, unless the user said so, how to have it read as a table.
func (o *opening) noteGuess(form, content string) {
	if o.settings.Format == auto {
		o.layout.guessed = true
		content += "; if it is a list of edges, give --file-format table"
	}
	o.noteForm(form, content)
}

// unit is the weight of an edge that has none.
var unit = []byte("1")
