package market_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/internal/window/market"
	"github.com/slidematch/slidematch/internal/window/step"
)

func TestARemovalTakesOutWhatItNamesAndIsCounted(t *testing.T) {
	const untouched = "2: a b 9 #y, 4: c d 2"
	for _, c := range []struct {
		records, matching, removed string
		tally                      market.Tally
	}{
		{"remove #y", "1: a b 5 #x, 4: c d 2", "[2]", market.Tally{Found: 1, Removed: 1}},
		{"remove c d #y", "1: a b 5 #x, 4: c d 2", "[2]", market.Tally{Found: 1, Removed: 1}},
		{"remove #x; remove #x", untouched, "[1]", market.Tally{Found: 1, Absent: 1, Removed: 1}},
		{"remove b a", "3: b c 4", "[1 2]", market.Tally{Found: 1, Removed: 2}},
		{"leave b _", "4: c d 2", "[1 2 3]", market.Tally{Found: 1, Removed: 3}},
		{"leave _ c; c e 1", "2: a b 9 #y, 6: c e 1", "[3 4]", market.Tally{Found: 1, Removed: 2}},
		{"clear", "", "[1 2 3 4]", market.Tally{Found: 1, Removed: 4}},
		{"remove #z; remove a d; remove a z; leave z _", untouched, "[]", market.Tally{Absent: 4}},
		{"e f 1 #y", "1: a b 5 #x, 4: c d 2, 5: e f 1 #y", "[2]", market.Tally{Removed: 1}},
		{"a b 0 #y", "1: a b 5 #x, 4: c d 2", "[2]", market.Tally{Removed: 1}},
	} {
		t.Run(c.records, func(t *testing.T) {
			d := newDriver(t, removes)
			d.apply("a b 5 #x", "a b 9 #y", "b c 4", "c d 2")
			equal(t, "before", d.matching(), untouched)
			d.apply(strings.Split(c.records, "; ")...)
			equal(t, "matching", d.matching(), c.matching)
			equal(t, "announced", fmt.Sprint(d.removed), c.removed)
			equal(t, "tally", d.counts.Tally, c.tally)
		})
	}
}

func TestAnEdgeReplacesThoseOfItsPairIfTheRulesSaySo(t *testing.T) {
	d := newDriver(t, market.Rules{Removals: true, ReplacesPairs: true})
	d.apply("a b 9", "c d 9", "b a 2", "c d 0")
	equal(t, "matching", d.matching(), "3: b a 2")
	equal(t, "tally", d.counts.Tally, market.Tally{Removed: 2})
}

func TestAnExpiredEdgeIsAbsent(t *testing.T) {
	d := newDriver(t, removes)
	d.apply("a b #x", "c d")
	d.keepLast(1)
	d.apply("remove #x")
	equal(t, "tally", d.counts.Tally, market.Tally{Absent: 1})
}

func TestADiscardedRecordCountsAsFindingNothing(t *testing.T) {
	d := newDriver(t, books)
	for _, text := range []string{"remove #x", "clear", "release a b"} {
		d.market.Do(step.Step{Kind: step.Discard, Entry: d.enter(text)})
	}
	equal(t, "tally", d.counts.Tally, market.Tally{Absent: 2, Needless: 1})
}

var removalsOfAB = []string{"remove #x", "remove b a", "leave a _", "leave b _", "clear"}

func TestARemovalThatOvertakesAWaitingEdgeStillDropsIt(t *testing.T) {
	for _, removal := range removalsOfAB {
		t.Run(removal, func(t *testing.T) {
			d := newDriver(t, removes)
			d.apply("later a b 9 #x", removal, "later a b 2")
			equal(t, "tally while the edge waits", d.counts.Tally, market.Tally{})
			d.catchUp()
			equal(t, "matching", d.matching(), "3: a b 2")
			equal(t, "tally", d.counts.Tally, market.Tally{Found: 1, Removed: 1})
		})
	}
}

func TestNeitherASweepNorACheckpointLosesARemovalThatHasOvertaken(t *testing.T) {
	for _, removal := range removalsOfAB {
		for name, disturb := range map[string]func(*driver) *driver{
			"sweep":      func(d *driver) *driver { d.churn(); return d },
			"checkpoint": (*driver).reloaded,
		} {
			t.Run(removal+" and a "+name, func(t *testing.T) {
				d := newDriver(t, removes)
				d.apply("later a b 9 #x", removal, "later a b 2")
				d = disturb(d)
				d.catchUp()
				equal(t, "matching", d.matching(), "3: a b 2")
			})
		}
	}
}

func TestARemovalThatOvertakesOnlyOtherEdgesIsAbsentInTheEnd(t *testing.T) {
	d := newDriver(t, removes)
	d.apply("later a b", "later c d", "remove a c")
	d.catchUp()
	equal(t, "matching", d.matching(), "1: a b 1, 2: c d 1")
	equal(t, "tally", d.counts.Tally, market.Tally{Absent: 1})
}

func TestARemovalThatWaitsSparesEdgesThatArrivedAfterIt(t *testing.T) {
	for _, removal := range removalsOfAB {
		t.Run(removal, func(t *testing.T) {
			d := newDriver(t, removes)
			d.apply("a b 9 #x", "later "+removal, "a b 2 #x")
			d.catchUp()
			equal(t, "matching", d.matching(), "3: a b 2 #x")
		})
	}
}
