package decode_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/slidematch/slidematch/internal/input"
)

// FuzzAgainstEncodingJSON holds the scanner to the standard library: the same
// texts are JSON, and an edge has the values that it finds.
func FuzzAgainstEncodingJSON(f *testing.F) {
	for _, c := range accepted {
		f.Add([]byte(c.record))
	}
	for _, seed := range []string{`{"u":01}`, `{"u":1.}`, `{"a":[1,]}`, `{"a":"\x"}`, "{\"a\":\"12345678\t\"}", `{"a":tru}`, `{,}`, `{"a":1e+}`, `{"a":1,}`} {
		f.Add([]byte(seed))
	}
	d := newDecoder(f, "")
	f.Fuzz(func(t *testing.T, record []byte) {
		var e input.Edge
		err := d.DecodeJSON(record, &e)
		var reason input.Reason
		if refusal, ok := errors.AsType[*input.Refusal](err); ok {
			if reason = refusal.Reason; !slices.Contains(input.Reasons, reason) || !utf8.ValidString(refusal.Detail) {
				t.Fatalf("refused with %q: %q", reason, refusal.Detail)
			}
		}
		record = bytes.TrimPrefix(record, []byte("\ufeff"))
		valid := json.Valid(record) && bytes.ContainsAny(bytes.TrimSpace(record)[:1], "{[")
		if reason != input.TooDeep && valid == (reason == input.Malformed) {
			t.Fatalf("encoding/json finds it valid: %v; we say %v", valid, err)
		}
		var object map[string]any
		reference := json.NewDecoder(bytes.NewReader(record))
		reference.UseNumber()
		if err != nil || reference.Decode(&object) != nil || object["u"] == nil || object["v"] == nil {
			return
		}
		d.Describe()
		for key, got := range map[string][]byte{"u": e.U, "v": e.V, "id": e.ID} {
			want, _ := object[key].(string)
			if number, ok := object[key].(json.Number); ok {
				want, _, _ = strings.Cut(number.String(), ".")
			}
			if object[key] != nil && string(got) != want {
				t.Fatalf("%s is %q, want %q", key, got, want)
			}
		}
		if number, ok := object["w"].(json.Number); ok {
			if want, _ := number.Float64(); math.Float64bits(want) != math.Float64bits(e.W) {
				t.Fatalf("w is %v, want %v", e.W, want)
			}
		}
	})
}

// FuzzWhatEncodingJSONWrites checks the other direction: no good edge is refused.
func FuzzWhatEncodingJSONWrites(f *testing.F) {
	f.Add("driver <17>", "ri\"der\u2028\x00😀", 12.5)
	d := newDecoder(f, "")
	f.Fuzz(func(t *testing.T, u, v string, w float64) {
		record, err := json.MarshalIndent(map[string]any{"u": u, "v": v, "w": w, "x" + u + "!": []any{v, nil}}, "", " ")
		if err != nil || u == "" || v == "" || len(u+v) > 1024 || !utf8.ValidString(u) || !utf8.ValidString(v) || math.Abs(w) > 1e100 {
			return
		}
		var e input.Edge
		if err := d.DecodeJSON(record, &e); err != nil || string(e.U) != u || string(e.V) != v || e.W != w {
			t.Fatalf("%s gave %q %q %v, %v", record, e.U, e.V, e.W, err)
		}
	})
}
