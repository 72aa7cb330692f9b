package churn_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/churn"
)

func TestOnlyAPairThatTheLastSnapshotLackedIsNew(t *testing.T) {
	for seed := range uint64(50) {
		r, sided := rand.New(rand.NewPCG(seed, 0)), seed%2 == 0
		edges := make([]event.MatchedEdge, 40)
		for i := range edges {
			edges[i] = event.MatchedEdge{U: fmt.Sprint(r.IntN(4)), V: fmt.Sprint(r.IntN(4)), Seq: int64(i + 1)}
		}
		var meter churn.Meter
		var before []event.MatchedEdge
		for hop := range int64(12) {
			now := slices.DeleteFunc(slices.Clone(edges), func(event.MatchedEdge) bool { return r.IntN(4) > 0 })
			want, left := 0, slices.Clone(before)
			for _, e := range now {
				at := slices.IndexFunc(left, func(f event.MatchedEdge) bool { return e.U == f.U && e.V == f.V || !sided && e.U == f.V && e.V == f.U })
				if at >= 0 {
					left = slices.Delete(left, at, at+1)
				} else if hop > 0 {
					want++
				}
			}
			s := &event.Snapshot{Number: hop, Size: len(now), Edges: now}
			if hop%3 > 0 {
				s.Added, s.Removed = event.Diff(before, now)
				s.Base, s.Edges = new(hop-1), nil
			}
			if got := meter.Note(&event.Snapshot{Early: true, Edges: edges}, sided) + meter.Note(s, sided); got != want {
				t.Fatalf("seed %d, hop %d: %d new pairs, want %d", seed, hop, got, want)
			}
			before = now
		}
	}
}
