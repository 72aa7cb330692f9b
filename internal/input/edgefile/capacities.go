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
	"unicode"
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
	side, vertex, capacity, width int
	// above holds the rows before the first capacity: titles, and perhaps the header.
	above []row
	found []input.Capacity
	note  func(string, ...any)
}

func readCapacities(ctx context.Context, file io.Reader, note func(string, ...any)) ([]input.Capacity, error) {
	settings := config.Default[config.File]()
	f := newFeed(ctx, file, settings)
	defer f.stop()
	o := newOpening(f, settings, note)
	if err := o.takeSample(false); err != nil {
		return nil, err
	}
	if err := o.adoptTable(); err != nil {
		return nil, err
	}
	codePage := o.findCodePage()
	if len(o.head(1)) == 0 {
		o.comments = "" // the names may all begin with #
	}
	t := &capacityTable{rows: rows{lines: o.lines, delimiter: o.delimiter()}, side: absent, vertex: absent, capacity: absent, note: note}
	for {
		err := t.next()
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
	t.split(page.fromWestern(t.text, t.began, "save the file as UTF-8"))
	return nil
}

// isRemark goes by the lack of a capacity, since a name may begin with #.
func (t *capacityTable) isRemark(r row) bool {
	if !isComment([]byte(r.cells[0]), "#%") || isNumber(r.cell(max(t.capacity, 0))) {
		return false
	}
	return len(r.cells) == 1 || !isNumber(r.cells[len(r.cells)-1]) || t.delimiter == spaces && len(r.cells[0]) == 1
}

func (t *capacityTable) take(r row) error {
	if len(r.cells) == 0 || t.isRemark(r) {
		return nil
	}
	rows := []row{r}
	if len(t.found) == 0 {
		if isTitle := r.filled() == 1 || !slices.ContainsFunc(r.cells, isNumber); isTitle && len(t.above) < mostTitleRows {
			t.above = append(t.above, r)
			return nil
		}
		below, err := t.findHeader(r)
		if err != nil {
			return err
		}
		rows = slices.Concat(below, rows)
	}
	for _, r := range rows {
		if err := t.add(r); err != nil {
			t.began = r.line
			return err
		}
	}
	return nil
}

func (t *capacityTable) add(r row) error {
	side, vertex, capacity := t.side, t.vertex, t.capacity
	if capacity == absent {
		side, vertex, capacity = len(r.cells)-3, len(r.cells)-2, len(r.cells)-1
		if vertex < 0 || side > 0 {
			return errNoCapacityRow(r)
		}
	}
	c := input.Capacity{Vertex: r.cell(vertex), Line: r.line}
	if side != absent {
		c.Side = strings.ToLower(r.cell(side))
		if c.Side != "u" && c.Side != "v" && c.Side != "" {
			return errNoCapacityRow(r)
		}
	}
	var ok bool
	if c.Edges, ok = capacityOf([]byte(r.cell(capacity))); !ok {
		return fmt.Errorf("the capacity of %s is %s; give a whole number from 0 to %d, in plain digits", input.Quote(c.Vertex), input.Quote(r.cell(capacity)), largestCapacity)
	}
	switch {
	case c.Vertex == "":
		return errors.New("the row has a capacity and no vertex")
	case rounded([]byte(c.Vertex)):
		return lostDigits(input.BadName, []byte(c.Vertex))
	case t.capacity != absent && len(r.cells) > t.width:
		return errors.New("the row has more cells than the header; a cell that holds the delimiter needs quotes")
	}
	t.found = append(t.found, c)
	return nil
}

func errNoCapacityRow(r row) error {
	return fmt.Errorf("%s is not vertex,capacity or, with --bipartite, u,vertex,capacity or v,vertex,capacity; "+
		"if there are other columns, add a header that has vertex and capacity", input.QuoteAll(r.cells))
}

// capacityColumn returns the one that a header names so.
func capacityColumn(header row) int {
	if exact := slices.IndexFunc(header.cells, func(cell string) bool { return strings.EqualFold(cell, "capacity") }); exact != absent {
		return exact
	}
	return slices.IndexFunc(header.cells, func(cell string) bool { return strings.Contains(strings.ToLower(cell), "capacit") })
}

// findHeader is called on coming to the first capacity. It returns the rows before it that are neither titles nor the header.
func (t *capacityTable) findHeader(first row) (below []row, err error) {
	asWide := func(r row) bool { return r.filled() >= 2 && len(r.cells) == len(first.cells) }
	for i, r := range slices.Backward(t.above) {
		if r.filled() >= 2 && capacityColumn(r) != absent && (t.delimiter != spaces || asWide(r)) {
			t.width = len(r.cells)
			if i > 0 {
				t.note("the text above line %d is treated as a title", r.line)
			}
			return t.above[i+1:], t.findColumns(r, first)
		}
	}
	i := slices.IndexFunc(t.above, asWide)
	if i == absent {
		i = len(t.above)
	} else if last := t.above[i].cells[len(first.cells)-1]; !strings.ContainsFunc(last, unicode.IsDigit) && !isAmong(blanks, last) && last[0] != '#' {
		i++ // it is a header, and not a row with a bad capacity
	}
	if i > 0 {
		t.note("the text up to line %d is treated as a header or a title", t.above[i-1].line)
	}
	return t.above[i:], nil
}

func (t *capacityTable) findColumns(header, first row) error {
	find := func(names ...string) int {
		return slices.IndexFunc(header.cells, func(cell string) bool { return isAmong(names, cell) })
	}
	capacity := capacityColumn(header)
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
	var readings []float64
	for _, mark := range []byte(".,") {
		// Nobody groups the digits before an exponent.
		if plain, ok := plainNumber(nil, text, mark); ok && (!bytes.ContainsAny(text, "eE") || !bytes.ContainsAny(text, ".,") || bytes.IndexByte(text, mark) >= 0) {
			number, _ := edgebuild.Number(plain)
			readings = append(readings, number)
		}
	}
	readings = slices.Compact(readings)
	if len(readings) != 1 {
		return 0, false
	}
	n := readings[0]
	return int(n), n >= 0 && n <= largestCapacity && n == math.Trunc(n)
}
