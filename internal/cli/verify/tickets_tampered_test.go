package verify_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/event"
)

const byRating = "--rule 10 - abs(u.x - v.x) --window 30ms --hop 10ms "

// queue has a triangle of a, b and c, and then d and e. Far suits nobody.
// In hop 2, e changes. Under --assign, the first pair is undone.
var queue = []string{
	`{"id":"a","x":0,"ts":1}`, `{"id":"b","x":1,"ts":2}`, `{"id":"c","x":3,"ts":3}`,
	`{"id":"d","x":50,"ts":4}`, `{"id":"e","x":52,"ts":5}`, `{"id":"far","x":99,"ts":6}`,
	`{"id":"e","x":53,"ts":12}`, `{"op":"release","assignment":"w:1:1","ts":13}`, `{"op":"tick","ts":60}`,
}

func setPairs(s *event.Snapshot, pairs ...event.MatchedEdge) {
	s.Edges, s.Size, s.Weight = pairs, len(pairs), 0
	for _, e := range pairs {
		s.Weight += e.W
	}
	if s.UpperBound != nil {
		s.UpperBound = new(s.Weight)
	}
}

func setReserves(s *event.Snapshot, reserve float64) {
	s.Edges[0].Assignment.UReserve, s.Edges[0].Assignment.VReserve = &reserve, &reserve
}

func TestRefusesTamperedSnapshotsOfTickets(t *testing.T) {
	const ahead = "--assign --look-ahead 2 --wait-cost 500 "
	dropLast := func(s *event.Snapshot) { setPairs(s, s.Edges[:1]...) }
	for _, c := range []struct {
		flags    string
		snapshot int
		says     string
		spoil    func(*event.Snapshot)
	}{
		{"", 1, `has "z", which is no ticket of the file`, func(s *event.Snapshot) { s.Edges[0].U = "z" }},
		{"", 4, `has "a", which does not wait`, func(s *event.Snapshot) { setPairs(s, event.MatchedEdge{U: "a", V: "b", W: 9, Seq: 1}) }},
		{"", 1, `pair 1, of "b" and "a", has u and v the wrong way round`, func(s *event.Snapshot) { s.Edges[0].U, s.Edges[0].V = "b", "a" }},
		{"", 2, "has the weight 8, but the rule gives 7", func(s *event.Snapshot) { s.Edges[1].W = 8 }},
		{"--when v.x != 3", 1, "is not allowed", func(s *event.Snapshot) { s.Edges[0].V = "c" }},
		{"", 1, "gains nothing", func(s *event.Snapshot) { s.Edges[0].V, s.Edges[0].W = "far", -89 }},
		{"", 1, `is one too many for "b"`, func(s *event.Snapshot) { s.Edges[1] = event.MatchedEdge{U: "b", V: "c", W: 8, Seq: 2} }},
		{"--capacity 2", 1, "is listed twice", func(s *event.Snapshot) { s.Edges[1] = event.MatchedEdge{U: "a", V: "b", W: 9, Seq: 2} }},
		{"", 1, "its size is 3", func(s *event.Snapshot) { s.Size++ }},
		{"", 1, "add up to 17", func(s *event.Snapshot) { s.Weight++ }},
		{"", 1, "a matching of weight 17", dropLast},
		{"", 1, "a guarantee of 1", func(s *event.Snapshot) { s.Guarantee = new(2.0) }},
		{"--minimize", 1, "a better matching, with 3 pairs", dropLast},
		{"--minimize --prices", 1, "its prices do not prove it the best", dropLast},
		{"", 1, "7 tickets are held, but 6", func(s *event.Snapshot) { s.Held++ }},
		{"", 2, `the pair ["d" "e"] is new, and must have the seq 3, not 2`, func(s *event.Snapshot) { s.Edges[1].Seq = 2 }},
		{"", 3, "has the seq 4, but must keep 3", func(s *event.Snapshot) { s.Edges[1].Seq = 4 }},
		{"", 2, "the records withdrew [2]", func(s *event.Snapshot) { s.Withdrawn = nil }},
		{"--changes", 2, `pair 2, of "d" and "e", has the weight 8`, func(s *event.Snapshot) { s.Removed = nil }},

		{"--prices", 1, "is worth more than the prices that cover it", func(s *event.Snapshot) { s.OddSets = nil }},
		{"--prices", 3, "is worth more than the prices that cover it", func(s *event.Snapshot) { s.Prices = s.Prices[:0] }},
		{"--prices", 1, "its prices prove only", func(s *event.Snapshot) { s.Prices[0].Price++ }},
		{"--prices", 1, "its prices do not prove it the best", func(s *event.Snapshot) { dropLast(s); s.UpperBound = new(17.0) }},
		{"--prices", 4, `it prices "a", which does not wait`, func(s *event.Snapshot) { s.Prices = []event.Price{{Vertex: "a", Price: 1}} }},
		{"--prices --capacity 2", 1, `lists the pair ["a" "b"], which is matched`, func(s *event.Snapshot) {
			s.OddSets = []event.OddSet{{Vertices: []string{"a"}, Unmatched: [][2]string{{"a", "b"}}}}
		}},
		{"--prices --capacity 2", 1, "does not leave the set", func(s *event.Snapshot) {
			s.OddSets = []event.OddSet{{Vertices: []string{"e"}, Unmatched: [][2]string{{"a", "d"}}}}
		}},

		{"--assign", 2, `has "d", which has had no room since snapshot 1`, func(s *event.Snapshot) { s.Edges[0].U = "d" }},
		{"--assign", 2, "is barred", func(s *event.Snapshot) { s.Edges[0].U, s.Edges[0].V, s.Edges[0].W = "a", "b", 9 }},
		{"--assign", 2, "a matching of weight 8", func(s *event.Snapshot) { setPairs(s) }},
		{"--assign", 1, `has the id "w:1:9"`, func(s *event.Snapshot) { s.Edges[0].Assignment.ID = "w:1:9" }},
		{"--assign", 2, "but they are 18 and 17", func(s *event.Snapshot) { s.Edges[0].Assignment.UWaited = 7 }},
		{"--assign", 1, "but there are 2 and 4", func(s *event.Snapshot) { s.Queues[0].Taken++ }},
		{"--assign", 1, `the longest is that of "c", 7`, func(s *event.Snapshot) { slices.Reverse(s.Queues[0].Longest) }},
		{"--assign", 4, `must have "far", which waited 30`, func(s *event.Snapshot) { s.Expired = s.Expired[:1] }},
		{"--assign", 3, `its expired has "far"`, func(s *event.Snapshot) { s.Expired = []event.Expiry{{Vertex: "far"}} }},
		{"--assign --wait-cost 100", 1, "but another matching gains", dropLast},
		{"--assign --wait-cost 100 --prices", 1, "its prices do not prove it the best", dropLast},
		{"--assign --wait-cost 100", 1, "it has reserves; give --look-ahead", func(s *event.Snapshot) { setReserves(s, 0) }},
		{ahead, 1, "lacks a reserve", func(s *event.Snapshot) { s.Edges[0].Assignment.UReserve = nil }},
		{ahead, 1, "gains nothing above its two reserves", func(s *event.Snapshot) { setReserves(s, 1000) }},
		{ahead, 1, "is below 0", func(s *event.Snapshot) { setReserves(s, -1) }},
		{ahead, 1, "it has an upper_bound", func(s *event.Snapshot) { s.UpperBound = new(99.0) }},
		{ahead + "--prices", 1, "two reserves", func(s *event.Snapshot) { setReserves(s, 0.5) }},
		{ahead + "--prices", 1, "its prices do not prove it the best", func(s *event.Snapshot) { setPairs(s) }},
		{ahead + "--prices", 3, "cannot wait for the next hop", func(s *event.Snapshot) { s.Prices = append(s.Prices, event.Price{Vertex: "far", Reserve: 1}) }},
		{"--assign --rule 1 --when u.x + v.x < 5", 1, `but "b" gains the same and has waited longer`, func(s *event.Snapshot) {
			s.Edges[0].U, s.Edges[0].V, s.Edges[0].Assignment.VWaited = "a", "c", 7
		}},
	} {
		t.Run(c.flags+" "+c.says, func(t *testing.T) {
			r := newRun(t, byRating+c.flags)
			r.send(queue...)
			r.must(r.fault())
			c.spoil(&r.snapshots[c.snapshot-1])
			r.refuses(fmt.Sprintf(`line %d: snapshot %[1]d of window id "w" is wrong`, c.snapshot), c.says)
		})
	}
}

