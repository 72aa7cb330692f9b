package avrojson_test

import (
	"encoding/json"
	"errors"
	"math"
	"math/big"
	"testing"
	"time"

	"github.com/twmb/avro"

	"github.com/slidematch/slidematch/internal/input/asjson"
	"github.com/slidematch/slidematch/internal/input/avrojson"
)

var roomy = asjson.Limits{Depth: 20, Bytes: 1 << 16}

const (
	decimalSchema = `{"type":"fixed","name":"D","size":16,"logicalType":"decimal","precision":38,"scale":2}`
	chainSchema   = `{"type":"record","name":"Link","namespace":"a.b","fields":[{"name":"next","type":["null","Link"]}]}`
	mixedSchema   = `{"type":"record","name":"R","fields":[
		{"name":"s","type":"string"},{"name":"n","type":["null","long","boolean"]},
		{"name":"m","type":{"type":"map","values":{"type":"array","items":"double"}}},
		{"name":"e","type":{"type":"enum","name":"E","symbols":["X","Y"]}},{"name":"again","type":"E"},
		{"name":"d","type":{"type":"bytes","logicalType":"decimal","precision":30,"scale":3}}]}`
)

var mixed = map[string]any{"s": "é\"\n", "n": int64(-5), "m": map[string][]float64{"k": {1.5, 2e6}}, "e": "Y", "again": "X", "d": big.NewRat(5, 4)}

func prepare(tb testing.TB, schema string, value any) (*avrojson.Schema, []byte) {
	tb.Helper()
	record, err := avro.MustParse(schema).Encode(value)
	if err != nil {
		tb.Fatal(err)
	}
	compiled, err := avrojson.Compile(schema)
	if err != nil {
		tb.Fatal(err)
	}
	return compiled, record
}

func TestEveryType(t *testing.T) {
	huge, _ := new(big.Rat).SetString("-123456789012345678901234.56")
	for _, c := range []struct {
		schema string
		value  any
		want   string
	}{
		{mixedSchema, mixed, `{"s":"é\u0022\u000a","n":-5,"m":{"k":[1.5,2000000]},"e":"Y","again":"X","d":1250e-3}`},
		{chainSchema, map[string]any{"next": map[string]any{"next": nil}}, `{"next":{"next":null}}`},
		{`"boolean"`, true, `true`},
		{`"float"`, float32(12.3), `12.3`},
		{`"double"`, math.NaN(), `"NaN"`},
		{`"bytes"`, []byte{0, 'a', 0xff}, `"\u0000aÿ"`},
		{`{"type":"array","items":"int"}`, []int{}, `[]`},
		{decimalSchema, big.NewRat(-1, 2), `-50e-2`},
		{decimalSchema, huge, `-12345678901234567890123456e-2`},
		{`{"type":"fixed","name":"U","size":16,"logicalType":"uuid"}`, [16]byte{0: 0xab, 15: 1}, `"ab000000-0000-0000-0000-000000000001"`},
		{`{"type":"long","logicalType":"timestamp-millis"}`, time.UnixMilli(-1), `"1969-12-31T23:59:59.999Z"`},
		{`{"type":"long","connect.name":"io.debezium.time.MicroTimestamp"}`, 1500000, `"1970-01-01T00:00:01.5Z"`},
		{`{"type":"int","connect.name":"io.debezium.time.Date"}`, 19724, `"2024-01-02"`},
	} {
		schema, record := prepare(t, c.schema, c.value)
		if got, err := schema.Append(nil, record, roomy); err != nil || string(got) != c.want {
			t.Errorf("%s: got %s, %v; want %s", c.schema, got, err, c.want)
		}
		for size := range record {
			if _, err := schema.Append(nil, record[:size], roomy); err == nil {
				t.Errorf("%s: %d of %d bytes passed", c.schema, size, len(record))
			}
		}
	}
}

