// Package graphfile reads GML and GraphML. Either may list an edge before its
// vertices, so a graph is read whole, and then gives its edges as rows.
package graphfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/bounded"
)

// Graph is a table of edges.
type Graph struct {
	// Columns are source, target, and the edges' attributes.
	Columns []string
	// Naming says what the vertices are called by.
	Naming string
	// Bipartite is set if the attribute of that name puts the ends of every edge on two sides. The sources are then of side 0.
	Bipartite bool

	memory   *bounded.Memory
	columnOf map[string]int
	defaults []attribute
	edges    []edge
	vertices []vertex
	vertexOf map[string]int32
}

type vertex struct {
	id, label, name, side string
	declared              bool
}

type edge struct {
	line       int64
	ends       [2]int32
	attributes []attribute
}

type attribute struct {
	column int
	value  string
}

const (
	mostColumns = 1000
	// These are about what each takes beyond its texts, with the room of its list or map.
	vertexSize, edgeSize, attributeSize = 160, 64, 32
)

func newGraph(memory *bounded.Memory) *Graph {
	return &Graph{Columns: []string{"source", "target"}, memory: memory, columnOf: map[string]int{}, vertexOf: map[string]int32{}}
}

func (g *Graph) hold(bytes int) error { return g.memory.Hold(int64(bytes), "the graph") }

func (g *Graph) vertex(id string) (int32, error) {
	v, known := g.vertexOf[id]
	if known {
		return v, nil
	}
	v = int32(len(g.vertices))
	g.vertexOf[id], g.vertices = v, append(g.vertices, vertex{id: id})
	return v, g.hold(vertexSize + len(id))
}

// set keeps an attribute of a vertex, if it is one that is used.
func (v *vertex) set(key, value string) {
	switch strings.ToLower(key) {
	case "label":
		v.label = value
	case "name":
		v.name = value
	case "bipartite":
		v.side = value
	}
}

func (g *Graph) addVertex(declared vertex) error {
	v, err := g.vertex(declared.id)
	switch {
	case err != nil:
		return err
	case g.vertices[v].declared:
		return fmt.Errorf("two nodes have the id %s", input.Quote(declared.id))
	}
	declared.declared = true
	g.vertices[v] = declared
	return g.hold(len(declared.label) + len(declared.name) + len(declared.side))
}

func (g *Graph) appendAttribute(list []attribute, key, value string) ([]attribute, error) {
	column, known := g.columnOf[key]
	if !known {
		if column = len(g.Columns); column == mostColumns {
			return nil, fmt.Errorf("the edges have more than %d different attributes", mostColumns)
		}
		g.columnOf[key], g.Columns = column, append(g.Columns, key)
		if err := g.hold(len(key)); err != nil {
			return nil, err
		}
	}
	return append(list, attribute{column, value}), g.hold(attributeSize + len(value))
}

func (g *Graph) addEdge(line int64, source, target string, attributes []attribute) (err error) {
	e := edge{line: line, attributes: attributes}
	for i, id := range [...]string{source, target} {
		if e.ends[i], err = g.vertex(id); err != nil {
			return err
		}
	}
	g.edges = append(g.edges, e)
	return g.hold(edgeSize)
}

var madeUpID = regexp.MustCompile(`^n?\d+$`)

// finish names the vertices, and finds their sides.
func (g *Graph) finish() *Graph {
	g.Naming = "vertices go by their ids"
	if !slices.ContainsFunc(g.vertices, func(v vertex) bool { return v.declared && !madeUpID.MatchString(v.id) }) {
		if named := g.rename("labels", func(v *vertex) string { return v.label }); !named {
			g.rename("names", func(v *vertex) string { return v.name })
		}
	}
	sides := func(e edge) string { return g.vertices[e.ends[0]].side + g.vertices[e.ends[1]].side }
	g.Bipartite = len(g.edges) > 0 && !slices.ContainsFunc(g.edges, func(e edge) bool { return sides(e) != "01" && sides(e) != "10" })
	for i, e := range g.edges {
		if g.Bipartite && sides(e) == "10" {
			g.edges[i].ends = [2]int32{e.ends[1], e.ends[0]}
		}
	}
	return g
}

// rename calls the vertices by an attribute, unless none has it or two would be called alike.
func (g *Graph) rename(noun string, of func(*vertex) string) (done bool) {
	names, taken, found := make([]string, len(g.vertices)), map[string]bool{}, false
	for i := range g.vertices {
		names[i] = of(&g.vertices[i])
		if found = found || names[i] != ""; names[i] == "" {
			names[i] = g.vertices[i].id
		}
		if taken[names[i]] {
			g.Naming = "the " + noun + " are not all different, so vertices go by their ids"
			return false
		}
		taken[names[i]] = true
	}
	if found {
		g.Naming = "vertices go by their " + noun
		for i, name := range names {
			g.vertices[i].id = name
		}
	}
	return found
}

// Len counts the edges.
func (g *Graph) Len() int { return len(g.edges) }

// Row returns the cells of an edge, one for each column, and the line on which it begins.
func (g *Graph) Row(i int) (cells []string, line int64) {
	e := &g.edges[i]
	cells = make([]string, len(g.Columns))
	cells[0], cells[1] = g.vertices[e.ends[0]].id, g.vertices[e.ends[1]].id
	for _, list := range [...][]attribute{g.defaults, e.attributes} {
		for _, a := range list {
			cells[a.column] = a.value
		}
	}
	return cells, e.line
}
