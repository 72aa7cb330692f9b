package edgefile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
)

var pajekMark = regexp.MustCompile(`(?i)^\*(vertices\s+\d|network(\s|$))`)

func (o *opening) weighPajek() evidence {
	head := o.head(1)
	return evidenceIf(len(head) == 1 && pajekMark.Match(head[0]), certain)
}

// pajek reads a network's sections. A vertex is named by its label.
type pajek struct {
	*opening
	rows
	cellReader
	codePage codePage
	// section is the last heading in lower case, and place counts the rows under it.
	section string
	place   int64
	// The first firstMode vertices of a two-mode network are one side.
	vertices, firstMode int64
	labels              map[int64][]byte
	described           bool
	// In a row of a list or a matrix: its vertex, the cells that are left, and the column of the last.
	from, column int64
	rest         [][]byte
	names        [2][]byte
}

func (o *opening) openPajek() (parser, error) {
	p := &pajek{opening: o, rows: rows{lines: o.lines, delimiter: spaces, comments: "%"}, codePage: o.findCodePage(), labels: map[int64][]byte{}}
	var err error
	p.cellReader, err = o.fixedCells("Pajek", spaces)
	return p, err
}

func (p *pajek) next(e *input.Edge) error {
	for len(p.rest) == 0 {
		if err := p.nextRow(); err != nil {
			return err
		}
	}
	cell, weight := p.rest[0], unit
	switch p.rest = p.rest[1:]; p.section {
	case "*matrix":
		p.column++
		if w, ok := edgebuild.Number(cell); ok && w == 0 {
			return errNothing
		}
		cell, weight = strconv.AppendInt(nil, p.column, 10), cell
	case "*edges", "*arcs":
		// Drawing attributes, which begin with a word, may stand in the weight's place.
		if len(p.rest) == 1 || len(p.rest) > 1 && isNumber(string(p.rest[0])) {
			weight = p.rest[0]
		}
		p.rest = nil
	}
	to, err := numberedVertex(cell, p.vertices)
	if err != nil {
		return err
	}
	if to <= p.firstMode {
		return p.read([][]byte{p.name(0, to), p.name(1, p.from), weight}, e)
	}
	return p.read([][]byte{p.name(0, p.from), p.name(1, to), weight}, e)
}

func (p *pajek) name(end int, vertex int64) []byte {
	if label, ok := p.labels[vertex]; ok {
		return label
	}
	p.names[end] = strconv.AppendInt(p.names[end][:0], vertex, 10)
	return p.names[end]
}

func (p *pajek) nextRow() (err error) {
	if err := p.rows.next(); err != nil {
		return err
	}
	if bytes.HasPrefix(p.cells[0], []byte("*")) {
		return p.beginSection(strings.ToLower(string(p.cells[0])))
	}
	switch p.place++; p.section {
	case "*vertices":
		return p.readVertex()
	case "*matrix":
		p.from, p.column, p.rest = p.place, p.firstMode, p.cells
		if int64(len(p.cells)) != p.vertices-p.firstMode {
			return fmt.Errorf("the row of the matrix has %d numbers, not %d", len(p.cells), p.vertices-p.firstMode)
		}
	case "*edges", "*arcs", "*edgeslist", "*arcslist":
		if len(p.cells) == 1 && !strings.HasSuffix(p.section, "list") {
			return input.Refuse(input.MissingField, "the line names only one vertex")
		}
		if p.from, err = numberedVertex(p.cells[0], p.vertices); err == nil {
			p.rest = p.cells[1:]
		}
	}
	return err
}

func (p *pajek) beginSection(heading string) error {
	switch p.place = 0; heading {
	case "*network":
		if p.described {
			return errors.New("the file holds a second network; save each in a file of its own")
		}
	case "*vertices":
		if p.section != "" && p.section != "*network" {
			p.section = "*vector" // the heading of a project's partition or vector
			return nil
		}
		counts, ok := wholeNumbers(p.cells[1:])
		if !ok {
			return fmt.Errorf("%s should give the number of vertices", input.Quote(p.text))
		}
		p.vertices = counts[0]
		if len(counts) > 1 {
			p.firstMode = counts[1]
		}
	case "*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix":
		if p.vertices == 0 {
			return errors.New("the edges come before the line *Vertices")
		}
		p.describe()
	case "*partition", "*vector", "*permutation", "*cluster", "*hierarchy":
	default:
		p.note("the section %s on line %d is not used", input.Quote(p.cells[0]), p.began)
	}
	p.section = heading
	return nil
}

func (p *pajek) readVertex() error {
	vertex, err := numberedVertex(p.cells[0], p.vertices)
	if err != nil || len(p.cells) == 1 || len(p.cells[1]) == 0 {
		return err
	}
	label := p.cells[1]
	if !utf8.Valid(label) {
		label, err = p.codePage.convert(label, p.began, p.builder.CheckName("the label", label))
	}
	if err == nil {
		p.labels[vertex] = bytes.Clone(label)
	}
	return err
}

// describe gives up the labels if two vertices would have one name.
func (p *pajek) describe() {
	if p.described {
		return
	}
	p.described = true
	naming, taken := "vertices go by their labels", map[string]bool{}
	for vertex, label := range p.labels {
		other, isNumber := wholeNumber(label)
		if _, labelled := p.labels[other]; taken[string(label)] || isNumber && other != vertex && other >= 1 && other <= p.vertices && !labelled {
			naming, p.labels = "two vertices have one label, so all go by their numbers", nil
			break
		}
		taken[string(label)] = true
	}
	p.noteForm("Pajek", fmt.Sprintf("%d vertices; %s; an edge with no weight has 1", p.vertices, naming))
}
