package blossom

import (
	"cmp"
	"slices"

	"github.com/slidematch/slidematch/algo"
)

// tiebreaker finds, of all best matchings, one that serves the vertices which arrived first.
//
// The best matchings are those that meet every constraint with a price, and differ only in links
// without slack. So it solves those links again, with each worth a unit for each such constraint
// that it counts in, and a fraction of a unit for the places of its ends. The degrees of the best
// matchings form a jump system, on which the greatest sum of places also serves the earliest vertex
// first, then the next, and so on (Bouchet and Cunningham, 1995).
//
// It changes nothing in the solver, whose dual proves the new matching too.
type tiebreaker struct {
	options *Options
	store   *store
	graph   *graph
	nesting *nesting

	// The links in which best matchings may differ, and their ends.
	ties    []tie
	ends    []tiedEnd
	numbers map[int32]int32
	levels  map[*blossom]level
}

type tie struct {
	link int32
	// ends are indexes in tiebreaker.ends.
	ends [2]int32
	// priced counts the constraints with a price that the link counts in.
	priced int
}

// tiedEnd is a vertex of the ties, in a union-find of their components.
type tiedEnd struct {
	vertex, parent int32
	// room is what the links that every best matching has leave of its capacity.
	room int
	// For a component's root: how much room its vertices have, and how many of them could give up a link.
	spare, yielding int
	// differs is set on the root of a component in which the published matching is not the solver's own.
	differs bool
}

// level sums over a blossom and those around it.
type level struct {
	dual          fixed
	depth, priced int
}

// untie returns the matching that is given, unless another serves earlier vertices. The Solver is settled.
func (s *Solver) untie(matching []algo.Edge) []algo.Edge {
	t := tiebreaker{
		options: &s.options, store: &s.store, graph: &s.graph, nesting: &s.nesting,
		numbers: map[int32]int32{}, levels: map[*blossom]level{},
	}
	t.collect(matching)
	t.keepContested()
	if len(t.ties) == 0 {
		return matching
	}
	before, after := t.solve()
	if after == nil {
		return matching
	}
	matching = slices.DeleteFunc(matching, func(e algo.Edge) bool { return before[e.Pos] })
	return algo.NewResult(append(matching, after...)).Edges
}

// collect looks only around the matching: a link with room at both ends would be in it.
func (t *tiebreaker) collect(matching []algo.Edge) {
	served := make([]int32, 0, 2*len(matching))
	for _, e := range matching {
		served = append(served, e.U, e.V)
	}
	slices.Sort(served)
	served = slices.Compact(served)
	for _, v := range served {
		for _, n := range t.graph.lists[v].arcs {
			if t.graph.capacity(n.head) == 0 {
				continue
			}
			slack, priced := t.measure(n)
			if slack != zero {
				continue
			}
			if _, both := slices.BinarySearch(served, n.head); !both || v < n.head {
				t.add(n.arc>>1, priced)
			}
		}
	}
}

func (t *tiebreaker) add(id int32, priced int) {
	l, added := &t.graph.links[id], tie{link: id, priced: priced}
	for side, v := range l.ends {
		number, known := t.numbers[v]
		if !known {
			number = int32(len(t.ends))
			t.numbers[v], t.ends = number, append(t.ends, tiedEnd{vertex: v, parent: number, room: int(t.graph.nodes[v].room)})
		}
		if l.matched {
			t.ends[number].room++
		}
		added.ends[side] = number
	}
	t.ends[t.root(added.ends[0])].parent = t.root(added.ends[1])
	t.ties = append(t.ties, added)
}

func (t *tiebreaker) root(i int32) int32 {
	for t.ends[i].parent != i {
		t.ends[i].parent = t.ends[t.ends[i].parent].parent
		i = t.ends[i].parent
	}
	return i
}

