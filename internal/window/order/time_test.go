package order_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/window/step"
)

// timed has the default max-jump.
func timed(length, hop, grace int64) order.Rules {
	return order.Rules{Extent: config.Extent{Timed: true, Length: length, Hop: hop, Grace: grace, MaxJump: length + grace}}
}

func TestAHopClosesWhenTheClockHasPassedItsEndByTheGrace(t *testing.T) {
	newDriver(t, timed(20, 10, 3)).play(`
		edge 11:
		edge 14: skip to 9, apply 1, apply 2
		edge 22:
		edge 10: apply 4 at 3
		edge 23: close 2 [1 4], mark 4, apply 3 at 4, apply 5
		edge 19: refused as late
		edge 20: apply 6
		edge 33: close 3 [1 6], expire before 4, mark 7, apply 7`)
}

func TestAnEdgeIsLateOnceTheStartOfAWindowHasPassedIt(t *testing.T) {
	newDriver(t, timed(15, 10, 0)).play(`
		tick 10: skip to 9
		edge 14: apply 1
		edge 15: mark 2, apply 2
		edge 14: refused as late
		tick 20: close 2 [1 2], expire before 2`)
}

func TestALateEdgeThatIsKeptExpiresByItsOwnTime(t *testing.T) {
	rules := timed(20, 10, 0)
	rules.KeepsLate = true
	newDriver(t, rules).play(`
		tick 10: skip to 9
		edge 11: apply 1
		edge 21: close 2 [1 1], mark 2, apply 2
		edge 10: apply late 3
		edge 9: refused as late
		tick 30: close 3 [1 3], expire before 2, expire only 3
		tick 40: close 4 [2 2], expire all`)
}

func TestALateEdgeIsToldOfLateKeepOnlyIfThatWouldCountIt(t *testing.T) {
	for _, c := range []struct {
		edge           string
		could, advised bool
	}{{"edge 10", true, true}, {"edge 9", true, false}, {"edge 10", false, false}} {
		rules := timed(20, 10, 0)
		rules.CouldKeepLate = c.could
		d := newDriver(t, rules)
		d.do("tick 20")
		if _, refusal := d.clock.Admit(record(c.edge)); refusal == nil || strings.Contains(refusal.Detail, "--late keep") != c.advised {
			t.Errorf("%+v: got %v", c, refusal)
		}
	}
}

func TestOneEdgeFarAheadWaitsAndMovesNoClock(t *testing.T) {
	d := newDriver(t, timed(20, 10, 0))
	d.play(`
		tick 10: skip to 9
		edge 500:
		edge 12: apply 2 at 1
		edge 600:
		edge 13: apply 4 at 2`)
	if now, _ := d.clock.Now(order.Never); now != 13 || d.order.Waiting().Len() != 2 || d.order.Stranded() != 2 {
		t.Errorf("the clock is at %d; %d edges wait, and %d are stranded", now, d.order.Waiting().Len(), d.order.Stranded())
	}
	d.play(`tick 500: close 2 [2 4], close 3 [2 4], expire all, close 4 [0 0], skip to 499, apply 1`)
}

func TestTwoEdgesInARowMoveTheClockToTheEarlierOfThem(t *testing.T) {
	d := newDriver(t, timed(20, 10, 0))
	d.play(`
		tick 10: skip to 9
		edge 30: skip to 29, apply 1
		edge 51:`)
	if leap, leaps := d.clock.Leap(record("edge 900")); !leaps || leap != (order.Leap{From: 30, To: 51, Started: true}) {
		t.Errorf("got the leap %+v, %t", leap, leaps)
	}
	d.play(`edge 900: close 4 [1 1], close 5 [1 1], expire all, apply 2 at 1`)
}

func TestATickMovesTheClockAloneAndTakesNoSeq(t *testing.T) {
	newDriver(t, timed(10, 10, 3)).play(`
		edge 15:
		tick 22: skip to 9, apply 1
		tick 22: ignored
		tick 23: close 2 [1 1], expire all
		tick 900: close 3 [0 0], skip to 889
		edge 895: apply 2 at 1`)
}

func TestTimesBeforeTheEpochRoundDown(t *testing.T) {
	newDriver(t, timed(10, 10, 0)).play(`
		edge -11:
		edge -10: skip to -21, apply 1, close -1 [1 1], expire all, apply 2 at 1
		tick 0: close 0 [2 2], expire all`)
}

func TestARecordWithoutAUsableTimeIsRefused(t *testing.T) {
	newDriver(t, timed(20, 10, 0)).play(`
		edge: refused as no_time
		tick: refused as no_time
		edge 9000000000000000: refused as out_of_range
		edge -9000000000000000: refused as out_of_range
		end:`)
}

func TestARemovalIsNeverLateAndNeedsNoTime(t *testing.T) {
	rules := timed(10, 10, 0)
	rules.Removals = true
	// Positions go on after the window has emptied, since a removal may know an old one.
	newDriver(t, rules).play(`
		remove: discard 1
		edge 11:
		remove:
		edge 12: skip to 9, apply 2 at 1, apply 3 at 2, apply 4 at 3
		tick 20: close 2 [2 4], expire all
		remove -500: apply 5 at 4
		remove: apply 6 at 5`)
}

