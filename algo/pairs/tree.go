package pairs

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/blossom"
)

// tree is a k-d tree whose shape follows from the order of its vertices: each node has the
// next [Lanes] nodes of the level below. All else is worked out from that order.
type tree struct {
	// vertices fill whole blocks. One that has gone leaves [Nobody].
	vertices []algo.Vertex
	// levels begins with the vertices themselves, and ends with one block. It is nil until fit.
	levels     []level
	dimensions int
}

type level struct {
	// low and high have a block for each coordinate of each group of siblings.
	low, high []Block
	floors    []floor
	// outdated marks the groups whose parents' floors have yet to follow.
	outdated []bool
}

// floor bounds the prices below a node. Blossoms nest, so two vertices share at least the lesser of
// what each shares with a third. That makes one nest enough to refer to.
type floor struct {
	// price is the least price, and nested the least sum of a price and of what its vertex shares with nest.
	price, nested blossom.Amount
	nest          blossom.Nest
	// open is false if no vertex below may be chosen.
	open bool
}

func blocksFor(count int) int { return (count + Lanes - 1) / Lanes }

func newTree(vertices []algo.Vertex) tree {
	return tree{vertices: append(vertices, slices.Repeat([]algo.Vertex{Nobody}, blocksFor(len(vertices))*Lanes-len(vertices))...)}
}

func (t *tree) box(depth, group int) (low, high []Block) {
	l, from, to := &t.levels[depth], group*t.dimensions, (group+1)*t.dimensions
	return l.low[from:to], l.high[from:to]
}

// fit shrinks the boxes to the vertices that are left.
func (t *tree) fit(scorer Scorer) {
	if t.levels == nil {
		t.allocate(scorer)
	}
	for depth := range t.levels {
		l := &t.levels[depth]
		for i := range l.floors {
			if depth == 0 {
				l.floors[i].open = t.vertices[i] != Nobody
			} else {
				l.floors[i].open = i*Lanes < len(t.levels[depth-1].floors) && t.enclose(depth, i)
			}
		}
	}
}

func (t *tree) allocate(scorer Scorer) {
	first := slices.IndexFunc(t.vertices, func(v algo.Vertex) bool { return v != Nobody })
	if first < 0 {
		return
	}
	t.dimensions = len(scorer.Point(t.vertices[first]))
	for groups := blocksFor(len(t.vertices)); ; groups = blocksFor(groups) {
		l := level{low: make([]Block, groups*t.dimensions), floors: make([]floor, groups*Lanes), outdated: make([]bool, groups)}
		l.high = l.low
		if t.levels != nil {
			l.high = make([]Block, len(l.low))
		}
		t.levels = append(t.levels, l)
		if groups == 1 {
			break
		}
	}
	for i, v := range t.vertices {
		if v != Nobody {
			for d, x := range scorer.Point(v) {
				t.levels[0].low[i/Lanes*t.dimensions+d][i%Lanes] = x
			}
		}
	}
}

// enclose gives a node the box around its children, and reports whether it has any.
func (t *tree) enclose(depth, node int) (filled bool) {
	low, high := t.box(depth, node/Lanes)
	lows, highs := t.box(depth-1, node)
	for lane, child := range (*[Lanes]floor)(t.levels[depth-1].floors[node*Lanes:]) {
		if !child.open {
			continue
		}
		for d := range low {
			from, to := lows[d][lane], highs[d][lane]
			if filled {
				from, to = min(from, low[d][node%Lanes]), max(to, high[d][node%Lanes])
			}
			low[d][node%Lanes], high[d][node%Lanes] = from, to
		}
		filled = true
	}
	return filled
}

// price reprices every vertex, and says which may be chosen.
func (t *tree) price(covers *blossom.Covers, open func(algo.Vertex) bool) {
	for place, v := range t.vertices {
		t.levels[0].floors[place].open = v != Nobody && open(v)
		t.reprice(covers, place)
	}
}

// reprice gives the vertex at a place its floor. Those above it are out of date until gatherAll.
func (t *tree) reprice(covers *blossom.Covers, place int) {
	if f := &t.levels[0].floors[place]; f.open {
		f.price, f.nest = covers.Of(t.vertices[place])
		f.nested = f.price.Plus(covers.Shared(f.nest, f.nest))
	}
	t.levels[0].outdated[place/Lanes] = true
}

func (t *tree) gatherAll(covers *blossom.Covers) {
	for depth := 1; depth < len(t.levels); depth++ {
		for node, outdated := range t.levels[depth-1].outdated {
			if outdated {
				t.gather(covers, depth, node)
				t.levels[depth].outdated[node/Lanes] = true
			}
		}
		clear(t.levels[depth-1].outdated)
	}
}

// gather refers to the nest of the cheapest child, since the deepest vertices have the lowest prices.
func (t *tree) gather(covers *blossom.Covers, depth, node int) {
	children := (*[Lanes]floor)(t.levels[depth-1].floors[node*Lanes:])
	var f floor
	for i := range children {
		if c := &children[i]; c.open && (!f.open || c.price.Less(f.price)) {
			f = *c
		}
	}
	for i := range children {
		if c := &children[i]; c.open && f.nest != 0 {
			f.nested = least(f.nested, c.sharing(covers, f.nest))
		}
	}
	t.levels[depth].floors[node] = f
}

// sharing returns at most the sum of any price below, and of what its vertex shares with a nest.
func (f *floor) sharing(covers *blossom.Covers, nest blossom.Nest) blossom.Amount {
	return least(f.price.Plus(covers.Shared(f.nest, nest)), f.nested)
}

// hide takes the vertex at a place out of the searches, until it is opened and repriced.
func (t *tree) hide(covers *blossom.Covers, place int) {
	t.levels[0].floors[place].open = false
	for depth := 1; depth < len(t.levels); depth++ {
		place /= Lanes
		t.gather(covers, depth, place)
	}
}

func least(a, b blossom.Amount) blossom.Amount {
	if b.Less(a) {
		return b
	}
	return a
}
