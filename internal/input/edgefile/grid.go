package edgefile

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/slidematch/slidematch/internal/input"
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
	// doubtful says that the first row may be labels, or weights.
	doubtful bool
	// complete says that the body has all the file's rows.
	complete bool
	titled   bool
	// margin counts the empty columns to the left, which the rows here are without.
	margin int
}

// findGrid passes over titles.
func (o *opening) findGrid(s survey) (grid, bool) {
	const mostTries = 5
	all := len(s.rows)
	margin := s.cutMargin(o.settings.Format != "matrix" || o.lines.binary() != nil)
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
		g.delimiter, g.complete = s.delimiter, o.whole && all < mostSampleRows
		g.titled, g.margin = i > 0, margin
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

// cutMargin takes off the columns that are empty in every row but the titles, as they are if a sheet's table begins at C3.
// In a matrix with no labels they may be columns with no entry, and are taken only if always is set.
func (s *survey) cutMargin(always bool) int {
	full := slices.IndexFunc(s.rows, func(r row) bool { return r.filled() > 1 })
	if full == absent {
		return 0
	}
	// A title or a footnote is one cell of text, and may stand further left.
	margin := firstFilled(slices.DeleteFunc(slices.Clone(s.rows), func(r row) bool { return r.filled() < 2 && !slices.ContainsFunc(r.cells, isNumber) }))
	if margin == 0 || !always && !slices.ContainsFunc(append(values(s.rows[full:], margin), s.rows[full].cells...), isWord) {
		return 0
	}
	s.rows = slices.DeleteFunc(slices.Clone(s.rows), func(r row) bool { return len(r.cells) <= margin })
	for i, r := range s.rows {
		s.rows[i].cells, s.rows[i].written = r.cells[margin:], r.written-margin
	}
	return margin
}

func isWord(cell string) bool {
	return !isEntry(cell) || len(cell) == 1 && unicode.IsLetter(rune(cell[0]))
}

func (o *opening) gridFrom(rows []row, usual int) grid {
	first, below := rows[0], rows[1:]
	g := grid{body: rows, labelled: mostly(values(below, 0), isWord)}
	emptyCorner, short := first.cells[0] == "" && first.filled() == len(first.cells)-1, first.written == usual-1
	named := !slices.ContainsFunc(first.cells[1:], isNumber) && mostly(first.cells[1:], isWord) ||
		len(first.cells) > 3 && isWord(first.cells[0]) && counting(first.cells[1:])
	numbered := o.weighColumnNumbers(rows, usual)
	g.doubtful, named = numbered == plausible, named || numbered > plausible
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

// weighColumnNumbers judges whether a first row such as 0,1,2,3 numbers the columns, or holds weights.
func (o *opening) weighColumnNumbers(rows []row, width int) evidence {
	first := rows[0].cells
	switch {
	case o.settings.Header != auto || len(rows) < 2 || !counting(first):
		return noEvidence
	case first[0] != "0":
		return evidenceIf(o.whole && len(rows) == width+1 && width > 2, plausible)
	case o.whole && len(rows) == width:
		return evidenceIf(!hollowSymmetric(rows), plausible)
	}
	return evidenceIf(width > widestEdge || o.settings.Format == "matrix" || slices.ContainsFunc(endsOf(rows), isNoName), likely)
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

func (g *grid) labelling() labelling {
	rows, columns := values(g.body, 0), g.columnLabels()
	l := labelling{rows: g.labelled && !mostly(rows, isNumber), columns: columns != nil && !mostly(columns, isNumber)}
	l.shared = l.rows && l.columns && countCommon(distinct(rows), distinct(columns)) > 0
	return l
}

func (g *grid) entriesOf(r row) []string {
	if g.labelled {
		return r.cells[1:]
	}
	return r.cells
}

func (g *grid) entries() (entries []string) {
	entries = slices.Grow(entries, len(g.body)*max(g.width, 0))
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

// square reports whether the grid has as many rows as columns, as far as the sample shows.
func (g *grid) square() bool {
	const wide = 64
	return g.complete && len(g.body) == g.width || !g.complete && g.width >= wide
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
