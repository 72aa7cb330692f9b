package edgefile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/charset"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
)

const largestCapacity = 1_000_000

// ReadCapacities reads the file that --capacities names, if it names one. It is a table like
// a file of edges, but a bad row is an error. An error is a [*config.Error].
func ReadCapacities(ctx context.Context, path string, notes io.Writer) ([]input.Capacity, error) {
	if path == "" {
		return nil, nil
	}
	source, err := openFile(path)
	if err != nil {
		return nil, &config.Error{Flag: "capacities", Problem: err.Error()}
	}
	capacities, err := readCapacities(ctx, source.fromStart(), func(format string, args ...any) { fmt.Fprintf(notes, "%s: %s\n", path, fmt.Sprintf(format, args...)) })
	if err = errors.Join(err, source.release()); err != nil {
		return nil, &config.Error{Flag: "capacities", Problem: path + ": " + err.Error()}
	}
	return capacities, nil
}

// capacityTable knows which column is which. Without a header that says so, the capacity is last, after the vertex.
type capacityTable struct {
	rows
	side, vertex, capacity int
	// above holds the rows before the first capacity: titles, and perhaps the header.
	above []row
	found []input.Capacity
	note  func(string, ...any)
}

func readCapacities(ctx context.Context, file io.Reader, note func(string, ...any)) ([]input.Capacity, error) {
	f := newFeed(ctx, file, auto)
	defer f.stop()
	o := newOpening(f, config.Default[config.File](), note)
	if err := o.takeSample(false); err != nil {
		return nil, err
	}
	codePage := o.findCodePage()
	if len(o.head(1)) == 0 {
		o.comments = "" // the names may all begin with #
	}
	t := &capacityTable{rows: rows{lines: o.lines, delimiter: o.delimiter()}, side: absent, vertex: absent, capacity: absent, note: note}
	for {
		err := t.rows.next()
		if err == nil && !utf8.Valid(t.text) {
			err = t.convert(&codePage)
		}
		switch {
		case errors.Is(err, io.EOF) && len(t.found) == 0:
			return nil, errors.New("the file names no vertex; give rows such as driver-17,3")
		case errors.Is(err, io.EOF):
			return t.found, nil
		case err == nil:
			err = t.take(copyRow(&t.rows))
		case isComment(trim(t.text), "#%") && errors.As(err, new(*input.Refusal)):
			continue
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", t.began, err)
		}
	}
}

func (t *capacityTable) convert(page *codePage) error {
	if page.isUTF8 || page.foreign || !charset.LooksWestern(t.text) {
		return errors.New("the text is not UTF-8; save the file as UTF-8")
	}
	converted := charset.AppendWestern(nil, t.text)
	if page.note != nil {
		page.note("line %d is not UTF-8, so such lines are read as windows-1252: %s; if that is wrong, save the file as UTF-8", t.began, input.Quote(converted))
		page.note = nil
	}
	t.split(converted)
	return nil
}

