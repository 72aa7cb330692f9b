// Package protobufjson rewrites the Protobuf of a schema registry as plain JSON, under the
// field names of the .proto file. Timestamps, dates, decimals and wrappers become single values.
package protobufjson

import (
	"cmp"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/bufbuild/protocompile"
	"github.com/bufbuild/protocompile/options"
	"github.com/bufbuild/protocompile/parser"
	"github.com/bufbuild/protocompile/reporter"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/descriptorpb"
)

// Source is a .proto file, as text or as its descriptor in base64, and the name by which others import it.
type Source struct{ Name, Text string }

// builtIn has the files that serializers take for granted and do not register, as far as their
// values matter here. A field of any other type that cannot be found is left out.
var builtIn = map[string]string{
	"confluent/type/decimal.proto": `syntax = "proto3"; package confluent.type; message Decimal { bytes value = 1; int32 scale = 3; }`,
	"google/type/date.proto":       `syntax = "proto3"; package google.type; message Date { int32 year = 1; int32 month = 2; int32 day = 3; }`,
	"google/type/decimal.proto":    `syntax = "proto3"; package google.type; message Decimal { string value = 1; }`,
	"google/type/money.proto":      `syntax = "proto3"; package google.type; message Money { int64 units = 2; int32 nanos = 3; }`,
}

var wellKnown = protocompile.WithStandardImports(protocompile.CompositeResolver{})

// Schema is a compiled file. It is safe for concurrent use.
type Schema struct {
	file protoreflect.FileDescriptor
	// hidesEntries is set if the file writes map<…>, and so does not spell out the types of its maps' entries.
	hidesEntries bool
}

// Compile compiles the last of some files. Each may import those before it.
// Options and services do not bear on decoding, and are not checked.
func Compile(sources ...Source) (*Schema, error) {
	files, s := new(protoregistry.Files), new(Schema)
	for _, source := range sources {
		var err error
		if s.file, err = add(files, source); err != nil {
			return nil, err
		}
	}
	// A file with no message of its own stands for the one that it imports publicly.
	for s.file.Messages().Len() == 0 && publicImport(s.file) != nil {
		s.file = publicImport(s.file)
	}
	for _, source := range sources {
		if cmp.Or(source.Name, unnamed) == s.file.Path() {
			s.hidesEntries = mapField.MatchString(source.Text)
		}
	}
	return s, nil
}

const unnamed = "schema"

var mapField = regexp.MustCompile(`\bmap\s*<`)

func publicImport(file protoreflect.FileDescriptor) protoreflect.FileDescriptor {
	for i := range file.Imports().Len() {
		if imported := file.Imports().Get(i); imported.IsPublic {
			return imported.FileDescriptor
		}
	}
	return nil
}

func add(files *protoregistry.Files, source Source) (protoreflect.FileDescriptor, error) {
	name := cmp.Or(source.Name, unnamed)
	if file, err := files.FindFileByPath(name); err == nil {
		return file, nil
	}
	described, err := describe(name, source.Text)
	if err != nil {
		return nil, err
	}
	described.Name, described.Service, described.Extension = &name, nil, nil
	for _, path := range described.Dependency {
		addStandard(files, path)
	}
	file, err := protodesc.FileOptions{AllowUnresolvable: true}.New(described, files)
	if err != nil || source.Name == "" {
		return file, err
	}
	return file, files.RegisterFile(file)
}

// addStandard may fail where the registry has given the same types, which then serve.
func addStandard(files *protoregistry.Files, path string) {
	if _, err := files.FindFileByPath(path); err == nil {
		return
	}
	if text, ok := builtIn[path]; ok {
		_, _ = add(files, Source{path, text})
	} else if found, err := wellKnown.FindFileByPath(path); err == nil {
		_ = files.RegisterFile(found.Desc)
	}
}

func describe(name, text string) (*descriptorpb.FileDescriptorProto, error) {
	if serialised, err := base64.StdEncoding.DecodeString(text); err == nil {
		described := new(descriptorpb.FileDescriptorProto)
		return described, proto.Unmarshal(serialised, described)
	}
	faults := reporter.NewHandler(nil)
	tree, err := parser.Parse(name, strings.NewReader(text), faults)
	if err != nil {
		return nil, err
	}
	result, err := parser.ResultFromAST(tree, false, faults)
	if err != nil {
		return nil, err
	}
	_, err = options.InterpretUnlinkedOptions(result)
	return result.FileDescriptorProto(), err
}

// Message is one type of a schema.
type Message struct {
	// KeepEmpty has an empty string, list or map written, which otherwise counts as absent.
	KeepEmpty bool

	descriptor protoreflect.MessageDescriptor
}

// Message reads the indexes that lead to a message: their count, and then each one's place
// in the file or in the message around it. A count of 0 stands for the file's first message.
func (s *Schema) Message(indexes []byte) (message Message, rest []byte, err error) {
	next := func() int64 {
		n, size := binary.Varint(indexes)
		if size <= 0 {
			return -1
		}
		indexes = indexes[size:]
		return n
	}
	count, messages := next(), s.file.Messages()
	if count < 0 {
		return message, nil, errors.New("it has no message indexes")
	}
	for range max(count, 1) {
		var index int64
		if count > 0 {
			index = next()
		}
		// Java's serializer counts the messages that the schema's text has. Others count those of the compiled file.
		message.descriptor = messageAt(messages, index, s.hidesEntries)
		if message.descriptor == nil {
			message.descriptor = messageAt(messages, index, !s.hidesEntries)
		}
		if message.descriptor == nil {
			return message, nil, fmt.Errorf("the schema has no message at the index %d", index)
		}
		messages = message.descriptor.Messages()
	}
	return message, indexes, nil
}

// messageAt returns nil for the type of a map's entries, which no record has.
func messageAt(messages protoreflect.MessageDescriptors, index int64, skipEntries bool) protoreflect.MessageDescriptor {
	for i := range messages.Len() {
		message := messages.Get(i)
		if index == 0 && !message.IsMapEntry() {
			return message
		}
		if !skipEntries || !message.IsMapEntry() {
			index--
		}
	}
	return nil
}