func TestBlocksWithSizes(t *testing.T) {
	schema, _ := prepare(t, `{"type":"array","items":"int"}`, []int{})
	if got, err := schema.Append(nil, []byte{3, 4, 2, 4, 2, 6, 0}, roomy); err != nil || string(got) != "[1,2,3]" {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestDepthIsBounded(t *testing.T) {
	schema, record := prepare(t, chainSchema, map[string]any{"next": map[string]any{"next": nil}})
	if _, err := schema.Append(nil, record, asjson.Limits{Depth: 1, Bytes: 100}); !errors.Is(err, asjson.ErrTooDeep) {
		t.Errorf("got %v", err)
	}
}

func FuzzAppend(f *testing.F) {
	schema, record := prepare(f, mixedSchema, mixed)
	f.Add(record)
	reference := avro.MustParse(mixedSchema)
	f.Fuzz(func(t *testing.T, record []byte) {
		text, err := schema.Append(nil, record, roomy)
		if err != nil {
			return
		}
		var got, want struct {
			S string `avro:"s"`
			E string `avro:"e"`
		}
		if err := json.Unmarshal(text, &got); err != nil {
			t.Fatalf("%q is not JSON: %v", text, err)
		}
		// The conversion replaces bytes that are not UTF-8 just as encoding/json does.
		if _, err := reference.Decode(record, &want); err == nil && (got.S != string([]rune(want.S)) || got.E != want.E) {
			t.Fatalf("got %q, want %q", got, want)
		}
	})
}

// The record has the string "a", or else the decimal bytes of 1250.
func TestSchemasThatOnlyARegistryAccepts(t *testing.T) {
	for _, c := range []struct{ schema, record, want string }{
		{`{"type":"record","name":"Value","namespace":"my-db.public.offers","fields":[{"name":"the id","type":"string"}]}`, "\x02a", `{"the id":"a"}`},
		{`{"type":"record","name":"R","fields":[{"name":"u","type":"string","default":null}]}`, "\x02a", `{"u":"a"}`},
		{`{"type":"record","name":"a-b.R","fields":[{"name":"n","type":["null","R"],"default":7}]}`, "\x02\x00", `{"n":{"n":null}}`},
		{`{"type":{"type":"string","logicalType":"decimal"}}`, "\x02a", `"a"`},
		{`{"type":"bytes","logicalType":"decimal","scale":2}`, "\x04\x04\xe2", `1250e-2`},
		{`{"type":"bytes","logicalType":"decimal","precision":1,"scale":"two"}`, "\x02a", `"a"`},
		{`{"type":"bytes","connect.name":"org.apache.kafka.connect.data.Decimal","connect.parameters":{"scale":"2"}}`, "\x04\x04\xe2", `1250e-2`},
		{`{"type":"record","name":"VariableScaleDecimal","fields":[{"name":"scale","type":"int"},{"name":"value","type":"bytes"}]}`, "\x04\x04\x04\xe2", `1250e-2`},
	} {
		schema, err := avrojson.Compile(c.schema)
		if err != nil {
			t.Fatalf("%s: %v", c.schema, err)
		}
		if got, err := schema.Append(nil, []byte(c.record), roomy); err != nil || string(got) != c.want {
			t.Errorf("%s: got %s, %v; want %s", c.schema, got, err, c.want)
		}
	}
}

// FuzzCompile holds the lenient parser to a strict one, and any schema to giving JSON.
func FuzzCompile(f *testing.F) {
	f.Add(mixedSchema, []byte("\x00\x00\x00\x00\x00\x00"))
	f.Add(chainSchema, []byte("\x02\x00"))
	f.Add(decimalSchema, make([]byte, 16))
	f.Fuzz(func(t *testing.T, text string, record []byte) {
		schema, err := avrojson.Compile(text)
		if err != nil {
			if _, strict := avro.Parse(text); strict == nil && json.Valid([]byte(text)) {
				t.Fatalf("a valid schema is refused: %v", err)
			}
		} else if got, err := schema.Append(nil, record, roomy); err == nil && !json.Valid(got) {
			t.Fatalf("%q is not JSON", got)
		}
	})
}
