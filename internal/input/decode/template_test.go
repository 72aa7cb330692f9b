package decode_test

import (
	"bytes"
	"testing"

	"github.com/slidematch/slidematch/internal/input/decode"
)

var templateMappings = []string{"", "window-id-field=city", "u-field=op v-field=id", "id-field=none time-field=at", "u-field=u v-field=u"}

var flatRecords = []string{
	`{"u":"a","v":"b","w":1.5}`,
	`{"u":7,"v":8.0,"ts":1700000000,"id":"x","city":"oslo"}`,
	`{ "U" : "a", "v":"b", "time":"2024-01-01T00:00:00Z", "note":"n", "at":17 }`,
	`{"u":"a","v":"b","op":"add","id":"c"}`,
	`{"source":"a","target":"b","weight":"2","timestamp":5}`,
}

// expectNoMemory holds a decoder that has seen the first record to a fresh one.
func expectNoMemory(t *testing.T, model *decode.Decoder, first, second []byte) {
	t.Helper()
	used := model.Clone()
	outcome(t, used, first)
	if got, want := outcome(t, used, second), outcome(t, model.Clone(), second); got != want {
		t.Fatalf("after %s, %s gives %s, and alone %s", first, second, got, want)
	}
}

func TestARecordIsReadAlikeAfterOneOfNearlyItsForm(t *testing.T) {
	t.Parallel()
	for _, flags := range templateMappings[:3] {
		model := newDecoder(t, flags)
		for _, text := range flatRecords {
			record := []byte(text)
			for at := range record {
				expectNoMemory(t, model, record, record[:at+1])
				for _, put := range []string{"", `"`, `\n`, "0", "\xff"} {
					expectNoMemory(t, model, record, bytes.Join([][]byte{record[:at], record[at+1:]}, []byte(put)))
				}
			}
		}
	}
}

func FuzzARecordIsReadAlikeAfterAnyOther(f *testing.F) {
	var models []*decode.Decoder
	for i, flags := range templateMappings {
		models = append(models, newDecoder(f, flags))
		for _, record := range flatRecords {
			f.Add(uint8(i), []byte(record), []byte(record))
		}
	}
	f.Add(uint8(0), []byte(flatRecords[3]), []byte(`{"u":"a","v":"b","op":"remove","id":"c"}`))
	f.Fuzz(func(t *testing.T, mapping uint8, first, second []byte) {
		expectNoMemory(t, models[int(mapping)%len(models)], first, second)
	})
}
