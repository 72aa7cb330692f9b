package blossom

import (
	"slices"

	"github.com/slidematch/slidematch/internal/wire"
)

// Parking says when a window is dense enough to be solved on a few edges of each vertex. With the zero value it never is.
type Parking struct {
	// A dense window has more edges than Least, and more than PerVertex for each vertex.
	Least, PerVertex int
	// Best is how many of its edges with the least slack a vertex has links for.
	Best int
}

// usualParking starts where scanning all of a vertex's links costs more than pricing them does.
var usualParking = Parking{Least: 4096, PerVertex: 16, Best: 8}

func (p *Parking) isDense(edges, vertices int) bool {
	return p.Best > 0 && edges > p.Least && edges > p.PerVertex*vertices
}

// boundless is above every gain and price, and twice it is still a fixed.
var boundless = fixed{hi: 16 * onePair.hi}

// lot keeps track of the parked edges. They have no links, so no search sees them, and the
// [reviewer] checks that the dual covers them. None gains more than the floors of its ends
// together, so it need only look at the vertices whose prices have fallen below their floors.
type lot struct {
	store *store

	count int
	spots []spot // by vertex, once an edge has been parked
	// debt sums the edges of the vertices that have been reviewed since all were.
	debt int
	// tidied is the count after the last search for dominated edges.
	tidied int

	// lists are made when first needed, and are of no use in another generation of the store.
	// They are oldest first, and also have edges that are no longer parked.
	lists      [][]parkedArc
	generation int
}

type spot struct {
	// floor is boundless until the vertex has been reviewed.
	floor fixed
	count int32
}

type parkedArc struct{ head, edge int32 }

func (l *lot) reserve(vertices int) {
	for len(l.spots) < vertices {
		l.spots = append(l.spots, spot{floor: boundless})
	}
}

func (l *lot) has(v int32) bool { return int(v) < len(l.spots) && l.spots[v].count > 0 }

// park takes the newest edge.
func (l *lot) park(i int32) {
	e := l.store.edge(i)
	e.link = parked
	l.count++
	l.spots[e.u].count++
	l.spots[e.v].count++
	if l.listed() {
		l.list(i)
	}
}

// unpark leaves an edge asleep, for its caller to link or drop.
func (l *lot) unpark(e *edge) {
	e.link = asleep
	for _, v := range [...]int32{e.u, e.v} {
		s := &l.spots[v]
		s.count--
		if s.count == 0 {
			s.floor = boundless
		}
		if s.count == 0 && l.listed() {
			l.lists[v] = nil
		}
	}
	l.count--
	if l.count == 0 {
		l.debt, l.tidied = 0, 0
	}
}

func (l *lot) forgetFloors() {
	for v := range l.spots {
		l.spots[v].floor = boundless
	}
}

func (l *lot) listed() bool { return l.lists != nil && l.generation == l.store.generation }

func (l *lot) list(i int32) {
	e := l.store.edge(i)
	for len(l.lists) < len(l.spots) {
		l.lists = append(l.lists, nil)
	}
	l.push(e.u, parkedArc{e.v, i})
	l.push(e.v, parkedArc{e.u, i})
}

func (l *lot) push(v int32, a parkedArc) {
	list := &l.lists[v]
	if len(*list) == cap(*list) {
		live := l.unexpired(*list)
		if len(live) >= len(*list)-len(*list)/8 {
			*list = make([]parkedArc, 0, len(live)+len(live)/4+8)
		}
		*list = append((*list)[:0], live...)
	}
	// This leaves the pointer alone, which spares a write barrier.
	*list = (*list)[:len(*list)+1]
	(*list)[len(*list)-1] = a
}

func (l *lot) unexpired(list []parkedArc) []parkedArc {
	at, _ := slices.BinarySearchFunc(list, l.store.first, func(a parkedArc, first int32) int { return int(a.edge - first) })
	return list[at:]
}

// arcs returns a vertex's list.
func (l *lot) arcs(v int32) []parkedArc {
	if !l.has(v) {
		return nil
	}
	if !l.listed() {
		l.lists, l.generation = make([][]parkedArc, len(l.spots)), l.store.generation
		for v, s := range l.spots {
			l.lists[v] = make([]parkedArc, 0, s.count+s.count/4)
		}
		for i := l.store.first; i < l.store.end; i++ {
			if l.store.edge(i).link == parked {
				l.list(i)
			}
		}
	}
	return l.unexpired(l.lists[v])
}

// at visits the parked edges of a vertex, newest first. They may be unparked meanwhile.
func (l *lot) at(v int32, visit func(i int32)) {
	for _, a := range slices.Backward(l.arcs(v)) {
		if l.store.edge(a.edge).link == parked {
			visit(a.edge)
		}
	}
}

// between does the same for a pair.
func (l *lot) between(u, v int32, visit func(i int32)) {
	if !l.has(u) || !l.has(v) {
		return
	}
	if l.spots[v].count < l.spots[u].count {
		u, v = v, u
	}
	for _, a := range slices.Backward(l.arcs(u)) {
		if a.head == v && l.store.edge(a.edge).link == parked {
			visit(a.edge)
		}
	}
}

// appendTo adds nothing to the saved form unless an edge is parked.
func (l *lot) appendTo(b []byte) []byte {
	if l.count > 0 {
		b = wire.AppendCount(wire.AppendCount(b, l.debt), l.tidied)
	}
	for _, s := range l.spots {
		if s.count > 0 {
			b = appendFixed(b, s.floor)
		}
	}
	return b
}

// read follows the reading of the edges.
func (l *lot) read(r *wire.Reader) {
	if l.count > 0 {
		l.debt, l.tidied = int(r.Uint()), int(r.Uint())
	}
	for v := range l.spots {
		if s := &l.spots[v]; s.count > 0 {
			s.floor = readFixed(r)
		}
	}
}
