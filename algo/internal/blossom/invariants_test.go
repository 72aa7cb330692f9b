package blossom

import (
	"errors"
	"fmt"
	"slices"

	"github.com/slidematch/slidematch/algo"
)

// checkInvariants returns the first fault in what must hold between any two
// calls. It changes nothing. Each check relies on those before it.
func checkInvariants(s *Solver) error {
	for _, check := range []func(*Solver) error{
		checkLinks, checkLists, checkEdges, checkBuckets, checkSleepers, checkGains,
		checkNoSearch, checkSlots, checkPrices, checkSlacks, checkRoots, checkFlips, checkPublished, checkParked,
	} {
		if err := check(s); err != nil {
			return err
		}
	}
	return nil
}

// usedLinks yields the links that have an edge.
func usedLinks(s *Solver) func(func(int32, *link) bool) {
	return func(yield func(int32, *link) bool) {
		for id := range int32(len(s.graph.links)) {
			if l := &s.graph.links[id]; l.edge != none && !yield(id, l) {
				return
			}
		}
	}
}

// listsExactly reports whether a list has, once each, the numbers below n that belong in it.
func listsExactly(list []int32, n int, belongs func(int32) bool) bool {
	var want []int32
	for i := range int32(n) {
		if belongs(i) {
			want = append(want, i)
		}
	}
	return slices.Equal(slices.Sorted(slices.Values(list)), want)
}

func asGood(goal algo.Goal, w, other float64) bool {
	if goal.Minimizes() {
		return w <= other
	}
	return w >= other
}

func checkLinks(s *Solver) error {
	g := &s.graph
	for id, l := range usedLinks(s) {
		e := s.store.edge(l.edge)
		if l.edge < s.store.first || l.edge >= s.store.end || e.link != id || l.ends != [2]int32{min(e.u, e.v), max(e.u, e.v)} {
			return fmt.Errorf("link %d is %+v, but its edge is %+v", id, *l, *e)
		}
		for side, v := range l.ends {
			if arcs, at := g.lists[v].arcs, int(l.places[side]); at >= len(arcs) || arcs[at].arc != 2*id+int32(side) {
				return fmt.Errorf("link %d is not at place %d of vertex %d", id, at, v)
			}
		}
	}
	if !listsExactly(g.unused, len(g.links), func(id int32) bool { return g.links[id].edge == none }) {
		return fmt.Errorf("the unused links are not %v", g.unused)
	}
	return nil
}

func checkLists(s *Solver) error {
	g := &s.graph
	for v := range int32(len(g.lists)) {
		list, room := &g.lists[v], g.nodes[v].room
		for at, n := range list.arcs {
			switch l := &g.links[n.arc>>1]; {
			case l.edge == none || g.tail(n.arc) != v || g.head(n.arc) != n.head || int(l.places[n.arc&1]) != at:
				return fmt.Errorf("vertex %d has %+v at place %d, but the link is %+v", v, n, at, *l)
			case l.matched != (at < int(list.load)):
				return fmt.Errorf("the first %d arcs of vertex %d are not the matched ones", list.load, v)
			}
		}
		// A vertex reads its capacity when it gets its first link.
		capacity := s.options.capacityOf(v)
		if room < 0 || int(list.load) > len(list.arcs) || len(list.arcs) > 0 && room+list.load != capacity {
			return fmt.Errorf("vertex %d of capacity %d has %d arcs, load %d and room %d", v, capacity, len(list.arcs), list.load, room)
		}
	}
	return nil
}

func checkEdges(s *Solver) error {
	store, held := &s.store, 0
	for i := store.first; i < store.end; i++ {
		e, want := store.edge(i), int32(none)
		if e.link != gone {
			held, want = held+1, i
		}
		switch {
		case store.find(store.pos(i)) != want:
			return fmt.Errorf("position %d leads to edge %d, want %d", store.pos(i), store.find(store.pos(i)), want)
		case e.link >= 0 && s.graph.links[e.link].edge != i:
			return fmt.Errorf("edge %d has the link of edge %d", i, s.graph.links[e.link].edge)
		}
	}
	if held != store.held {
		return fmt.Errorf("%d edges are held, but %d are counted", held, store.held)
	}
	return nil
}

func checkBuckets(s *Solver) error {
	store := &s.store
	for _, l := range usedLinks(s) {
		found, newer := false, store.end
		for i := *store.bucket(l.ends[0], l.ends[1]); i >= store.first; i = store.edge(i).next {
			if i >= newer || store.edge(i).link == asleep || store.edge(i).link == parked {
				return fmt.Errorf("edge %d follows edge %d in a bucket, but is newer or asleep", i, newer)
			}
			found, newer = found || i == l.edge, i
		}
		if !found {
			return fmt.Errorf("edge %d is not in its bucket", l.edge)
		}
	}
	return nil
}

// checkSleepers checks that no sleeping edge could improve the matching, and that each can be woken.
func checkSleepers(s *Solver) error {
	store, reached := &s.store, 0
	for _, l := range usedLinks(s) {
		reached++
		e := store.edge(l.edge)
		for i := e.previous; i >= store.first && store.edge(i).link < 0; i = store.edge(i).previous {
			sleeper := store.edge(i)
			if sleeper.link == gone {
				continue
			}
			reached++
			if !sleeper.joins(e.u, e.v) || i > l.edge || !asGood(s.options.Goal, e.w, sleeper.w) || min(s.graph.capacity(e.u), s.graph.capacity(e.v)) > 1 {
				return fmt.Errorf("%+v cannot keep %+v asleep", *e, *sleeper)
			}
		}
	}
	if reached+s.lot.count != store.held {
		return fmt.Errorf("the links lead to %d of %d edges", reached, store.held)
	}
	return nil
}