func TestARemovalsTimestampCountsOnlyAfterAnEdgesDid(t *testing.T) {
	rules := timed(20, 10, 0)
	rules.Removals = true
	newDriver(t, rules).play(`
		tick 10: skip to 9
		edge 11: apply 1
		remove 25 stamped: apply 2
		edge 12 stamped: apply 3
		remove 25 stamped: close 2 [1 3], mark 4, apply 4`)
}

// A caller may save between two hops, so the order must not run ahead of the step that it has given out.
func TestAGapIsGivenOutOneHopAtATime(t *testing.T) {
	const hops = 1000
	d := newDriver(t, timed(hops*10, 10, 0))
	d.play(`
		tick 0: skip to -1
		edge 5: apply 1`)
	d.push(record("tick 4000000000000"))
	for number := int64(1); number <= hops; number++ {
		s := d.order.Next()
		want := order.Hop{Number: number, Start: (number - hops) * 10, End: number * 10, LastInstant: number*10 - 1, Timed: true}
		if got := d.order.Hop(); s.Kind != step.CloseHop || got != want {
			t.Fatalf("got %q with %+v, want to close %+v", d.spell(s), got, want)
		}
	}
	for _, want := range []string{"expire all", "close 1001 [0 0]", "skip to 3999999999999"} {
		if got := d.spell(d.order.Next()); got != want {
			t.Fatalf("got %q, want %q", got, want)
		}
	}
}

func TestTheEndClosesEveryHopUpToThatOfTheLatestEdge(t *testing.T) {
	newDriver(t, timed(20, 10, 5)).play(`
		tick 15: skip to 9
		edge 16: apply 1
		edge 22:
		end: close early 2 [1 1], mark 2, apply 2, close early 3 [1 2]`)
	newDriver(t, timed(20, 10, 5)).play(`
		edge 16:
		end: skip to 9, apply 1, close early 2 [1 1]`)
}

func TestTheEndDoesNotCloseAHopWithNothingNew(t *testing.T) {
	newDriver(t, timed(20, 10, 0)).play(`
		edge 16:
		tick 20: skip to 9, apply 1, close 2 [1 1]
		end:`)
}

func TestTheOutlookNamesTheNextHopWithWork(t *testing.T) {
	d := newDriver(t, timed(20, 10, 3))
	for _, c := range []struct {
		record              string
		deadline, nextClose int64
		previews            []order.Timing
	}{
		{"tick 13", order.Never, order.Never, nil},
		{"tick 14", 75, 83, nil},
		{"edge 15", 75, 23, []order.Timing{{}}},
		{"edge 21", 75, 23, []order.Timing{{Watermark: 29, Advances: true}}},
	} {
		d.do(c.record)
		nextClose, previews := d.order.NextClose(func() int64 { return c.deadline }), d.order.Previews()
		if nextClose != c.nextClose || !slices.Equal(previews, c.previews) {
			t.Errorf("%+v: got %d and %+v", c, nextClose, previews)
		}
	}
}

func TestATimeWindowDoesNotLoadFromBytesThatDoNotFit(t *testing.T) {
	d := newDriver(t, timed(20, 10, 3))
	for _, text := range []string{"edge 11", "edge 14", "edge 22"} {
		d.do(text)
	}
	saved := d.save()
	if d.load(saved, true) == nil {
		t.Error("it loaded as closing, although no hop is due")
	}
	for size := range saved {
		if d.load(saved[:size], false) == nil {
			t.Errorf("it loaded from %d of %d bytes", size, len(saved))
		}
	}
}

func TestATickBetweenTwoEdgesDoesNotStopTheirJump(t *testing.T) {
	newDriver(t, timed(20, 10, 0)).play(`
		tick 10: skip to 9
		edge 500:
		tick 12:
		edge 501: skip to 499, apply 1, apply 2`)
}

func TestTheEndClosesAHopWhoseOnlyNewEdgeIsLate(t *testing.T) {
	rules := timed(20, 10, 0)
	rules.KeepsLate = true
	newDriver(t, rules).play(`
		tick 20: skip to 19
		edge 15: apply late 1
		end: close early 3 [1 1]`)
}

func TestTheOldestWaitingEntryIsKnownWhateverItsTime(t *testing.T) {
	d := newDriver(t, timed(20, 10, 20))
	for _, c := range []struct {
		record string
		oldest int64
	}{{"tick 20", order.Never}, {"edge 15", 1}, {"edge 25", 1}, {"edge 16", 1}, {"tick 30", 2}, {"tick 40", order.Never}} {
		d.do(c.record)
		for seq := int64(1); seq <= 4; seq++ {
			if got := d.order.Waiting().HasBefore(seq); got != (c.oldest < seq) {
				t.Errorf("after %s, HasBefore(%d) is %t", c.record, seq, got)
			}
		}
	}
}
