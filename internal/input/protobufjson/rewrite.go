package protobufjson

import (
	"encoding/base64"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/dynamicpb"

	"github.com/slidematch/slidematch/internal/input/asjson"
)

var noExtensions = new(protoregistry.Types)

// Append appends the JSON of one record.
func (m Message) Append(b, record []byte, limits asjson.Limits) ([]byte, error) {
	message := dynamicpb.NewMessage(m.descriptor)
	if err := (proto.UnmarshalOptions{Merge: true, AllowPartial: true, DiscardUnknown: true, Resolver: noExtensions}).Unmarshal(record, message); err != nil {
		return b, err
	}
	r := rewriter{out: b, limits: limits, keepEmpty: m.KeepEmpty}
	r.message(message, 0)
	return r.out, r.err
}

// rewriter keeps its first error, after which it descends no further.
type rewriter struct {
	out       []byte
	limits    asjson.Limits
	keepEmpty bool
	err       error
}

func (r *rewriter) message(m protoreflect.Message, depth int) {
	switch {
	case r.err != nil:
		return
	case len(r.out) > r.limits.Bytes:
		r.err = asjson.ErrTooLarge
		return
	case r.known(m, depth):
		return
	case depth >= r.limits.Depth:
		r.err = asjson.ErrTooDeep
		return
	}
	r.out = append(r.out, '{')
	for i, fields := 0, m.Descriptor().Fields(); i < fields.Len(); i++ {
		if field := fields.Get(i); m.Has(field) || hasValueUnset(field) || r.keepEmpty && !field.HasPresence() && field.Kind().IsValid() {
			r.out = append(asjson.AppendString(r.out, field.Name()), ':')
			r.field(field, m.Get(field), depth+1)
			r.out = append(r.out, ',')
		}
	}
	r.out = asjson.Close(r.out, '}')
}

// hasValueUnset is true of a plain number, whose 0 is never sent. An empty string or list counts as absent.
func hasValueUnset(field protoreflect.FieldDescriptor) bool {
	if field.HasPresence() {
		return field.HasDefault() && field.ContainingOneof() == nil
	}
	kind := field.Kind()
	return field.Cardinality() != protoreflect.Repeated && kind.IsValid() && kind != protoreflect.StringKind && kind != protoreflect.BytesKind
}

func (r *rewriter) field(field protoreflect.FieldDescriptor, value protoreflect.Value, depth int) {
	switch {
	case field.IsMap():
		r.out = append(r.out, '{')
		// The order must not vary, since a key's JSON may become an id.
		for _, key := range sortedKeys(value.Map()) {
			r.out = append(asjson.AppendString(r.out, key.String()), ':')
			r.value(field.MapValue(), value.Map().Get(key), depth)
			r.out = append(r.out, ',')
		}
		r.out = asjson.Close(r.out, '}')
	case field.IsList():
		r.out = append(r.out, '[')
		for i := range value.List().Len() {
			r.value(field, value.List().Get(i), depth)
			r.out = append(r.out, ',')
		}
		r.out = asjson.Close(r.out, ']')
	default:
		r.value(field, value, depth)
	}
}

func sortedKeys(m protoreflect.Map) (keys []protoreflect.MapKey) {
	for key := range m.Range {
		keys = append(keys, key)
	}
	slices.SortFunc(keys, func(a, b protoreflect.MapKey) int { return strings.Compare(a.String(), b.String()) })
	return keys
}

func (r *rewriter) value(field protoreflect.FieldDescriptor, value protoreflect.Value, depth int) {
	switch field.Kind() {
	case protoreflect.MessageKind, protoreflect.GroupKind:
		r.message(value.Message(), depth)
	case protoreflect.StringKind:
		r.out = asjson.AppendString(r.out, value.String())
	case protoreflect.BytesKind:
		r.out = append(base64.StdEncoding.AppendEncode(append(r.out, '"'), value.Bytes()), '"')
	case protoreflect.BoolKind:
		r.out = strconv.AppendBool(r.out, value.Bool())
	case protoreflect.FloatKind:
		r.out = asjson.AppendFloat(r.out, value.Float(), 32)
	case protoreflect.DoubleKind:
		r.out = asjson.AppendFloat(r.out, value.Float(), 64)
	case protoreflect.EnumKind:
		if symbol := field.Enum().Values().ByNumber(value.Enum()); symbol != nil {
			r.out = asjson.AppendString(r.out, symbol.Name())
		} else {
			r.out = strconv.AppendInt(r.out, int64(value.Enum()), 10)
		}
	case protoreflect.Uint32Kind, protoreflect.Uint64Kind, protoreflect.Fixed32Kind, protoreflect.Fixed64Kind:
		r.out = strconv.AppendUint(r.out, value.Uint(), 10)
	default:
		r.out = strconv.AppendInt(r.out, value.Int(), 10)
	}
}

// known writes a message that stands for one value, if this is one.
func (r *rewriter) known(m protoreflect.Message, depth int) bool {
	fields := m.Descriptor().Fields()
	switch m.Descriptor().FullName() {
	case "google.protobuf.Timestamp":
		r.out = asjson.AppendTime(r.out, time.Unix(get[int64](m, 1), int64(get[int32](m, 2))), time.RFC3339Nano)
	case "google.type.Date":
		r.out = fmt.Appendf(r.out, `"%04d-%02d-%02d"`, get[int32](m, 1), get[int32](m, 2), get[int32](m, 3))
	case "confluent.type.Decimal":
		r.out = asjson.AppendDecimal(r.out, get[[]byte](m, 1), int(get[int32](m, 3)))
	case "google.type.Money":
		nanos := new(big.Int).Mul(big.NewInt(get[int64](m, 2)), big.NewInt(1e9))
		r.out = append(nanos.Add(nanos, big.NewInt(int64(get[int32](m, 3)))).Append(r.out, 10), "e-9"...)
	case "google.protobuf.Value":
		for field, value := range m.Range {
			if field.Kind() != protoreflect.EnumKind {
				r.field(field, value, depth+1)
				return true
			}
		}
		r.out = append(r.out, "null"...)
	case "google.protobuf.DoubleValue", "google.protobuf.FloatValue", "google.protobuf.Int64Value", "google.protobuf.UInt64Value",
		"google.protobuf.Int32Value", "google.protobuf.UInt32Value", "google.protobuf.BoolValue", "google.protobuf.StringValue",
		"google.protobuf.BytesValue", "google.protobuf.Struct", "google.protobuf.ListValue", "google.type.Decimal":
		if fields.Len() != 1 || !m.Has(fields.Get(0)) && fields.Get(0).HasPresence() {
			return false
		}
		r.field(fields.Get(0), m.Get(fields.Get(0)), depth)
	default:
		return false
	}
	return true
}

// get does not trust a schema to give a well-known name its usual fields.
func get[T any](m protoreflect.Message, number protoreflect.FieldNumber) (value T) {
	if field := m.Descriptor().Fields().ByNumber(number); field != nil && m.Has(field) {
		value, _ = m.Get(field).Interface().(T)
	}
	return value
}
