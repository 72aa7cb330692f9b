package blossom

import (
	"math"

	"github.com/slidematch/slidematch/algo"
)

// append stores an edge that has no link yet.
func (s *Solver) append(e *algo.Edge) int32 {
	if int(s.end-s.first) == len(s.ring) || s.end == math.MaxInt32 {
		s.compact(s.held+s.held/2+1, s.links)
	}
	if highest := int(max(e.U, e.V)); highest >= len(s.nodes) {
		s.reserve(highest + 1)
	}
	stored := s.edge(s.end)
	stored.pos, stored.w, stored.u, stored.v, stored.link, stored.previous = e.Pos, e.W, e.U, e.V, asleep, none
	s.held++
	s.extend()
	return s.end - 1
}

// Add appends an edge that the goal admits, and that is no loop.
func (s *Solver) Add(e *algo.Edge) {
	i := s.append(e)
	if !s.scale.fits(e.W, s.held) {
		s.discard()
	}
	s.changed = true
	// The newer edges of a pair gain less, so those that this one beats come first.
	inherited, bucket := int32(none), s.bucket(e.U, e.V)
	for at := bucket; *at >= s.first; {
		older := s.edge(*at)
		if older.link >= 0 && !older.joins(e.U, e.V) {
			at = &older.next
			continue
		}
		if older.link >= 0 {
			s.edge(i).previous = max(s.edge(i).previous, *at)
			if s.beats(older.w, e.W) || min(s.capacity(e.U), s.capacity(e.V)) > 1 {
				break
			}
			inherited = s.putToSleep(*at, inherited)
		}
		*at = older.next
	}
	s.edge(i).next, *bucket = *bucket, i
	if inherited == none {
		s.newLink(i)
	} else {
		s.transfer(inherited, i)
	}
}

func (s *Solver) beats(w, other float64) bool {
	return w != other && (w < other) == s.options.Goal.Minimizes()
}

// putToSleep takes an edge's link, and removes the one that was taken before it.
func (s *Solver) putToSleep(i, taken int32) (id int32) {
	if taken != none {
		s.removeLink(taken)
	}
	e := s.edge(i)
	id, e.link = e.link, asleep
	if s.options.Forget {
		e.link = gone
		s.held--
	}
	return id
}

func (s *Solver) gainOf(w float64) fixed {
	if s.stale {
		return zero
	}
	gain, rounded := s.scale.gain(w)
	s.rounded = s.rounded || rounded
	return gain
}

func (s *Solver) newLink(i int32) {
	e := s.edge(i)
	for _, v := range [...]int32{e.u, e.v} {
		if len(s.lists[v].arcs) == 0 {
			s.nodes[v].room = s.capacityOf(v)
		}
	}
	gain := s.gainOf(e.w)
	e.link = s.connect(e.u, e.v, i, gain)
	from, to := &s.nodes[e.u], &s.nodes[e.v]
	if !s.stale && (from.slot != single || to.slot != single || from.price.plus(to.price).less(gain)) {
		s.repair(e.link)
	}
}

func (s *Solver) capacityOf(v int32) int32 {
	return int32(min(s.options.Capacities.Of(v), math.MaxInt32))
}

// transfer gives a link to another edge of its pair.
func (s *Solver) transfer(id, i int32) {
	l := &s.links[id]
	s.setPublished(i, s.isPublished(l.edge))
	s.setPublished(l.edge, false)
	before := s.edge(l.edge).w
	l.edge, s.edge(i).link = i, id
	if w := s.edge(i).w; w != before && !s.stale {
		s.setGain(id, s.gainOf(w))
	}
}

func (s *Solver) removeLink(id int32) {
	s.setPublished(s.links[id].edge, false)
	s.disconnectLink(id)
}

// drop removes an edge, and wakes none.
func (s *Solver) drop(i int32) {
	e := s.edge(i)
	if e.link >= 0 {
		s.removeLink(e.link)
	}
	if e.link != gone {
		e.link = gone
		s.held--
		s.changed = true
	}
}

// Expire removes the edges before a position.
func (s *Solver) Expire(pos int64) {
	// Judged before the expiry, or a window that empties at each hop would grow anew each time.
	if len(s.ring) > 8*s.held+1024 {
		s.compact(2*s.held, s.links)
	}
	for ; s.first < s.end && s.edge(s.first).pos < pos; s.first++ {
		s.drop(s.first)
	}
}
