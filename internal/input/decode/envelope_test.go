package decode_test

import (
	"encoding/base64"
	"fmt"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
)

const (
	decimal2 = `"type":"bytes","name":"org.apache.kafka.connect.data.Decimal","parameters":{"scale":"2"}`
	decimal0 = `"type":"bytes","name":"org.apache.kafka.connect.data.Decimal","parameters":{"scale":"0"}`
)

// declared wraps a payload in Kafka Connect's envelope, with a schema for one field.
func declared(field, schema, payload string) string {
	return fmt.Sprintf(`{"schema":{"type":"struct","fields":[{"field":"x","type":"string"},{"field":%q,%s}]},"payload":%s}`, field, schema, payload)
}

func cloud(rest string) string {
	return `{"specversion":"1.0","id":"e1","source":"/offers","type":"offer",` + rest + `}`
}

var enveloped = []struct{ name, flags, record, want string }{
	{"a CloudEvent", "", cloud(`"data":{"u":"a","v":"c","w":90}`), "a-c:90#e1"},
	{"by paths", "u-field=data.u&v-field=data.v", cloud(`"data":{"u":"a","v":"c","w":90}`), "a-c:90#e1"},
	{"its attributes", "window-id-field=subject", cloud(`"subject":"nyc","time":"2025-12-21T12:00:00Z","data":{"source":"a","target":"c","id":7}`), "a-c:1@1766318400000#7/nyc"},
	{"its data in a string", "", cloud(`"data":"{\"u\":1,\"v\":2}"`), "1-2:1#e1"},
	{"its data in base64", "", cloud(`"data_base64":"` + base64.StdEncoding.EncodeToString([]byte(`{"u":1,"v":2}`)) + `"`), "1-2:1#e1"},
	{"Debezium's CloudEvent", "", cloud(`"iodebeziumop":"d","data":{"schema":{},"payload":{"before":{"u":1,"v":2},"after":null}}`), "delete"},
	{"data with no specversion", "", `{"data":{"u":1,"v":2}}`, "missing_field"},
	{"a weight beside the ends", "u-field=trip.driver.id&v-field=trip.rider", `{"trip":{"driver":{"id":1,"w":5},"rider":2,"weight":90}}`, "1-2:90"},
	{"a weight at the top wins", "u-field=trip.a&v-field=trip.b", `{"w":3,"trip":{"a":1,"b":2,"w":90}}`, "1-2:3"},
	{"a removal beside the ends", "u-field=trip.a&v-field=trip.b", `{"trip":{"a":1,"b":2,"op":"OP_REMOVE"}}`, "removals_off"},

	{"a decimal", "", declared("w", decimal2, `{"u":1,"v":2,"w":"BOI="}`), "1-2:12.5"},
	{"a decimal that looks like digits", "", declared("w", decimal2, `{"u":1,"v":2,"w":"1234"}`), "1-2:-26588.24"},
	{"the same with no schema", "", `{"payload":{"u":1,"v":2,"w":"1234"}}`, "1-2:1234"},
	{"a decimal as a number", "", declared("w", decimal2, `{"u":1,"v":2,"w":12.5}`), "1-2:12.5"},
	{"a decimal in a change", "weight-field=fare", declared("after", `"fields":[{"field":"fare",`+decimal2+`}]`, `{"op":"c","after":{"u":1,"v":2,"fare":"BOI="}}`), "1-2:12.5"},
	{"a decimal for a vertex", "", declared("u", decimal0, `{"u":"BOI=","v":{"scale":0,"value":"Bw=="}}`), "1250-7:1"},
	{"a decimal with its scale", "", `{"u":1,"v":2,"w":{"scale":2,"value":"BOI="}}`, "1-2:12.5"},
	{"a decimal with no scale", "", `{"op":"c","after":{"u":1,"v":2,"w":"BOI="}}`, "bad_weight"},
	{"a date", "", declared("ts", `"name":"io.debezium.time.Date"`, `{"u":1,"v":2,"ts":20443}`), "1-2:1@1766275200000"},
	{"a date by the setting", "time-format=days", `{"u":1,"v":2,"ts":20443}`, "1-2:1@1766275200000"},
	{"microseconds of 1970", "", declared("time", `"name":"io.debezium.time.MicroTimestamp"`, `{"u":1,"v":2,"time":5000}`), "1-2:1@5"},

	{"MongoDB", "", `{"after":"{\"u\":{\"$oid\":\"5f\"},\"v\":{\"$numberLong\":\"7\"},\"w\":{\"$numberDecimal\":\"12.5\"},\"ts\":{\"$date\":1766318400000}}","op":"c"}`, "5f-7:12.5@1766318400000"},
	{"MongoDB in Connect's envelope", "u-field=after.a&v-field=after.b", `{"schema":{},"payload":{"before":"{\"a\":3}","after":"{\"a\":1,\"b\":2}","op":"r"}}`, "1-2:1"},
	{"an update with no row", "", `{"after":null,"op":"u","source":{}}`, "missing_field"},
	{"a string beside an edge", "", `{"u":1,"v":2,"after":"{\"u\":3,\"v\":4}"}`, "1-2:1"},
	{"a list of edges", "", `[{"u":1,"v":2},{"u":3,"v":4}]`, "missing_field: the record is a list of edges; send one edge for each record"},
}

