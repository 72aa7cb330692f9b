package blossom

import (
	"math/bits"
	"slices"
)

// This file finds the edges of a pair that are not parked.

func hashOfPair(u, v int32) uint64 {
	return (uint64(min(u, v))<<32 | uint64(max(u, v))) * 0x9e3779b97f4a7c15
}

func (s *store) bucket(u, v int32) *int32 {
	at, _ := bits.Mul64(hashOfPair(u, v), uint64(len(s.buckets)))
	return &s.buckets[at]
}

// rehash makes buckets for so many links, and as many again.
func (s *store) rehash(links int) {
	s.buckets = slices.Repeat([]int32{none}, 4*links+16)
	for i, e := range s.all {
		if e.link >= 0 {
			at := s.bucket(e.u, e.v)
			e.next, *at = *at, i
		}
	}
}

// addToBucket lets an edge that has got a link be found by its pair.
func (s *store) addToBucket(i int32) {
	e := s.edge(i)
	at := s.bucket(e.u, e.v)
	for *at > i {
		at = &s.edge(*at).next
	}
	e.next, *at = *at, i
}

// sleepers visits the edges that sleep because of edge i, newest first, until visit returns false.
func (s *store) sleepers(i int32, visit func(int32) bool) {
	for newer := s.edge(i); newer.previous >= s.first; {
		switch older := s.edge(newer.previous); {
		case older.link == gone: // unchained, so that no later walk passes it
			newer.previous = older.previous
		case older.link != asleep || !visit(newer.previous):
			return
		default:
			newer = older
		}
	}
}

func (s *store) appendWithSleepers(positions []int64, i int32) []int64 {
	positions = append(positions, s.pos(i))
	s.sleepers(i, func(j int32) bool {
		positions = append(positions, s.pos(j))
		return true
	})
	return positions
}

// appendBetween appends the positions of a pair's edges.
func (s *store) appendBetween(positions []int64, u, v int32) []int64 {
	if len(s.buckets) == 0 {
		return positions
	}
	for i := *s.bucket(u, v); i >= s.first; i = s.edge(i).next {
		if e := s.edge(i); e.link >= 0 && e.joins(u, v) {
			positions = s.appendWithSleepers(positions, i)
		}
	}
	return positions
}
