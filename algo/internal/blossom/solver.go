// Package blossom keeps an optimal b-matching of a changing graph, with the
// dual that proves it.
//
// Between any two calls, each unmatched edge is covered by the dual and no
// matched one is covered by more than it gains. What separates that from an
// optimum is the vertices that have both room and a price. A change leaves a
// few such vertices, and Settle runs one search of Edmonds' algorithm from each.
// Blossoms with capacities are those of Gabow, "Data structures for weighted
// matching and extensions to b-matching and f-factors" (2018).
package blossom

import (
	"cmp"
	"slices"

	"github.com/slidematch/slidematch/algo"
)

// Options configure a Solver.
type Options struct {
	Goal       algo.Goal
	Capacities algo.Capacities
	// Forget drops an edge once a newer one of its pair is as good. Remove and
	// Resize then cannot bring it back.
	Forget bool
}

// Solver holds a window of edges. Its results depend only on the calls made,
// and not on whether it was saved and loaded between them.
type Solver struct {
	options Options
	store
	forest
	// pending links may have a negative slack.
	pending []int32

	scale scale
	// stale is set while the scale does not fit the weights. There are then
	// no gains, prices or matched links, and Settle starts from the beginning.
	stale bool
	// rounded is set if the scale may have cut bits off a weight.
	rounded bool
	// changed is set from any change until Settle.
	changed    bool
	components components
}

// New returns an empty Solver.
func New(options Options) *Solver { return &Solver{options: options, stale: true} }

// Reserve allocates space for edges whose vertices have these degrees. The Solver must be empty.
func (s *Solver) Reserve(degrees []int32) {
	s.nodes, s.lists = make([]node, 0, len(degrees)), make([]list, 0, len(degrees))
	s.reserve(len(degrees))
	arcs := 0
	for _, degree := range degrees {
		arcs += int(degree)
	}
	space := make([]neighbour, arcs)
	for v, degree := range degrees {
		s.lists[v].arcs, space = space[:0:degree], space[degree:]
	}
	s.links = make([]link, 0, arcs/2)
	s.compact(arcs/2+1, nil)
}

// Settle makes the matching optimal.
func (s *Solver) Settle() {
	if !s.changed {
		return
	}
	if s.stale || s.rounded {
		s.rescale()
	}
	for _, v := range s.roots {
		if s.nodes[v].room > hubRoom && s.nodes[v].slot == single {
			s.takeUncontested(v)
		}
	}
	// Trees that grow in turn meet halfway, where one alone would have to go all the way.
	for scans := 8; len(s.roots) > 0; scans *= 8 {
		s.roots = slices.DeleteFunc(s.roots, func(v int32) bool {
			for ended := true; ended && s.needsSearch(v); {
				ended = s.search(v, scans)
			}
			s.nodes[v].isRoot = s.needsSearch(v)
			return !s.nodes[v].isRoot
		})
	}
	s.changed = false
	s.publish()
}

// rescale starts afresh if the weights do not fit the scale, or have been rounded more than they need be.
func (s *Solver) rescale() {
	best := scaleFor(s.options.Goal, s.weights)
	if best.exponent < s.scale.exponent {
		s.discard()
	}
	s.rounded = false
	if s.stale {
		s.scale, s.stale = best, false
		s.start()
		return
	}
	for w := range s.weights {
		s.gainOf(w)
	}
}

// discard drops the matching and the dual, though not what was published.
func (s *Solver) discard() {
	if s.stale {
		return
	}
	s.stale, s.outermost, s.freeSlots, s.members, s.roots = true, nil, nil, nil, nil
	for id := range s.links {
		if l := &s.links[id]; l.edge != none {
			l.inCycle, l.matched = false, false
			s.noteFlip(int32(id))
		}
	}
	for v := range int32(len(s.nodes)) {
		s.nodes[v], s.lists[v].load = node{entry: none, room: s.capacity(v)}, 0
	}
}

// start prices each vertex at half its greatest gain.
func (s *Solver) start() {
	for id := range int32(len(s.links)) {
		l := &s.links[id]
		if l.edge == none {
			continue
		}
		gain := s.gainOf(s.edge(l.edge).w)
		for side, v := range l.ends {
			s.lists[v].arcs[l.places[side]].gain = gain
			if s.nodes[v].price.less(gain.half()) {
				s.nodes[v].price = gain.half()
			}
		}
	}
	for v := range int32(len(s.nodes)) {
		s.addRoot(v)
	}
	// The highest prices go first, so that few are displaced later.
	slices.SortFunc(s.roots, func(u, v int32) int {
		return cmp.Or(s.nodes[v].price.compare(s.nodes[u].price), cmp.Compare(s.nodes[v].room, s.nodes[u].room),
			cmp.Compare(len(s.lists[u].arcs), len(s.lists[v].arcs)), cmp.Compare(u, v))
	})
}

// hubRoom is the room above which takeUncontested pays.
const hubRoom = 4

// takeUncontested spares a hub one search for each of its best arcs, for as long as they lead to room.
func (s *Solver) takeUncontested(v int32) {
	var best heap
	hub := &s.nodes[v]
	for _, n := range s.lists[v].unmatched() {
		if slack := s.slack(n.arc); slack.less(hub.price) {
			best.push(event{time: slack, task: task{id: n.arc}})
		}
	}
	for price := hub.price; len(best) > 0 && hub.room > 0; {
		e := best.pop()
		other := s.head(e.id)
		taken, list := s.nodes[other].room == 0, &s.lists[other]
		if s.nodes[other].slot != single || taken && (list.load != 1 || list.arcs[0].head != v) {
			break
		}
		hub.price = price.minus(e.time)
		if taken {
			s.pending = append(s.pending, e.id>>1) // a lighter edge of a pair that it has made
		} else {
			s.flip(e.id >> 1)
		}
	}
	s.repairPending()
}