func (t *capacityTable) take(r row) error {
	if len(r.cells) == 0 {
		return nil
	}
	// A name may begin with #, so only a row without a capacity is a comment.
	remark := isComment([]byte(r.cells[0]), "#%")
	if _, whole := wholeNumber(r.cells[len(r.cells)-1]); remark && !isNumber(r.cell(max(t.capacity, 0))) && (!whole || len(r.cells) == 1 || t.delimiter == spaces && len(r.cells[0]) == 1) {
		return nil
	}
	if len(t.found) == 0 {
		if isTitle := r.filled() == 1 || !slices.ContainsFunc(r.cells, isNumber); isTitle && len(t.above) < mostTitleRows {
			t.above = append(t.above, r)
			return nil
		}
		if err := t.findColumns(r); err != nil {
			return err
		}
	}
	side, vertex, capacity := t.side, t.vertex, t.capacity
	if capacity == absent {
		if side, vertex, capacity = len(r.cells)-3, len(r.cells)-2, len(r.cells)-1; vertex < 0 || side > 0 {
			return errNoCapacityRow(r)
		}
	}
	c := input.Capacity{Vertex: r.cell(vertex), Line: r.line}
	if side != absent {
		if c.Side = strings.ToLower(r.cell(side)); c.Side != "u" && c.Side != "v" && c.Side != "" {
			return errNoCapacityRow(r)
		}
	}
	var ok bool
	if c.Edges, ok = capacityOf([]byte(r.cell(capacity))); !ok {
		return fmt.Errorf("the capacity of %s is %s; give a whole number from 1 to %d, in plain digits", input.Quote(c.Vertex), input.Quote(r.cell(capacity)), largestCapacity)
	}
	switch {
	case c.Vertex == "":
		return errors.New("the row has a capacity and no vertex")
	case rounded([]byte(c.Vertex)):
		return lostDigits(input.BadName, []byte(c.Vertex))
	case t.capacity != absent && len(r.cells) > len(t.above[len(t.above)-1].cells):
		return errors.New("the row has more cells than the header; a cell that holds the delimiter needs quotes")
	}
	t.found = append(t.found, c)
	return nil
}

func errNoCapacityRow(r row) error {
	return fmt.Errorf("%s is not vertex,capacity or, with --bipartite, u,vertex,capacity or v,vertex,capacity; "+
		"if there are other columns, add a header that has vertex and capacity", input.QuoteAll(r.cells))
}

// findColumns reads the header, if there is one, on coming to the first capacity.
func (t *capacityTable) findColumns(first row) error {
	if len(t.above) == 0 {
		return nil
	}
	header := t.above[len(t.above)-1]
	find := func(names ...string) int {
		return slices.IndexFunc(header.cells, func(cell string) bool { return isAmong(names, cell) })
	}
	capacity := slices.IndexFunc(header.cells, func(cell string) bool { return strings.Contains(strings.ToLower(cell), "capacit") })
	if exact := find("capacity"); exact != absent {
		capacity = exact
	}
	if capacity == absent || header.filled() < 2 || t.delimiter == spaces && len(header.cells) != len(first.cells) {
		t.note("the text above line %d is treated as a header or a title", first.line)
		return nil
	}
	if len(t.above) > 1 {
		t.note("the text above line %d is treated as a title", header.line)
	}
	if len(header.cells) == 2 && capacity == 1 {
		return nil
	}
	t.capacity, t.side, t.vertex = capacity, find("side"), find("vertex", "node")
	var others []int
	for column, name := range header.cells {
		if name != "" && column != t.capacity && column != t.side {
			others = append(others, column)
		}
	}
	switch {
	case t.vertex != absent:
	case len(others) == 1:
		t.vertex = others[0]
	case len(header.cells) == 3 && capacity == 2 && isAmong([]string{"u", "v"}, first.cells[0]):
		t.side, t.vertex = 0, 1
	case len(others) > 1:
		t.vertex = others[0]
		t.note("vertex = %s, capacity = %s; to take another column, call it vertex", input.Quote(header.cells[t.vertex]), input.Quote(header.cells[capacity]))
	default:
		return fmt.Errorf("the header on line %d has no column for the vertex", header.line)
	}
	return nil
}

// capacityOf takes 3, 3.0, 3,0 and 1 000, but not 1,000, which has two readings.
func capacityOf(text []byte) (capacity int, ok bool) {
	text = bytes.TrimSpace(text)
	var readings []float64
	for _, mark := range []byte(".,") {
		if plain, ok := plainNumber(nil, text, mark); ok {
			number, _ := edgebuild.Number(plain)
			readings = append(readings, number)
		}
	}
	if readings = slices.Compact(readings); len(readings) != 1 {
		return 0, false
	}
	n := readings[0]
	return int(n), n >= 1 && n <= largestCapacity && n == math.Trunc(n)
}
