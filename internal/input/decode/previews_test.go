package decode_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/testkit/inputtest"
)

// nearlyAlike returns records of one form, with other forms, faults, headers and gaps among them.
func nearlyAlike(r *rand.Rand, form string) (records []*kgo.Record) {
	for offset := int64(0); len(records) < 300; offset += 1 + r.Int64N(2) {
		record := &kgo.Record{Offset: offset, Value: []byte(strings.Replace(form, `"a"`, fmt.Sprintf(`"a%d"`, offset), 1))}
		switch r.IntN(12) {
		case 0:
			record.Value = []byte(flatRecords[r.IntN(len(flatRecords))])
		case 1:
			record.Value[r.IntN(len(record.Value))] = `"\0 x`[r.IntN(5)]
		case 2:
			record.Value = nil
		case 3:
			record.Headers = []kgo.RecordHeader{{Key: "ce_specversion", Value: []byte("1.0")}, {Key: "ce_time", Value: []byte("2024-05-05T00:00:00Z")}}
		}
		records = append(records, record)
	}
	return records
}

func recordOutcome(t *testing.T, d *decode.Decoder, record *kgo.Record) string {
	var e input.Edge
	if err := d.DecodeRecord(t.Context(), record.Key, record, &e); err != nil {
		return err.Error()
	}
	return inputtest.Format(&e)
}

func TestAPreviewChangesNoEdge(t *testing.T) {
	t.Parallel()
	r := rand.New(rand.NewPCG(1, 1))
	for _, flags := range templateMappings {
		for _, form := range flatRecords {
			plain := newDecoder(t, flags)
			previewing, records := plain.Clone(), nearlyAlike(r, form)
			outcome(t, previewing, []byte(form))
			previewing.Use(previewing.Preview(records))
			for i, record := range records {
				for range 1 + i%2 { // a record that is put off comes again
					if got, want := recordOutcome(t, previewing, record), recordOutcome(t, plain, record); got != want {
						t.Fatalf("under %q, %s gives %s, and without a preview %s", flags, record.Value, got, want)
					}
				}
			}
		}
	}
}

func TestAPreviewedRecordIsNotReadAgain(t *testing.T) {
	d, record := newDecoder(t, ""), &kgo.Record{Value: []byte(flatRecords[0])}
	want := outcome(t, d, record.Value)
	d.Use(d.Preview([]*kgo.Record{record}))
	record.Value[0] = '?'
	if got := recordOutcome(t, d, record); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
