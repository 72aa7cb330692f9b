package market_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/window/market"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/window/step"
)

const (
	windowLength = 20
	holdLength   = 30
)

func (d *driver) applyAt(now int64, records ...string) {
	d.now = now
	d.apply(records...)
}

// assign closes the hop that ends at a time, and returns the pairs that it has booked.
func (d *driver) assign(end int64) string {
	d.t.Helper()
	d.bookings.Review(end - 1)
	pairs := d.matching()
	equal(d.t, "booked", d.bookings.Book(d.market.Match().Edges, end), true)
	return pairs
}

func (d *driver) queues(now int64) string {
	var sides []string
	for _, q := range d.bookings.Queues(now) {
		sides = append(sides, fmt.Sprintf("%s: %d taken, %d waiting %v", q.Side, q.Taken, q.Waiting, q.Longest))
	}
	return strings.Join(sides, "; ")
}

// annHasTheRider leaves bob waiting, with an edge to the same rider.
func annHasTheRider(t *testing.T) *driver {
	d := newDriver(t, books)
	d.applyAt(1, "ann rider 9")
	d.applyAt(4, "bob rider 5")
	equal(t, "first hop", d.assign(10), "1: ann rider 9")
	return d
}

func TestATakenVertexGetsNoOtherPartner(t *testing.T) {
	d := annHasTheRider(t)
	equal(t, "queues", d.queues(10), "u: 1 taken, 1 waiting [{bob 6}]; v: 1 taken, 0 waiting []")
	d.applyAt(12, "ann other 99")
	equal(t, "second hop", d.assign(20), "")
	equal(t, "census", d.counts.Census, market.Census{Waiting: [2]int{1, 1}, Taken: [2]int{1, 1}})
	equal(t, "vertices", d.bookings.Len(), 4)
}

func TestBookNeedsTheEdgeAndRoomAtBothEnds(t *testing.T) {
	d := newDriver(t, books)
	var entries []*step.Entry
	for _, text := range []string{"ann rider", "ann other", "bob rider"} {
		entries = append(entries, d.enter(text))
		d.do(step.Apply, entries[len(entries)-1])
	}
	equal(t, "at another edge's position", d.bookings.Book([]algo.Edge{entries[0].Edge(2)}, 10), false)
	equal(t, "the edge", d.bookings.Book([]algo.Edge{entries[0].Edge(1)}, 10), true)
	equal(t, "u is taken", d.bookings.Book([]algo.Edge{entries[1].Edge(2)}, 10), false)
	equal(t, "v is taken", d.bookings.Book([]algo.Edge{entries[2].Edge(3)}, 10), false)
	d.apply("release ann rider")
	equal(t, "the edge is used up", d.bookings.Book([]algo.Edge{entries[0].Edge(1)}, 10), false)
	equal(t, "held", d.market.Held(), 2)
}

func TestAVertexIsTakenOnlyWhenItsCapacityIsUsedUp(t *testing.T) {
	rules := books
	rules.Capacities = capacities(t, config.Matching{Bipartite: true, CapacityU: 2})
	d := newDriver(t, rules)
	d.applyAt(1, "van a")
	equal(t, "first hop", d.assign(10), "1: van a 1")
	equal(t, "queues", d.queues(10), "u: 0 taken, 1 waiting [{van 9}]; v: 1 taken, 0 waiting []")
	d.applyAt(11, "van b 2", "van c 3")
	equal(t, "second hop", d.assign(20), "3: van c 3")
}

func TestReleasingAPairResumesBothWaits(t *testing.T) {
	d := annHasTheRider(t)
	d.applyAt(12, "release ann rider", "release ann rider", "release bob rider")
	equal(t, "queues", d.queues(15), "u: 0 taken, 2 waiting [{ann 14} {bob 11}]; v: 0 taken, 1 waiting [{rider 14}]")
	equal(t, "tally", d.counts.Tally, market.Tally{Released: 1, Needless: 2})
	equal(t, "second hop", d.assign(20), "2: bob rider 5")
}

