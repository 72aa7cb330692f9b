package blossom

import (
	"math"
	"math/bits"
	"slices"
	"sort"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/bitset"
)

// An edge without a link is asleep or gone. It is asleep while a newer edge of
// its pair gains as much, if the pair can use only one.
const asleep, gone = -1, -2

type edge struct {
	pos  int64
	w    float64
	u, v int32
	link int32
	// next is the next older edge with a link in its bucket, and previous the
	// next older one of its pair. Either may be gone by now.
	next, previous int32
}

func (e *edge) joins(u, v int32) bool { return e.u == u && e.v == v || e.u == v && e.v == u }

// store holds the edges in a ring, and finds those of a pair. They are numbered
// in order of arrival. Expiry touches no bucket: a chain simply ends at a number below first.
type store struct {
	ring []edge // its length is a power of two
	// The edges have the numbers from first up to end, and held of them are not gone.
	first, end int32
	held       int
	buckets    []int32
	// samples is a ring of the positions of the edges whose numbers are multiples of [sampleGap].
	samples []int64
	// published has the edges of the last settled matching, by their index in the ring.
	published bitset.Set
}

func (s *store) index(i int32) int        { return int(i) & (len(s.ring) - 1) }
func (s *store) edge(i int32) *edge       { return &s.ring[s.index(i)] }
func (s *store) isPublished(i int32) bool { return s.published.Has(s.index(i)) }

func (s *store) setPublished(i int32, published bool) {
	if published {
		s.published.Put(s.index(i))
	} else {
		s.published.Delete(s.index(i))
	}
}

// matching lists the published edges, oldest first.
func (s *store) matching() []algo.Edge {
	edges, count := make([]algo.Edge, s.published.Len()), 0
	for _, span := range [...][2]int{{s.index(s.first), len(s.ring)}, {0, s.index(s.first)}} {
		for i := range s.published.Between(span[0], span[1]) {
			from, to := &s.ring[i], &edges[count]
			to.Pos, to.U, to.V, to.W = from.pos, from.u, from.v, from.w
			count++
		}
	}
	return edges
}

func (s *store) weights(yield func(float64) bool) {
	for i := s.first; i < s.end; i++ {
		if e := s.edge(i); e.link != gone && !yield(e.w) {
			return
		}
	}
}

func (s *store) bucket(u, v int32) *int32 {
	pair := uint64(min(u, v))<<32 | uint64(max(u, v))
	at, _ := bits.Mul64(pair*0x9e3779b97f4a7c15, uint64(len(s.buckets)))
	return &s.buckets[at]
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

// find returns the number of the edge at a position, or none. The samples
// are few enough to stay in the cache, and between two of them positions rise about evenly.
func (s *store) find(pos int64) int32 {
	if s.held == 0 {
		return none
	}
	from, to := int32((int64(s.first)+sampleGap-1)/sampleGap), (s.end-1)/sampleGap+1
	next := from + int32(sort.Search(int(to-from), func(i int) bool { return *s.sample(from + int32(i)) > pos }))
	i := max((next-1)*sampleGap, s.first)
	if from < next && next < to {
		low, high := *s.sample(next - 1), *s.sample(next)
		i += int32(sampleGap * (pos - low) / (high - low))
	}
	for i > s.first && s.edge(i).pos > pos {
		i--
	}
	for i < s.end-1 && s.edge(i).pos < pos {
		i++
	}
	if s.edge(i).pos != pos || s.edge(i).link == gone {
		return none
	}
	return i
}

const sampleGap = 32

func (s *store) sample(n int32) *int64 { return &s.samples[int(n)&(len(s.samples)-1)] }

// append stores an edge that has no link yet. It may renumber the edges, in links too.
func (s *store) append(e *algo.Edge, links []link) int32 {
	if int(s.end-s.first) == len(s.ring) || s.end == math.MaxInt32 {
		s.compact(s.held+s.held/2+1, links)
	}
	stored := s.edge(s.end)
	stored.pos, stored.w, stored.u, stored.v, stored.link, stored.previous = e.Pos, e.W, e.U, e.V, asleep, none
	s.held++
	s.extend()
	return s.end - 1
}

// extend counts the edge that has been written at the end.
func (s *store) extend() {
	if s.end%sampleGap == 0 {
		*s.sample(s.end / sampleGap) = s.edge(s.end).pos
	}
	s.end++
}

// compact drops the edges that are gone, numbers the rest from 0, and leaves space for so many in all.
func (s *store) compact(size int, links []link) {
	old := *s
	size = 1 << bits.Len(uint(max(size, 8)-1))
	*s = store{ring: make([]edge, size), held: s.held, buckets: slices.Repeat([]int32{none}, 2*size), published: bitset.New(size)}
	s.samples = make([]int64, max(size/sampleGap, 1))
	// An edge's new number, or for one that is gone that of its previous edge.
	renumbered := make([]int32, old.end-old.first)
	for i := old.first; i < old.end; i++ {
		from, previous := old.edge(i), int32(none)
		if from.previous >= old.first {
			previous = renumbered[from.previous-old.first]
		}
		renumbered[i-old.first] = previous
		if from.link == gone {
			continue
		}
		e := &s.ring[s.end]
		*e = *from
		renumbered[i-old.first], e.previous = s.end, previous
		if e.link != asleep {
			at := s.bucket(e.u, e.v)
			links[e.link].edge, e.next, *at = s.end, *at, s.end
			s.setPublished(s.end, old.isPublished(i))
		}
		s.extend()
	}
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
	positions = append(positions, s.edge(i).pos)
	s.sleepers(i, func(j int32) bool {
		positions = append(positions, s.edge(j).pos)
		return true
	})
	return positions
}

// appendBetween appends the positions of a pair's edges.
func (s *store) appendBetween(positions []int64, u, v int32) []int64 {
	if s.held == 0 {
		return positions
	}
	for i := *s.bucket(u, v); i >= s.first; i = s.edge(i).next {
		if e := s.edge(i); e.link >= 0 && e.joins(u, v) {
			positions = s.appendWithSleepers(positions, i)
		}
	}
	return positions
}

func (s *store) clone() store {
	c := *s
	c.ring, c.buckets = slices.Clone(s.ring), slices.Clone(s.buckets)
	c.samples, c.published = slices.Clone(s.samples), slices.Clone(s.published)
	return c
}
