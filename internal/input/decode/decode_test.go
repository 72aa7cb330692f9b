package decode_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/testkit/inputtest"
)

func newDecoder(tb testing.TB, flags string) *decode.Decoder {
	tb.Helper()
	return newDecoderWith(tb, flags, decode.Options{})
}

func newDecoderWith(tb testing.TB, flags string, options decode.Options) *decode.Decoder {
	tb.Helper()
	var settings config.Records
	if err := config.Load(&settings, inputtest.Flags(flags), nil); err != nil {
		tb.Fatal(err)
	}
	d, err := decode.New(settings, options)
	if err != nil {
		tb.Fatal(err)
	}
	return d
}

// outcome gives an edge, the name of a skip, or a refusal's reason and detail.
func outcome(t *testing.T, d *decode.Decoder, record []byte, headers ...kgo.RecordHeader) string {
	t.Helper()
	var e input.Edge
	err := d.Decode(t.Context(), nil, record, headers, &e)
	switch refusal, refused := errors.AsType[*input.Refusal](err); {
	case err == nil:
		return inputtest.Format(&e)
	case refused:
		return fmt.Sprintf("%s: %s", refusal.Reason, refusal.Detail)
	case errors.Is(err, decode.ErrTombstone):
		return "tombstone"
	case errors.Is(err, decode.ErrDelete):
		return "delete"
	}
	return "retry: " + err.Error()
}

const (
	plain    = `{"u":"driver-17","v":"rider-4","w":12.5,"ts":1766318400000,"id":"offer-991"}`
	debezium = `{"before":null,"after":{"src":1,"dst":2,"weight":3},"source":{"db":"x","ts_ms":1766318400000},"op":"c","ts_ms":1766318400999}`
)

var accepted = []struct{ name, flags, record, want string }{
	{"own format", "", plain, "driver-17-rider-4:12.5@1766318400000#offer-991"},
	{"least", "", "\ufeff { \"v\" : 2 ,\n\"u\":\"1\" } ", "1-2:1"},
	{"64-bit ids", "", `{"u":18446744073709551615,"v":-9007199254740993,"id":9007199254740993}`, "18446744073709551615--9007199254740993:1#9007199254740993"},
	{"integers from a data frame", "", `{"u":7.0,"v":"7.0"}`, "7-7.0:1"},
	{"quoted numbers", "", `{"u":"a","v":"b","w":" -2.5e1","ts":"1766318400"}`, "a-b:-25@1766318400000"},
	{"a counter that passes a date", "time-format=auto", `{"u":"a","v":"b","ts":20240102}`, "a-b:1@20240102000"},
	{"escapes", "", `{"\u0075":"a\"\n\ud83d\ude00","v":"\u00e9\/"}`, "a\"\n😀-é/:1"},
	{"usual names in any case", "", `{"Source":"a","TARGET":"b","Weight":2,"timeStamp":"2025-12-21T12:00:00Z","ID":5}`, "a-b:2@1766318400000#5"},
	{"names count in pairs", "", `{"source":"web","from":"a","to":"b"}`, "a-b:1"},
	{"own names win", "", `{"from":"x","to":"y","weight":9,"U":"z","u":"a","v":"b","w":2}`, "a-b:2"},
	{"an evident time", "", `{"u":1,"v":2,"time":1766318400}`, "1-2:1@1766318400000"},
	{"a duration is no time", "", `{"u":1,"v":2,"time":12.5}`, "1-2:1"},
	{"nulls", "", `{"u":1,"v":2,"ts":null,"id":null,"tags":null,"vertices":null}`, "1-2:1"},
	{"nested names are not usual", "", `{"u":1,"v":2,"meta":{"w":5,"u":3},"list":[{"w":6}]}`, "1-2:1"},
	{"paths", "u-field=trip.driver.id&v-field=$.trip.stops[1].Rider&weight-field=fare&window-id-field=city&id-field=none",
		`{"id":{},"trip":{"driver":{"id":7},"stops":[{"rider":"x"},{"rider":"y"}]},"fare":"3","w":9,"city":"nyc"}`, "7-y:3/nyc"},
	{"keys with dots", "u-field=id.orig_h&v-field=id.resp_h", `{"id.orig_h":"a","id.resp_h":"b"}`, "a-b:1"},
	{"one end named", "u-field=driver", `{"driver":"a","to":"b"}`, "a-b:1"},
	{"positions", "u-field=1&v-field=2&weight-field=3", `["a","b",4]`, "a-b:4"},
	{"hyperedge", "", `{"vertices":["a", 7 ,"c","7"],"w":3,"tags":["x",1,"x"]}`, "a-7-c:3[x 1]"},
	{"one vertex", "vertices-field=group", `{"group":["a"],"tags":"solo"}`, "a-a:1[solo]"},
	{"Connect", "", `{"schema":{"type":"struct","fields":[]},"payload":{"u":"a","v":"b","w":2}}`, "a-b:2"},
	{"a payload that is data", "", `{"u":"a","v":"b","payload":{"u":"x","v":"y","w":5},"op":"d"}`, "a-b:1"},
	{"Debezium", "", debezium, "1-2:3"},
	{"Debezium in Connect", "time-field=source.ts_ms", `{"schema":{},"payload":` + debezium + `}`, "1-2:3@1766318400000"},
	{"paths through the envelope", "u-field=payload.after.dst&v-field=after.src", `{"schema":{},"payload":` + debezium + `}`, "2-1:3"},
	{"Confluent prefix", "", "\x00\x00\x00\x00\x07" + `{"u":"a","v":"b"}`, "a-b:1"},
	{"Connect tombstone", "", `{"schema":null,"payload":null}`, "tombstone"},
	{"Debezium delete", "", `{"before":{"u":1,"v":2},"after":null,"op":"d"}`, "delete"},
	{"Debezium truncation", "", `{"schema":{},"payload":{"op":"t","source":{}}}`, "delete"},
	{"flattened delete", "", `{"u":1,"v":2,"__deleted":"true"}`, "delete"},
	{"flattened insert", "", `{"u":1,"v":2,"__deleted":"false"}`, "1-2:1"},
}

