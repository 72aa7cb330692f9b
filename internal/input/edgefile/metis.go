package edgefile

import (
	"bytes"
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"strconv"
	"strings"

	"github.com/slidematch/slidematch/internal/input"
)

// metisHeader is the line "vertices edges [code [weights of a vertex]]".
type metisHeader struct {
	vertices, edges int64
	// skipped counts the numbers before a vertex's neighbours, and stride those of each neighbour.
	skipped, stride int
}

// newMETISHeader reads the code's digits, which say that there are vertex sizes, vertex weights and edge weights.
func newMETISHeader(counts []int64) (h metisHeader, ok bool) {
	if len(counts) < 2 || len(counts) > 4 {
		return h, false
	}
	padded := [4]int64{3: 1}
	copy(padded[:], counts)
	code := padded[2]
	h = metisHeader{vertices: padded[0], edges: padded[1], skipped: int(code/100 + code/10%10*max(padded[3], 1)), stride: int(1 + code%10)}
	return h, code <= 111 && code%10 <= 1 && code/10%10 <= 1
}

// metis reads a line of neighbours for each vertex. An edge is listed at both ends, and taken at the lower.
type metis struct {
	*opening
	rows
	cellReader
	metisHeader
	// vertex is that of the last line, and neighbours the rest of the line.
	vertex     int64
	neighbours [][]byte
	seen       int64
	// unanswered adds up the hashes of the edges that are listed at only one end so far.
	unanswered uint64
	seed       maphash.Seed
	names      []byte
}

func (o *opening) newMETIS(l *lines) (*metis, error) {
	m := &metis{opening: o, rows: rows{lines: l, delimiter: spaces, comments: o.comments}, seed: maphash.MakeSeed()}
	if err := m.rows.next(); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	counts, _ := wholeNumbers(m.cells)
	var ok bool
	if m.metisHeader, ok = newMETISHeader(counts); !ok {
		return nil, fmt.Errorf("line %d should give the numbers of vertices and edges, and perhaps a code such as 001, but has %s", m.began, input.Quote(m.text))
	}
	return m, nil
}

func (o *opening) openMETIS() (parser, error) {
	m, err := o.newMETIS(o.lines)
	if err != nil {
		return nil, err
	}
	if m.cellReader, err = o.fixedCells("METIS", spaces); err != nil {
		return nil, err
	}
	content := []string{fmt.Sprintf("%d vertices, %s", m.vertices, plural(m.edges, "edge")), "no weight, so 1"}
	if m.stride == 2 {
		content[1] = "weights on the edges"
	}
	if m.skipped > 0 {
		content = append(content, "not used: the vertices' weights")
	}
	o.noteGuess("METIS", strings.Join(content, "; "))
	return m, nil
}

// weighMETIS looks for lists that agree with each other.
func (o *opening) weighMETIS() evidence {
	c := o.mayBeCounted()
	if c == nil {
		return noEvidence
	}
	if _, ok := newMETISHeader(c.counts); !ok {
		return noEvidence
	}
	m, err := o.newMETIS(o.lines.over(o.sample))
	listed := map[[2]int64]bool{}
	for err == nil {
		var neighbour int64
		if neighbour, _, err = m.nextNeighbour(); err == nil {
			listed[[2]int64{m.vertex, neighbour}] = true
		}
	}
	if !errors.Is(err, io.EOF) {
		return noEvidence
	}
	answered := false
	for pair := range listed {
		if pair[0] == pair[1] || (c.whole || pair[1] <= m.vertex) && !listed[[2]int64{pair[1], pair[0]}] {
			return noEvidence
		}
		answered = answered || pair[1] <= m.vertex
	}
	const triangle = 3
	switch likeEdges := c.even() && len(c.rows[0].cells) == len(c.counts); {
	case !answered && c.even(), !c.agrees(len(listed), 2*m.edges) && !c.agrees(len(listed), m.edges): // some writers count each edge twice
		return noEvidence
	case likeEdges && c.whole && m.vertex < m.vertices:
		return faint
	case likeEdges && len(c.rows) <= triangle:
		return plausible
	}
	return certain
}

// nextVertex reads a line itself, because a blank one is a vertex with no edge.
func (m *metis) nextVertex() error {
	l := m.rows.lines
	if m.vertex >= m.vertices {
		l.skipBlank()
	}
	line, err := l.next()
	if errors.Is(err, io.EOF) {
		return err
	}
	m.began, line = l.number, trim(line)
	if isComment(line, m.rows.comments) {
		return nil
	}
	switch m.vertex++; {
	case err != nil:
		return err
	case len(line) == 0:
		return nil
	case m.vertex > m.vertices:
		return fmt.Errorf("the file declares %d vertices, and has lines for more", m.vertices)
	case m.split(line) != wellFormed || len(m.cells) < m.skipped || (len(m.cells)-m.skipped)%m.stride != 0:
		return input.Refuse(input.Malformed, "the line has %s, which does not fit the code on the first line", plural(int64(len(m.cells)), "number"))
	}
	m.neighbours = m.cells[m.skipped:]
	return nil
}

func (m *metis) nextNeighbour() (neighbour int64, weight []byte, err error) {
	for len(m.neighbours) == 0 {
		if err := m.nextVertex(); err != nil {
			return 0, nil, err
		}
	}
	cells := m.neighbours[:m.stride]
	m.neighbours, weight = m.neighbours[m.stride:], unit
	if m.stride == 2 {
		weight = cells[1]
	}
	neighbour, err = numberedVertex(cells[0], m.vertices)
	return neighbour, weight, err
}

func numberedVertex(text []byte, vertices int64) (int64, error) {
	if n, ok := wholeNumber(text); ok && n >= 1 && n <= vertices {
		return n, nil
	}
	return 0, input.Refuse(input.BadName, "the vertex %s is not a number from 1 to %d", input.Quote(text), vertices)
}

func (m *metis) next(e *input.Edge) error {
	for {
		neighbour, weight, err := m.nextNeighbour()
		switch {
		case errors.Is(err, io.EOF):
			return m.finish()
		case err != nil:
			return err
		case neighbour < m.vertex:
			m.unanswered -= maphash.Comparable(m.seed, [2]int64{neighbour, m.vertex})
			continue
		case neighbour > m.vertex:
			m.unanswered += maphash.Comparable(m.seed, [2]int64{m.vertex, neighbour})
		}
		m.seen++
		m.names = strconv.AppendInt(append(strconv.AppendInt(m.names[:0], m.vertex, 10), ' '), neighbour, 10)
		u, v, _ := bytes.Cut(m.names, []byte(" "))
		return m.read([][]byte{u, v, weight}, e)
	}
}

func (m *metis) finish() error {
	if m.unanswered != 0 {
		return errors.New("some edge is listed at only one of its ends, so the file is cut short, or is not METIS; check --file-format")
	}
	if 2*m.seen == m.edges {
		return io.EOF
	}
	return m.check(promise{m.edges, m.seen, "edge"})
}
