package graphfile

import (
	"bufio"
	"errors"
	"fmt"
	"html"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/bounded"
	"github.com/slidematch/slidematch/internal/input/charset"
)

const longestWord = 4 << 20

// gml reads lists of keys and values, in which a value may be a list in brackets.
type gml struct {
	in    *bufio.Reader
	line  int64
	word  []byte
	graph *Graph
}

type tokenKind uint8

const (
	word tokenKind = iota
	opens
	closes
)

// ReadGML reads a file of one graph.
func ReadGML(in io.Reader, memory *bounded.Memory) (*Graph, error) {
	g := &gml{in: bufio.NewReaderSize(in, 64<<10), line: 1}
	err := g.list(false, func(key, _ string, isList bool) error {
		switch {
		case !isList:
			return nil
		case key != "graph":
			return g.skipList()
		case g.graph != nil:
			return errors.New("the file holds a second graph; save each in a file of its own")
		}
		g.graph = newGraph(memory)
		return g.list(true, g.readPart)
	})
	switch {
	case err != nil:
		return nil, fmt.Errorf("line %d: %w", g.line, err)
	case g.graph == nil:
		return nil, errors.New("the file has no list called graph, as GML has")
	}
	return g.graph.finish(), nil
}

func (g *gml) readPart(key, _ string, isList bool) error {
	switch {
	case !isList:
		return nil
	case key == "node":
		return g.readNode()
	case key == "edge":
		return g.readEdge()
	}
	return g.skipList()
}

func (g *gml) readNode() error {
	var v vertex
	err := g.plainValues(func(key, value string) error {
		if key == "id" {
			v.id = value
		}
		v.set(key, value)
		return nil
	})
	switch {
	case err != nil:
		return err
	case v.id == "":
		return errors.New("the node has no id")
	}
	return g.graph.addVertex(v)
}

func (g *gml) readEdge() error {
	var source, target string
	var attributes []attribute
	line := g.line
	err := g.plainValues(func(key, value string) (err error) {
		switch key {
		case "source":
			source = value
		case "target":
			target = value
		default:
			attributes, err = g.graph.appendAttribute(attributes, key, value)
		}
		return err
	})
	if err != nil {
		return err
	}
	return g.graph.addEdge(line, source, target, attributes)
}

// plainValues passes over the lists within a list, which say how to draw it.
func (g *gml) plainValues(visit func(key, value string) error) error {
	return g.list(true, func(key, value string, isList bool) error {
		if isList {
			return g.skipList()
		}
		return visit(key, value)
	})
}

// list visits each key up to the closing bracket, or else the file's end. A value that is a list is left for visit to read.
func (g *gml) list(bracketed bool, visit func(key, value string, isList bool) error) error {
	for {
		kind, err := g.token()
		switch {
		case errors.Is(err, io.EOF) && !bracketed, err == nil && kind == closes && bracketed:
			return nil
		case err != nil:
			return cutShort(err)
		case kind != word:
			return errors.New("a bracket stands where GML has a key")
		}
		key := string(g.word)
		if kind, err = g.token(); err != nil {
			return cutShort(err)
		}
		if kind == closes {
			return fmt.Errorf("the key %s has no value", input.Quote(key))
		}
		if err := visit(key, g.text(), kind == opens); err != nil {
			return err
		}
	}
}

// text reads the last word. GML is in Latin-1 with HTML's entities, but is often saved in UTF-8.
func (g *gml) text() string {
	text := string(g.word)
	if !utf8.ValidString(text) && charset.LooksWestern(g.word) {
		text = string(charset.AppendWestern(nil, g.word))
	}
	if strings.Contains(text, ";") {
		return html.UnescapeString(text)
	}
	return text
}

func (g *gml) skipList() error {
	for depth := 1; depth > 0; {
		switch kind, err := g.token(); {
		case err != nil:
			return cutShort(err)
		case kind == opens:
			depth++
		case kind == closes:
			depth--
		}
	}
	return nil
}

func cutShort(err error) error {
	if errors.Is(err, io.EOF) {
		return errors.New("the GML is cut short, or a quote or bracket is missing")
	}
	return err
}

func (g *gml) token() (tokenKind, error) {
	g.word = g.word[:0]
	for inComment := false; ; {
		switch c, err := g.in.ReadByte(); {
		case err != nil:
			return word, err
		case c == '\n':
			g.line, inComment = g.line+1, false
		case inComment, c <= ' ':
			inComment = inComment && c != '\r'
		case c == '#':
			inComment = true
		case c == '[':
			return opens, nil
		case c == ']':
			return closes, nil
		case c == '"':
			return word, cutShort(g.readUntil(func(c byte) bool { return c == '"' }))
		default:
			g.word = append(g.word, c)
			if err := g.readUntil(func(c byte) bool { return c <= ' ' || c == '[' || c == ']' || c == '"' }); err != nil && !errors.Is(err, io.EOF) {
				return word, err
			} else if err == nil {
				return word, g.in.UnreadByte()
			}
			return word, nil
		}
	}
}

// readUntil adds to the word, and takes the byte that ends it.
func (g *gml) readUntil(ends func(byte) bool) error {
	for len(g.word) < longestWord {
		c, err := g.in.ReadByte()
		if err != nil || ends(c) {
			return err
		}
		if c == '\n' {
			g.line++
		}
		g.word = append(g.word, c)
	}
	return fmt.Errorf("a key or a value is longer than %d MiB", longestWord>>20)
}