func TestEnvelopesAndLogicalTypes(t *testing.T) {
	decoders := map[string]*decode.Decoder{} // reused, so that one record's schema is seen not to linger
	for _, c := range enveloped {
		if decoders[c.flags] == nil {
			decoders[c.flags] = newDecoder(t, c.flags)
		}
		if got := outcome(t, decoders[c.flags], []byte(c.record)); got != c.want && !strings.HasPrefix(got, c.want+": ") {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func cloudHeaders(pairs ...string) (headers []kgo.RecordHeader) {
	for _, pair := range append(pairs, "specversion=1.0", "id=e1", "source=/offers") {
		name, value, _ := strings.Cut(pair, "=")
		headers = append(headers, kgo.RecordHeader{Key: "ce_" + name, Value: []byte(value)})
	}
	return headers
}

func TestCloudEventsInBinaryMode(t *testing.T) {
	d, headers := newDecoder(t, new(fakeRegistry).start(t)+"&window-id-field=subject"), cloudHeaders("time=2025-12-21T12:00:00Z", `subject=n"yc`)
	if got := outcome(t, d, []byte(`{"u":"a","v":"c","w":90}`), headers...); got != `a-c:90@1766318400000#e1/n"yc` {
		t.Errorf("JSON: got %q", got)
	}
	if got := outcome(t, d, avroRecord(t, offerID, offer), headers...); got != `a-9007199254740993:-12.34@1500#e1/n"yc[x y]` {
		t.Errorf("Avro: got %q", got)
	}
}

func TestAnEventsIDNamesNoEdgeUnderRemovals(t *testing.T) {
	d := newDecoderWith(t, "", decode.Options{Removal: config.Removal{Removals: true}})
	for data, want := range map[string]string{`{"u":1,"v":2}`: "1-2:1", `{"op":"remove","u":1,"v":2}`: "remove 1-2", `{"op":"remove","id":7}`: "remove -#7"} {
		if structured, binary := outcome(t, d, []byte(cloud(`"data":`+data))), outcome(t, d, []byte(data), cloudHeaders()...); structured != want || binary != want {
			t.Errorf("%s: got %q and %q, want %q", data, structured, binary, want)
		}
	}
}

func TestWhatIsSaidOfRecords(t *testing.T) {
	var said []string
	say := func(text string) { said = append(said, text) }
	d := newDecoderWith(t, "u-field=t.a&v-field=t.b", decode.Options{Warn: say, Mapped: say})
	for range 2 {
		for _, record := range []string{`{"t":{"a":1,"b":2},"fare":90,"ts":20443}`, `{"t":{"a":1,"b":2,"w":3}}`} {
			outcome(t, d, []byte(record))
			outcome(t, d.Clone(), []byte(record))
		}
	}
	if len(said) != 3 || !strings.Contains(said[0], "--time-format days") ||
		said[1] != `u = "t.a", v = "t.b", time = "ts"; no weight, so 1 (--weight-field names one); not used: "fare"` || said[2] != `u = "t.a", v = "t.b", weight = "t.w"` {
		t.Errorf("said %q", said)
	}
}

func TestKeyFormats(t *testing.T) {
	registry := new(fakeRegistry).start(t)
	for _, c := range []struct{ format, key, want string }{
		{"", `"nyc"`, `"nyc"`},
		{"string", `"nyc"`, `"nyc"`},
		{"json", "nyc", "nyc"},
		{"json", `"nyc"`, "nyc"},
		{"json", "7", "7"},
		{"json", `{"zone": 4, "city": "nyc"}`, `{"city":"nyc","zone":4}`},
		{"json", "null", ""},
		{"connect", `{"schema":{"type":"string"},"payload":"nyc"}`, "nyc"},
		{"connect", `{"schema":{"fields":[{"field":"zone",` + decimal0 + `}]},"payload":{"zone":"BOI="}}`, "1250"},
		{"avro", string(prefixed(8, "\x06nyc")), "nyc"},
		{"avro", string(prefixed(9, "\x02\x06nyc")), "nyc"},
		{"integer", "\x00\x00\x01\x00", "256"},
		{"integer", strings.Repeat("\xff", 8), "-1"},

		{"json", `{"city":`, "the key is not what --key-format says: the record is not JSON: it is cut short after 8 bytes"},
		{"integer", "256", `the key, "256", has 3 bytes, and an integer has 2, 4 or 8; for digits, give --key-format string`},
	} {
		id, err := newDecoder(t, registry+"&key-format="+c.format).WindowKey(t.Context(), []byte(c.key))
		if got := string(id); err != nil && err.Error() != c.want || err == nil && got != c.want {
			t.Errorf("%q as %s: got %q, %v; want %q", c.key, c.format, got, err, c.want)
		}
	}
}

func TestSerialisedKeysAreWarnedOf(t *testing.T) {
	warning := func(flags, key string) (said string) {
		d := newDecoderWith(t, flags, decode.Options{Warn: func(text string) { said = text }})
		if err := d.Decode(t.Context(), []byte(key), []byte(debezium), nil, new(input.Edge)); err != nil {
			t.Fatal(err)
		}
		id, _ := d.WindowKey(t.Context(), []byte(key))
		_ = d.CheckKey(id)
		return said
	}
	for _, key := range []string{`"nyc"`, `{"id":1}`, string(prefixed(8, "\x06nyc")), "\x00\x00\x00\x07"} {
		if said := warning("", key); !strings.Contains(said, "--key-format") || !strings.Contains(said, "--window-id-field or --fixed-window-id") {
			t.Errorf("%q: said %q", key, said)
		}
	}
	if said := warning("key-format=json", `{"id":1}`); !strings.Contains(said, "--fixed-window-id") {
		t.Errorf("a row's key: said %q", said)
	}
	if said := warning("", "nyc") + warning("", "{nyc}") + warning("key-format=string", `"nyc"`) + warning("key-format=json", `{"city":"nyc"}`); said != "" {
		t.Errorf("said %q", said)
	}
}

// FuzzEnvelopes checks that a record's outcome does not depend on the records before it.
func FuzzEnvelopes(f *testing.F) {
	for _, c := range enveloped {
		f.Add([]byte(c.record), []byte(`{"schema":{},"payload":{"id":1}}`), len(c.name)%2 == 0)
	}
	used := newDecoder(f, "key-format=json")
	f.Fuzz(func(t *testing.T, record, key []byte, binary bool) {
		var headers []kgo.RecordHeader
		if binary {
			headers = cloudHeaders("subject=" + string(key))
		}
		read := func(d *decode.Decoder) string {
			edge := outcome(t, d, record, headers...)
			id, err := d.WindowKey(t.Context(), key)
			return fmt.Sprint(edge, string(id), err)
		}
		if got, want := read(used), read(used.Clone()); got != want {
			t.Fatalf("got %q, and from a new decoder %q", got, want)
		}
	})
}
