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
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/wire"
)

// Options configure a Solver.
type Options struct {
	Goal       algo.Goal
	Capacities algo.Capacities
	// Arrivals, unless nil, break ties in each result.
	Arrivals algo.Arrivals
	Favour   Favour
	// SwitchCost is what an edge gains for being of an incumbent pair. It does not go with Arrivals or a Favour.
	SwitchCost float64
	// Forget drops an edge once a newer one of its pair is as good. Remove and
	// Resize then cannot bring it back.
	Forget    bool
	Parking   Parking
	Interrupt algo.Interrupt

	// asFormat2 keeps to one tree at a time, and estimates allows a start from an [estimate].
	asFormat2, estimates bool
	// mostScansAlone, unless 0, lets tests reach a forest on small graphs.
	mostScansAlone int
}

// Tuned returns the options for a window's edges. Those of state format 2 break ties as its release does.
func (o Options) Tuned(asFormat2 bool) Options {
	o.asFormat2 = asFormat2
	if !asFormat2 {
		o.Parking, o.estimates = usualParking, true
	}
	return o
}

// part returns the options for a problem that is solved on the way.
func (o *Options) part(goal algo.Goal, capacities algo.Capacities, arrivals algo.Arrivals) Options {
	return Options{Goal: goal, Capacities: capacities, Arrivals: arrivals, Interrupt: o.Interrupt}.Tuned(o.asFormat2)
}

func (o *Options) capacityOf(v int32) int32 { return int32(min(o.Capacities.Of(v), math.MaxInt32)) }

// Solver holds a window of edges. Its results depend only on the calls made,
// and not on whether it was saved and loaded between them.
//
// Its parts point at each other, so only [Solver.Clone] can copy it.
type Solver struct {
	options Options
	// changed is set from any change until Settle.
	changed bool

	// These parts hold the state.
	store   store
	gains   gains
	graph   graph
	nesting nesting
	roots   roots
	lot     lot

	// These work on it, and carry nothing from one call to the next.
	linker    linker
	repairer  repairer
	search    search
	forest    forest
	reviewer  reviewer
	publisher publisher
}

// New returns an empty Solver.
func New(options Options) *Solver {
	s := &Solver{options: options, gains: gains{stale: true, favour: options.Favour, switchCost: options.SwitchCost}}
	s.nesting = nesting{graph: &s.graph, now: &s.search.queue.now}
	s.roots = roots{graph: &s.graph, nesting: &s.nesting}
	s.linker = linker{options: &s.options, store: &s.store, graph: &s.graph, gains: &s.gains, lot: &s.lot, repairer: &s.repairer}
	s.lot = lot{store: &s.store}
	s.reviewer = reviewer{options: &s.options, store: &s.store, gains: &s.gains, graph: &s.graph, nesting: &s.nesting, lot: &s.lot}
	s.repairer = repairer{graph: &s.graph, nesting: &s.nesting, roots: &s.roots, interrupt: options.Interrupt}
	s.search = search{graph: &s.graph, nesting: &s.nesting, augmenter: augmenter{graph: &s.graph, nesting: &s.nesting}, interrupt: options.Interrupt}
	s.forest = forest{graph: &s.graph, nesting: &s.nesting, roots: &s.roots, search: &s.search}
	s.publisher = publisher{store: &s.store, graph: &s.graph}
	return s
}

// Reserve allocates space for edges whose vertices have these degrees. The Solver must be empty, and is not to be saved.
func (s *Solver) Reserve(degrees []int32) {
	arcs := 0
	for _, degree := range degrees {
		arcs += int(degree)
	}
	if s.options.Parking.isDense(arcs/2, len(degrees)) {
		s.graph.reserve(len(degrees))
		return
	}
	s.options.Parking = Parking{}
	s.graph.allocate(degrees, arcs)
	s.store.rehash(arcs / 4)
}

// Clone returns a copy that has no memory in common with the Solver.
func (s *Solver) Clone() *Solver {
	c := New(s.options)
	c.changed, c.store, c.gains, c.graph = s.changed, s.store.clone(), s.gains, s.graph.clone()
	c.roots.vertices = slices.Clone(s.roots.vertices)
	c.lot.count, c.lot.spots, c.lot.debt, c.lot.tidied = s.lot.count, slices.Clone(s.lot.spots), s.lot.debt, s.lot.tidied
	for v := range int32(len(c.graph.nodes)) {
		c.graph.nodes[v].price, c.graph.nodes[v].slot = s.nesting.ownPrice(v), single
	}
	c.blossomCodec().read(wire.NewReader(s.blossomCodec().append(nil)))
	return c
}

// Len counts the edges that are held.
func (s *Solver) Len() int { return s.store.held }

// Edges yields the edges that are held, oldest first.
func (s *Solver) Edges(yield func(algo.Edge) bool) {
	for i, e := range s.store.all {
		if e.link != gone && !yield(algo.Edge{Pos: s.store.page(i).base + int64(e.offset), U: e.u, V: e.v, W: e.w}) {
			return
		}
	}
}

// Holds is that of an [algo.Matcher].
func (s *Solver) Holds(edge func(algo.Edge), vertex func(algo.Vertex)) {
	for e := range s.Edges {
		edge(e)
	}
	for _, p := range s.Incumbents() {
		vertex(p[0])
		vertex(p[1])
	}
}

// AppendAt appends the positions of a vertex's edges.
func (s *Solver) AppendAt(positions []int64, v algo.Vertex) []int64 {
	if s.graph.hasLinks(v) {
		for _, n := range s.graph.lists[v].arcs {
			positions = s.store.appendWithSleepers(positions, s.graph.links[n.arc>>1].edge)
		}
	}
	s.lot.at(v, func(i int32) { positions = append(positions, s.store.pos(i)) })
	return positions
}

// AppendBetween appends the positions of a pair's edges.
func (s *Solver) AppendBetween(positions []int64, u, v algo.Vertex) []int64 {
	s.lot.between(u, v, func(i int32) { positions = append(positions, s.store.pos(i)) })
	return s.store.appendBetween(positions, u, v)
}

// capacity is that of a vertex that has edges.
func (s *Solver) capacity(v algo.Vertex) int {
	if s.graph.hasLinks(v) {
		return int(s.graph.capacity(v))
	}
	return int(s.options.capacityOf(v))
}
