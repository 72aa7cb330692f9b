package decode_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/testkit/inputtest"
)

func envelope(op, before, after string) string {
	return fmt.Sprintf(`{"before":%s,"after":%s,"source":{"table":"offers","ts_ms":1766318400000},"op":%q,"ts_ms":1766318400999}`, before, after, op)
}

const (
	row      = `{"no":7,"u":"a","v":"b","w":5,"city":"nyc"}`
	movedRow = `{"no":7,"u":"a","v":"b","w":5,"city":"oslo"}`
	byCity   = "window-id-field=city"
	at       = "@1766318400000"
	flat     = ", warning: drops each truncate"
)

var changes = []struct{ name, flags, key, value, want string }{
	{"create", "", `{"no":7}`, envelope("c", "null", row), "a-b:5" + at + "#7"},
	{"a key in Connect's envelope", "", `{"schema":{},"payload":{"no":7}}`, envelope("r", "null", row), "a-b:5" + at + "#7"},
	{"a key of two columns", "", `{"a":1,"b":2}`, envelope("c", "null", row), "a-b:5" + at + `#{"a":1,"b":2}`},
	{"a key of plain text", "", `offer-7`, envelope("c", "null", row), "a-b:5" + at + "#offer-7"},
	{"a named field wins", "id-field=city", `{"no":7}`, envelope("c", "null", row), "a-b:5" + at + "#nyc"},
	{"a plain row", "", `{"no":7}`, row, "a-b:5#7" + flat},
	{"a plain row in Connect's envelope", "", `{"schema":{},"payload":{"no":7}}`, `{"schema":{},"payload":` + row + `}`, "a-b:5#7" + flat},
	{"a plain row keyed by its ends", "", `{"u":"a","v":"b"}`, row, `a-b:5#{"u":"a","v":"b"}` + flat},
	{"a plain row keyed by id and window id", byCity, `{"id":7,"city":"nyc"}`, `{"id":7,"u":"a","v":"b","city":"nyc"}`, `a-b:1#{"id":7,"city":"nyc"}/nyc` + flat},
	{"and its removal", byCity, `{"id":7,"city":"nyc"}`, `{"op":"remove","id":7,"city":"nyc"}`, `remove -#{"id":7,"city":"nyc"}/nyc`},
	{"a plain record with an id of its own", "", `{"no":7}`, `{"no":7,"id":3,"u":"a","v":"b"}`, "a-b:1#3" + flat},
	{"keyed by one end", "", `{"u":"a"}`, row, "a-b:5"},
	{"keyed by the window id", byCity, `{"city":"nyc"}`, row, "a-b:5/nyc"},
	{"keyed by one end and the window id", byCity, `{"v":"b","city":"nyc"}`, row, "a-b:5/nyc"},
	{"keyed by what is no column", "", `{"shard":7}`, row, "a-b:5"},
	{"keyed by another value", "", `{"no":8}`, row, "a-b:5"},
	{"a plain row with no ids wanted", "id-field=none", `{"no":7}`, row, "a-b:5"},
	{"keyed by a number", "", `7`, row, "a-b:5"},
	{"update", "", `{"no":7}`, envelope("u", "null", row), "a-b:5" + at + "#7"},
	{"update with no key", "", "", envelope("u", `{"u":"a","v":"c"}`, row), "remove a-c" + at + ", a-b:5" + at},
	{"update with nothing to go by", "", "", envelope("u", "null", row), "unroutable: REPLICA IDENTITY FULL"},
	{"move", byCity, `{"no":7}`, envelope("u", row, movedRow), "remove -" + at + "#7/nyc, a-b:5" + at + "#7/oslo"},
	{"update that may be a move", byCity, `{"no":7}`, envelope("u", `{"no":7}`, row), "a-b:5" + at + "#7/nyc, warning: REPLICA IDENTITY FULL"},
	{"delete", "", `{"no":7}`, envelope("d", `{"no":7}`, "null"), "remove -" + at + "#7"},
	{"delete with no key", byCity, "", envelope("d", row, "null"), "remove a-b" + at + "/nyc"},
	{"delete with no window id", byCity, `{"no":7}`, envelope("d", `{"no":7,"city":""}`, "null"), "unroutable: REPLICA IDENTITY FULL"},
	{"truncate", byCity, "", `{"source":{"ts_ms":1766318400000},"op":"t","ts_ms":1766318400999}`, "truncate -" + at},
	{"flattened row", "", `{"no":7}`, `{"u":"a","v":"b","__deleted":"false"}`, "a-b:1#7" + flat},
	{"flattened delete", byCity, `{"no":7}`, `{"no":7,"city":"nyc","__deleted":"true"}`, "remove -#7/nyc" + flat},
	{"flattened op", "", `{"no":7}`, `{"no":7,"__op":"d"}`, "remove -#7" + flat},
	{"flattened delete without schemas", "", `{"no":7}`, "null", "remove -#7"},
	{"null with no key", "", "", "null", "malformed: not a JSON object"},
	{"delete under the default identity", byCity, `{"no":7}`, envelope("d", `{"no":7,"u":"","v":0,"w":0.0,"city":0}`, "null"), "unroutable: REPLICA IDENTITY FULL"},
	{"the same with a default weight", byCity, `{"no":7}`, envelope("d", `{"no":7,"u":"","v":0,"w":1,"city":0}`, "null"), "remove -" + at + "#7/0, warning: for its window id"},
	{"delete in the window id 0", byCity, `{"no":7}`, envelope("d", `{"no":7,"u":"a","v":"b","w":5,"city":0}`, "null"), "remove -" + at + "#7/0"},
	{"an identity without the key", "", `{"no":0}`, envelope("d", `{"no":0,"u":"a","v":"b","w":0}`, "null"), "remove -" + at + "#0, warning: for its key"},
	{"an id that is not in the key", "id-field=ref", `{"no":7}`, envelope("d", `{"no":7,"ref":0,"u":0,"v":0,"w":0}`, "null"), "unroutable: REPLICA IDENTITY FULL"},
	{"an update that may change such an id", "id-field=city", `{"no":7}`, envelope("u", "null", row), "a-b:5" + at + "#nyc, warning: changes the id"},
	{"tombstone", "", `{"no":7}`, "", "remove -#7"},
	{"tombstone with a window id", byCity + "&id-field=no", `{"no":7,"city":"nyc"}`, "", "remove -#7/nyc"},
	{"tombstone with none", byCity, `{"no":7}`, "", "unroutable: put that in the key"},
	{"a letter outside an envelope", "", "", `{"op":"d","u":"a","v":"b"}`, "bad_op: unknown"},
	{"an op twice", "", "", `{"op":"add","op":"remove","u":"a","v":"b"}`, "ambiguous_field: twice"},
	{"an op that means something else", "op-field=none", "", `{"op":"delete","u":"a","v":"b"}`, "a-b:1"},
	{"other names of ends", "", "", `{"op":"leave","target":"b"}`, "leave -b"},
}

