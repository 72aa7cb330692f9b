package edgefile

import (
	"io"
	"regexp"
	"slices"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
	"github.com/slidematch/slidematch/internal/input/graphfile"
)

var (
	graphMLMark = regexp.MustCompile(`(?s)\A\s*<.*<(\w+:)?graphml[\s>]|\A\s*<(\w+:)?graphml`)
	gmlMark     = regexp.MustCompile(`\A(\s*(#.*|[A-Za-z]\w*[ \t]+("[^"]*"|[\d.]+)))*\s*graph\s*\[`)
)

func (o *opening) weighGraphML() evidence { return evidenceIf(o.begins(graphMLMark), certain) }
func (o *opening) weighGML() evidence     { return evidenceIf(o.begins(gmlMark), certain) }

// graphRows reads the edges of GML or GraphML as the rows of a table.
type graphRows struct {
	cellReader
	graph *graphfile.Graph
	taken int
	began int64
	// usualWeight is the column in which no value means 1, as it does in NetworkX.
	usualWeight int
}

func (o *opening) openGML() (parser, error) {
	g, err := graphfile.ReadGML(o.lines.rest(), o.lines.feed.newMemory())
	if err != nil {
		return nil, err
	}
	return o.openGraph("GML", g)
}

func (o *opening) openGraphML() (parser, error) {
	g, err := graphfile.ReadGraphML(o.lines.rest(), o.lines.feed.encoding != "", o.lines.feed.newMemory())
	if err != nil {
		return nil, err
	}
	return o.openGraph("GraphML", g)
}

func (o *opening) openGraph(form string, g *graphfile.Graph) (parser, error) {
	var sample []row
	for i := range min(g.Len(), mostSampleRows) {
		cells, line := g.Row(i)
		sample = append(sample, row{line: line, cells: cells})
	}
	c, err := newColumns(o.settings.Mapping, g.Columns, len(g.Columns), sample)
	if err != nil {
		return nil, err
	}
	for column, end := range []role{roleU, roleV} {
		if c.open(end) {
			c.of[end] = column
		}
	}
	if err := c.usual(roleWeight, append(slices.Clone(edgebuild.Weight), "value")...); err != nil {
		return nil, err
	}
	if err := c.byNames(false); err != nil {
		return nil, err
	}
	rows := &graphRows{graph: g, usualWeight: absent}
	content := "; " + g.Naming
	if c.of[roleWeight] != absent && c.settings[roleWeight] == "" {
		rows.usualWeight, content = c.of[roleWeight], content+"; an edge with no weight has 1"
	}
	if rows.cellReader, err = o.newCellReader(c, ','); err != nil {
		return nil, err
	}
	o.layout.whole, o.layout.bipartite = true, g.Bipartite
	o.noteForm(form, rows.describe()+content)
	return rows, nil
}

func (g *graphRows) line() int64 { return g.began }

func (g *graphRows) next(e *input.Edge) error {
	if g.taken == g.graph.Len() {
		return io.EOF
	}
	var r row
	r.cells, g.began = g.graph.Row(g.taken)
	g.taken++
	if g.usualWeight != absent && r.cells[g.usualWeight] == "" {
		r.cells[g.usualWeight] = string(unit)
	}
	return g.read(r.bytes(), e)
}
