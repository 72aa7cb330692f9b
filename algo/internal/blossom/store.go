package blossom

import (
	"math"
	"math/bits"
	"slices"

	"github.com/slidematch/slidematch/algo"
)

// An edge without a link is asleep, gone or parked. It is asleep while a newer edge of
// its pair gains as much, if the pair can use only one. Parked edges are in the [lot].
const asleep, gone, parked = -1, -2, -3

type edge struct {
	w    float64
	u, v int32
	// offset is its position less its page's base.
	offset uint32
	link   int32
	// next is the next older edge with a link in its bucket, and previous the
	// next older one of its pair. Either may be gone by now. Neither is ever parked.
	next, previous int32
}

func (e *edge) joins(u, v int32) bool { return e.u == u && e.v == v || e.u == v && e.v == u }

const (
	pageBits = 5
	pageSize = 1 << pageBits
)

// page holds a run of edges. They never move as the store grows, so a large window needs no room for a copy.
type page struct {
	edges *[pageSize]edge
	// base is the position of its first edge.
	base int64
	// published has a bit for each edge of the last settled matching.
	published uint32
}

// store holds the edges, numbered in order of arrival, and finds those of a pair.
type store struct {
	pages []page // a ring, whose length is a power of two
	// The edges have the numbers from first up to end, and held of them are not gone.
	first, end int32
	held       int
	// oldest is the number that begins the oldest page whose memory has not been used again.
	oldest int32
	// generation counts how often the edges have been numbered anew.
	generation int
	// buckets chain the edges with links by their pairs. Expiry touches none: a chain simply ends at a number below first.
	buckets []int32
}

func (s *store) page(i int32) *page { return &s.pages[int(i>>pageBits)&(len(s.pages)-1)] }
func (s *store) edge(i int32) *edge { return &s.page(i).edges[i&(pageSize-1)] }
func (s *store) pos(i int32) int64  { return s.page(i).base + int64(s.edge(i).offset) }

func (s *store) export(i int32) algo.Edge {
	e := s.edge(i)
	return algo.Edge{Pos: s.pos(i), U: e.u, V: e.v, W: e.w}
}

func (s *store) isPublished(i int32) bool { return s.page(i).published>>(i&(pageSize-1))&1 != 0 }

func (s *store) setPublished(i int32, published bool) {
	if bit := uint32(1) << (i & (pageSize - 1)); published {
		s.page(i).published |= bit
	} else {
		s.page(i).published &^= bit
	}
}

// matching lists the published edges, oldest first.
func (s *store) matching() []algo.Edge {
	from, to, count := s.first>>pageBits, int32((int64(s.end)+pageSize-1)>>pageBits), 0
	for n := from; n < to; n++ {
		count += bits.OnesCount32(s.page(n << pageBits).published)
	}
	edges := make([]algo.Edge, count)
	for n, at := from, 0; at < count; n++ {
		p := s.page(n << pageBits)
		for rest := p.published; rest != 0; rest &= rest - 1 {
			e, out := &p.edges[bits.TrailingZeros32(rest)], &edges[at]
			out.Pos, out.U, out.V, out.W = p.base+int64(e.offset), e.u, e.v, e.w
			at++
		}
	}
	return edges
}

// run returns the edges from number i to the end of its page.
func (s *store) run(i int32) []edge {
	from := i & (pageSize - 1)
	return s.page(i).edges[from:min(pageSize, from+s.end-i)]
}

// all yields the edges, oldest first. Some are gone.
func (s *store) all(yield func(int32, *edge) bool) {
	for i := s.first; i < s.end; {
		run := s.run(i)
		for k := range run {
			if !yield(i, &run[k]) {
				return
			}
			i++
		}
	}
}

// runsBackward yields the number that begins each run, and the run, newest first.
func (s *store) runsBackward(yield func(int32, []edge) bool) {
	for end := s.end; end > s.first; {
		end = max((end-1)&^(pageSize-1), s.first)
		if !yield(end, s.run(end)) {
			return
		}
	}
}

func (s *store) weights(yield func(float64) bool) {
	for _, e := range s.all {
		if e.link != gone && !yield(e.w) {
			return
		}
	}
}

