package edgefile

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/slidematch/slidematch/internal/input"
)

// hmetisHeader is the line "hyperedges vertices [code]".
type hmetisHeader struct {
	edges, vertices         int64
	weighted, vertexWeights bool
}

func newHMETISHeader(counts []int64) (h hmetisHeader, ok bool) {
	if len(counts) != 2 && len(counts) != 3 {
		return h, false
	}
	var padded [3]int64
	copy(padded[:], counts)
	code := padded[2]
	return hmetisHeader{edges: padded[0], vertices: padded[1], weighted: code%10 == 1, vertexWeights: code >= 10}, code <= 11 && code%10 <= 1
}

// weighHMETIS asks for more of a sample that is a sound table too, unless the file's name is evidence.
func (o *opening) weighHMETIS() evidence {
	c, named := o.mayBeCounted(), strings.Contains(strings.ToLower(filepath.Base(o.path)), ".hgr")
	if c == nil {
		return noEvidence
	}
	h, ok := newHMETISHeader(c.counts)
	lines := h.edges
	if h.vertexWeights {
		lines += h.vertices
	}
	if !ok || !named && !c.agrees(len(c.rows), lines) {
		return noEvidence
	}
	var highest int64
	lastVertices := map[int64]bool{}
	for _, r := range c.rows[:min(int64(len(c.rows)), h.edges)] {
		if h.weighted {
			r.cells = r.cells[1:]
		}
		vertices, ok := wholeNumbers(r.cells)
		if !ok || slices.Min(vertices) < 1 || slices.Max(vertices) > h.vertices {
			return noEvidence
		}
		highest, lastVertices[vertices[len(vertices)-1]] = max(highest, slices.Max(vertices)), true
	}
	const many = 20
	switch {
	case named:
		return certain
	case !c.even() || len(c.rows[0].cells) != len(c.counts):
		return likely
	case len(lastVertices) > 1 && (c.whole && (highest == h.vertices || len(c.rows) >= many) || len(lastVertices) >= many && h.edges > h.vertices):
		return c.notByChance(farBeyond(h.edges, h.vertices))
	}
	return noEvidence
}

// hmetis reads a line of vertices for each hyperedge.
type hmetis struct {
	*opening
	rows
	cellReader
	hmetisHeader
	seen int64
}

func (o *opening) openHMETIS() (parser, error) {
	h := &hmetis{opening: o, rows: rows{lines: o.lines, delimiter: spaces, comments: o.comments}}
	err := h.rows.next()
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	counts, _ := wholeNumbers(h.cells)
	var ok bool
	if h.hmetisHeader, ok = newHMETISHeader(counts); !ok {
		return nil, fmt.Errorf("line %d should give the numbers of hyperedges and vertices, and perhaps the code 1, 10 or 11, but has %s", h.began, input.Quote(h.text))
	}
	if h.cellReader, err = o.fixedCells("hMETIS", spaces); err != nil {
		return nil, err
	}
	weights := "no weight, so 1"
	if h.weighted {
		weights = "each line begins with its weight"
	}
	if h.vertexWeights {
		weights += "; not used: the vertices' weights"
	}
	o.noteGuess("hMETIS", fmt.Sprintf("%s, %d vertices; %s", plural(h.edges, "hyperedge"), h.vertices, weights))
	return h, nil
}

func (h *hmetis) next(e *input.Edge) error {
	err := h.rows.next()
	for left := h.vertices; err == nil && h.seen == h.edges && h.vertexWeights && left > 0; left-- {
		err = h.rows.next()
	}
	if errors.Is(err, io.EOF) {
		return h.check(promise{h.edges, h.seen, "hyperedge"})
	}
	h.seen++
	if err != nil {
		return err
	}
	*e = input.Edge{W: 1}
	vertices := h.cells
	if h.weighted {
		vertices = vertices[1:]
		if len(vertices) == 0 {
			return input.Refuse(input.MissingField, "the line has a weight and no vertex")
		}
	}
	for _, name := range vertices {
		if _, err := numberedVertex(name, h.vertices); err != nil {
			return err
		}
		if refusal := h.builder.AddVertex(e, name); refusal != nil {
			return refusal
		}
	}
	if h.weighted && h.columns.of[roleWeight] != absent {
		return h.readWeight(h.cells[0], e)
	}
	return nil
}
