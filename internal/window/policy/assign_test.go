package policy_test

import (
	"fmt"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/window/policy"
	"github.com/slidematch/slidematch/internal/wire"
)

func newAssigning(hold int64) (*stages, policy.Policy) {
	s, source := newStages(policy.Rules{Extent: config.Extent{Length: 20, Hop: 10, Hold: hold}})
	return s, policy.NewAssigning(source, s)
}

// journalOf returns what hop 3 journals for these pairs.
func journalOf(seqs ...int64) []byte {
	s, p := newAssigning(50)
	s.open(3, seqs...)
	_, journal := p.Close(nil)
	return journal
}

func TestAHopWithoutPairsPublishesNothingButEndsHolds(t *testing.T) {
	s, p := newAssigning(50)
	s.open(3)
	equal(t, "snapshot", closeHop(p), nil)
	equal(t, "calls", s.takeCalls(), "review 29, settle")
	p.Skip(99)
	equal(t, "calls of a skip", s.takeCalls(), "review 99")
}

func TestEveryHopPublishesWhileThereIsNewsOfTheQueues(t *testing.T) {
	s, source := newStages(policy.Rules{EveryHop: true})
	p := policy.NewAssigning(source, s)
	s.open(3)
	equal(t, "with nobody", closeHop(p), nil)
	s.queued = true
	equal(t, "with someone waiting", outline(closeHop(p)), "[]")
	s.queued, s.expired = false, []event.Expiry{{Vertex: "b", Waited: 20}, {Vertex: "c", Waited: 25}, {Vertex: "a", Waited: 20}}
	equal(t, "expired", fmt.Sprint(closeHop(p).Expired), "[{c  25} {a  20} {b  20}]")

	source.Rules.EveryHop = false
	equal(t, "without the setting", closeHop(p), nil)
	s.open(4, 2)
	equal(t, "expired, without the setting", len(closeHop(p).Expired), 0)
}

func TestEachPairIsBookedAndPublishedWithItsIDAndWaits(t *testing.T) {
	s, p := newAssigning(50)
	s.open(3, 2, 5)
	got, journal := p.Close([]byte("before"))
	equal(t, "calls", s.takeCalls(), "review 29, settle, book 2 of 4 5 at 30, book 5 of 10 11 at 30")
	equal(t, "pairs", outline(got), "[2 5]")
	equal(t, "assign", got.Assign, true)
	equal(t, "first", *got.Edges[0].Assignment, event.Assignment{ID: "nyc:3:2", UWaited: 26, VWaited: 25})
	equal(t, "second", *got.Edges[1].Assignment, event.Assignment{ID: "nyc:3:5", UWaited: 20, VWaited: 19})
	equal(t, "queues, after the bookings", fmt.Sprint(got.Queues), "[{ 0 4 [{n0 30}]}]")
	equal(t, "journal", string(journal), "before"+string(journalOf(2, 5)))
}

func TestAssignmentsAreNeverEarly(t *testing.T) {
	s, p := newAssigning(50)
	s.open(3, 2)
	equal(t, "preview", p.Preview(), nil)
	equal(t, "calls", s.takeCalls(), "")
	s.hop.Early = true
	equal(t, "at the end of a file", outline(closeHop(p)), "[2]")
}

func TestAVertexThatWasTakenBeforeTheHopHasNoPrice(t *testing.T) {
	s, p := newAssigning(50)
	s.open(3, 2)
	s.taken, s.result.Dual = []algo.Vertex{1}, &algo.Dual{Vertices: []algo.PricedVertex{{Vertex: 1}, {Vertex: 4}}}
	equal(t, "prices", fmt.Sprint(closeHop(p).Prices), fmt.Sprint([]event.Price{{Vertex: "n4"}}))
}

func TestADoubleBookingIsNeverPublished(t *testing.T) {
	s, p := newAssigning(50)
	s.open(3, 2)
	s.taken = []algo.Vertex{5}
	defer func() { equal(t, "panicked", recover() != nil, true) }()
	closeHop(p)
}

func TestAReplayBooksTheJournalsPairsAndNotTheSolvers(t *testing.T) {
	s, p := newAssigning(50)
	r := wire.NewReader(append(journalOf(), journalOf(2, 5)...))
	s.open(2, 7)
	p.Replay(r)
	equal(t, "a hop without pairs", s.takeCalls(), "review 19, settle")
	s.open(3, 7)
	p.Replay(r)
	equal(t, "a hop with two", s.takeCalls(), "review 29, settle, book 2 of 4 5 at 30, book 5 of 10 11 at 30")
	equal(t, "error", r.Close(), nil)
}

func TestAReplayFailsAtAPairThatCannotBeBooked(t *testing.T) {
	s, p := newAssigning(50)
	s.open(3)
	s.taken = []algo.Vertex{4}
	r := wire.NewReader(journalOf(2, 5))
	p.Replay(r)
	equal(t, "failed", r.Err() != nil, true)
	equal(t, "calls", s.takeCalls(), "review 29, settle")
}

func TestAReplayBooksNoPairThatIsCutShort(t *testing.T) {
	journal := journalOf(2)
	for size := range journal {
		s, p := newAssigning(50)
		s.open(3, 2)
		r := wire.NewReader(journal[:size])
		p.Replay(r)
		if r.Err() == nil || len(s.taken) > 0 {
			t.Errorf("%d of %d bytes booked %v, with the error %v", size, len(journal), s.taken, r.Err())
		}
	}
}

func TestTheFirstCommitmentEndsAHoldAfterTheOldestBegan(t *testing.T) {
	for _, c := range []struct{ hold, oldest, want int64 }{{50, 30, 80}, {50, order.Never, order.Never}, {0, order.Never, order.Never}} {
		s, p := newAssigning(c.hold)
		s.oldestHold = c.oldest
		equal(t, fmt.Sprintf("%+v", c), p.Commitments().NextEnd(), c.want)
	}
}

func TestAWindowIDMayBeDroppedOnlyWithoutEdgesAndHolds(t *testing.T) {
	s, p := newAssigning(50)
	equal(t, "with neither", p.Commitments().MayDrop(true), true)
	equal(t, "with edges", p.Commitments().MayDrop(false), false)
	s.open(3, 2)
	closeHop(p)
	equal(t, "vertices", p.Commitments().Len(), 2)
	equal(t, "with holds", p.Commitments().MayDrop(true), false)
}

func TestTheBookingsAreSavedBetweenEmptyWithdrawalsAndAnEmptyBase(t *testing.T) {
	s, p := newAssigning(50)
	s.oldestHold = 30
	saved := p.Append(nil)
	equal(t, "bytes", fmt.Sprintf("% x", saved), "00 00 3c 00")
	_, loaded := newAssigning(50)
	r := wire.NewReader(saved)
	loaded.Load(r)
	equal(t, "error", r.Close(), nil)
	equal(t, "next end", loaded.Commitments().NextEnd(), 80)
}