// near returns the number of an edge on the page that a position falls in. Positions rise about evenly, so it steps
// by the slope where it stands, which misses the cache far less often than halving does.
func (s *store) near(pos int64) int32 {
	const mostSteps, slopePages = 6, 8
	low, high := s.first>>pageBits, (s.end-1)>>pageBits
	base := func(n int32) int64 { return s.page(n << pageBits).base }
	for n, step := high, 0; low < high; step++ {
		from := max(n-slopePages, s.first>>pageBits)
		if step < mostSteps && from < n {
			ahead := float64(pos-base(n)) * float64(n-from) / float64(base(n)-base(from))
			n = int32(max(min(float64(n)+ahead, float64(high)), float64(low)))
		} else {
			n = low + (high-low)/2
		}
		switch {
		case pos < base(n):
			high = n - 1
		case n < high && pos >= base(n+1):
			low = n + 1
		default:
			low, high = n, n
		}
	}
	i := low << pageBits
	if offset := pos - base(low); i+pageSize < s.end && offset > 0 && offset <= math.MaxUint32 {
		i += int32(pageSize * offset / (base(low+1) - base(low)))
	}
	return max(i, s.first)
}

// find returns the number of the edge at a position, or none.
func (s *store) find(pos int64) int32 {
	if s.held == 0 {
		return none
	}
	i := s.near(pos)
	if offset := pos - s.page(i).base; offset < 0 || offset > math.MaxUint32 {
		return none
	}
	for i > s.first && s.pos(i) > pos {
		i--
	}
	for i < s.end-1 && s.pos(i) < pos {
		i++
	}
	if s.pos(i) != pos || s.edge(i).link == gone {
		return none
	}
	return i
}

// append stores an edge that has no link yet. It may renumber the edges, in links too.
func (s *store) append(e *algo.Edge, links []link) int32 {
	if s.end%pageSize == 0 && int(s.end-s.first) > 2*s.held+pageSize || s.end >= math.MaxInt32-2*pageSize {
		s.compact(links)
	}
	stored := s.extend(e.Pos)
	stored.w, stored.u, stored.v, stored.link, stored.previous = e.W, e.U, e.V, asleep, none
	s.held++
	return s.end - 1
}

// extend makes a place for an edge. One that is too far from its page's base begins the next page.
func (s *store) extend(pos int64) *edge {
	for ; s.end%pageSize != 0 && uint64(pos-s.page(s.end).base) > math.MaxUint32; s.end++ {
		*s.edge(s.end) = edge{offset: math.MaxUint32, link: gone, previous: none}
	}
	if s.end%pageSize == 0 {
		s.addPage(pos)
	}
	e := s.edge(s.end)
	e.offset = uint32(pos - s.page(s.end).base)
	s.end++
	return e
}

func (s *store) addPage(base int64) {
	added := page{base: base}
	if s.oldest+pageSize <= s.first {
		added.edges, s.page(s.oldest).edges = s.page(s.oldest).edges, nil
		s.oldest += pageSize
	} else {
		added.edges = new([pageSize]edge)
		// A nil check would read the memory before it is written, which costs a second page fault.
		added.edges[0].link = gone
	}
	if int(s.end-s.oldest)>>pageBits == len(s.pages) {
		old := *s
		s.pages = make([]page, max(2*len(old.pages), 1))
		for i := s.oldest; i < s.end; i += pageSize {
			*s.page(i) = *old.page(i)
		}
	}
	*s.page(s.end) = added
}

// compact drops the edges that are gone, and numbers the rest from 0.
func (s *store) compact(links []link) {
	old, linked := *s, 0
	*s = store{held: s.held, generation: s.generation + 1}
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
		e := s.extend(old.pos(i))
		e.w, e.u, e.v, e.link, e.previous = from.w, from.u, from.v, from.link, previous
		renumbered[i-old.first] = s.end - 1
		if e.link >= 0 {
			links[e.link].edge = s.end - 1
			s.setPublished(s.end-1, old.isPublished(i))
			linked++
		}
	}
	s.rehash(linked)
}

func (s *store) clone() store {
	c := *s
	c.pages, c.buckets, c.oldest = slices.Clone(s.pages), slices.Clone(s.buckets), s.first&^(pageSize-1)
	for i := c.oldest; i < c.end; i += pageSize {
		edges := *s.page(i).edges
		c.page(i).edges = &edges
	}
	return c
}