func TestChangeEvents(t *testing.T) {
	for _, c := range changes {
		var warnings string
		if strings.Contains(c.value, "ts_ms") {
			c.flags += "&time-field=source.ts_ms"
		}
		d := newDecoderWith(t, c.flags, decode.Options{Removal: config.Removal{Removals: true}, RowKeys: true, Warn: func(text string) { warnings += ", warning: " + text }})
		var e input.Edge
		var value []byte
		if c.value != "" {
			value = []byte(c.value)
		}
		err := d.Decode(t.Context(), []byte(c.key), value, nil, &e)
		got := inputtest.Format(&e) + warnings
		if refusal, refused := errors.AsType[*input.Refusal](err); refused {
			got = fmt.Sprint(refusal.Reason, ": ", refusal.Detail)
		} else if prior := d.Prior(); prior != nil {
			got = inputtest.Format(prior) + ", " + got
		}
		start, phrase, loose := strings.Cut(c.want, ": ")
		if got != c.want && (!loose || !strings.HasPrefix(got, start) || !strings.Contains(got, phrase)) {
			t.Errorf("%s:\n got %s (%v)\nwant %s", c.name, got, err, c.want)
		}
	}
}

func TestRowsThatMayBeInAnyWindowID(t *testing.T) {
	for _, c := range []struct {
		key, value string
		untraced   bool
	}{
		{`{"no":7}`, envelope("c", "null", row), false},
		{`{"no":7}`, envelope("u", "null", row), true},
		{`{"no":7}`, envelope("u", row, movedRow), false},
		{`{"no":7}`, envelope("u", `{"no":7,"u":"c","v":"","w":0,"city":"lima"}`, row), true},
		{`{"no":7}`, envelope("d", row, "null"), false},
		{`{"no":7}`, envelope("d", `{"no":7,"u":"","v":"","w":1,"city":"a default"}`, "null"), true},
		{`{"u":"a","v":"b"}`, envelope("d", `{"u":"a","v":"b","w":1,"city":"a default"}`, "null"), true},
		{`{"no":7}`, row, true},
		{`{"no":7}`, "null", true},
		{`{"no":7,"city":"nyc"}`, row, false},
	} {
		d := newDecoderWith(t, byCity, decode.Options{Removal: config.Removal{Removals: true}, RowKeys: true})
		d.TraceRows(true)
		if err := d.Decode(t.Context(), []byte(c.key), []byte(c.value), nil, new(input.Edge)); err != nil || d.Change().Untraced != c.untraced {
			t.Errorf("%s, %s: got %+v, %v", c.key, c.value, d.Change(), err)
		}
	}
}

