package edgefile

import (
	"math"
	"slices"
	"strings"

	"github.com/slidematch/slidematch/internal/input/edgebuild"
)

// widestEdge is how many columns a list of edges may have with no header: two ends, a weight and a time.
const widestEdge = 4

func (o *opening) weighMatrix() evidence {
	if c := o.mayBeCounted(); c != nil && c.weighSizedMatrix() > noEvidence {
		return c.weighSizedMatrix()
	}
	if o.options.Tickets != nil || o.namesColumns() {
		return noEvidence
	}
	t := o.sampledTable()
	g := &t.grid
	if table := o.lines.binary(); table != nil && table.Width > 0 {
		// An array of edges is narrow, and begins each row with two whole numbers.
		if table.Width > 1 && table.Width <= widestEdge && table.Height > table.Width && !slices.ContainsFunc(endsOf(t.body), isNoName) {
			return plausible
		}
		return strong
	}
	switch {
	case !t.isGrid, g.titled && o.counted() != nil:
		return noEvidence
	case o.evidentlyMatrix(g):
		return strong
	case o.namesEnds(g.header), t.columns != nil && t.columns.clock >= likely, t.err == nil && !t.columns.guessed:
		return noEvidence
	case g.header.cells != nil && g.labelled:
		return evidenceIf(g.cornered || g.width > 2, faint)
	case g.labelled && (len(distinct(values(g.body, 0))) < len(g.body) || mostly(values(g.body, 1), isWord)): // x may be a name
		return evidenceIf(t.err != nil && g.width > 2, faint)
	}
	return o.weighNarrow(g, t.err == nil)
}

