package edgefile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/slidematch/slidematch/internal/input"
)

var (
	matrixMarketBanner = regexp.MustCompile(`(?i)^\s*\S{0,8}%MatrixMarket\b`)
	dimacsProblem      = regexp.MustCompile(`^p\s+[A-Za-z]+\s+\d+\s+(\d+)$`)
)

func (o *opening) weighMatrixMarket() evidence {
	return evidenceIf(matrixMarketBanner.Match(o.sample[blankPrefix(o.sample):]), certain)
}

func (o *opening) weighDIMACS() evidence {
	_, found := o.dimacsEdges()
	return evidenceIf(found, certain)
}

// numbered reads Matrix Market and DIMACS, which fix their columns and say how many edges follow.
type numbered struct {
	rows
	cellReader
	opening *opening
	// lettered says that each line begins with a letter for its kind, as in DIMACS.
	lettered bool
	edges    promise
	// mirrors is set if each entry stands for the one across the diagonal too, and skew if that has the other sign.
	mirrors, skew bool
	// mirror is the last edge, if its mirror image is yet to come.
	mirror *input.Edge
	last   input.Edge
}

func (o *opening) openMatrixMarket() (parser, error) {
	o.lines.skipBlank()
	line, err := o.lines.next()
	for err == nil && len(trim(line)) == 0 {
		line, err = o.lines.next()
	}
	banner := strings.Fields(strings.ToLower(string(line)))
	switch {
	case len(banner) < 4 || !matrixMarketBanner.Match(line):
		return nil, errors.New("the file does not begin with a Matrix Market banner, such as %%MatrixMarket matrix coordinate real symmetric")
	case banner[2] == "array" && banner[3] != "complex":
		return o.openMatrixMarketArray(banner[len(banner)-1])
	case banner[2] != "coordinate":
		return nil, fmt.Errorf("the matrix has the form %s; only the coordinate form and real arrays are read", input.Quote(strings.Join(banner[2:], " ")))
	case banner[3] == "complex" && o.settings.WeightField == "":
		return nil, errors.New("the matrix is complex; give --weight-field 3 for the real parts, or 4 for the imaginary")
	}
	n := &numbered{opening: o, rows: rows{lines: o.lines, delimiter: spaces, comments: "%#"}}
	if err := n.rows.next(); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	var size [3]int64
	sizeLine := string(bytes.Join(n.cells, []byte(" ")))
	if _, err := fmt.Sscanf(sizeLine+"\n", "%d %d %d\n", &size[0], &size[1], &size[2]); err != nil {
		return nil, fmt.Errorf("line %d should give the numbers of rows, columns and entries, but has %s", n.began, input.Quote(sizeLine))
	}
	n.edges = promise{declared: size[2], noun: "edge"}
	width := map[string]int{"pattern": 2, "complex": 4}[banner[3]]
	if width == 0 {
		width = 3
	}
	if err := n.start("Matrix Market", width); err != nil {
		return nil, err
	}
	symmetry := banner[len(banner)-1]
	half := slices.Contains([]string{"symmetric", "skew-symmetric", "hermitian"}, symmetry)
	n.mirrors, n.skew = half && o.options.Bipartite, symmetry == "skew-symmetric"
	o.layout.whole, o.layout.bipartite = true, size[0] != size[1]
	o.layout.perhapsSided = !half && size[0] == size[1] && o.settings.Format == auto && (o.options.Minimizes || size[2] == size[0]*size[1])
	return n, nil
}

func (o *opening) openMatrixMarketArray(symmetry string) (parser, error) {
	o.comments, o.settings.Format = "%#", "matrix-market"
	a, err := o.readSize(spaces)
	if err != nil {
		return nil, err
	}
	switch a.byColumn = true; symmetry {
	case "symmetric", "hermitian":
		a.part = fromDiagonal
	case "skew-symmetric":
		a.part, a.skew = afterDiagonal, true
	}
	return o.openArranged(spaces, a)
}

// dimacsEdges finds the problem line, which only comments may precede, and returns its count of edges.
func (o *opening) dimacsEdges() (edges int64, ok bool) {
	for line := range filledLines(o.sample, o.lines.newline) {
		if line[0] == 'c' || isComment(line, o.comments) {
			continue
		}
		if match := dimacsProblem.FindSubmatch(line); match != nil {
			edges, _ = strconv.ParseInt(string(match[1]), 10, 64)
			return edges, true
		}
		break
	}
	return absent, false
}

func (o *opening) openDIMACS() (parser, error) {
	o.comments += "c"
	n := &numbered{opening: o, rows: rows{lines: o.lines, delimiter: spaces, comments: o.comments}, lettered: true}
	n.edges.noun = "edge"
	n.edges.declared, _ = o.dimacsEdges()
	edges := slices.DeleteFunc(o.survey(spaces, sampleSize).rows, func(r row) bool { return r.cell(0) != "e" && r.cell(0) != "a" })
	width, _ := usualWidth(edges)
	width = max(width-1, 2)
	if len(edges) == 0 {
		width = 3 // only vertices are in sight, as in an assignment problem
	}
	if width > 3 && o.settings.WeightField == "" {
		return nil, fmt.Errorf("an edge has %d numbers; say which is the weight with --weight-field, counting from 1 after the letter", width)
	}
	return n, n.start("DIMACS", width)
}

func (n *numbered) start(form string, width int) error {
	c, err := newColumns(n.opening.settings.Mapping, nil, width, nil)
	if err != nil {
		return err
	}
	for column, r := range []role{roleU, roleV, roleWeight}[:min(width, 3)] {
		if c.open(r) && !slices.Contains(c.of[:], column) {
			c.of[r] = column
		}
	}
	if !c.hasEnds() {
		return c.askForEnds()
	}
	if n.cellReader, err = n.opening.newCellReader(c, spaces); err != nil {
		return err
	}
	if n.mark == unknownMark {
		n.mark = '.'
	}
	n.opening.noteForm(form, n.describe())
	return nil
}

func (n *numbered) next(e *input.Edge) error {
	if n.mirror != nil {
		*e, n.mirror = mirrored(n.mirror, n.skew), nil
		return nil
	}
	err := n.nextStored(e)
	if err == nil && n.mirrors && !bytes.Equal(e.U, e.V) {
		n.last, n.mirror = *e, &n.last
	}
	return err
}

func (n *numbered) nextStored(e *input.Edge) error {
	for {
		if err := n.rows.next(); errors.Is(err, io.EOF) {
			return n.opening.check(n.edges)
		} else if err != nil {
			return err
		}
		cells := n.cells
		if n.lettered {
			switch string(cells[0]) {
			case "p", "n":
				continue
			case "e", "a":
				cells = cells[1:]
			default:
				return input.Refuse(input.Malformed, "a DIMACS line begins with c, p, n, e or a, not %s", input.Quote(cells[0]))
			}
		}
		n.edges.seen++
		return n.read(cells, e)
	}
}
