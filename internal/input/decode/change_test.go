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
)

var changes = []struct{ name, flags, key, value, want string }{
	{"create", "", `{"no":7}`, envelope("c", "null", row), "a-b:5" + at + "#7"},
	{"a key in Connect's envelope", "", `{"schema":{},"payload":{"no":7}}`, envelope("r", "null", row), "a-b:5" + at + "#7"},
	{"a key of two columns", "", `{"a":1,"b":2}`, envelope("c", "null", row), "a-b:5" + at + `#{"a":1,"b":2}`},
	{"a key of plain text", "", `offer-7`, envelope("c", "null", row), "a-b:5" + at + "#offer-7"},
	{"a named field wins", "id-field=city", `{"no":7}`, envelope("c", "null", row), "a-b:5" + at + "#nyc"},
	{"the key of a plain record is no id", "", `{"no":7}`, row, "a-b:5"},
	{"update", "", `{"no":7}`, envelope("u", "null", row), "a-b:5" + at + "#7"},
	{"update with no key", "", "", envelope("u", `{"u":"a","v":"c"}`, row), "remove a-c" + at + ", a-b:5" + at},
	{"update with nothing to go by", "", "", envelope("u", "null", row), "unroutable: REPLICA IDENTITY FULL"},
	{"move", byCity, `{"no":7}`, envelope("u", row, movedRow), "remove -" + at + "#7/nyc, a-b:5" + at + "#7/oslo"},
	{"update that may be a move", byCity, `{"no":7}`, envelope("u", `{"no":7}`, row), "a-b:5" + at + "#7/nyc, warning: REPLICA IDENTITY FULL"},
	{"delete", "", `{"no":7}`, envelope("d", `{"no":7}`, "null"), "remove -" + at + "#7"},
	{"delete with no key", byCity, "", envelope("d", row, "null"), "remove a-b" + at + "/nyc"},
	{"delete with no window id", byCity, `{"no":7}`, envelope("d", `{"no":7,"city":""}`, "null"), "unroutable: REPLICA IDENTITY FULL"},
	{"truncate", byCity, "", `{"source":{"ts_ms":1766318400000},"op":"t","ts_ms":1766318400999}`, "truncate -" + at},
	{"flattened row", "", `{"no":7}`, `{"u":"a","v":"b","__deleted":"false"}`, "a-b:1#7"},
	{"flattened delete", byCity, `{"no":7}`, `{"no":7,"city":"nyc","__deleted":"true"}`, "remove -#7/nyc"},
	{"flattened op", "", `{"no":7}`, `{"no":7,"__op":"d"}`, "remove -#7"},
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