func TestChangesAreOrderedAgainstATruncate(t *testing.T) {
	d := newDecoderWith(t, "", decode.Options{Removal: config.Removal{Removals: true}})
	placeOf := func(source string) decode.LogPlace {
		if err := d.Decode(t.Context(), nil, []byte(`{"op":"t","source":{`+source+`}}`), nil, new(input.Edge)); err != nil {
			t.Fatal(err)
		}
		return d.Change().Place
	}
	for _, c := range []struct {
		change, truncate string
		want             decode.Order
	}{
		{`"lsn":9`, `"lsn":10`, decode.Before},
		{`"lsn":9007199254740993`, `"lsn":9007199254740992`, decode.After},
		{`"lsn":null`, `"lsn":10`, decode.Unknown},
		{`"file":"mysql-bin.000003","pos":154`, `"file":"mysql-bin.000003","pos":99`, decode.After},
		{`"file":"db.1-bin.999999","pos":5000000000`, `"file":"db.1-bin.1000000","pos":4`, decode.Before},
		{`"file":"","pos":0`, `"file":"mysql-bin.000003","pos":99`, decode.Unknown},
		{`"lsn":9,"ts_ms":61000`, `"lsn":10,"ts_ms":1000`, decode.Before},  // the truncate waited for its lock
		{`"lsn":9,"ts_ms":9000000`, `"lsn":10,"ts_ms":1000`, decode.After}, // the database was moved
		{`"scn":"9","ts_ms":1000`, `"scn":"10","ts_ms":2000`, decode.Unknown},
	} {
		if got := placeOf(c.change).Against(placeOf(c.truncate)); got != c.want {
			t.Errorf("%s against %s: got %d", c.change, c.truncate, got)
		}
	}
}

func TestUpdatesWithoutRemovalsWarnOnce(t *testing.T) {
	var warnings []string
	d := newDecoderWith(t, "", decode.Options{Warn: func(text string) { warnings = append(warnings, text) }})
	for _, decoder := range []*decode.Decoder{d, d, d.Clone()} {
		if got := outcome(t, decoder, []byte(envelope("u", row, movedRow))); got != "a-b:5" {
			t.Error(got)
		}
	}
	if len(warnings) != 1 || !strings.Contains(warnings[0], "--removals") {
		t.Errorf("warnings: %q", warnings)
	}
}
