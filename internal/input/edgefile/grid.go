package edgefile

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
)

// grid is a sample that has the shape of a matrix. It may be a list of edges all the same.
type grid struct {
	delimiter byte
	// header has no cells if the columns have no labels. Its first is the corner, if cornered.
	header   row
	cornered bool
	body     []row
	// labelled says that each row begins with its label. width counts the other cells.
	labelled bool
	width    int
	// doubtful says that the header may be a row of weights, whose first is missing.
	doubtful bool
	// complete says that the body has all the file's rows.
	complete bool
	titled   bool
}

// findGrid passes over titles.
func (o *opening) findGrid(s survey) (grid, bool) {
	const mostTries = 5
	usual, counts := 0, map[int]int{}
	for _, r := range s.rows {
		counts[r.written]++
		if counts[r.written] >= counts[usual] {
			usual = r.written
		}
	}
	known, _ := o.knownHeader(s)
	tries := 0
	for i, r := range s.rows[:min(len(s.rows), mostTitleRows)] {
		if len(r.cells) < 2 || r.written < usual-1 || r.line < known.line {
			continue
		}
		g := o.gridFrom(s.rows[i:], usual)
		g.delimiter, g.complete = s.delimiter, o.whole && len(s.rows) < mostSampleRows
		g.titled = i > 0
		if g.numeric() {
			return g, true
		}
		tries++
		if tries == mostTries || r.filled() >= usual || r.line == known.line {
			break
		}
	}
	return grid{}, false
}

func isWord(cell string) bool {
	return !isEntry(cell) || len(cell) == 1 && unicode.IsLetter(rune(cell[0]))
}

func (o *opening) gridFrom(rows []row, usual int) grid {
	first, below := rows[0], rows[1:]
	g := grid{body: rows, labelled: mostly(values(below, 0), isWord)}
	emptyCorner, short := first.cells[0] == "" && first.filled() == len(first.cells)-1, first.written == usual-1
	named := !slices.ContainsFunc(first.cells[1:], isNumber) && mostly(first.cells[1:], isWord) ||
		len(first.cells) > 3 && (isWord(first.cells[0]) && counting(first.cells[1:]) || first.cells[0] == "0" && counting(first.cells) && usual > 4)
	if o.settings.Header == "no" || o.settings.Header != "yes" && !emptyCorner && !short && !named {
		for _, r := range rows {
			g.width = max(g.width, min(len(r.cells), usual))
		}
		if g.labelled {
			g.width--
		}
		return g
	}
	g.header, g.body = first, below
	g.doubtful = o.settings.Header == auto && emptyCorner && !named && !g.labelled && (!ascending(first.cells[1:]) || !ascending(values(below, 0)))
	g.labelled = g.labelled || emptyCorner || short || !alike(first.cells) && (alike(first.cells[1:]) || counting(values(below, 0)))
	g.cornered, g.width = g.labelled && (emptyCorner || !short), len(first.cells)
	if g.cornered {
		g.width--
	}
	return g
}

// counting knows 1, 2, 3 and 0, 1, 2.
func counting(cells []string) bool {
	numbers, ok := wholeNumbers(cells)
	return ok && numbers[0] <= 1 && ascending(cells) && numbers[len(numbers)-1]-numbers[0] == int64(len(numbers)-1)
}

func ascending(cells []string) bool { return rises(cells) && len(distinct(cells)) == len(cells) }

func distinct(cells []string) map[string]bool {
	set := map[string]bool{}
	for _, cell := range cells {
		set[cell] = true
	}
	return set
}

// alike knows labels that differ only in a number or in one last letter, such as job1 and job2, or Bay A and Bay B.
func alike(labels []string) bool {
	stems := map[string]bool{}
	for _, label := range labels {
		stem := strings.TrimRight(label, "0123456789")
		if last, size := utf8.DecodeLastRuneInString(stem); stem == label && (size == len(stem) || unicode.IsUpper(last)) {
			stem = stem[:len(stem)-size]
		}
		stems[stem] = true
	}
	return len(stems) == 1 && len(labels) > 1
}

