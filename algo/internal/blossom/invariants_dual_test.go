package blossom

import (
	"errors"
	"fmt"
	"slices"
)

// blossomsAround lists the blossoms that hold a vertex, innermost first.
func blossomsAround(s *Solver, v int32) (around []*blossom) {
	if int(v) < len(s.nesting.members) {
		for b := s.nesting.members[v].innermost; b != nil; b = b.parent {
			around = append(around, b)
		}
	}
	return around
}

func holds(s *Solver, b *blossom, v int32) bool { return slices.Contains(blossomsAround(s, v), b) }

// checkSlots checks the outermost blossoms, and through them the others.
func checkSlots(s *Solver) error {
	n := &s.nesting
	for v := range int32(len(s.graph.nodes)) {
		var outermost *blossom
		for _, b := range blossomsAround(s, v) {
			outermost = b
		}
		if slot := s.graph.nodes[v].slot; n.around(v) != outermost || outermost == nil && slot != single {
			return fmt.Errorf("slot %d is not that of the outermost blossom around vertex %d", slot, v)
		}
	}
	if !listsExactly(n.freeSlots, len(n.outermost), func(slot int32) bool { return slot != single && n.outermost[slot] == nil }) {
		return fmt.Errorf("the free slots are not %v", n.freeSlots)
	}
	var cycleLinks []int32
	for slot, b := range n.outermost {
		if b == nil {
			continue
		}
		if int(b.slot) != slot || b.parent != nil {
			return fmt.Errorf("slot %d has the blossom %+v", slot, *b)
		}
		if err := checkBlossom(s, b); err != nil {
			return fmt.Errorf("in slot %d: %w", slot, err)
		}
		cycleLinks = appendCycleLinks(cycleLinks, b)
	}
	if !listsExactly(cycleLinks, len(s.graph.links), func(id int32) bool { return s.graph.links[id].inCycle }) {
		return fmt.Errorf("the links that are marked as in a cycle are not %v", cycleLinks)
	}
	return nil
}

func appendCycleLinks(ids []int32, b *blossom) []int32 {
	for _, c := range b.children {
		ids = append(ids, c.next>>1)
		if c.blossom != nil {
			ids = appendCycleLinks(ids, c.blossom)
		}
	}
	return ids
}

func checkBlossom(s *Solver, b *blossom) error {
	for _, c := range b.children {
		if c.blossom == nil {
			continue
		}
		if c.blossom.parent != b || c.blossom.offset != zero {
			return fmt.Errorf("a child has another parent, or an offset: %+v", *c.blossom)
		}
		if err := checkBlossom(s, c.blossom); err != nil {
			return err
		}
	}
	if s.nesting.halfDual(b).negative() {
		return errors.New("a blossom's dual is negative")
	}
	return errors.Join(checkCycle(s, b), checkBase(s, b), checkMembers(s, b))
}

// checkCycle checks that the cycle is closed, and that a trail round it alternates at each child but the first.
func checkCycle(s *Solver, b *blossom) error {
	g := &s.graph
	for i, c := range b.children {
		in := b.children[(i+len(b.children)-1)%len(b.children)].next
		from, to := g.head(in), g.tail(c.next)
		var closed, alternates bool
		if c.blossom == nil {
			closed, alternates = from == to && s.nesting.members[to].innermost == b, g.matched(in) != g.matched(c.next)
		} else {
			closed, alternates = holds(s, c.blossom, from) && holds(s, c.blossom, to), c.blossom.base == in^1 || c.blossom.base == c.next
		}
		if !closed || alternates == (i == b.first) {
			return fmt.Errorf("at child %d of %+v: closed is %t, and alternates is %t", i, *b, closed, alternates)
		}
	}
	return nil
}

func checkBase(s *Solver, b *blossom) error {
	switch first := b.children[b.first]; {
	case first.blossom == nil && b.baseVertex != s.graph.tail(first.next):
		return fmt.Errorf("base vertex %d is not the first child", b.baseVertex)
	case first.blossom != nil && (b.baseVertex != first.blossom.baseVertex || b.base != first.blossom.base):
		return fmt.Errorf("base %d at vertex %d is not that of the first child", b.base, b.baseVertex)
	case b.base != none && (s.graph.tail(b.base) != b.baseVertex || holds(s, b, s.graph.head(b.base))):
		return fmt.Errorf("base %d does not leave the blossom at vertex %d", b.base, b.baseVertex)
	}
	return nil
}

// checkMembers checks that a blossom is full, which lets it have a dual.
func checkMembers(s *Solver, b *blossom) error {
	size := int32(0)
	for v := range int32(len(s.graph.nodes)) {
		if !holds(s, b, v) {
			continue
		}
		size++
		want := int32(0)
		if v == b.baseVertex && b.base == none {
			want = 1
		}
		if room := s.graph.nodes[v].room; room != want {
			return fmt.Errorf("member %d has room %d, want %d", v, room, want)
		}
	}
	if size != b.size {
		return fmt.Errorf("a blossom of size %d has %d members", b.size, size)
	}
	return nil
}

func checkPrices(s *Solver) error {
	for v := range int32(len(s.graph.nodes)) {
		price := s.nesting.price(v)
		own := price
		for _, b := range blossomsAround(s, v) {
			own = own.plus(s.nesting.halfDual(b))
		}
		switch {
		case price.negative() || price != zero && (s.gains.stale || !s.graph.hasLinks(v)):
			return fmt.Errorf("vertex %d cannot have the price %v", v, price)
		case own != s.nesting.ownPrice(v):
			return fmt.Errorf("vertex %d has its own price as %v, want %v", v, s.nesting.ownPrice(v), own)
		}
	}
	return nil
}

// cover adds up the duals of a link one by one, as their definition does. It is the plain twin of nesting.slack.
func cover(s *Solver, id int32) (sum fixed) {
	for _, a := range []arc{2 * id, 2*id + 1} {
		v := s.graph.tail(a)
		sum = sum.plus(s.nesting.price(v))
		for _, b := range blossomsAround(s, v) {
			switch {
			case holds(s, b, s.graph.head(a)):
				sum = sum.plus(s.nesting.halfDual(b)) // the other end adds the other half
			case s.graph.matched(a) != (b.base == a):
				sum = sum.plus(s.nesting.halfDual(b).twice())
			}
		}
	}
	return sum
}

func checkSlacks(s *Solver) error {
	if s.gains.stale {
		return nil
	}
	for id, l := range usedLinks(s) {
		slack := cover(s, id).minus(s.graph.neighbour(2 * id).gain)
		if l.matched {
			slack = zero.minus(slack)
		}
		switch {
		case slack.negative() || l.inCycle && slack != zero:
			return fmt.Errorf("link %+v cannot have the slack %v", *l, slack)
		case !s.nesting.together(l.ends[0], l.ends[1]) && s.nesting.slack(2*id) != slack:
			return fmt.Errorf("link %+v has its slack as %v, want %v", *l, s.nesting.slack(2*id), slack)
		}
	}
	return nil
}