// evidentlyMatrix reports whether no list of edges would look like the grid.
func (o *opening) evidentlyMatrix(g *grid) bool {
	switch {
	case g.header.cells == nil:
		return !g.labelled && g.square() && g.width > widestEdge
	case o.namesEnds(g.header) && g.header.cells[0] != "" || g.hasColumn(func(cells []string) bool { return nearlyAll(cells, isTime) }):
		return false
	case !g.labelled:
		return g.square() && g.width > 2 && alike(g.header.cells) && (g.width > widestEdge || len(g.header.cells[0]) > 1)
	}
	rowLabels, columnLabels := values(g.body, 0), g.columnLabels()
	words, numbered := !mostly(rowLabels, isValue), nearlyAll(columnLabels, isNumber)
	switch corner := g.header.cells[0]; {
	case o.namesEnds(g.header):
		return words && g.width > widestEdge // an alphabet has u and v
	case g.cornered && corner == "": // a data frame writes a list of edges so too, with numbers for labels
		return words || numbered || alike(columnLabels) && g.width > 2
	case g.cornered && strings.Contains(corner, `\`), g.complete && slices.Equal(rowLabels, columnLabels):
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

// weighNarrow judges a grid with labels on one side at most, by whether its first two columns could be vertices.
// Listed says that it can be read as a list of edges.
func (o *opening) weighNarrow(g *grid, listed bool) evidence {
	const fewRows = 12
	body, indexed := g.body, false
	if first := body[0].cells; g.header.cells == nil && len(body) > 1 && first[0] == "0" && counting(first) {
		body, indexed = body[1:], true // as a data frame numbers its columns
	}
	square := g.complete && (len(body) == g.width || len(g.body) == g.width) && g.width > 1
	ends := endsOf(body)
	if g.labelled {
		ends = values(body, 1)
	}
	infiniteTime := g.width == widestEdge && slices.ContainsFunc(values(body, 3), isInfinite)
	switch noNames := 10*count(ends, isNoName) > len(ends) && !decimalNames(body, ends) || infiniteTime; {
	case noNames && square && (!indexed || len(g.body) != g.width), square && g.width > 2 && !g.labelled && hollowSymmetric(g.body):
		return likely
	case noNames:
		return plausible
	case !listed:
		return evidenceIf(g.width > 2, faint)
	case len(body) < 2, !g.complete, len(body) > fewRows, inOrder(g.body):
		return evidenceIf(square && g.width > 2, faint)
	case unlikeEnds(values(body, 2), ends):
		return evidenceIf(square || risesByChance(body), faint)
	}
	return o.weighFewWholeNumbers(square || risesByChance(body), likeVertices(ends), !g.labelled && (square || indexed) || square && g.width > 2)
}

// weighFewWholeNumbers judges a short grid that may well be either. Costs are more often a matrix's than weights are.
// It is odd as a list if it is square or has doubtful times, and suspect if its shape is just what a saved matrix has.
func (o *opening) weighFewWholeNumbers(odd, likeVertices, suspect bool) evidence {
	if o.options.Minimizes && (odd || !likeVertices) || suspect && !likeVertices {
		return plausible
	}
	return evidenceIf(odd || !likeVertices, faint)
}

// risesByChance knows a fourth column that would be taken for ticks, but is too short to show that it is.
func risesByChance(body []row) bool {
	ticks := values(body, 3)
	return len(ticks) > 0 && len(ticks) <= widestEdge && !mostly(ticks, isTime)
}

func endsOf(rows []row) []string { return append(values(rows, 0), values(rows, 1)...) }

func isInfinite(cell string) bool { return edgebuild.Infinite([]byte(cell)) }

// isNoName knows the numbers that are hardly a vertex's: those with a fraction, and infinity.
func isNoName(cell string) bool {
	if x, plain := edgebuild.Number([]byte(cell)); plain {
		return x != math.Trunc(x)
	}
	return isNumber(cell)
}

// decimalNames knows names such as 0704.0001, which recur, beside weights that are whole or missing.
func decimalNames(body []row, ends []string) bool {
	return len(body) > widestEdge && len(distinct(ends)) < len(ends) && !slices.ContainsFunc(values(body, 2), isNoName)
}

func numbersIn(cells []string) (numbers []float64) {
	for _, cell := range cells {
		if x, ok := edgebuild.Number([]byte(cell)); ok {
			numbers = append(numbers, x)
		}
	}
	return numbers
}

// unlikeEnds reports whether a third column holds another kind of number than the first two do, as it would not in a matrix.
func unlikeEnds(weights, ends []string) bool {
	const apart = 20
	w, e := numbersIn(weights), numbersIn(ends)
	if len(w) == 0 || len(e) == 0 {
		return false
	}
	return mostly(weights, isFraction) && !slices.ContainsFunc(ends, isFraction) || slices.Min(e) > apart*slices.Max(w) || slices.Min(w) > apart*slices.Max(e)
}

// inOrder knows a list of edges as programs write it: on vertices that are numbered with no gap, and the lower end first.
func inOrder(body []row) bool {
	ends, ok := wholeNumbers(endsOf(body))
	if !ok || slices.Min(ends) > 1 || slices.Max(ends)-slices.Min(ends) >= int64(len(distinct(endsOf(body)))) {
		return false
	}
	return rises(values(body, 0)) && !slices.ContainsFunc(body, func(r row) bool { return len(r.cells) < 2 || !ascending(r.cells[:2]) })
}

// likeVertices reports whether a few whole numbers are small, or recur more than weights would by chance.
func likeVertices(ends []string) bool {
	const small, large = 20, 100
	numbers, plain := wholeNumbers(ends)
	repeats := len(ends) - len(distinct(ends))
	return plain && (slices.Max(numbers) <= small || slices.Min(numbers) >= large && repeats > 0) || repeats > max(1, len(ends)/4)
}

func hollowSymmetric(body []row) bool {
	for i, r := range body {
		if diagonal := numbersIn([]string{r.cell(i)}); len(diagonal) > 0 && diagonal[0] != 0 || len(r.cells) > len(body) {
			return false
		}
		for j := range i {
			if r.cell(j) != body[j].cell(i) {
				return false
			}
		}
	}
	return true
}
