package protobufjson

import (
	"encoding/json"
	"errors"
	"testing"

	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/dynamicpb"

	"github.com/slidematch/slidematch/internal/input/asjson"
)

var roomy = asjson.Limits{Depth: 20, Bytes: 1 << 16}

const (
	party = `syntax = "proto3"; package common; message Party { uint64 id = 1; }`
	offer = `syntax = "proto3";
package rides;
import "common/party.proto";
import "confluent/meta.proto";
import "confluent/type/decimal.proto";
import "google/protobuf/struct.proto";
import "google/protobuf/timestamp.proto";
import "google/protobuf/wrappers.proto";
import "google/type/date.proto";
import "google/type/latlng.proto";
import "google/type/money.proto";
option (nobody.knows) = "this";
message Offer {
  enum Op { OP_UNSPECIFIED = 0; OP_REMOVE = 1; }
  message Link { Link next = 1; }
  common.Party driver_one = 1;
  double w = 2 [(confluent.field_meta) = { params: [{ key: "a", value: "b" }] }];
  optional sint32 bonus = 3;
  Op op = 4;
  repeated string tags = 5;
  map<int32, float> fares = 6;
  oneof when { google.protobuf.Timestamp ts = 7; google.type.Date day = 8; }
  confluent.type.Decimal exact = 9;
  google.type.Money money = 10;
  google.protobuf.DoubleValue wrapped = 11;
  google.protobuf.Struct extra = 12;
  google.type.LatLng place = 13;
  bytes raw = 14;
  Link link = 15;
}
service Missing { rpc Call(No) returns (Such); }`
	older = `message Edge { required string u = 1; optional double w = 2 [default = 2.5]; optional int32 n = 3; repeated group G = 4 { optional int32 x = 5; } }`
)

func first(tb testing.TB, text string) Message {
	tb.Helper()
	schema, err := Compile(Source{"common/party.proto", party}, Source{Text: text})
	if err != nil {
		tb.Fatal(err)
	}
	message, _, err := schema.Message([]byte{0})
	if err != nil {
		tb.Fatal(err)
	}
	return message
}

func encode(tb testing.TB, m Message, text string) []byte {
	tb.Helper()
	message := dynamicpb.NewMessage(m.descriptor)
	err := prototext.Unmarshal([]byte(text), message)
	record, encodeErr := proto.Marshal(message)
	if err = errors.Join(err, encodeErr); err != nil {
		tb.Fatal(err)
	}
	return record
}

const everything = `driver_one { id: 18446744073709551615 } w: 1.5 bonus: 0 op: OP_REMOVE tags: ["a", "b"] fares [{key: 2 value: 0.1}, {key: 1 value: nan}]
	ts { seconds: 1 nanos: 5000000 } exact { value: "\x04\xe2" scale: 2 } money { units: -1 nanos: -250000000 } wrapped {}
	extra { fields { key: "k" value { list_value { values [{null_value: NULL_VALUE}, {bool_value: true}] } } } } raw: "\x04\xe2"`

func TestEveryType(t *testing.T) {
	for _, c := range []struct{ schema, text, want string }{
		{offer, "", `{"w":0,"op":"OP_UNSPECIFIED"}`},
		{offer, "day { year: 2025 month: 12 day: 21 }", `{"w":0,"op":"OP_UNSPECIFIED","day":"2025-12-21"}`},
		{offer, everything, `{"driver_one":{"id":18446744073709551615},"w":1.5,"bonus":0,"op":"OP_REMOVE","tags":["a","b"],"fares":{"1":"NaN","2":0.1},` +
			`"ts":"1970-01-01T00:00:01.005Z","exact":1250e-2,"money":-1250000000e-9,"wrapped":0,"extra":{"k":[null,true]},"raw":"BOI="}`},
		{older, `u: "a" G { x: 1 }`, `{"u":"a","w":2.5,"g":[{"x":1}]}`},
		{`edition = "2023"; message M { int32 a = 1; int32 b = 2 [features.field_presence = IMPLICIT]; }`, "", `{"b":0}`},
	} {
		message := first(t, c.schema)
		// Fields 13 and 99 follow: one of a type that is not known, and one that the schema lacks.
		record := append(encode(t, message, c.text), "\x6a\x02\x08\x01\x98\x06\x01"...)
		if got, err := message.Append(nil, record, roomy); err != nil || string(got) != c.want {
			t.Errorf("%s:\n got %s, %v\nwant %s", c.text, got, err, c.want)
		}
	}
}

func TestMessageIndexes(t *testing.T) {
	const (
		short = `syntax = "proto3"; message Outer { map<string, int32> m = 1; message A {} message B {} }`
		long  = `syntax = "proto3"; message Outer { repeated MEntry m = 1;
			message MEntry { option map_entry = true; string key = 1; int32 value = 2; } message A {} message B {} }`
	)
	for _, c := range []struct{ text, indexes, want string }{
		{short, "\x04\x00\x00", "Outer.A"},
		{short, "\x04\x00\x02", "Outer.B"},
		{short, "\x04\x00\x04", "Outer.B"}, // from a serializer that counts the entry type
		{long, "\x04\x00\x02", "Outer.A"},
		{long, "\x04\x00\x04", "Outer.B"},
		{`syntax = "proto3"; import public "common/party.proto";`, "\x00", "common.Party"},
	} {
		schema, err := Compile(Source{"common/party.proto", party}, Source{Text: c.text})
		if err != nil {
			t.Fatal(err)
		}
		if message, _, err := schema.Message([]byte(c.indexes)); err != nil || string(message.descriptor.FullName()) != c.want {
			t.Errorf("%q in %s: got %v, %v, want %s", c.indexes, c.text, message.descriptor, err, c.want)
		}
	}
}

func TestDepthIsBounded(t *testing.T) {
	message := first(t, offer)
	if _, err := message.Append(nil, encode(t, message, "link { next {} }"), asjson.Limits{Depth: 2, Bytes: 100}); !errors.Is(err, asjson.ErrTooDeep) {
		t.Errorf("got %v", err)
	}
}

func FuzzAnySchemaAndRecord(f *testing.F) {
	f.Add(offer, append([]byte{0}, encode(f, first(f, offer), everything)...))
	f.Add(offer, []byte("\x04\x00\x00\x0a\x00"))
	f.Add(older, []byte("\x00\x23\x28\x01\x24"))
	f.Fuzz(func(t *testing.T, text string, record []byte) {
		schema, err := Compile(Source{"common/party.proto", party}, Source{Text: text})
		if err != nil {
			return
		}
		message, record, err := schema.Message(record)
		if err != nil {
			return
		}
		if got, err := message.Append(nil, record, roomy); err == nil && !json.Valid(got) {
			t.Fatalf("%q is not JSON", got)
		}
	})
}

func BenchmarkAppend(b *testing.B) {
	message := first(b, `syntax = "proto3"; message Edge { string u = 1; string v = 2; double w = 3; int64 ts = 4; string id = 5; }`)
	record := encode(b, message, `u: "driver-17" v: "rider-4" w: 12.5 ts: 1766318400000 id: "offer-991"`)
	var text []byte
	for b.Loop() {
		text, _ = message.Append(text[:0], record, roomy)
	}
}
