// Package churn counts how many pairs of a standing matching change from one snapshot to the next.
package churn

import (
	"hash/maphash"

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
func lacking(list, other []uint64) int {
	count, uncancelled := len(list), make(map[uint64]int, len(other))
	for _, item := range other {
		uncancelled[item]++
	}
	for _, item := range list {
		if uncancelled[item] > 0 {
			uncancelled[item]--
			count--
		}
	}
	return count
}
