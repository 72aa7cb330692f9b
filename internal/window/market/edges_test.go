package market_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/capacity"
	"github.com/slidematch/slidematch/internal/window/market"
	"github.com/slidematch/slidematch/internal/window/step"
)

func TestASnapshotHasTheNamesIDsAndSeqsOfTheRecords(t *testing.T) {
	d := newDriver(t, addsOnly)
	d.apply("later ann a-long-name 5 #first", "bob cat 2", "cat dan 3 #third")
	equal(t, "while the first waits", d.matching(), "3: cat dan 3 #third")
	d.catchUp()
	equal(t, "once it is applied last", d.matching(), "1: ann a-long-name 5 #first, 3: cat dan 3 #third")
}

func TestAnEdgeThatCannotBeMatchedOnlyTakesItsSeq(t *testing.T) {
	d := newDriver(t, addsOnly)
	d.apply("a a 9", "a b 0", "a b -1", "c d 1")
	equal(t, "held", d.market.Held(), 1)
	equal(t, "matching", d.matching(), "4: c d 1")
}

func TestEachSideHasItsOwnNamesAndCapacities(t *testing.T) {
	table := capacities(t, config.Matching{Bipartite: true}, input.Capacity{Vertex: "a", Side: "u", Edges: 2})
	d := newDriver(t, market.Rules{SecondSide: capacity.V, Capacities: table})
	d.apply("a a 5", "a b 4", "a c 3", "b a 2")
	equal(t, "matching", d.matching(), "1: a a 5, 2: a b 4")
}

func TestDescribeNamesHyperedgesTagsAndPrices(t *testing.T) {
	d := newDriver(t, market.Rules{SecondSide: capacity.V, Tags: true})
	e := d.enter("a b c 2 +red +blue")
	dual := algo.Dual{Vertices: []algo.PricedVertex{{Vertex: e.U, Price: algo.Price{Gain: 3}}, {Vertex: e.V, Price: algo.Price{Pairs: 1, Gain: -1}}}}
	var s event.Snapshot
	d.market.Describe(algo.Result{Edges: []algo.Edge{e.Edge(1)}, Dual: &dual}, &s)
	equal(t, "edge", fmt.Sprint(s.Edges), fmt.Sprint([]event.MatchedEdge{{Vertices: []string{"a", "b", "c"}, W: 2, Seq: 1, Tags: []string{"red", "blue"}}}))
	equal(t, "prices", fmt.Sprint(s.Prices), "[{a u 0 0 3} {b v 0 1 -1}]")
}

func TestAnOddSetWithLongNamesIsSplitIntoSetsWithoutAPrice(t *testing.T) {
	d := newDriver(t, addsOnly)
	long := strings.Repeat("x", 10_000)
	first, second := d.enter("a"+long+" b"+long), d.enter("c d")
	set := algo.OddSet{Vertices: []algo.Vertex{first.U, first.V, second.U}, Within: -1, Price: algo.Price{Gain: 4}}
	var s event.Snapshot
	d.market.Describe(algo.Result{Dual: &algo.Dual{OddSets: []algo.OddSet{set}}}, &s)
	equal(t, "sets", len(s.OddSets), 2)
	inner, outer := s.OddSets[0], s.OddSets[1]
	equal(t, "inner set", fmt.Sprint(len(inner.Vertices), inner.Price, *inner.Within), "2 0 1")
	equal(t, "outer set", fmt.Sprint(outer.Vertices, outer.Price, outer.Within), "[c] 4 <nil>")
}

func TestEachKindOfExpiryReachesTheSolver(t *testing.T) {
	d := newDriver(t, addsOnly)
	d.apply("a b", "c d")
	d.do(step.ApplyLate, d.enter("e f"))
	d.keepLast(2)
	equal(t, "after Expire", d.matching(), "2: c d 1, 3: e f 1")
	d.market.Do(step.Step{Kind: step.ExpireOne, Pos: 3})
	equal(t, "after ExpireOne", d.matching(), "2: c d 1")
	d.market.Do(step.Step{Kind: step.ExpireAll})
	d.pos = 0
	d.apply("a b")
	equal(t, "after ExpireAll", d.matching(), "4: a b 1")
	equal(t, "tally", d.counts.Tally, market.Tally{Late: 1})
}

func TestANewSolverTakesOverTheEdgesOnlyIfAsked(t *testing.T) {
	d := newDriver(t, addsOnly)
	d.apply("a b")
	d.market.Use(d.newSolver, true)
	equal(t, "carried", d.matching(), "1: a b 1")
	d.market.Use(d.newSolver, false)
	equal(t, "not carried", d.matching(), "")
}

func TestEverFreshNamesTakeBoundedMemory(t *testing.T) {
	const window = 20
	for name, rules := range everyKind {
		t.Run(name, func(t *testing.T) {
			rules.Length, rules.Hold = window, window
			d := newDriver(t, rules)
			for i := range 5000 {
				d.now++
				d.pos++ // so that each edge also needs a shift from its position to its seq
				e := d.enter(fmt.Sprintf("u%[1]d a-long-v%[1]d #e%[1]d", i))
				d.do(step.Apply, e)
				d.keepLast(2 * window)
				if rules.Books {
					d.bookings.Review(d.now)
				}
				d.rest()
				if size := len(d.market.Append(nil)); max(e.U, e.V) > 10*window || size > 200*window {
					t.Fatalf("edge %d has the vertices %d and %d, and the state has %d bytes", i, e.U, e.V, size)
				}
				if i%97 < 96 {
					continue
				}
				var want []string
				for held := i - window + 1; held <= i; held++ {
					want = append(want, fmt.Sprintf("%[2]d: u%[1]d a-long-v%[1]d 1 #e%[1]d", held, held+1))
				}
				equal(t, "matching", d.matching(), strings.Join(want, ", "))
			}
		})
	}
}

func TestAnEmptiedWindowGivesBackItsNamesAtOnce(t *testing.T) {
	d := newDriver(t, addsOnly)
	d.apply("a b", "c d")
	d.market.Do(step.Step{Kind: step.ExpireAll})
	d.rest()
	equal(t, "the next name's number", d.enter("e f").U, 0)
}

func TestASweepSparesWhatHeldAndWaitingEdgesNeed(t *testing.T) {
	d := newDriver(t, removes)
	d.apply("a b 2 #held", "later c d 3 #waiting")
	d.churn()
	d.catchUp()
	equal(t, "matching", d.matching(), "1: a b 2 #held, 2: c d 3 #waiting")
	d.apply("remove #held", "remove c d")
	equal(t, "after their removal", d.matching(), "")
}