func (g *grid) columnLabels() []string {
	if g.cornered {
		return g.header.cells[1:]
	}
	return g.header.cells
}

func (g *grid) entriesOf(r row) []string {
	if g.labelled {
		return r.cells[1:]
	}
	return r.cells
}

func (g *grid) entries() (entries []string) {
	for _, r := range g.body {
		entries = append(entries, g.entriesOf(r)...)
	}
	return entries
}

// numeric allows for bad cells, but not for a column or a first row of words, or for a column with no label.
func (g *grid) numeric() bool {
	entries := g.entries()
	if g.width < 1 || !slices.ContainsFunc(entries, isNumber) || 4*count(entries, isEntry) < 3*len(entries) {
		return false
	}
	if 2*count(g.body, func(r row) bool { return len(g.entriesOf(r)) > g.width }) > len(g.body) {
		return false
	}
	first := g.entriesOf(g.body[0])
	return (len(first) == 0 || mostly(first, isEntry)) && !g.hasColumn(func(cells []string) bool { return len(cells) > 1 && !slices.ContainsFunc(cells, isEntry) })
}

func (g *grid) hasColumn(test func(cells []string) bool) bool {
	for column := range g.width {
		if g.labelled {
			column++
		}
		if test(values(g.body, column)) {
			return true
		}
	}
	return false
}

// square reports whether a table of bare numbers has as many rows as columns, as far as the sample shows.
func (g *grid) square() bool {
	const wide = 64
	return g.header.cells == nil && !g.labelled && (g.complete && len(g.body) == g.width || !g.complete && g.width >= wide)
}

// evidentlyMatrix reports whether no list of edges would look like the grid.
func (o *opening) evidentlyMatrix(g *grid) bool {
	const widestEdge = 4
	if g.header.cells == nil || !g.labelled {
		return g.square() && g.width > widestEdge
	}
	if o.namesEnds(g.header) && g.header.cells[0] != "" || g.hasColumn(func(cells []string) bool { return nearlyAll(cells, isTime) }) {
		return false
	}
	rowLabels, columnLabels := values(g.body, 0), g.columnLabels()
	words, numbered := !mostly(rowLabels, isValue), nearlyAll(columnLabels, isNumber)
	switch corner := g.header.cells[0]; {
	case o.namesEnds(g.header):
		return words && g.width > widestEdge // an alphabet has u and v
	case g.cornered && corner == "": // a data frame writes a list of edges so too, with numbers for labels
		return words || numbered || alike(columnLabels) && g.width > 2
	case g.cornered && strings.Contains(corner, `\`):
		return true
	case len(distinct(rowLabels)) < len(rowLabels) || slices.ContainsFunc(g.header.cells, namesPart):
		return false
	case g.width == 2:
		return words && !numbered && alike(columnLabels)
	}
	return g.width > 2 && (words || alike(columnLabels) && (g.cornered || !numbered || counting(columnLabels)))
}

// namesPart knows the headings of a list of edges.
func namesPart(cell string) bool {
	return isAmong(slices.Concat(edgebuild.Weight, edgebuild.Time, perhapsTimeNames, edgebuild.ID, edgebuild.Op, []string{"cost", "price", "score"}), cell)
}

// perhapsMatrix reports whether a table that is read as a list of edges is worth a remark.
func (g *grid) perhapsMatrix() bool {
	return g.square() && g.width > 2 || g.cornered && len(distinct(values(g.body, 0))) == len(g.body)
}

func (g *grid) describe() string {
	rows, columns := "rows are numbered from 1", "columns are numbered from 1 (give --header yes if they have labels)"
	if g.labelled {
		rows = "u = the labels in column 1"
	}
	if g.header.cells != nil {
		columns = fmt.Sprintf("v = the labels on line %d, from %s on", g.header.line, input.Quote(g.columnLabels()[0]))
	}
	return rows + ", " + columns
}
