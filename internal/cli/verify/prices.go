package verify

import (
	"cmp"
	"fmt"
	"math"

	"github.com/slidematch/slidematch/event"
)

// dual is a snapshot's prices, by the rules of docs/proof.md.
type dual struct {
	window graph
	bound  worth

	prices map[int32]worth
	// innermost gives a vertex's smallest set.
	innermost map[int32]*oddSet
	// listed has the prices of the sets that list an edge.
	listed map[slot]worth
}

type oddSet struct {
	around *oddSet
	depth  int
	size   int
	// cover is the price of the set and of those around it.
	price, cover worth
}

// boundOf returns the most that a matching of the window can be worth, by a snapshot's prices.
func (v *verifier) boundOf(window graph, s *event.Snapshot) (worth, error) {
	d := dual{window: window, prices: map[int32]worth{}, innermost: map[int32]*oddSet{}, listed: map[slot]worth{}}
	if err := cmp.Or(d.addPrices(s.Prices), d.addSets(s.OddSets)); err != nil {
		return worth{}, err
	}
	for e := range window.above(d.prices) {
		own, cover := v.worthOf(e), d.cover(e)
		if !own.exceeds(cover, len(s.OddSets)) {
			continue
		}
		if !window.hasCapacities() {
			return worth{}, fmt.Errorf("%s, of weight %v, is worth more than the prices that cover it, which add up to %v", window.name(e), e.w, cover.gain)
		}
		d.bound = d.bound.plus(own, 1).plus(cover, -1)
	}
	return d.bound, nil
}

func priceOf(pairs, gain float64) (price worth, valid bool) {
	return worth{pairs, gain, math.Abs(gain)}, pairs > 0 || pairs == 0 && gain >= 0
}

func (d *dual) addPrices(prices []event.Price) error {
	for _, p := range prices {
		number, err := d.window.priced(p)
		price, valid := priceOf(p.Pairs, p.Price)
		switch {
		case err != nil:
			return fmt.Errorf("it prices %q, which %w", p.Vertex, err)
		case !valid:
			return fmt.Errorf("the price of %q is below 0", p.Vertex)
		}
		d.prices[number] = d.prices[number].plus(price, 1)
		d.bound = d.bound.plus(price, float64(d.window.room(number)))
	}
	return nil
}

func (d *dual) addSets(listed []event.OddSet) error {
	sets := make([]oddSet, len(listed))
	for i := len(sets) - 1; i >= 0; i-- {
		if err := d.nest(sets, i, &listed[i]); err != nil {
			return fmt.Errorf("odd set %d %w", i, err)
		}
	}
	for i := range sets {
		set := &sets[i]
		if set.around != nil {
			set.around.size += set.size
		}
		if err := d.listEdges(set, &listed[i]); err != nil {
			return fmt.Errorf("odd set %d %w", i, err)
		}
		d.bound = d.bound.plus(set.price, float64((set.size+len(listed[i].Edges)+len(listed[i].Unmatched))/2))
	}
	return nil
}

// nest places a set within the later ones. Its error continues a sentence about the set.
func (d *dual) nest(sets []oddSet, i int, listed *event.OddSet) error {
	set := &sets[i]
	var valid bool
	set.price, valid = priceOf(listed.Pairs, listed.Price)
	if !valid {
		return fmt.Errorf("has the price %v, which is below 0", listed.Price)
	}
	set.cover = set.price
	if listed.Within != nil {
		if *listed.Within <= i || *listed.Within >= len(sets) {
			return fmt.Errorf("is within %d, which is no later set", *listed.Within)
		}
		set.around = &sets[*listed.Within]
		set.depth, set.cover = set.around.depth+1, set.around.cover.plus(set.price, 1)
	}
	for _, name := range listed.Vertices {
		number, known := d.window.lookUp(name)
		if !known || d.innermost[number] != nil {
			return fmt.Errorf("has %q, which is no vertex of the file, or is listed twice", name)
		}
		d.innermost[number] = set
		set.size += d.window.room(number)
	}
	return nil
}

func (d *dual) listEdges(set *oddSet, listed *event.OddSet) error {
	var edges []edge
	for _, seq := range listed.Edges {
		e, err := d.window.find(seq)
		if err != nil {
			return fmt.Errorf("lists edge %d, which %w", seq, err)
		}
		edges = append(edges, e)
	}
	for _, ids := range listed.Unmatched {
		e, err := d.window.findUnmatched(ids)
		if err != nil {
			return fmt.Errorf("lists the pair %q, which %w", ids, err)
		}
		edges = append(edges, e)
	}
	holds := func(end int32) bool { return commonSet(d.innermost[end], set) == set }
	seen := map[slot]bool{}
	for _, e := range edges {
		at := d.window.slotOf(e)
		if seen[at] || holds(e.ends[0]) == holds(e.ends[1]) {
			return fmt.Errorf("lists %s twice, or though it does not leave the set", d.window.name(e))
		}
		seen[at], d.listed[at] = true, d.listed[at].plus(set.price, 1)
	}
	return nil
}

func (d *dual) cover(e edge) worth {
	cover := d.prices[e.ends[0]].plus(d.prices[e.ends[1]], 1)
	if set := commonSet(d.innermost[e.ends[0]], d.innermost[e.ends[1]]); set != nil {
		cover = cover.plus(set.cover, 1)
	}
	if len(d.listed) > 0 {
		cover = cover.plus(d.listed[d.window.slotOf(e)], 1)
	}
	return cover
}

// commonSet returns the smallest set around both, or nil.
func commonSet(a, b *oddSet) *oddSet {
	for a != b && a != nil && b != nil {
		if a.depth < b.depth {
			a, b = b, a
		}
		a = a.around
	}
	if a != b {
		return nil
	}
	return a
}