// measure returns a link's cover less its gain, and counts the prices in that cover.
func (t *tiebreaker) measure(n neighbour) (slack fixed, priced int) {
	var around [2]*blossom
	for side, v := range [...]int32{t.graph.tail(n.arc), n.head} {
		if price := t.nesting.price(v); price != zero {
			slack, priced = slack.plus(price), priced+1
		}
		if t.graph.nodes[v].slot != single {
			around[side] = t.nesting.members[v].innermost
		}
	}
	for around[0] != around[1] {
		side := 0
		if t.level(around[1]).depth > t.level(around[0]).depth {
			side = 1
		}
		b := around[side]
		if half := t.nesting.halfDual(b); half != zero && t.graph.matched(n.arc) != (b.base == n.arc^arc(side)) {
			slack, priced = slack.plus(half.twice()), priced+1
		}
		around[side] = b.parent
	}
	shared := t.level(around[0])
	return slack.plus(shared.dual).minus(n.gain), priced + shared.priced
}

func (t *tiebreaker) level(b *blossom) level {
	if b == nil {
		return level{}
	}
	sum, known := t.levels[b]
	if !known {
		sum = t.level(b.parent)
		sum.depth++
		if half := t.nesting.halfDual(b); half != zero {
			sum.dual, sum.priced = sum.dual.plus(half.twice()), sum.priced+1
		}
		t.levels[b] = sum
	}
	return sum
}

// keepContested drops the components in which the same vertices are served whichever way. Serving another
// takes a trail from a vertex with room, either to more room or to a vertex that has no price to lose.
func (t *tiebreaker) keepContested() {
	for i := range t.ends {
		e, root := &t.ends[i], &t.ends[t.root(int32(i))]
		room := int(t.graph.nodes[e.vertex].room)
		root.spare += room
		if e.room > room && t.nesting.price(e.vertex) == zero {
			root.yielding++
		}
	}
	for _, one := range t.ties {
		if l := &t.graph.links[one.link]; l.matched != t.store.isPublished(l.edge) {
			t.ends[t.root(one.ends[0])].differs = true
		}
	}
	t.ties = slices.DeleteFunc(t.ties, func(one tie) bool {
		root := &t.ends[t.root(one.ends[0])]
		return !root.differs && (root.spare == 0 || root.spare+root.yielding < 2)
	})
}

// solve returns the positions of the ties that are published, and the edges to take in their place, or nil.
func (t *tiebreaker) solve() (before map[int64]bool, after []algo.Edge) {
	arrivals := make([]int64, len(t.ends))
	for i, e := range t.ends {
		arrivals[i] = t.options.Arrivals(e.vertex)
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(arrivals)))
	place := func(end int32) int {
		earlier, _ := slices.BinarySearch(distinct, arrivals[end])
		return len(distinct) - earlier
	}
	// A trail changes the degrees of its two ends alone, so no places can make up for one unit.
	unit := 2*len(distinct) + 1
	slices.SortFunc(t.ties, func(a, b tie) int { return cmp.Compare(t.graph.links[a.link].edge, t.graph.links[b.link].edge) })
	before, gained := map[int64]bool{}, 0
	problem := make([]algo.Edge, len(t.ties))
	for i, one := range t.ties {
		worth := unit*one.priced + place(one.ends[0]) + place(one.ends[1])
		problem[i] = algo.Edge{Pos: int64(i), U: one.ends[0], V: one.ends[1], W: float64(worth)}
		if stored := t.graph.links[one.link].edge; t.store.isPublished(stored) {
			before[t.store.pos(stored)], gained = true, gained-worth
		}
	}
	for _, chosen := range Solve(problem, t.options.part(algo.Goal{}, func(end algo.Vertex) int { return t.ends[end].room }, nil), false).Edges {
		e := t.store.export(t.graph.links[t.ties[chosen.Pos].link].edge)
		after, gained = append(after, e), gained+int(chosen.W)
	}
	if gained == 0 {
		return nil, nil
	}
	return before, after
}
