package edgefile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/slidematch/slidematch/internal/input/edgebuild"
)

// mostTitleRows is how far down a header is sought.
const mostTitleRows = 50

// Tables know more usual names than records do, since their reader says what it took.
var (
	endNames = append(slices.Clone(edgebuild.Ends), [][2]string{
		{"source_id", "target_id"}, {"src_id", "dst_id"}, {"from_id", "to_id"}, {"from_node_id", "to_node_id"},
		{"source_node", "target_node"}, {"from_node", "to_node"}, {"node1", "node2"}, {"vertex1", "vertex2"}, {"id1", "id2"},
	}...)
	perhapsTimeNames = append(slices.Clone(edgebuild.PerhapsTime), "datetime", "date")
)

var withoutJoints = strings.NewReplacer("_", "", "-", "", " ", "")

// sameName ignores letter case and what joins the words.
func sameName(a, b string) bool {
	if a != "" && b != "" && a[0]-'0' < 10 && b[0]-'a' < 26 {
		return false // most cells that are asked about are numbers
	}
	return strings.EqualFold(withoutJoints.Replace(a), withoutJoints.Replace(b))
}

func (r row) has(name string) bool {
	return slices.ContainsFunc(r.cells, func(cell string) bool { return sameName(cell, name) })
}

func isPosition(setting string) bool {
	_, err := strconv.Atoi(setting)
	return err == nil
}

// namesEnds reports whether a row names the columns of the vertices.
func (o *opening) namesEnds(r row) bool {
	m := o.settings.Mapping
	for _, setting := range []string{m.UField, m.VField, m.VerticesField} {
		if edgebuild.Named(setting) && !isPosition(setting) {
			return r.has(setting)
		}
	}
	if slices.ContainsFunc(r.cells, isValue) && !slices.ContainsFunc(edgebuild.Weight, r.has) {
		return false // an edge between vertices called u and v
	}
	return slices.ContainsFunc(edgebuild.Vertices, r.has) ||
		slices.ContainsFunc(endNames, func(pair [2]string) bool { return r.has(pair[0]) && r.has(pair[1]) })
}

// knownHeader finds a header by its names.
func (o *opening) knownHeader(s survey) (row, bool) {
	if o.settings.Header == "no" {
		return row{}, false
	}
	widestTitle := 0
	for i, r := range s.rows[:min(len(s.rows), mostTitleRows)] {
		below := s.rows[i+1:]
		width, _ := usualWidth(below)
		// A title such as "Trips from A to B" has the words, but not the width.
		fits := s.delimiter != spaces || len(below) == 0 || width == len(r.cells) || len(r.cells) == 1 && width == 0
		if fits && o.namesEnds(r) && (r.filled() > widestTitle || contrasts(r, below)) {
			return r, true
		}
		widestTitle = max(widestTitle, r.filled())
	}
	width, _ := usualWidth(s.rows)
	for _, r := range slices.Backward(s.comments) {
		if len(r.cells) > width && r.cells[0] == "" {
			r.cells = r.cells[1:]
		}
		// Prose can have the words too, as in "# from A to".
		adjacent := func(i int) bool { return o.namesEnds(row{cells: r.cells[i:min(i+2, width)]}) }
		if len(r.cells) == width && o.namesEnds(r) && (s.delimiter != spaces || o.settings.UField != "" || adjacent(0) || adjacent(1)) {
			return r, true
		}
	}
	return row{}, false
}

// contrasts reports whether r has only words, and one of them stands over numbers or times.
func contrasts(r row, below []row) bool {
	if count(r.cells, isValue) > 0 {
		return false
	}
	for column, cell := range r.cells {
		if cell != "" && cell[0] != '{' && mostly(values(below, column), isValue) {
			return true
		}
	}
	return false
}

// findHeader returns the row that names the columns, or else a row with no cells.
func (o *opening) findHeader(s survey) row {
	if table := o.lines.binary(); table != nil && table.Headed {
		return s.rows[0]
	}
	if header, ok := o.knownHeader(s); ok || o.settings.Header == "no" {
		return header
	}
	width, _ := usualWidth(s.rows)
	for i, r := range s.rows[:min(len(s.rows), mostTitleRows)] {
		isTitle := r.filled() < 2 || len(r.cells) < width || s.delimiter == spaces && len(r.cells) > width
		switch below := s.rows[i+1:]; {
		case isTitle:
		case o.settings.Header == "yes" || contrasts(r, below) || o.namesOtherColumn(r) || numbersColumns(r, below):
			return r
		default:
			return row{}
		}
	}
	return row{}
}

// numbersColumns knows the 0,1,2 that a data frame writes over names, if its columns have none of their own.
func numbersColumns(r row, below []row) bool {
	ends := endsOf(below)
	return r.cells[0] == "0" && counting(r.cells) && len(ends) > 0 && !slices.ContainsFunc(ends, isValue)
}

func (o *opening) namesOtherColumn(r row) bool {
	return slices.ContainsFunc(settingsOf(o.settings.Mapping), func(setting string) bool {
		return edgebuild.Named(setting) && !isPosition(setting) && r.has(setting)
	})
}

// mayBeHeader knows a first row of words that are in no other row.
func mayBeHeader(rows []row) bool {
	first := rows[0].cells
	if len(rows) == 1 || slices.ContainsFunc(first, func(cell string) bool { return isValue(cell) || isAttributes(cell) }) {
		return false
	}
	return !slices.ContainsFunc(rows[1:], func(r row) bool {
		return slices.ContainsFunc(r.cells, func(cell string) bool { return slices.Contains(first, cell) })
	})
}
