// Package avrojson rewrites binary Avro as plain JSON, without reflection or
// allocation. A union is written as its value, a timestamp in RFC 3339, a
// decimal as a number, and other bytes as the code points 0 to 255.
package avrojson

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/slidematch/slidematch/internal/input/asjson"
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
	variableDecimal // Debezium's record of a scale and a value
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
	"org.apache.kafka.connect.data.Timestamp": 1e3,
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
//
// It asks only for what decoding needs. Registries hold schemas that break the rules
// on names, defaults and logical types, and their records can be read all the same.
func Compile(texts ...string) (compiled *Schema, err error) {
	named := names{}
	for _, text := range texts {
		var tree any
		if err := json.Unmarshal([]byte(text), &tree); err != nil {
			return nil, err
		}
		if compiled, err = named.compile(tree, ""); err != nil {
			return nil, err
		}
	}
	return compiled, nil
}

// object is a schema, or a field, as JSON has it.
type object map[string]any

func (o object) text(key string) string {
	text, _ := o[key].(string)
	return text
}

// integer also reads a number in quotes, as Kafka Connect writes its parameters.
func (o object) integer(key string) (int, bool) {
	n, err := strconv.ParseFloat(fmt.Sprint(o[key]), 64)
	return int(n), err == nil && n == math.Trunc(n) && math.Abs(n) <= math.MaxInt32
}

// names holds the named types by their full names.
type names map[string]*Schema

func fullName(namespace, name string) string {
	if namespace == "" || strings.Contains(name, ".") {
		return name
	}
	return namespace + "." + name
}

func (named names) compile(tree any, namespace string) (*Schema, error) {
	switch tree := tree.(type) {
	case string:
		return named.compileObject(object{"type": tree}, namespace)
	case []any:
		s := &Schema{kind: union}
		return s, named.compileParts(s, tree, namespace)
	case map[string]any:
		if _, plain := tree["type"].(string); !plain {
			return named.compile(tree["type"], namespace)
		}
		return named.compileObject(tree, namespace)
	}
	return nil, errors.New("a type is missing")
}

func (named names) compileParts(s *Schema, parts []any, namespace string) error {
	for _, part := range parts {
		compiled, err := named.compile(part, namespace)
		if err != nil {
			return err
		}
		s.parts = append(s.parts, compiled)
	}
	return nil
}

// define names a type, and returns the namespace of what is inside it.
func (named names) define(s *Schema, o object, namespace string) string {
	if own, given := o["namespace"].(string); given {
		namespace = own
	}
	name := strings.TrimPrefix(fullName(namespace, o.text("name")), ".")
	named[name] = s
	return name[:max(strings.LastIndexByte(name, '.'), 0)]
}

func (named names) compileObject(o object, namespace string) (*Schema, error) {
	s := &Schema{size: -1}
	var parts []any
	var ok bool
	switch o.text("type") {
	case "record", "error":
		s.kind, namespace = record, named.define(s, o, namespace)
		fields, _ := o["fields"].([]any)
		for _, field := range fields {
			field, _ := field.(map[string]any)
			s.labels, parts = append(s.labels, append(asjson.AppendString(nil, object(field).text("name")), ':')), append(parts, field["type"])
		}
	case "enum":
		s.kind = enum
		named.define(s, o, namespace)
		symbols, _ := o["symbols"].([]any)
		for _, symbol := range symbols {
			s.labels = append(s.labels, asjson.AppendString(nil, fmt.Sprint(symbol)))
		}
	case "fixed":
		s.kind = blob
		named.define(s, o, namespace)
		if s.size, ok = o.integer("size"); !ok || s.size < 0 {
			return nil, fmt.Errorf("the fixed type %q has no size", o.text("name"))
		}
	case "array":
		s.kind, parts = array, []any{o["items"]}
	case "map":
		s.kind, parts = dictionary, []any{o["values"]}
	default:
		if s.kind, ok = primitives[o.text("type")]; !ok {
			return named.find(namespace, o.text("type"))
		}
	}
	if err := named.compileParts(s, parts, namespace); err != nil {
		return nil, err
	}
	s.applyLogicalType(o)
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

func (s *Schema) applyLogicalType(o object) {
	const uuidSize = 16
	logical := o.text("logicalType")
	if logical == "" {
		logical = o.text("connect.name")
	}
	switch {
	case s.kind == integer && ticksPerSecond[logical] > 0:
		s.kind, s.ticks = timestamp, ticksPerSecond[logical]
	case s.kind == integer && (logical == "date" || logical == "io.debezium.time.Date" || logical == "org.apache.kafka.connect.data.Date"):
		s.kind = date
	case s.kind == blob && (logical == "decimal" || logical == "org.apache.kafka.connect.data.Decimal"):
		// The precision does not bear on the value. A scale that makes no sense does, and leaves the bytes as they are.
		if parameters, ok := o["connect.parameters"].(map[string]any); ok && o["scale"] == nil {
			o = parameters
		}
		if scale, ok := o.integer("scale"); ok || o["scale"] == nil {
			s.kind, s.scale = decimal, scale
		}
	case s.kind == record && len(s.parts) == 2 && string(s.labels[0])+string(s.labels[1]) == `"scale":"value":` &&
		s.parts[0].kind == integer && s.parts[1].kind == blob && s.parts[1].size < 0:
		s.kind = variableDecimal
	case s.kind == blob && logical == "uuid" && s.size == uuidSize:
		s.kind = uuid
	}
}