func checkGains(s *Solver) error {
	for id, l := range usedLinks(s) {
		if s.gains.stale {
			if l.matched || !s.changed {
				return errors.New("the scale is stale, but the solver has a matching")
			}
			continue
		}
		w := s.store.edge(l.edge).w
		switch gain, rounded := s.gains.scale.gain(w); {
		case !s.gains.scale.fits(w, s.store.held):
			return fmt.Errorf("weight %v does not fit the scale", w)
		case s.graph.neighbour(2*id).gain != gain || s.graph.neighbour(2*id+1).gain != gain:
			return fmt.Errorf("link %d does not have the gain of weight %v", id, w)
		case rounded && !s.gains.rounded:
			return fmt.Errorf("weight %v is rounded, which the solver does not know", w)
		}
	}
	return nil
}

// checkParked checks that the floors cover each parked edge and, once settled, that the dual does.
func checkParked(s *Solver) error {
	counts, all := make([]int32, len(s.lot.spots)), 0
	for i := s.store.first; i < s.store.end; i++ {
		e := s.store.edge(i)
		if e.link != parked {
			continue
		}
		counts[e.u], counts[e.v], all = counts[e.u]+1, counts[e.v]+1, all+1
		if s.gains.stale {
			continue
		}
		gain, rounded := s.gains.scale.gain(e.w)
		covered := s.nesting.price(e.u).plus(s.nesting.price(e.v))
		for _, b := range blossomsAround(s, e.u) {
			if holds(s, b, e.v) {
				covered = covered.plus(s.nesting.halfDual(b).twice())
			}
		}
		switch {
		case s.lot.spots[e.u].floor.plus(s.lot.spots[e.v].floor).less(gain):
			return fmt.Errorf("the floors do not cover %+v", *e)
		case !s.changed && covered.less(gain):
			return fmt.Errorf("the dual does not cover %+v", *e)
		case rounded && !s.gains.rounded:
			return fmt.Errorf("weight %v is rounded, which the solver does not know", e.w)
		}
	}
	if all != s.lot.count || !slices.EqualFunc(counts, s.lot.spots, func(count int32, at spot) bool { return count == at.count }) {
		return fmt.Errorf("the parked edges are %v, but the lot has %d: %v", counts, s.lot.count, s.lot.spots)
	}
	return nil
}

// checkNoSearch checks that searches and repairs have left nothing behind.
func checkNoSearch(s *Solver) error {
	if len(s.repairer.pending)+len(s.search.alone.opened)+len(s.search.touched)+len(s.search.touchedBlossoms)+len(s.search.augmenter.subtrails) > 0 {
		return errors.New("a search or a repair has left work undone")
	}
	for v, n := range s.graph.nodes {
		if n.label != outside || n.entry != none || n.marked {
			return fmt.Errorf("vertex %d is still in a tree: %+v", v, n)
		}
	}
	if anyBlossom(s, func(b *blossom) bool { return b.label != outside || b.marked || len(b.offers) > 0 }) {
		return errors.New("a blossom is still in a tree")
	}
	return nil
}

// checkRoots checks the one condition of optimality that may fail until Settle.
func checkRoots(s *Solver) error {
	nodes := s.graph.nodes
	for v := range int32(len(nodes)) {
		if nodes[v].room > 0 && s.nesting.price(v) != zero && !nodes[v].isRoot {
			return fmt.Errorf("vertex %d has room and a price, but is no root", v)
		}
	}
	switch roots := s.roots.vertices; {
	case !listsExactly(roots, len(nodes), func(v int32) bool { return nodes[v].isRoot }):
		return fmt.Errorf("the roots are not %v", roots)
	case !s.changed && len(roots) > 0:
		return fmt.Errorf("it is settled, but has the roots %v", roots)
	}
	return nil
}

func checkFlips(s *Solver) error {
	g := &s.graph
	for id, l := range usedLinks(s) {
		if l.matched != s.store.isPublished(l.edge) && !l.flipped {
			return fmt.Errorf("link %d differs from the published matching, but is not among the flips", id)
		}
	}
	if !listsExactly(g.flips, len(g.links), func(id int32) bool { return g.links[id].flipped }) {
		return fmt.Errorf("the flipped links are not %v", g.flips)
	}
	return nil
}

// checkPublished checks that the published edges are a matching and, once settled, as good as the solver's.
func checkPublished(s *Solver) error {
	var published, matched total
	load, count := make([]int32, len(s.graph.nodes)), 0
	for id, l := range usedLinks(s) {
		if l.matched {
			matched.add(s.graph.neighbour(2 * id).gain)
		}
		if s.store.isPublished(l.edge) {
			published.add(s.graph.neighbour(2 * id).gain)
			load[l.ends[0]]++
			load[l.ends[1]]++
			count++
		}
	}
	for v := range int32(len(load)) {
		if load[v] > s.graph.capacity(v) {
			return fmt.Errorf("vertex %d of capacity %d has %d published edges", v, s.graph.capacity(v), load[v])
		}
	}
	switch {
	case count != len(s.store.matching()):
		return fmt.Errorf("%d edges are published, but %d of them have links", len(s.store.matching()), count)
	case !s.changed && published != matched:
		return fmt.Errorf("the published matching gains %v, and the solver's %v", published, matched)
	}
	return nil
}
