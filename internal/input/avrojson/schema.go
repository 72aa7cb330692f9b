// Package avrojson rewrites binary Avro as plain JSON, without reflection or
// allocation. A union is written as its value, a timestamp in RFC 3339, a
// decimal as a number, and other bytes as the code points 0 to 255.
package avrojson

import (
	"fmt"
	"strings"

	"github.com/twmb/avro"
)

type kind uint8

const (
	null kind = iota
	boolean
	integer
	float
	double
	text
	blob // bytes or fixed
	decimal
	uuid
	timestamp
	date
	enum
	record
	array
	dictionary
	union
)

var primitives = map[string]kind{
	"null": null, "boolean": boolean, "int": integer, "long": integer,
	"float": float, "double": double, "string": text, "bytes": blob,
}

// ticksPerSecond knows the timestamps of Avro, and of Debezium by their connect.name.
var ticksPerSecond = map[string]int64{
	"timestamp-millis": 1e3, "timestamp-micros": 1e6, "timestamp-nanos": 1e9,
	"local-timestamp-millis": 1e3, "local-timestamp-micros": 1e6, "local-timestamp-nanos": 1e9,
	"io.debezium.time.Timestamp": 1e3, "io.debezium.time.MicroTimestamp": 1e6, "io.debezium.time.NanoTimestamp": 1e9,
}

// Schema is a compiled schema. It is safe for concurrent use.
type Schema struct {
	kind kind
	// parts are a record's fields, a union's branches, or the items of an array or map.
	parts []*Schema
	// labels are a record's keys or an enum's symbols, as JSON.
	labels [][]byte
	size   int   // of a fixed; -1 for bytes
	scale  int   // of a decimal
	ticks  int64 // of a timestamp, in a second
}

// Compile compiles the last of some schemas. Each may use the names that those before it define.
func Compile(texts ...string) (*Schema, error) {
	var cache avro.SchemaCache
	var compiled *Schema
	named := names{}
	for _, text := range texts {
		parsed, err := cache.Parse(text)
		if err != nil {
			return nil, err
		}
		if compiled, err = named.compile(parsed.Root(), ""); err != nil {
			return nil, err
		}
	}
	return compiled, nil
}

// names holds the named types by their full names.
type names map[string]*Schema

func fullName(namespace, name string) string {
	if namespace == "" || strings.Contains(name, ".") {
		return name
	}
	return namespace + "." + name
}

func (named names) compile(node *avro.SchemaNode, namespace string) (*Schema, error) {
	s := &Schema{size: -1}
	var parts []*avro.SchemaNode
	switch node.Type {
	case "record", "error":
		s.kind, namespace = record, node.Namespace
		for i := range node.Fields {
			s.labels = append(s.labels, append(appendString(nil, []byte(node.Fields[i].Name)), ':'))
			parts = append(parts, &node.Fields[i].Type)
		}
	case "enum":
		s.kind = enum
		for _, symbol := range node.Symbols {
			s.labels = append(s.labels, appendString(nil, []byte(symbol)))
		}
	case "fixed":
		s.kind, s.size = blob, node.Size
	case "array":
		s.kind, parts = array, append(parts, node.Items)
	case "map":
		s.kind, parts = dictionary, append(parts, node.Values)
	case "union":
		s.kind = union
		for i := range node.Branches {
			parts = append(parts, &node.Branches[i])
		}
	default:
		var ok bool
		if s.kind, ok = primitives[node.Type]; !ok {
			return named.find(namespace, node.Type)
		}
	}
	if s.kind == record || s.kind == enum || s.size >= 0 {
		named[fullName(node.Namespace, node.Name)] = s
	}
	s.applyLogicalType(node)
	for _, part := range parts {
		compiled, err := named.compile(part, namespace)
		if err != nil {
			return nil, err
		}
		s.parts = append(s.parts, compiled)
	}
	return s, nil
}

func (named names) find(namespace, name string) (*Schema, error) {
	for _, candidate := range []string{fullName(namespace, name), strings.TrimPrefix(name, ".")} {
		if s := named[candidate]; s != nil {
			return s, nil
		}
	}
	return nil, fmt.Errorf("the type %q is not defined", name)
}

func (s *Schema) applyLogicalType(node *avro.SchemaNode) {
	const uuidSize = 16
	logical := node.LogicalType
	if logical == "" {
		logical, _ = node.Props["connect.name"].(string)
	}
	switch {
	case s.kind == integer && ticksPerSecond[logical] > 0:
		s.kind, s.ticks = timestamp, ticksPerSecond[logical]
	case s.kind == integer && (logical == "date" || logical == "io.debezium.time.Date"):
		s.kind = date
	case s.kind == blob && logical == "decimal":
		s.kind, s.scale = decimal, node.Scale
	case s.kind == blob && logical == "uuid" && s.size == uuidSize:
		s.kind = uuid
	}
}
