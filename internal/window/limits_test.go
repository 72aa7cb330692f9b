package window_test

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/window"
)

const year = 365 * 24 * 3600 * 1000

func reasonOf(refusal *input.Refusal) input.Reason {
	if refusal == nil {
		return ""
	}
	return refusal.Reason
}

func TestAWindowRefusesTheSameRecordsWhetherItIsRestoredOrBatched(t *testing.T) {
	for _, flags := range []string{
		"window=all hop=7 algorithm=exact", "window=40 hop=5 removals=true", "window=400ms hop=100ms max-jump=2s", "window=400ms hop=100ms max-jump=2s minimize=true",
		"window=400ms hop=100ms max-jump=2s removals=true order=time", "window=400ms hop=100ms max-jump=2s assign=true hold=1s", "window=all hop=9 algorithm=replace-multipass",
	} {
		refused := map[input.Reason]int{}
		for seed := range uint64(20) {
			plan := newPlan(t, "%s", flags).Within(window.Limits{Held: 25, Ahead: 4})
			random, saved := rand.New(rand.NewPCG(seed, 1)), store{plan: plan}
			plain, restored, batched, other := plan.New("id"), plan.New("id"), plan.New("id"), plan.New("other")
			var want, got, gotBatched recorder
			var batch window.Batch
			for i, e := range drifting(seed, 300) {
				if i%7 == 6 {
					e.Time += year
				}
				reason := reasonOf(plain.Add(new(e), want.emit))
				refused[reason]++
				restored = saved.disturb(t, restored, random)
				afterRestore, inBatch := reasonOf(restored.Offer(new(e))), reasonOf(batch.Offer(batched, new(e)))
				if afterRestore != reason || inBatch != reason {
					t.Fatalf("%s, seed %d, edge %d: %q plainly, %q after restores, %q in a batch", flags, seed, i, reason, afterRestore, inBatch)
				}
				restored = saved.closeHops(t, restored, random, got.emit)
				for batched.HopDue() {
					if s := batched.CloseHop(); s != nil {
						gotBatched.emit(s)
					}
				}
				_ = batch.Offer(other, &input.Edge{Op: input.Tick}) // or the batch would hold nothing back
			}
			sameLines(t, got.lines(), want.lines())
			sameLines(t, gotBatched.lines(), want.lines())
		}
		if timed := newPlan(t, "%s", flags).Timed; refused[window.TooManyHeld] == 0 || timed && refused[window.TooManyAhead] == 0 {
			t.Errorf("%s: the refusals were %v", flags, refused)
		}
	}
}

func offerAll(w *window.Window, edges ...input.Edge) (reasons []input.Reason) {
	for i := range edges {
		reasons = append(reasons, reasonOf(w.Add(&edges[i], new(recorder).emit)))
	}
	return reasons
}

func TestAFullWindowStillSlidesAndJumps(t *testing.T) {
	const held, ahead = window.TooManyHeld, window.TooManyAhead
	for name, c := range map[string]struct {
		flags  string
		limits window.Limits
		times  []int64
		want   []input.Reason
	}{
		"slides":    {"", window.Limits{Held: 2, Ahead: 9}, []int64{1, 2, 3, 15, 25, 26}, []input.Reason{"", "", held, held, held, ""}},
		"jumps":     {"", window.Limits{Held: 9, Ahead: 1}, []int64{1, 2, 9 * year, 3, year, 4, year, year + 1}, []input.Reason{"", "", "", "", ahead, "", ahead, ""}},
		"has holds": {"assign=true hold=all", window.Limits{Held: 4, Ahead: 9}, []int64{1, 2, 45, 46}, []input.Reason{"", "", "", held}},
	} {
		var edges []input.Edge
		for i, at := range c.times {
			edges = append(edges, edgeAt(fmt.Sprint("u", i), fmt.Sprint("v", i), at))
		}
		w := newPlan(t, "window=20ms hop=10ms max-jump=1s %s", c.flags).Within(c.limits).New("id")
		if got := offerAll(w, edges...); !slices.Equal(got, c.want) {
			t.Errorf("%s: the refusals were %q, want %q", name, got, c.want)
		}
	}
}

func TestAWindowIsKeptWhileAVertexIsTaken(t *testing.T) {
	w := newPlan(t, "window=20ms hop=10ms assign=true hold=1s").New("id")
	tick := func(at int64) input.Edge { return input.Edge{Op: input.Tick, Time: at, HasTime: true} }
	if offerAll(w, tick(0), edgeAt("a", "b", 1), tick(500)); w.Droppable() {
		t.Error("dropping the window would free a and b")
	}
	if offerAll(w, tick(2000)); !w.Droppable() {
		t.Error("the window is kept after its holds have ended")
	}
}

func TestEverySolveThatCanBeLongCanBeInterrupted(t *testing.T) {
	const tickets = "rule=9-abs(u.x-v.x) window=20ms hop=10ms"
	for _, flags := range []string{
		"algorithm=auto", "minimize=true", "algorithm=exact", "algorithm=blocks", "algorithm=blocks-unweighted", "algorithm=edcs", "algorithm=replace-multipass", "algorithm=augment",
		tickets, tickets + " assign=true", tickets + " assign=true look-ahead=2",
	} {
		interrupt := make(chan struct{})
		plan := newPlan(t, "window=20ms hop=10ms %s", flags).Interruptible(interrupt)
		w, records := plan.New("id"), config.Default[config.Records]()
		records.TimeFormat = "ms"
		decoder, err := decode.New(records, decode.Options{Removal: plan.Removal(), Tickets: plan.Tickets()})
		for i := range 60 {
			var e input.Edge
			if err := cmp.Or(err, decoder.DecodeJSON(fmt.Appendf(nil, `{"id":"%[1]d","u":%[1]d,"v":%d,"w":1,"x":%d,"ts":%d}`, i, i+1, i%7, i/2), &e)); err != nil {
				t.Fatal(err)
			}
			offerAll(w, e)
		}
		if refusal := w.Offer(&input.Edge{Op: input.Tick, Time: 30, HasTime: true}); refusal != nil || !w.HopDue() {
			t.Fatalf("%s: no hop is due: %v", flags, refusal)
		}
		close(interrupt)
		if err := algo.Interruptible(func() error { w.CloseHop(); return nil }); !errors.Is(err, algo.ErrInterrupted) {
			t.Errorf("%s: the hop ended with %v", flags, err)
		}
	}
}