func TestReleasingAVertexStartsANewWaitAndLeavesItsPartnerTaken(t *testing.T) {
	d := annHasTheRider(t)
	d.applyAt(12, "release _ rider", "release _ rider")
	equal(t, "queues", d.queues(15), "u: 1 taken, 1 waiting [{bob 11}]; v: 0 taken, 1 waiting [{rider 3}]")
	d.applyAt(13, "release ann _")
	equal(t, "ann has no edge to wait with", d.queues(15), "u: 0 taken, 1 waiting [{bob 11}]; v: 0 taken, 1 waiting [{rider 3}]")
	equal(t, "tally", d.counts.Tally, market.Tally{Released: 2, Needless: 1})
}

func TestLeavingEndsAWaitButNoAssignment(t *testing.T) {
	for _, records := range [][]string{{"leave ann _", "leave bob _"}, {"clear"}} {
		d := annHasTheRider(t)
		d.applyAt(12, records...)
		equal(t, records[0], d.queues(15), "u: 1 taken, 0 waiting []; v: 1 taken, 0 waiting []")
	}
}

func TestAWaitEndsAWindowAfterTheLatestEdge(t *testing.T) {
	d := annHasTheRider(t)
	d.bookings.Review(4 + windowLength - 1)
	equal(t, "just before", d.counts.Census.Waiting, [2]int{1, 0})
	d.bookings.Review(4 + windowLength)
	equal(t, "then", d.counts.Census.Waiting, [2]int{})
	equal(t, "only bob went without a partner", d.counts.Tally, market.Tally{Expired: [2]int{1, 0}})
}

func TestAHoldRunsFromTheAssignmentOrALaterEdge(t *testing.T) {
	d := annHasTheRider(t)
	d.applyAt(15, "ann other 0") // an edge renews a hold even if it cannot be matched
	for _, c := range []struct {
		last, oldest int64
		taken        [2]int
	}{
		{19, 10, [2]int{1, 1}},
		{10 + holdLength - 1, 10, [2]int{1, 1}},
		{10 + holdLength, 15, [2]int{1, 0}},
		{15 + holdLength, order.Never, [2]int{}},
	} {
		d.bookings.Review(c.last)
		equal(t, fmt.Sprint("taken at ", c.last), d.counts.Census.Taken, c.taken)
		equal(t, fmt.Sprint("oldest hold at ", c.last), d.bookings.OldestHold(), c.oldest)
	}
	equal(t, "lapsed", d.counts.Tally.Lapsed, 2)
	equal(t, "vertices", d.bookings.Len(), 0)
}

func TestAnEdgeAfterTheEndOfAHoldDoesNotRenewIt(t *testing.T) {
	d := annHasTheRider(t)
	d.bookings.Review(39)
	d.applyAt(42, "ann other")
	d.keepLast(1)
	equal(t, "pairs", d.assign(50), "3: ann other 1")
}

func TestAWindowOrAHoldOfZeroNeverRunsOut(t *testing.T) {
	rules := books
	rules.Length, rules.Hold = 0, 0
	d := newDriver(t, rules)
	d.apply("ann rider 9", "bob rider 5")
	d.assign(10)
	d.bookings.Review(1e12)
	equal(t, "census", d.counts.Census, market.Census{Waiting: [2]int{1, 0}, Taken: [2]int{1, 1}})
}

func TestAQueueListsTheTenLongestWaitsAndBreaksTiesByName(t *testing.T) {
	d := newDriver(t, books)
	for i, name := range strings.Fields("l k j i h g f e d c b a") {
		d.applyAt(int64(i*5%6), name+" rider")
	}
	equal(t, "queues", d.queues(9),
		"u: 0 taken, 12 waiting [{f 9} {l 9} {a 8} {g 8} {b 7} {h 7} {c 6} {i 6} {d 5} {j 5}]; v: 0 taken, 1 waiting [{rider 9}]")
}

func TestASweepSparesTakenVerticesThatHaveNoEdges(t *testing.T) {
	d := newDriver(t, books)
	d.apply("ann rider")
	d.assign(10)
	d.churn()
	d.apply("ann other", "bob rider")
	equal(t, "while they are taken", d.matching(), "")
	d.apply("release ann rider")
	equal(t, "after their release", len(d.snapshot().Edges), 2)
}