func TestRecords(t *testing.T) {
	for _, c := range accepted {
		if got := outcome(t, newDecoder(t, c.flags), []byte(c.record)); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
	if got := outcome(t, newDecoder(t, ""), nil); got != "tombstone" {
		t.Errorf("no value: got %q", got)
	}
}

func TestARecordLeavesNothingForTheNext(t *testing.T) {
	d := newDecoder(t, "")
	for _, before := range accepted {
		for _, c := range accepted {
			outcome(t, d, []byte(before.record))
			if got := outcome(t, d, []byte(c.record)); c.flags == "" && got != c.want {
				t.Fatalf("%s after %s: got %q, want %q", c.name, before.name, got, c.want)
			}
		}
	}
}

func list(n int) string {
	return strings.ReplaceAll(fmt.Sprint(func() (numbers []int) {
		for i := range n {
			numbers = append(numbers, i)
		}
		return numbers
	}()), " ", ",")
}

func nested(depth int) string {
	return `{"u":1,"v":2,"x":` + strings.Repeat("[", depth-1) + strings.Repeat("]", depth-1) + "}"
}

func TestRefusalsNameTheirCure(t *testing.T) {
	for _, c := range []struct {
		flags, record string
		reason        input.Reason
		mention       string
	}{
		{"", ``, input.Malformed, "empty"},
		{"", `a,b,1`, input.Malformed, "byte 1"},
		{"", `{"u":1,"v":2`, input.Malformed, "cut short"},
		{"", `{"u":1,"v":2}{}`, input.Malformed, "byte 14"},
		{"", `null`, input.Malformed, "not a JSON object"},
		{"", `{"driver":1,"rider":2}`, input.MissingField, `--u-field and --v-field (its fields: "driver", "rider")`},
		{"", `[1,2]`, input.MissingField, "--u-field 1"},
		{"weight-field=fair", `{"u":1,"v":2,"fare":3}`, input.MissingField, "--weight-field"},
		{"time-field=at", `{"u":1,"v":2,"at":null}`, input.MissingField, "--time-field"},
		{"window-id-field=city", `{"u":1,"v":2,"city":""}`, input.MissingField, "--window-id-field"},
		{"", `{"src":1,"dst":2,"from":3,"to":4}`, input.AmbiguousField, "--u-field"},
		{"", `{"u":1,"v":2,"vertices":[3,4]}`, input.AmbiguousField, "--vertices-field"},
		{"", `{"u":1,"v":2,"w":1,"w":2}`, input.AmbiguousField, "twice"},
		{"", `{"u":1.5,"v":2}`, input.BadName, "integer"},
		{"", `{"u":null,"v":2}`, input.BadName, "integer"},
		{"", `{"u":"","v":2}`, input.BadName, "empty"},
		{"", "{\"u\":\"\xff\",\"v\":2}", input.BadName, "UTF-8"},
		{"", `{"u":"\ud800","v":2}`, input.BadName, "UTF-8"},
		{"", `{"vertices":[]}`, input.BadName, "empty"},
		{"", `{"u":1,"v":2,"id":{"a":1}}`, input.BadName, "--id-field none"},
		{"", `{"u":1,"v":2,"tags":{"a":1}}`, input.BadName, "--tags-field none"},
		{"", `{"u":1,"v":2,"w":null}`, input.BadWeight, "null"},
		{"", `{"u":1,"v":2,"w":"NaN"}`, input.BadWeight, "finite"},
		{"", `{"after":{"u":1,"v":2,"w":"BNI="},"op":"c"}`, input.BadWeight, "decimal.handling.mode"},
		{"", `{"u":1,"v":2,"ts":"soon"}`, input.BadTime, "--time-format"},
		{"", `{"u":1,"v":2,"ts":"01/02/2024"}`, input.AmbiguousTime, "--time-format dmy"},
		{"", "\x00\x00\x00\x00\x07\x02a\x02b", input.UnknownSchema, "--schema-registry"},
		{"max-record-bytes=64", plain, input.RecordTooLarge, "--max-record-bytes"},
		{"", `{"u":"` + strings.Repeat("n", 1025) + `","v":2}`, input.NameTooLong, "--max-name-bytes"},
		{"", nested(65), input.TooDeep, "--max-depth"},
		{"", strings.Repeat("[", 1<<20), input.TooDeep, "--max-depth"},
		{"", `{"vertices":` + list(65) + `}`, input.TooManyVertices, "64"},
		{"", `{"u":1,"v":2,"tags":` + list(65) + `}`, input.TooManyTags, "64"},
		{"", `{"u":1,"v":2,"w":-1.1e100}`, input.WeightTooLarge, "1e+100"},
	} {
		got := outcome(t, newDecoder(t, c.flags), []byte(c.record))
		if !strings.HasPrefix(got, string(c.reason)+": ") || !strings.Contains(got, c.mention) || !utf8.ValidString(got) {
			t.Errorf("%.70q: got %q, want %s and %q", c.record, got, c.reason, c.mention)
		}
	}
}

func TestRecordsAtTheLimitsPass(t *testing.T) {
	d := newDecoder(t, "")
	for _, record := range []string{
		nested(64),
		`{"vertices":` + list(64) + `,"tags":` + list(64) + `}`,
		`{"u":"` + strings.Repeat("n", 1024) + `","v":2,"w":1e100}`,
		plain + strings.Repeat(" ", 1<<20-len(plain)),
	} {
		if err := d.Decode(t.Context(), nil, []byte(record), nil, new(input.Edge)); err != nil {
			t.Errorf("%.40s: %v", record, err)
		}
	}
}

func TestNoAllocationForAnEdge(t *testing.T) {
	check := func(name, flags, text string) {
		d, record, e, ctx := newDecoder(t, flags), []byte(text), new(input.Edge), t.Context()
		if n := testing.AllocsPerRun(20, func() { _ = d.Decode(ctx, nil, record, nil, e) }); n != 0 {
			t.Errorf("%s: %v allocations", name, n)
		}
	}
	for _, c := range accepted {
		check(c.name, c.flags, c.record)
	}
	check("a pattern", "time-format=%d/%m/%Y %H:%M", `{"u":1,"v":2,"w":0.12345678901234567,"ts":"01/02/2024 10:30"}`)
	check("a month's name", "", `{"u":1,"v":2,"ts":"Sun, 21 Dec 2025 12:00:00 GMT"}`)
}

func TestKeysStayDistinct(t *testing.T) {
	keys := []string{"nyc", "é", "\xff", "\xfe", "\ufffd", "hex:ff", "hex:6865783a6666", "hex:FF", "hex:61", "a"}
	seen := map[string]string{}
	for _, key := range keys {
		id := decode.WindowID([]byte(key))
		if other, taken := seen[id]; taken || !utf8.ValidString(id) {
			t.Errorf("%q gives %q, as %q does, or not UTF-8", key, id, other)
		}
		seen[id] = key
	}
	if seen["é"] != "é" || seen["hex:ff"] != "\xff" {
		t.Errorf("the ids are %q", seen)
	}
	d := newDecoder(t, "max-name-bytes=3")
	if d.CheckKey([]byte("nyc")) != nil || d.CheckKey([]byte("oslo")) == nil {
		t.Error("the limit on keys is not 3 bytes")
	}
}

func BenchmarkDecode(b *testing.B) {
	record := []byte(plain)
	b.Run("slidematch", func(b *testing.B) {
		d, e, ctx := newDecoder(b, ""), new(input.Edge), b.Context()
		for b.Loop() {
			if err := d.Decode(ctx, nil, record, nil, e); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("encoding-json", func(b *testing.B) {
		var e struct {
			U, V, ID string
			W        float64
			TS       int64
		}
		for b.Loop() {
			if err := json.Unmarshal(record, &e); err != nil {
				b.Fatal(err)
			}
		}
	})
}
