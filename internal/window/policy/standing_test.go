package policy_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/window/policy"
	"github.com/slidematch/slidematch/internal/wire"
)

func newStanding(rules policy.Rules) (*stages, policy.Policy) {
	s, source := newStages(rules)
	return s, policy.NewStanding(source)
}

func TestASnapshotDescribesTheHopAndTheResult(t *testing.T) {
	s, p := newStanding(policy.Rules{Algorithm: "exact", Objective: true, Goal: algo.Goal{Aim: algo.GreatestSaving, UnmatchedCost: 8}})
	s.open(3, 4)
	s.hop.Timed, s.hop.Start = true, 10
	s.result.UpperBound, s.result.Guarantee, s.result.Value, s.result.Held, s.result.Passes = 6, math.Inf(1), 5, 7, 2
	got, journal := p.Close([]byte("before"))
	equal(t, "snapshot", asJSON(got), asJSON(&event.Snapshot{
		Version: event.Version, WindowID: "nyc", Number: 3, First: 1, Last: 99, Start: new(int64(10)), End: new(int64(30)),
		Algorithm: "exact", Goal: event.Minimize, UnmatchedCost: new(8.0), Weight: 4, Value: new(5.0), UpperBound: new(6.0),
		Held: 7, Passes: 2, Size: 1, Part: 1, Parts: 1,
		Edges: []event.MatchedEdge{{U: "n8", V: "n9", W: 4, Seq: 4, ID: "e4", Tags: []string{"red"}}},
	}))
	equal(t, "journal", string(journal), "before")
	equal(t, "calls", s.takeCalls(), "settle")
}

func TestTheLastSnapshotOfAWindowIDIsEarlyAndEmpty(t *testing.T) {
	s, source := newStages(policy.Rules{Prices: true})
	s.open(3, 4)
	equal(t, "snapshot", asJSON(source.Last()), asJSON(&event.Snapshot{
		Version: event.Version, WindowID: "nyc", Number: 3, Early: true, UpperBound: new(0.0), Part: 1, Parts: 1,
		Edges: []event.MatchedEdge{}, Prices: []event.Price{},
	}))
}

func TestEverySnapshotIsWholeByDefault(t *testing.T) {
	s, p := newStanding(policy.Rules{})
	s.open(1, 1, 2)
	equal(t, "hop 1", outline(closeHop(p)), "[1 2]")
	s.onRemove(1)
	s.open(2, 2, 3)
	equal(t, "hop 2", outline(closeHop(p)), "[2 3]")
	s.open(3)
	equal(t, "hop 3", outline(closeHop(p)), "[]")
}

func TestOnlyTheFirstSnapshotFromEachMultipleOfFullEveryIsWhole(t *testing.T) {
	s, p := newStanding(policy.Rules{FullEvery: 4})
	for _, c := range []struct {
		number int64
		seqs   []int64
		want   string
	}{
		{-2, []int64{1, 2}, "[1 2]"},
		{-1, []int64{2, 3}, "hop -2 +[3] -[1]"},
		{0, []int64{2, 3}, "[2 3]"},
		{1, []int64{2, 3}, "hop 0 +[] -[]"},
		{3, nil, "hop 1 +[] -[2 3]"},
		{5, []int64{4}, "[4]"},
		{6, []int64{4, 5}, "hop 5 +[5] -[]"},
	} {
		s.open(c.number, c.seqs...)
		got := closeHop(p)
		equal(t, fmt.Sprint("hop ", c.number), outline(got), c.want)
		equal(t, "size", got.Size, len(c.seqs))
	}
}

func TestTheSnapshotAfterAnEmptyWindowIsWhole(t *testing.T) {
	s, p := newStanding(policy.Rules{FullEvery: 100})
	s.open(1, 1)
	closeHop(p)
	s.open(2)
	s.first, s.last = 0, 0
	equal(t, "the empty window", outline(closeHop(p)), "hop 1 +[] -[1]")
	s.open(9, 2)
	equal(t, "the next", outline(closeHop(p)), "[2]")
}

func TestForgetPublishedMakesOneSnapshotWhole(t *testing.T) {
	s, p := newStanding(policy.Rules{FullEvery: 100})
	s.open(1, 1)
	closeHop(p)
	p.ForgetPublished()
	s.open(2, 1, 2)
	equal(t, "hop 2", outline(closeHop(p)), "[1 2]")
	s.open(3, 2)
	equal(t, "hop 3", outline(closeHop(p)), "hop 2 +[] -[1]")
}

