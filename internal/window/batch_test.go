package window_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window"
)

// story feeds several windows, and tells all that can be seen of them, in order.
func story(plan *window.Plan, edges []input.Edge, offer func(*window.Window, *input.Edge) *input.Refusal, finish func()) string {
	random, windows := rand.New(rand.NewPCG(1, 1)), []*window.Window{plan.New("a"), plan.New("b"), plan.New("c")}
	var told bytes.Buffer
	emit := func(s *event.Snapshot) { fmt.Fprintf(&told, "%s\n", s.AppendJSON(nil)) }
	for i, e := range edges {
		switch op := input.Op(random.IntN(30)); op {
		case input.Remove, input.Tick, input.Release:
			e.Op = op
		case input.Leave:
			e.Op, e.V, e.HasTime = op, nil, false
		default:
		}
		// The caller's buffer is used again at once.
		e.U = bytes.Clone(e.U)
		w := windows[random.IntN(len(windows))]
		fmt.Fprintln(&told, i, offer(w, &e), w.Seq())
		clear(e.U)
		for w.HopDue() {
			if s := w.CloseHop(); s != nil {
				emit(s)
			}
		}
		switch random.IntN(150) {
		case 0:
			w.Early(emit)
		case 1:
			w.Pack()
		case 2:
			fmt.Fprintf(&told, "%x\n", w.TakeJournal())
		case 3:
			fmt.Fprintf(&told, "%x\n", w.AppendCheckpoint(nil))
		case 4:
			fmt.Fprintln(&told, w.TakeTally(), w.Census())
		case 5:
			finish()
		}
	}
	for _, w := range windows {
		w.Finish(emit)
	}
	return told.String()
}

func TestABatchChangesNothingThatCanBeSeen(t *testing.T) {
	edges := drifting(1, 4000)
	for _, flags := range []string{
		"window=60 hop=20", "window=all hop=50 keep=30", "window=60 hop=20 removals=true changes=true", "window=60 hop=20 assign=true",
		"window=900ms hop=300ms grace=20ms", "window=1s hop=300ms max-jump=100ms", "window=900ms hop=300ms removals=true",
		"window=900ms hop=300ms grace=50ms assign=true",
	} {
		t.Run(flags, func(t *testing.T) {
			var batch window.Batch
			plan := newPlan(t, "%s", flags)
			sameLines(t, story(plan, edges, batch.Offer, batch.Finish), story(plan, edges, (*window.Window).Offer, func() {}))
		})
	}
}

// Ids are prefetched only in a window with some 40,000 of them.
func TestPrefetchingIDsChangesNothing(t *testing.T) {
	plan := newPlan(t, "window=90000 hop=30000 removals=true")
	var batch window.Batch
	var got, want recorder
	batched, plain, random, cold := plan.New("a"), plan.New("a"), rand.New(rand.NewPCG(1, 1)), 0
	for i := range 150_000 {
		e := edge(fmt.Sprint(random.IntN(300)), fmt.Sprint(random.IntN(300)))
		e.W, e.ID = float64(1+random.IntN(1000)), fmt.Append(nil, "e", i)
		switch random.IntN(6) {
		case 0:
			e = input.Edge{Op: input.Remove, ID: fmt.Append(nil, "e", i-random.IntN(100_000))}
		case 1:
			e.ID = nil
		}
		want.addAll(t, plain, e)
		if refusal := batch.Offer(batched, &e); refusal != nil {
			t.Fatal(refusal)
		}
		if batched.HopDue() {
			got.emit(batched.CloseHop())
		}
		if batched.IDsAreCold() {
			cold++
		}
	}
	sameLines(t, got.lines(), want.lines())
	if batchedTally, plainTally := batched.TakeTally(), plain.TakeTally(); batchedTally.Found != plainTally.Found || cold < 50_000 {
		t.Errorf("%d records met cold ids, and the removals found %d edges, want %d", cold, batchedTally.Found, plainTally.Found)
	}
}
