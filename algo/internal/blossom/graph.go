package blossom

import "slices"

// arc is a link with a direction: link i is the arcs 2i and 2i+1.
type arc = int32

const none = -1

// link is an edge that the searches see. It outlives its edge when a newer one
// of the same pair takes over.
type link struct {
	// Arc 2i+k leaves ends[k], and is at places[k] in that vertex's list.
	ends, places [2]int32
	edge         int32 // none if the link is unused
	matched      bool
	// inCycle is set if it joins two children of a blossom.
	inCycle bool
	// flipped is set while it is in graph.flips.
	flipped bool
}

// neighbour repeats what a scan needs, so that it reads memory in order.
type neighbour struct {
	gain fixed
	head int32
	arc  arc
}

// list holds the arcs that leave a vertex. The first load of them are matched.
type list struct {
	arcs []neighbour
	load int32
}

func (l *list) matched() []neighbour   { return l.arcs[:l.load] }
func (l *list) unmatched() []neighbour { return l.arcs[l.load:] }

// node is what a search reads of a vertex.
type node struct {
	// price is y. In a blossom it is relative to the outermost one's shift, and
	// in a tree to label × now.
	price fixed
	// offerTime + y is when the offer turns tight, if y stands still.
	offerTime fixed
	// entry is the arc from a single vertex's parent in the tree. For any other
	// vertex it is the offer: the best arc from the tree.
	entry arc
	// room is the capacity less the load.
	room int32
	// slot is that of the outermost blossom, or single.
	slot  int32
	label label
	// isRoot is set while it is in roots.vertices.
	isRoot, marked bool
	// lowered is set if the covers of its pairs may have fallen since [Covers.Read].
	lowered bool
}

// graph is a multigraph without loops, with a b-matching. The numbers of its
// links decide nothing; the order of its lists decides ties.
type graph struct {
	nodes  []node
	lists  []list
	links  []link
	unused []int32
	// flips has each link that may be matched but not published, or the reverse.
	flips []int32
}

func (g *graph) reserve(vertices int) {
	if vertices > cap(g.nodes) {
		more := max(vertices-len(g.nodes), len(g.nodes))
		g.nodes, g.lists = slices.Grow(g.nodes, more), slices.Grow(g.lists, more)
	}
	for len(g.nodes) < vertices {
		g.nodes, g.lists = append(g.nodes, node{entry: none}), append(g.lists, list{})
	}
}

func (g *graph) tail(a arc) int32   { return g.links[a>>1].ends[a&1] }
func (g *graph) head(a arc) int32   { return g.tail(a ^ 1) }
func (g *graph) matched(a arc) bool { return g.links[a>>1].matched }

func (g *graph) neighbour(a arc) *neighbour {
	l := &g.links[a>>1]
	return &g.lists[l.ends[a&1]].arcs[l.places[a&1]]
}

func (g *graph) capacity(v int32) int32 { return g.nodes[v].room + g.lists[v].load }

func (g *graph) hasLinks(v int32) bool { return int(v) < len(g.lists) && len(g.lists[v].arcs) > 0 }

// connect returns a new, unmatched link.
func (g *graph) connect(u, v, edge int32, gain fixed) int32 {
	id := int32(len(g.links))
	if last := len(g.unused) - 1; last >= 0 {
		id, g.unused = g.unused[last], g.unused[:last]
	} else {
		if len(g.links) == cap(g.links) {
			g.links = slices.Grow(g.links, len(g.links)+1)
		}
		g.links = append(g.links, link{})
	}
	u, v = min(u, v), max(u, v)
	l := &g.links[id]
	l.ends[0], l.ends[1], l.edge = u, v, edge
	l.places[0], l.places[1] = g.lists[u].push(gain, v, 2*id), g.lists[v].push(gain, u, 2*id+1)
	return id
}

func (l *list) push(gain fixed, head int32, a arc) (place int32) {
	size := len(l.arcs)
	if size == cap(l.arcs) {
		l.resize(size + max(size/4, min(size, 64), 4))
	}
	// Field by field, and leaving the pointer alone, which spares a write barrier.
	l.arcs = l.arcs[:size+1]
	n := &l.arcs[size]
	n.gain, n.head, n.arc = gain, head, a
	return int32(size)
}

func (l *list) resize(size int) { l.arcs = append(make([]neighbour, 0, size), l.arcs...) }

// disconnect removes an unmatched link.
func (g *graph) disconnect(id int32) {
	l := &g.links[id]
	for side, v := range l.ends {
		list := &g.lists[v]
		last := len(list.arcs) - 1
		g.place(list, l.places[side], list.arcs[last])
		list.arcs = list.arcs[:last]
		if cap(list.arcs) > 6*last+8 {
			list.resize(2 * last)
		}
		if last == 0 {
			g.nodes[v].price, g.nodes[v].lowered = zero, true
		}
		if last == 0 && g.nodes[v].room == 0 { // it may never have a link again
			list.arcs = nil
		}
	}
	l.edge, g.unused = none, append(g.unused, id)
}

func (g *graph) place(l *list, at int32, n neighbour) {
	l.arcs[at], g.links[n.arc>>1].places[n.arc&1] = n, at
}

// flip matches a link or unmatches it.
func (g *graph) flip(id int32) {
	l := &g.links[id]
	l.matched = !l.matched
	for side, v := range l.ends {
		list := &g.lists[v]
		border := list.load
		if l.matched {
			list.load++
			g.nodes[v].room--
		} else {
			border--
			list.load--
			g.nodes[v].room++
		}
		if at := l.places[side]; at != border {
			moved := list.arcs[at]
			g.place(list, at, list.arcs[border])
			g.place(list, border, moved)
		}
	}
	g.noteFlip(id)
}

func (g *graph) noteFlip(id int32) {
	if l := &g.links[id]; !l.flipped {
		l.flipped, g.flips = true, append(g.flips, id)
	}
}

// allocate gives an empty graph the space for vertices of these degrees.
func (g *graph) allocate(degrees []int32, arcs int) {
	g.nodes, g.lists = make([]node, 0, len(degrees)), make([]list, 0, len(degrees))
	g.reserve(len(degrees))
	space := make([]neighbour, arcs)
	for v, degree := range degrees {
		g.lists[v].arcs, space = space[:0:degree], space[degree:]
	}
	g.links = make([]link, 0, arcs/2)
}

func (g *graph) clone() graph {
	c := graph{slices.Clone(g.nodes), slices.Clone(g.lists), slices.Clone(g.links), slices.Clone(g.unused), slices.Clone(g.flips)}
	space := make([]neighbour, 2*len(g.links))
	for v := range c.lists {
		size := copy(space, g.lists[v].arcs)
		c.lists[v].arcs, space = space[:size:size], space[size:]
	}
	return c
}
