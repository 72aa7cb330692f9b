// Package churn counts how many pairs of a standing matching change from one snapshot to the next.
package churn

import (
	"hash/maphash"
	"math/bits"

	"github.com/slidematch/slidematch/event"
)

// Meter follows the final snapshots of one window id. The zero value has seen none.
type Meter struct {
	// last is in order of seq.
	last []pair
	seen bool
}

// pair is a matched edge, with a hash of its vertices.
type pair struct {
	seq  int64
	ends uint64
}

var seed = maphash.MakeSeed()

func endsOf(e *event.MatchedEdge, sided bool) (ends uint64) {
	for _, name := range e.Vertices {
		ends += maphash.String(seed, name)
	}
	second := maphash.String(seed, e.V)
	if sided {
		second *= 3
	}
	return ends + maphash.String(seed, e.U) + second
}

// Note returns how many of a snapshot's pairs the last one lacked. A pair that has only got another edge is not new.
// The first whole snapshot has none, and neither has an early one. Sided is set if u and v are separate sets.
func (m *Meter) Note(s *event.Snapshot, sided bool) (fresh int) {
	if s.Early || s.Assign || s.Base != nil && !m.seen {
		return 0
	}
	next, before := make([]pair, 0, s.Size), m.last
	var came, went []uint64
	edges, removed := s.Edges, s.Removed
	if s.Base != nil {
		edges = s.Added
	}
	passOver := func(seq int64) {
		for ; len(before) > 0 && before[0].seq < seq; before = before[1:] {
			listed := len(removed) > 0 && removed[0].Seq == before[0].seq
			if listed {
				removed = removed[1:]
			}
			if listed || s.Base == nil {
				went = append(went, before[0].ends)
			} else {
				next = append(next, before[0])
			}
		}
	}
	for i := range edges {
		e := &edges[i]
		passOver(e.Seq)
		if len(before) > 0 && before[0].seq == e.Seq {
			next, before = append(next, before[0]), before[1:]
			continue
		}
		next = append(next, pair{e.Seq, endsOf(e, sided)})
		came = append(came, next[len(next)-1].ends)
	}
	passOver(1<<63 - 1)
	if m.seen {
		fresh = lacking(came, went)
	}
	m.last, m.seen = next, true
	return fresh
}

// lacking counts the items of a list that are left once each of another has cancelled one.
// The items are hashes, so their high bits say where they go in a table.
func lacking(list, other []uint64) int {
	count := len(list)
	if count == 0 || len(other) == 0 {
		return count
	}
	shift := bits.LeadingZeros64(uint64(2 * len(other)))
	// A slot has an index in other, plus one. It is negative once that item has cancelled one.
	slots := make([]int32, 1<<(64-shift))
	next := func(at uint64) uint64 { return (at + 1) & uint64(len(slots)-1) }
	for i, item := range other {
		at := item >> shift
		for slots[at] != 0 {
			at = next(at)
		}
		slots[at] = int32(i + 1)
	}
	for _, item := range list {
		at := item >> shift
		for slots[at] < 0 || slots[at] > 0 && other[slots[at]-1] != item {
			at = next(at)
		}
		if slots[at] > 0 {
			count, slots[at] = count-1, -1
		}
	}
	return count
}
