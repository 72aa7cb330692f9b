package window_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
)

// Records are out of order by up to the grace, so a clear finds some of those that it spares held, and some waiting.
func TestAClearLeavesWhatItSpares(t *testing.T) {
	t.Parallel()
	const timed = "window=1h hop=20ms grace=100ms"
	for _, flags := range []string{"window=all hop=1", "window=500 hop=1", timed + " order=arrival", timed + " order=time", "window=2h hop=1h assign=true order=time"} {
		for _, market := range []string{"removals=true", "rule=1"} {
			for seed := range uint64(3) {
				t.Run(fmt.Sprint(flags, " ", market, " ", seed), func(t *testing.T) { spareAtRandom(t, flags+" "+market, seed) })
			}
		}
	}
}

func spareAtRandom(t *testing.T, flags string, seed uint64) {
	plan, random := newPlan(t, "%s", flags), rand.New(rand.NewPCG(seed, 0))
	records := config.Default[config.Records]()
	records.TimeFormat = "ms"
	decoder, err := decode.New(records, decode.Options{Removal: config.Removal{Removals: true}, Tickets: plan.Tickets()})
	if err != nil {
		t.Fatal(err)
	}
	steady, restored, saved := plan.New("id"), plan.New("id"), store{plan: plan}
	var want, got recorder
	offer := func(spared []int64, format string, values ...any) {
		var e input.Edge
		if err := decoder.DecodeJSON(fmt.Appendf(nil, format, values...), &e); err != nil {
			t.Fatal(err)
		}
		e.Spared = spared
		want.addAll(t, steady, e)
		if refusal := restored.Offer(&e); refusal != nil {
			t.Fatal(refusal)
		}
		restored = saved.disturb(t, saved.closeHops(t, restored, random, got.emit), random)
	}
	// held has the ids that must be there, by seq.
	held, now := map[int64]string{}, int64(1000)
	for i := range 90 {
		now += 5
		if i%30 != 25 {
			offer(nil, `{"id":"r%d","u":"u%[1]d","v":"v%[1]d","ts":%d}`, i, now-random.Int64N(60))
			held[steady.Seq()] = fmt.Sprint("r", i)
			continue
		}
		var spared []int64
		for seq := range steady.Seq() + 1 {
			if held[seq] != "" && random.IntN(2) == 0 {
				spared = append(spared, seq)
			} else {
				delete(held, seq)
			}
		}
		at := now - 30
		if strings.Contains(flags, "order=time") { // times decide, so no record may cross it
			at, now = now, now+60
		}
		offer(spared, `{"op":"clear","ts":%d}`, at)
	}
	offer(nil, `{"op":"tick","ts":%d}`, now+200+plan.Hop)
	sameLines(t, got.lines(), want.lines())
	if plan.Assigns() { // its one hop takes every edge, or every two tickets
		pairs := len(held)
		if plan.Tickets() != nil {
			pairs /= 2
		}
		if want[0].Size != pairs {
			t.Errorf("%d pairs were assigned, want %d", want[0].Size, pairs)
		}
		return
	}
	if last := want[len(want)-1]; last.Held != len(held) {
		t.Errorf("%d records are held, want %d", last.Held, len(held))
	}
	holds := restored.Holding()
	for seq := range steady.Seq() {
		if id := fmt.Sprint("r", seq); holds(id, seq+1) != (held[seq+1] != "") {
			t.Errorf("%s is held: %t", id, holds(id, seq+1))
		}
	}
}
