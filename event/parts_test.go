package event

import (
	"encoding/json"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// randomSnapshot matches each of the first 60 edges with even odds.
func randomSnapshot(random *rand.Rand, number int64) Snapshot {
	s := Snapshot{Version: Version, WindowID: "id", Number: number, Last: 60, Part: 1, Parts: 1, Edges: []MatchedEdge{}}
	for seq := range int64(60) {
		if random.IntN(2) == 0 {
			s.Edges = append(s.Edges, MatchedEdge{U: strings.Repeat("u", 1+int(seq)), V: "v", W: 1, Seq: seq + 1})
		}
	}
	s.Size = len(s.Edges)
	return s
}

func asChanges(s, before Snapshot) Snapshot {
	s.Added, s.Removed = Diff(before.Edges, s.Edges)
	s.Base, s.Edges = &before.Number, nil
	return s
}

func decodeParts(t *testing.T, s Snapshot, maxBytes int) []Snapshot {
	t.Helper()
	values := Split(&s, maxBytes)
	parts := make([]Snapshot, len(values))
	for i, value := range values {
		if err := json.Unmarshal(value, &parts[i]); err != nil || len(value) > maxBytes {
			t.Fatalf("part %d has %d of %d bytes: %v", i+1, len(value), maxBytes, err)
		}
	}
	return parts
}

func TestPartsOfEitherFormGiveBackTheSnapshot(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var joiner Joiner
	var rebuilder Rebuilder
	var before Snapshot
	split := 0
	for number := range int64(200) {
		want := randomSnapshot(random, number)
		sent := want
		if number%5 != 0 {
			sent = asChanges(want, before)
		}
		parts := decodeParts(t, sent, 350+random.IntN(3000))
		split += min(len(parts)-1, 1)
		var whole Snapshot
		for i, part := range parts {
			var joined bool
			if whole, joined = joiner.Add(part); joined != (i == len(parts)-1) {
				t.Fatalf("snapshot %d: joined is %t after part %d of %d", number, joined, i+1, len(parts))
			}
		}
		if got, ok := rebuilder.Add(whole); !ok || string(got.AppendJSON(nil)) != string(want.AppendJSON(nil)) {
			t.Fatalf("\n got %s\nwant %s", got.AppendJSON(nil), want.AppendJSON(nil))
		}
		before = want
	}
	if split < 100 {
		t.Errorf("only %d snapshots came in parts", split)
	}
}

func TestWhatLacksItsBeginningIsNotReturned(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 1))
	first, second, third := randomSnapshot(random, 1), randomSnapshot(random, 2), randomSnapshot(random, 3)
	var joiner Joiner
	for _, part := range decodeParts(t, first, 400)[1:] {
		if _, joined := joiner.Add(part); joined {
			t.Error("a snapshot was joined without its first part")
		}
	}
	var rebuilder Rebuilder
	rebuilder.Add(first)
	if _, ok := rebuilder.Add(asChanges(third, second)); ok {
		t.Error("changes were applied to another snapshot than their base")
	}
}

func TestPartsKeepAssignmentsAndQueues(t *testing.T) {
	s := randomSnapshot(rand.New(rand.NewPCG(2, 2)), 1)
	s.Expired = slices.Repeat([]Expiry{{Vertex: "late\n", Side: "v", Waited: 300}, {Vertex: "z"}}, 40)
	s.Assign, s.Queues = true, []Queue{{Side: "u", Taken: 3, Longest: []Waiter{}}, {Side: "v", Waiting: 2, Longest: []Waiter{{"x\"", 7}, {"y", 0}}}}
	for i := range s.Edges {
		s.Edges[i].Assignment = &Assignment{ID: AssignmentID("id", 1, s.Edges[i].Seq), UWaited: 4, VWaited: int64(i)}
	}
	var joiner Joiner
	var whole Snapshot
	for _, part := range decodeParts(t, s, 500) {
		whole, _ = joiner.Add(part)
	}
	if got, want := string(whole.AppendJSON(nil)), standardJSON(t, s); got != want {
		t.Errorf("got %s\nwant %s", got, want)
	}
}
