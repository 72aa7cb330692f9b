package edgefile

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/slidematch/slidematch/internal/input"
)

// Two kinds of table would pass for a matrix or a list of edges, and are neither: one that describes
// each vertex, as by its place, and one that lists each person's choices. They are refused with what to do.

var (
	placeNames = []struct {
		first, second []string
		rule          string
	}{
		{[]string{"lat", "latitude"}, []string{"lon", "lng", "long", "longitude"}, "distance(u.%[1]s, u.%[2]s, v.%[1]s, v.%[2]s)"},
		{[]string{"x", "xcoord", "xcoordinate", "coordx", "posx", "xpos", "easting"}, []string{"y", "ycoord", "ycoordinate", "coordy", "posy", "ypos", "northing"}, "hypot(u.%[1]s - v.%[1]s, u.%[2]s - v.%[2]s)"},
	}
	propertyNames = []string{"rating", "elo", "mmr", "skill", "level", "age", "capacity", "seats", "demand"}

	choiceName = regexp.MustCompile(`(?i)^(first|second|third|fourth|fifth|\d+(st|nd|rd|th))?((choice|pref|preference|wish|pick|rank|priority)#?\d*)?$`)
	listName   = regexp.MustCompile(`(?i)^(choices|prefs|preferences|wishes|picks|ranking)$`)
	numberList = regexp.MustCompile(`^\[?\d+([,;|] ?\d+)+\]?$`)
	notInName  = regexp.MustCompile(`[^\pL\pN]+`)
)

// undeclaredTable returns the table unless a setting or a header says which columns are an edge's.
func (o *opening) undeclaredTable() *sampledTable {
	if o.options.Tickets != nil || o.namesColumns() {
		return nil
	}
	t := o.sampledTable()
	if len(t.body) == 0 || o.namesEnds(t.header) || t.err == nil && !t.columns.guessed {
		return nil
	}
	return t
}

// ticketRule returns a rule for a table whose rows each describe a vertex, or "" for any other.
func (o *opening) ticketRule() string {
	t := o.undeclaredTable()
	if t == nil || t.header.cells == nil {
		return ""
	}
	find := func(names []string) (field string, cells []string) {
		for column, title := range t.header.cells {
			cells = values(t.body, column)
			if slices.ContainsFunc(names, func(name string) bool { return sameName(title, name) }) && mostly(cells, isNumber) {
				return notInName.ReplaceAllString(title, "_"), cells
			}
		}
		return "", nil
	}
	margin := firstFilled(t.body)
	ids, width := values(t.body, margin), len(t.header.cells)-margin
	identified := width > 2 && len(distinct(ids)) == len(ids)
	// In a small matrix, the columns may simply be lettered.
	lettered := width > 1 && t.header.cell(margin) == "" && alike(t.header.cells[margin+1:]) && (len(t.body) < width || width > widestEdge)
	for _, place := range placeNames {
		first, cells := find(place.first)
		if second, _ := find(place.second); first != "" && second != "" && !lettered && (identified || mostly(cells, isFraction)) {
			return fmt.Sprintf(place.rule, first, second)
		}
	}
	if field, _ := find(propertyNames); field != "" && len(distinct(ids)) == len(ids) && (width == 2 || o.weighMatrix() > plausible) {
		return fmt.Sprintf("abs(u.%[1]s - v.%[1]s)", field)
	}
	return ""
}

func (o *opening) weighTickets() evidence { return evidenceIf(o.ticketRule() != "", certain) }

func (o *opening) refuseTickets() (parser, error) {
	return nil, fmt.Errorf("the columns %s describe one vertex in each row, so the rows are tickets, not edges (if not, give --file-format matrix, or --u-field and --v-field); %s",
		input.QuoteAll(o.sampledTable().header.cells), o.ruleAdvice(o.ticketRule()))
}

var plainPath = regexp.MustCompile(`^[\w./-]+$`)

func (o *opening) ruleAdvice(rule string) string {
	path := o.path
	if !plainPath.MatchString(path) {
		path = "FILE"
	}
	return fmt.Sprintf("give --rule, as in: slidematch match %s --window all --minimize --rule '%s'", path, rule)
}

// firstChoices returns the person in the first row and their choices, if the table is one of choices.
func (o *opening) firstChoices() (person string, choices []string) {
	t := o.undeclaredTable()
	if t == nil {
		return "", nil
	}
	header, body := t.header, t.body
	if header.cells == nil && len(body) > 1 { // over choices that are words, it looks like any row
		header, body = body[0], body[1:]
	}
	var ranked []int
	for column, title := range header.cells {
		if title = withoutJoints.Replace(title); title != "" && choiceName.MatchString(title) {
			ranked = append(ranked, column)
		}
	}
	first := body[0]
	if len(ranked) > 1 && ranked[0] > firstFilled(t.body) && (len(ranked) > 2 || !slices.ContainsFunc(header.cells, namesPart)) {
		for _, column := range ranked {
			choices = append(choices, first.cell(column))
		}
		if slices.ContainsFunc(choices, isFraction) {
			return "", nil
		}
		return first.cell(ranked[0] - 1), choices
	}
	isList := func(cell string) bool { return numberList.MatchString(cell) && !isNumber(cell) }
	if width, _ := usualWidth(t.body); width == 2 && (listName.MatchString(t.rows[0].cell(1)) || mostly(values(t.body, 1), isList)) {
		first = t.body[max(slices.IndexFunc(t.body, func(r row) bool { return strings.ContainsAny(r.cell(1), ",;|") }), 0)]
		_ = eachItem([]byte(first.cell(1)), func(item []byte) *input.Refusal {
			choices = append(choices, string(item))
			return nil
		})
	}
	return first.cell(0), choices
}

func (o *opening) weighChoices() evidence {
	_, choices := o.firstChoices()
	return evidenceIf(choices != nil, certain)
}

func (o *opening) refuseChoices() (parser, error) {
	const mostShown = 3
	person, choices := o.firstChoices()
	rows := []string{"u,v,w"}
	for rank, choice := range choices[:min(len(choices), mostShown)] {
		rows = append(rows, fmt.Sprintf("%s,%s,%d", cmp.Or(person, "…"), choice, rank+1))
	}
	return nil, fmt.Errorf("the cells name choices, and are no weights; write one row for each choice, with its rank as the cost, and give --bipartite --minimize: %s, and so on; "+
		"if they are weights after all, give --file-format matrix", strings.ReplaceAll(input.QuoteAll(rows), `", "`, " / "))
}