func TestOnlyRemovedEdgesOfTheLastMatchingAreWithdrawn(t *testing.T) {
	s, p := newStanding(policy.Rules{Withdrawals: true})
	s.open(1, 1, 3, 5)
	closeHop(p)
	for _, seq := range []int64{5, 2, 1} {
		s.onRemove(seq)
	}
	s.open(2, 6)
	equal(t, "hop 2", outline(closeHop(p)), "[6] withdrawn [1 5]")
	s.onRemove(3)
	s.open(3, 6)
	equal(t, "hop 3", outline(closeHop(p)), "[6]")
}

func TestAPreviewIsWholeAndChangesNothing(t *testing.T) {
	s, p := newStanding(policy.Rules{Withdrawals: true, FullEvery: 100})
	s.open(1, 1, 2)
	closeHop(p)
	s.onRemove(1)
	s.takeCalls()
	before := fmt.Sprintf("% x", p.Append(nil))
	s.open(2, 2, 3)
	equal(t, "preview", outline(p.Preview()), "early [2 3] withdrawn [1]")
	equal(t, "calls", s.takeCalls(), "")
	equal(t, "state", fmt.Sprintf("% x", p.Append(nil)), before)
	s.open(2, 2, 4)
	equal(t, "final", outline(closeHop(p)), "hop 1 +[4] -[1] withdrawn [1]")
}

func TestAHopThatTheEndClosesIsEarlyAndWhole(t *testing.T) {
	s, p := newStanding(policy.Rules{FullEvery: 100})
	s.open(1, 1)
	closeHop(p)
	s.open(2, 1, 2)
	s.hop.Early = true
	equal(t, "hop 2", outline(closeHop(p)), "early [1 2]")
}

func TestLoadingAndReplayingChangeNoLaterSnapshot(t *testing.T) {
	for _, rules := range []policy.Rules{{}, {Withdrawals: true}, {FullEvery: 5}, {Withdrawals: true, FullEvery: 5}} {
		random := rand.New(rand.NewPCG(1, 0))
		liveStages, live := newStanding(rules)
		twinStages, twin := newStanding(rules)
		for number := range int64(200) {
			what, removed := fmt.Sprintf("%+v, hop %d", rules, number), number+random.Int64N(9)
			liveStages.onRemove(removed)
			twinStages.onRemove(removed)
			if random.IntN(3) == 0 {
				r := wire.NewReader(twin.Append(nil))
				twinStages, twin = newStanding(rules)
				twin.Load(r)
				equal(t, what, r.Close(), nil)
			}
			seqs := []int64{number + 1 + random.Int64N(3), number + 4 + random.Int64N(3), number + 7}
			liveStages.open(number, seqs...)
			twinStages.open(number, seqs...)
			want, journal := live.Close(nil)
			if random.IntN(3) == 0 {
				twin.Replay(wire.NewReader(journal))
			} else {
				equal(t, what, asJSON(closeHop(twin)), asJSON(want))
			}
			equal(t, what, twinStages.takeCalls(), liveStages.takeCalls())
		}
	}
}

// The flag --changes may differ from one run to the next.
func TestASavedBaseIsDroppedOnceChangesAreOff(t *testing.T) {
	s, before := newStanding(policy.Rules{FullEvery: 100})
	s.open(1, 1)
	closeHop(before)
	_, after := newStanding(policy.Rules{})
	_, fresh := newStanding(policy.Rules{})
	r := wire.NewReader(before.Append(nil))
	after.Load(r)
	equal(t, "error", r.Close(), nil)
	equal(t, "state", fmt.Sprintf("% x", after.Append(nil)), fmt.Sprintf("% x", fresh.Append(nil)))
}

func TestAStandingMatchingCommitsToNothing(t *testing.T) {
	s, p := newStanding(policy.Rules{})
	s.open(1, 1)
	closeHop(p)
	c := p.Commitments()
	equal(t, "commitments", fmt.Sprint(c.Len(), c.NextEnd(), c.MayDrop(false)), fmt.Sprint(0, int64(order.Never), true))
}
