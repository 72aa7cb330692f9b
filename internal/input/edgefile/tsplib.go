package edgefile

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/slidematch/slidematch/internal/input"
)

var (
	tsplibKeyword = regexp.MustCompile(`^(NAME|TYPE|COMMENT|DIMENSION|EDGE_WEIGHT_TYPE)\s*:`)
	tsplibSection = regexp.MustCompile(`(?m)^\s*(NODE_COORD|EDGE_WEIGHT)_SECTION\b`)

	// A column of a symmetric matrix is its row.
	tsplibParts = map[string]linePart{
		"FULL_MATRIX": wholeLine,
		"LOWER_ROW":   beforeDiagonal, "UPPER_COL": beforeDiagonal, "LOWER_DIAG_ROW": upToDiagonal, "UPPER_DIAG_COL": upToDiagonal,
		"UPPER_ROW": afterDiagonal, "LOWER_COL": afterDiagonal, "UPPER_DIAG_ROW": fromDiagonal, "LOWER_DIAG_COL": fromDiagonal,
	}

	// tsplibRules are the distances that TSPLIB defines. That of GEO, whose coordinates are degrees and minutes, is near enough.
	tsplibRules = map[string]string{
		"EUC_2D":  "round(hypot(u.x - v.x, u.y - v.y))",
		"EUC_3D":  "round(hypot(hypot(u.x - v.x, u.y - v.y), u.z - v.z))",
		"CEIL_2D": "ceil(hypot(u.x - v.x, u.y - v.y))",
		"MAN_2D":  "round(abs(u.x - v.x) + abs(u.y - v.y))",
		"MAX_2D":  "round(max(abs(u.x - v.x), abs(u.y - v.y)))",
		"ATT":     "ceil(sqrt(((u.x - v.x)**2 + (u.y - v.y)**2) / 10))",
		"GEO":     "distance((5*u.x - 2*int(u.x))/3, (5*u.y - 2*int(u.y))/3, (5*v.x - 2*int(v.x))/3, (5*v.y - 2*int(v.y))/3) / 1000",
	}
)

func (o *opening) weighTSPLIB() evidence {
	head := o.head(1)
	return evidenceIf(len(head) == 1 && tsplibKeyword.Match(head[0]) && o.begins(tsplibSection), certain)
}

// openTSPLIB reads coordinates as tickets, and explicit distances as a matrix.
func (o *opening) openTSPLIB() (parser, error) {
	keywords := map[string]string{}
	for {
		line, err := o.lines.next()
		if errors.Is(err, io.EOF) {
			return nil, errors.New("the file has no NODE_COORD_SECTION or EDGE_WEIGHT_SECTION, as TSPLIB has")
		}
		if err != nil {
			return nil, err
		}
		key, value, _ := strings.Cut(string(line), ":")
		switch key = strings.TrimSpace(key); key {
		case "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT":
			keywords[key] = strings.TrimSpace(value)
		case "EDGE_WEIGHT_SECTION":
			return o.openDistances(keywords)
		case "NODE_COORD_SECTION":
			if keywords["EDGE_WEIGHT_TYPE"] != "EXPLICIT" || o.options.Tickets != nil {
				return o.openCoordinates(keywords)
			}
		}
	}
}

func (o *opening) openDistances(keywords map[string]string) (parser, error) {
	size, sized := wholeNumber(keywords["DIMENSION"])
	part, known := tsplibParts[keywords["EDGE_WEIGHT_FORMAT"]]
	switch {
	case o.options.Tickets != nil:
		return nil, errors.New("the file has a matrix of distances, and --rule makes the input tickets; leave that out")
	case !sized || !known:
		return nil, fmt.Errorf("the distances need a DIMENSION and a known EDGE_WEIGHT_FORMAT, and those are %s and %s",
			input.Quote(keywords["DIMENSION"]), input.Quote(keywords["EDGE_WEIGHT_FORMAT"]))
	}
	o.settings.Format = "tsplib"
	return o.openArranged(spaces, arrangement{height: size, width: size, part: part, hollow: true, trailed: true})
}

// coordinates reads a row of "id x y" for each node.
type coordinates struct {
	*table
}

func (o *opening) openCoordinates(keywords map[string]string) (parser, error) {
	kind := keywords["EDGE_WEIGHT_TYPE"]
	if o.options.Tickets == nil {
		rule, known := tsplibRules[kind]
		if !known {
			rule = "hypot(u.x - v.x, u.y - v.y)"
		}
		return nil, fmt.Errorf("the file has TSPLIB's coordinates, and places are tickets, not edges; %s", o.ruleAdvice(rule))
	}
	header := []string{"id", "x", "y"}
	if strings.HasSuffix(kind, "_3D") {
		header = append(header, "z")
	}
	t := &table{opening: o, codePage: codePage{isUTF8: true}, edges: promise{declared: absent, noun: "node"}}
	if size, ok := wholeNumber(keywords["DIMENSION"]); ok {
		t.edges.declared = size
	}
	o.settings.Decimal, o.layout.whole = "point", true
	if err := t.chooseTicketColumns(header, nil, spaces); err != nil {
		return nil, err
	}
	o.noteForm("TSPLIB", t.describe())
	return coordinates{t.start(spaces, 0)}, nil
}

func (c coordinates) next(e *input.Edge) error {
	err := c.rows.next()
	if errors.Is(err, io.EOF) || err == nil && len(c.cells) <= 2 && c.cells[0][0]-'A' < 26 { // EOF, or the next section
		return c.check(c.edges)
	}
	if c.edges.seen++; err != nil {
		return err
	}
	return c.read(c.cells, e)
}
