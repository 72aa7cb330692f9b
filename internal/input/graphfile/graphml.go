package graphfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/bounded"
	"github.com/slidematch/slidematch/internal/input/charset"
)

type graphML struct {
	xml   *bounded.XML
	graph *Graph
	// names has the attribute that each key stands for, or "" if that is a drawing.
	names    map[string]string
	hasGraph bool
}

// ReadGraphML reads a file of one graph. If the text is transcoded, it is UTF-8 whatever it declares.
func ReadGraphML(in io.Reader, transcoded bool, memory *bounded.Memory) (*Graph, error) {
	g := &graphML{graph: newGraph(memory), names: map[string]string{}}
	g.xml = bounded.NewXML(in, func(name string, in io.Reader) (io.Reader, error) {
		switch encoding := charset.Named(name); {
		case transcoded, strings.HasPrefix(strings.ToLower(name), "utf"):
			return in, nil
		case encoding != nil:
			return encoding.NewDecoder().Reader(in), nil
		}
		return in, errors.New("it is not a known encoding; give --encoding")
	})
	err := g.xml.Children(bounded.Document, func(root bounded.Element) error {
		if root.Name != "graphml" {
			return fmt.Errorf("the XML is %s, and not graphml", input.Quote(root.Name))
		}
		return g.xml.Children(root, g.readTop)
	})
	if err != nil {
		return nil, fmt.Errorf("line %d: %w", g.xml.Line(), err)
	}
	return g.graph.finish(), nil
}

func (g *graphML) readTop(e bounded.Element) error {
	switch {
	case e.Name == "key":
		return g.readKey(e)
	case e.Name != "graph":
		return nil
	case g.hasGraph:
		return errors.New("the file holds a second graph; save each in a file of its own")
	}
	g.hasGraph = true
	return g.xml.Children(e, g.readPart)
}

func (g *graphML) readKey(key bounded.Element) error {
	id := key.Attribute("id")
	name := cmp.Or(key.Attribute("attr.name"), id)
	if key.Attribute("yfiles.type") != "" {
		name = ""
	}
	g.names[id] = name
	if err := g.graph.hold(vertexSize + len(id) + len(name)); err != nil {
		return err
	}
	return g.xml.Children(key, func(e bounded.Element) error {
		if domain := cmp.Or(key.Attribute("for"), "all"); e.Name != "default" || name == "" || domain != "edge" && domain != "all" {
			return nil
		}
		value, err := g.text(e)
		if err == nil {
			g.graph.defaults, err = g.graph.appendAttribute(g.graph.defaults, name, value)
		}
		return err
	})
}

func (g *graphML) text(e bounded.Element) (string, error) {
	text, err := g.xml.Text(e)
	return strings.TrimSpace(string(text)), err
}

func (g *graphML) readPart(e bounded.Element) error {
	switch e.Name {
	case "node":
		v := vertex{id: e.Attribute("id")}
		if err := g.readData(e, func(name, value string) error { v.set(name, value); return nil }); err != nil {
			return err
		}
		return g.graph.addVertex(v)
	case "edge":
		var attributes []attribute
		line := g.xml.Line()
		err := g.readData(e, func(name, value string) (err error) {
			attributes, err = g.graph.appendAttribute(attributes, name, value)
			return err
		})
		if err != nil {
			return err
		}
		return g.graph.addEdge(line, e.Attribute("source"), e.Attribute("target"), attributes)
	case "hyperedge":
		return errors.New("GraphML's hyperedges are not read; write them as a table with the column vertices")
	}
	return nil
}

// readData takes a graph within a node as a part of the whole.
func (g *graphML) readData(parent bounded.Element, visit func(name, value string) error) error {
	return g.xml.Children(parent, func(e bounded.Element) error {
		if e.Name == "graph" {
			return g.xml.Children(e, g.readPart)
		}
		name, declared := g.names[e.Attribute("key")]
		if !declared {
			name = e.Attribute("key")
		}
		if e.Name != "data" || name == "" {
			return nil
		}
		value, err := g.text(e)
		if err != nil {
			return err
		}
		return visit(name, value)
	})
}
