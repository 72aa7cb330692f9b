package blossom

import (
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
)

// pricing reads the dual off a settled solver, with each price rounded up.
type pricing struct {
	goal    algo.Goal
	store   *store
	gains   *gains
	graph   *graph
	nesting *nesting

	dual *algo.Dual
	// drifted is set if a price's gain has grown too large to tell from its pairs.
	drifted bool
}

// read returns the dual, which is of no use unless ok is set.
func (p *pricing) read() (dual *algo.Dual, ok bool) {
	p.dual = new(algo.Dual)
	for _, v := range p.linkedVertices() {
		if price := p.coveringPrice(v); price != zero {
			p.dual.Vertices = append(p.dual.Vertices, algo.PricedVertex{Vertex: v, Price: p.export(price)})
		}
	}
	p.nesting.eachOutermost(func(b *blossom) {
		for _, i := range p.addSets(b).sets {
			p.dual.OddSets[i].Within = none
		}
	})
	return p.dual, !p.drifted
}

// linkedVertices lists the vertices that may have a price, in order. It goes by the edges if those are far fewer.
func (p *pricing) linkedVertices() (vertices []int32) {
	const sortingCost = 16
	if int(p.store.end-p.store.first)*sortingCost >= len(p.graph.nodes) {
		for v := range int32(len(p.graph.nodes)) {
			if p.graph.hasLinks(v) {
				vertices = append(vertices, v)
			}
		}
		return vertices
	}
	for i := p.store.first; i < p.store.end; i++ {
		if e := p.store.edge(i); e.link >= 0 {
			vertices = append(vertices, e.u, e.v)
		}
	}
	slices.Sort(vertices)
	return slices.Compact(vertices)
}

// coveringPrice gives what a matched link gains above its cover to its ends of
// capacity 1, where it costs the bound no more. It also makes up for rounded gains.
func (p *pricing) coveringPrice(v int32) fixed {
	list, price := &p.graph.lists[v], p.nesting.price(v)
	if p.gains.rounded {
		price = price.plus(p.gains.scale.unit())
	}
	if list.load != 1 || p.graph.nodes[v].room > 0 || p.nesting.together(v, list.arcs[0].head) {
		return price
	}
	n := list.arcs[0]
	switch slack := p.nesting.slack(n.arc); {
	case p.graph.capacity(n.head) > 1:
		return price.plus(slack)
	case v < n.head:
		return price.plus(slack.half())
	default:
		return price.plus(slack.minus(slack.half()))
	}
}

func (p *pricing) export(price fixed) algo.Price {
	if p.gains.scale.pairGain != onePair {
		return algo.Price{Gain: p.gains.scale.up(price)}
	}
	quarter := onePair.hi / 4
	quarters := (price.hi + quarter/2) / quarter
	rest := price.minus(fixed{hi: quarters * quarter})
	p.drifted = p.drifted || max(rest.hi, -rest.hi) > quarter/4
	exported := algo.Price{Pairs: float64(quarters) / 4, Gain: p.gains.scale.up(rest)}
	if p.goal.Aim == algo.GreatestSaving && quarters > 0 {
		return algo.Price{Gain: math.Nextafter(math.FMA(exported.Pairs, p.goal.UnmatchedCost, exported.Gain), math.Inf(1))}
	}
	return exported
}

// contents is what lies directly within a blossom, where blossoms with no dual do not count.
type contents struct {
	vertices []algo.Vertex
	sets     []int
	// leaving has the matched arcs that leave it.
	leaving []arc
}

func (p *pricing) addSets(b *blossom) (c contents) {
	for _, child := range b.children {
		if child.blossom == nil {
			v := p.graph.tail(child.next)
			c.vertices = append(c.vertices, v)
			for _, n := range p.graph.lists[v].matched() {
				c.leaving = append(c.leaving, n.arc)
			}
			continue
		}
		nested := p.addSets(child.blossom)
		c = contents{join(c.vertices, nested.vertices), join(c.sets, nested.sets), join(c.leaving, nested.leaving)}
	}
	c.leaving = withoutPairs(c.leaving)
	if p.nesting.halfDual(b) == zero {
		return c
	}
	set := algo.OddSet{Vertices: c.vertices, Price: p.export(p.nesting.halfDual(b).twice())}
	for _, a := range append(slices.Clip(c.leaving), b.base) {
		if a != none && p.graph.matched(a) != (a == b.base) {
			set.Edges = append(set.Edges, p.store.pos(p.graph.links[a>>1].edge))
		}
	}
	slices.Sort(set.Vertices)
	slices.Sort(set.Edges)
	for _, i := range c.sets {
		p.dual.OddSets[i].Within = len(p.dual.OddSets)
	}
	p.dual.OddSets = append(p.dual.OddSets, set)
	return contents{sets: []int{len(p.dual.OddSets) - 1}, leaving: c.leaving}
}

// join appends the shorter list to the longer.
func join[T any](a, b []T) []T {
	if len(a) < len(b) {
		a, b = b, a
	}
	return append(a, b...)
}

// withoutPairs drops the arcs whose reverse is in the list too.
func withoutPairs(arcs []arc) []arc {
	slices.Sort(arcs)
	kept := arcs[:0]
	for _, a := range arcs {
		if last := len(kept) - 1; last >= 0 && kept[last] == a^1 {
			kept = kept[:last]
		} else {
			kept = append(kept, a)
		}
	}
	return kept
}
