package policy_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/window/policy"
	"github.com/slidematch/slidematch/internal/wire"
)

// stages is a fake of [policy.Hops], [policy.Market] and [policy.Bookings].
type stages struct {
	hop         order.Hop
	first, last int64
	result      algo.Result
	onRemove    func(seq int64)

	taken      []algo.Vertex
	oldestHold int64
	expired    []event.Expiry
	queued     bool
	// calls lists those that would change the real stages.
	calls []string
}

func newStages(rules policy.Rules) (*stages, *policy.Source) {
	s := &stages{onRemove: func(int64) {}, oldestHold: order.Never}
	return s, &policy.Source{WindowID: "nyc", Rules: &rules, Hops: s, Market: s}
}

// open sets the open hop, which is 10 long, and the seqs of its matching. The edge n joins 2n and 2n+1, and weighs n.
func (s *stages) open(number int64, seqs ...int64) {
	var edges []algo.Edge
	for _, seq := range seqs {
		edges = append(edges, algo.Edge{Pos: seq, U: algo.Vertex(2 * seq), V: algo.Vertex(2*seq + 1), W: float64(seq)})
	}
	s.hop = order.Hop{Number: number, End: 10 * number, LastInstant: 10*number - 1}
	s.result, s.first, s.last = algo.NewResult(edges), 1, 99
}

func (s *stages) note(call ...any) {
	s.calls = append(s.calls, strings.TrimSpace(fmt.Sprintln(call...)))
}

func (s *stages) takeCalls() string {
	calls := strings.Join(s.calls, ", ")
	s.calls = nil
	return calls
}

func (s *stages) Hop() order.Hop            { return s.hop }
func (s *stages) Seqs() (first, last int64) { return s.first, s.last }

func (s *stages) Settle()                           { s.note("settle") }
func (*stages) SetIncumbents([]algo.Edge)           {}
func (s *stages) OnRemove(listener func(seq int64)) { s.onRemove = listener }

func (s *stages) Match() algo.Result {
	result := s.result
	result.Edges = slices.Clone(result.Edges)
	return result
}

// Describe overwrites the positions, as the real one may.
func (s *stages) Describe(result algo.Result, snapshot *event.Snapshot) {
	snapshot.Edges = []event.MatchedEdge{}
	for i, e := range result.Edges {
		named := event.MatchedEdge{U: fmt.Sprint("n", e.U), V: fmt.Sprint("n", e.V), W: e.W, Seq: e.Pos, ID: fmt.Sprint("e", e.Pos), Tags: []string{"red"}}
		snapshot.Edges = append(snapshot.Edges, named)
		result.Edges[i].Pos = -1
	}
	if result.Dual != nil {
		snapshot.Prices = []event.Price{}
		for _, v := range result.Dual.Vertices {
			snapshot.Prices = append(snapshot.Prices, event.Price{Vertex: fmt.Sprint("n", v.Vertex)})
		}
	}
}

func (s *stages) Review(last int64) []event.Expiry {
	s.note("review", last)
	return s.expired
}

func (s *stages) EndHop() bool              { return s.queued }
func (s *stages) Since(v algo.Vertex) int64 { return int64(v) }
func (s *stages) OldestHold() int64         { return s.oldestHold }
func (s *stages) Len() int                  { return len(s.taken) }
func (s *stages) Append(b []byte) []byte    { return wire.AppendInt(b, s.oldestHold) }
func (s *stages) Load(r *wire.Reader)       { s.oldestHold = r.Int() }

func (s *stages) Room(v algo.Vertex) int {
	if slices.Contains(s.taken, v) {
		return 0
	}
	return 1
}

func (s *stages) Book(pairs []algo.Edge, at int64) bool {
	for _, e := range pairs {
		if s.Room(e.U) == 0 || s.Room(e.V) == 0 {
			return false
		}
		s.taken = append(s.taken, e.U, e.V)
		s.note("book", e.Pos, "of", e.U, e.V, "at", at)
	}
	return true
}

func (s *stages) Queues(now int64) []event.Queue {
	return []event.Queue{{Taken: len(s.taken), Longest: []event.Waiter{{Vertex: "n0", Waited: now}}}}
}

func closeHop(p policy.Policy) *event.Snapshot {
	s, _ := p.Close(nil)
	return s
}

// outline spells what a snapshot says of the matching, by seq.
func outline(s *event.Snapshot) string {
	seqs := func(edges []event.MatchedEdge) (list []int64) {
		for _, e := range edges {
			list = append(list, e.Seq)
		}
		return list
	}
	text := fmt.Sprint(seqs(s.Edges))
	if s.Base != nil {
		text = fmt.Sprintf("hop %d +%v -%v", *s.Base, seqs(s.Added), seqs(s.Removed))
	}
	if s.Base != nil && s.Edges != nil {
		text += " and edges too"
	}
	if len(s.Withdrawn) > 0 {
		text += fmt.Sprint(" withdrawn ", s.Withdrawn)
	}
	if s.Early {
		text = "early " + text
	}
	return text
}

func asJSON(s *event.Snapshot) string { return string(s.AppendJSON(nil)) }

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}