func (r *run) refuses(texts ...string) {
	r.t.Helper()
	_, err := r.verify(true)
	for _, text := range texts {
		if err == nil || !strings.Contains(err.Error(), text) {
			r.t.Errorf("got %v, want %q\n%s", err, text, r.published())
		}
	}
}

func TestRefusesAMissingHopOfAssignedTickets(t *testing.T) {
	for i, says := range []string{
		`snapshot 1 is missing before it: "a" was waiting`,
		"snapshot 2 is missing before it: someone was waiting after snapshot 1",
		"snapshot 3 is missing before it",
		`snapshot 4 of window id "w" is missing from the end`,
	} {
		r := newRun(t, byRating+"--assign")
		r.send(queue...)
		r.snapshots = slices.Delete(r.snapshots, i, i+1)
		r.refuses(says)
	}
}

func TestStandingTicketsNeedNoOtherSnapshot(t *testing.T) {
	r := newRun(t, byRating)
	r.send(queue...)
	r.snapshots = slices.Concat(r.snapshots[1:], r.snapshots[2:3])
	report, err := r.verify(true)
	r.must(err)
	if want := "2 snapshots: seqs and withdrawn pairs were not checked"; !strings.Contains(report.String(), want) {
		t.Errorf("got %q, want %q", report, want)
	}
}

func TestChecksAnEarlySnapshotOfTicketsAsOfItsLastRecord(t *testing.T) {
	r := newRun(t, byRating)
	r.send(queue...)
	r.snapshots = slices.Insert(r.snapshots, 0, r.snapshots[0])
	r.snapshots[0].Early, r.snapshots[0].Last = true, 2
	r.refuses("line 1: early snapshot 1", `has "d", which does not wait`)
}

func TestWithoutSolvingChecksOnlyThePublishedPairs(t *testing.T) {
	r := newRun(t, byRating)
	r.send(queue...)
	r.snapshots = r.snapshots[:1]
	setPairs(&r.snapshots[0], r.snapshots[0].Edges[0])
	_, err := r.verify(false)
	r.must(err)
	r.snapshots[0].Edges[0].W++
	if _, err := r.verify(false); err == nil {
		t.Error("a wrong weight has passed")
	}
}
