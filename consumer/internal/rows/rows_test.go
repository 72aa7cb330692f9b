package rows

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"testing"

	"github.com/slidematch/slidematch/internal/input/decode"
)

// A window that holds its last 50 records must keep the set small, and a restored set must equal the live one.
func TestASetStaysBoundedAndIsRestored(t *testing.T) {
	const held = 50
	random, table := rand.New(rand.NewPCG(1, 2)), new(Table)
	live := table.NewSet("nyc")
	var checkpoint []byte
	var journals [][]byte
	for seq := int64(1); seq <= 3000; seq++ {
		if live.SweepDue() {
			live.Sweep(func(_ string, at int64) bool { return at >= seq-held })
		}
		switch name := fmt.Sprint("row-", seq-random.Int64N(20)); {
		case seq%700 == 0:
			live.Truncate(decode.LogPlace{Offset: uint64(seq - 10)})
		case table.Find([]byte(name)) != nil && seq%3 == 0:
			live.Delete(name)
		default:
			live.Put(name, Row{IDBytes: 1, Seq: seq, Place: decode.LogPlace{Offset: uint64(seq), Time: seq}})
		}
		if table.Len() > 2*held || table.Len() != len(live.rows) {
			t.Fatalf("at %d the table has %d rows, and its set %d", seq, table.Len(), len(live.rows))
		}
		journals = append(journals, live.TakeJournal([]byte("the window's")))
		if random.IntN(40) == 0 {
			checkpoint, journals = live.AppendCheckpoint(nil), nil
		}
		restored, err := new(Table).Restore("nyc", checkpoint, journals)
		if err != nil || !maps.Equal(restored.rows, live.rows) || restored.kept != live.kept {
			t.Fatalf("at %d: %v: restored %+v, want %+v", seq, err, restored, live)
		}
	}
	live.Release()
	if table.Len() != 0 {
		t.Errorf("%d rows outlive their window id", table.Len())
	}
}
