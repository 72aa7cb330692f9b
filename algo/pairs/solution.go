package pairs

import (
	"cmp"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/blossom"
	"github.com/slidematch/slidematch/algo/internal/grow"
)

const (
	// A vertex of capacity 1 asks for so many pairs at first, and for so many in each later round.
	firstPairs, laterPairs = 6, 3
	// mostPairs bounds that for a greater capacity.
	mostPairs = 64
)

// solution is a matching of a few candidate edges, with a dual. It grows until the dual covers all pairs.
type solution struct {
	index  *index
	solver *blossom.Solver
	// capacity is 0 for a vertex that takes no part.
	capacity algo.Capacities
	covers   blossom.Covers
	search   search
	// pos is that of the last edge.
	pos int64
	// A pair that is not covered has an unchecked end.
	unchecked []bool
	// received counts the candidates that have named each vertex in this round.
	received []int32
	found    []candidate
	// listed has pairs that need no search. It takes no account of blossoms.
	listed []candidate
	// If floorsKnown, the trees have this solution's prices but for the vertices that have moved.
	floorsKnown bool
	moved       []algo.Vertex
	// mostScored, unless 0, ends the searches early.
	mostScored int
}

func newSolution(x *index, scorer Scorer, options blossom.Options, work *Work) *solution {
	options.Forget = true
	s := &solution{index: x, capacity: options.Capacities}
	s.search = search{scorer: scorer, merits: meritsFor(options.Goal), covers: &s.covers, work: work, interrupt: options.Interrupt}
	s.use(blossom.New(options))
	return s
}

func (s *solution) use(solver *blossom.Solver) { s.solver, s.search.solver = solver, solver }

func (s *solution) uncheck(v algo.Vertex) {
	s.unchecked = grow.To(s.unchecked, len(s.index.entries))
	s.unchecked[v] = true
}

// follow is told of a vertex with another price or nest.
func (s *solution) follow(v algo.Vertex, fell bool) {
	s.unchecked[v] = s.unchecked[v] || fell
	if s.floorsKnown {
		s.moved = append(s.moved, v)
	}
}

func (s *solution) uncheckAll() {
	s.unchecked = slices.Repeat([]bool{true}, len(s.index.entries))
}

func (s *solution) add(u, v algo.Vertex, w float64) {
	s.pos++
	s.solver.Add(&algo.Edge{Pos: s.pos, U: u, V: v + s.covers.Twins, W: w})
	if s.covers.Twins > 0 {
		s.pos++
		s.solver.Add(&algo.Edge{Pos: s.pos, U: v, V: u + s.covers.Twins, W: w})
	}
}

// complete prices and repairs, until no pair gains more than its cover.
func (s *solution) complete() {
	s.unchecked, s.received = grow.To(s.unchecked, len(s.index.entries)), grow.To(s.received, len(s.index.entries))
	for {
		s.solver.Settle()
		s.covers.Read(s.solver, len(s.index.entries), s.follow)
		if s.pos == 0 {
			s.price(firstPairs)
		} else {
			s.price(laterPairs)
		}
		s.addFound()
		if len(s.found) == 0 {
			s.found, s.moved, s.floorsKnown = nil, nil, false
			return
		}
	}
}

// addFound begins with the greatest surpluses. They raise the prices most, which then cover many of the rest.
func (s *solution) addFound() {
	slices.SortFunc(s.found, func(a, b candidate) int {
		if a.surplus != b.surplus {
			return b.surplus.Compare(a.surplus)
		}
		return cmp.Or(cmp.Compare(a.u, b.u), cmp.Compare(a.v, b.v))
	})
	if s.covers.Twins > 0 && s.pos == 0 && len(s.found) > 0 {
		s.reserveTwins()
	}
	for _, c := range s.found {
		if !s.search.joins(c.u, c.v) {
			s.add(c.u, c.v, s.search.merits.weight(c.merit))
		}
	}
}

// introduce gives new vertices some edges, at the prices of the last solution. If the solver
// settled without those, it would look far and wide for partners that are close by.
func (s *solution) introduce(vertices []algo.Vertex) {
	s.unchecked, s.received = grow.To(s.unchecked, len(s.index.entries)), grow.To(s.received, len(s.index.entries))
	s.covers.Forget(vertices, len(s.index.entries))
	s.price(firstPairs)
	s.addFound()
}

// price searches from each unchecked vertex, in the order of the trees.
func (s *solution) price(wanted int) {
	s.found = s.found[:0]
	s.priceListed()
	if !slices.Contains(s.unchecked, true) {
		return
	}
	s.setFloors()
	clear(s.received)
	for t := range s.index.eachTree {
		for _, v := range t.vertices {
			if v != Nobody && s.unchecked[v] && s.searches(v) && !s.spent() {
				s.check(v, min(wanted+s.capacity(v)-1, mostPairs))
			}
		}
	}
}

func (s *solution) searches(v algo.Vertex) bool {
	return s.capacity(v) > 0 && !s.index.entries[v].listed
}

func (s *solution) spent() bool { return s.mostScored > 0 && s.search.work.Scored >= s.mostScored }

func (s *solution) setFloors() {
	x, open := s.index, s.searches
	// The order of the trees is kinder to the cache.
	const randomCost = 4
	if s.floorsKnown && len(s.moved)*randomCost < len(x.entries) {
		for _, v := range s.moved {
			if e := &x.entries[v]; open(v) {
				t := &x.trees[e.side][e.tree]
				t.levels[0].floors[e.place].open = true
				t.reprice(&s.covers, int(e.place))
			}
		}
	} else {
		for t := range x.eachTree {
			t.price(&s.covers, open)
		}
	}
	for t := range x.eachTree {
		t.gatherAll(&s.covers)
	}
	s.floorsKnown, s.moved = true, s.moved[:0]
}

func (s *solution) check(v algo.Vertex, wanted int) {
	x := s.index
	best := s.search.run(v, wanted, &x.trees[x.partnerSide(x.entries[v].side)])
	s.unchecked[v] = len(best) == wanted || s.full(v)
	s.found = append(s.found, best...)
	for _, c := range best {
		s.received[c.v]++
		// Otherwise all would name the same few cheap vertices, and each round would match only those.
		if e := &x.entries[c.v]; s.full(c.v) {
			x.trees[e.side][e.tree].hide(&s.covers, int(e.place))
			s.unchecked[c.v], s.moved = true, append(s.moved, c.v)
		}
	}
}

func (s *solution) full(v algo.Vertex) bool {
	return int(s.received[v]) >= firstPairs+2*(s.capacity(v)-1)
}
