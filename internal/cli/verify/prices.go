package verify

import (
	"cmp"
	"fmt"
	"math"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window/capacity"
)

// dual is a snapshot's prices, by the rules of docs/proof.md.
type dual struct {
	*verifier
	history  *history
	snapshot *event.Snapshot
	bound    worth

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

// slot stands for edges of which a matching has at most one: those of a pair
// that has a vertex of capacity 1, or else a single edge.
type slot struct {
	low, high int32
	seq       int64
}

// boundOf returns the most that a matching of the window can be worth, by a snapshot's prices.
func (v *verifier) boundOf(h *history, window []edge, s *event.Snapshot) (worth, error) {
	d := dual{verifier: v, history: h, snapshot: s, prices: map[int32]worth{}, innermost: map[int32]*oddSet{}, listed: map[slot]worth{}}
	if err := cmp.Or(d.addPrices(s.Prices), d.addSets(s.OddSets, window)); err != nil {
		return worth{}, err
	}
	for _, e := range window {
		if !v.matchable(e) {
			continue
		}
		own, cover := v.worthOf(e), d.cover(e)
		if !own.exceeds(cover, len(s.OddSets)) {
			continue
		}
		if v.capacities.Uniform() && v.capacities.Usual(capacity.U) == 1 {
			return worth{}, fmt.Errorf("edge %d, of weight %v, is worth more than the prices that cover it, which add up to %v", e.seq, e.w, cover.gain)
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
		number, known := d.history.lookUp(p.Side, p.Vertex)
		price, valid := priceOf(p.Pairs, p.Price)
		switch {
		case !known || d.Bipartite != (p.Side != ""):
			return fmt.Errorf("it prices %q, which is no vertex of the file (was --bipartite in force?)", p.Vertex)
		case !valid:
			return fmt.Errorf("the price of %q is below 0", p.Vertex)
		}
		d.prices[number] = d.prices[number].plus(price, 1)
		d.bound = d.bound.plus(price, float64(d.capacity(d.history, number)))
	}
	return nil
}

func (d *dual) addSets(listed []event.OddSet, window []edge) error {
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
		if err := d.listEdges(set, listed[i].Edges, window); err != nil {
			return fmt.Errorf("odd set %d %w", i, err)
		}
		d.bound = d.bound.plus(set.price, float64((set.size+len(listed[i].Edges))/2))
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
		number, known := d.history.numbers[vertex{capacity.U, name}]
		if !known || d.innermost[number] != nil {
			return fmt.Errorf("has %q, which is no vertex of the file, or is listed twice", name)
		}
		d.innermost[number] = set
		set.size += d.capacity(d.history, number)
	}
	return nil
}

func (d *dual) listEdges(set *oddSet, seqs []int64, window []edge) error {
	holds := func(end int32) bool { return commonSet(d.innermost[end], set) == set }
	seen := map[slot]bool{}
	for _, seq := range seqs {
		e, err := d.history.find(seq, window, d.snapshot)
		if err != nil {
			return fmt.Errorf("lists edge %d, which %w", seq, err)
		}
		at := d.slotOf(e)
		if seen[at] || holds(e.ends[0]) == holds(e.ends[1]) {
			return fmt.Errorf("lists edge %d twice, or though it does not leave the set", seq)
		}
		seen[at], d.listed[at] = true, d.listed[at].plus(set.price, 1)
	}
	return nil
}

func (d *dual) slotOf(e edge) slot {
	u, v := e.ends[0], e.ends[1]
	if min(d.capacity(d.history, u), d.capacity(d.history, v)) > 1 {
		return slot{seq: e.seq}
	}
	return slot{low: min(u, v), high: max(u, v)}
}

func (d *dual) cover(e edge) worth {
	cover := d.prices[e.ends[0]].plus(d.prices[e.ends[1]], 1)
	if set := commonSet(d.innermost[e.ends[0]], d.innermost[e.ends[1]]); set != nil {
		cover = cover.plus(set.cover, 1)
	}
	if len(d.listed) > 0 {
		cover = cover.plus(d.listed[d.slotOf(e)], 1)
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
