package conformance

import (
	"fmt"
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
)

// Gain adds up what edges gain under a goal.
func Gain(edges []algo.Edge, goal algo.Goal) (sum algo.Price) {
	for _, e := range edges {
		sum.Gain += goal.Gain(e.W)
		if goal.CountsPairs() {
			sum.Pairs++
		}
	}
	return sum
}

func addPrice(sum *algo.Price, p algo.Price, times float64) {
	sum.Pairs, sum.Gain = sum.Pairs+times*p.Pairs, sum.Gain+times*p.Gain
}

func isNegative(p algo.Price) bool { return p.Pairs < 0 || p.Pairs == 0 && p.Gain < 0 }

// DualBound returns the bound that a dual proves for a window, by the rules of
// [algo.Dual] and by brute force. Excess is the part that edges add.
func DualBound(dual *algo.Dual, window []algo.Edge, capacities algo.Capacities, goal algo.Goal) (bound, excess algo.Price, err error) {
	prices := map[algo.Vertex]algo.Price{}
	for _, v := range dual.Vertices {
		if isNegative(v.Price) {
			return bound, excess, fmt.Errorf("vertex %d has the price %v", v.Vertex, v.Price)
		}
		prices[v.Vertex] = v.Price
		addPrice(&bound, v.Price, float64(capacities.Of(v.Vertex)))
	}
	around, sizes := map[algo.Vertex][]int{}, make([]int, len(dual.OddSets))
	listing := map[slot][]int{}
	for i, set := range dual.OddSets {
		if isNegative(set.Price) || set.Within >= 0 && set.Within <= i {
			return bound, excess, fmt.Errorf("odd set %d is %+v", i, set)
		}
		for _, v := range set.Vertices {
			for j := i; j >= 0; j = dual.OddSets[j].Within {
				around[v], sizes[j] = append(around[v], j), sizes[j]+capacities.Of(v)
			}
		}
		addPrice(&bound, set.Price, math.Floor(float64(sizes[i]+len(set.Edges))/2))
		for _, pos := range set.Edges {
			for _, e := range (Span{pos, pos}).Of(window) {
				if at := slotOf(e, capacities); !slices.Contains(listing[at], i) {
					listing[at] = append(listing[at], i)
				}
			}
		}
	}
	for _, e := range window {
		rest := Gain([]algo.Edge{e}, goal)
		addPrice(&rest, prices[e.U], -1)
		addPrice(&rest, prices[e.V], -1)
		for _, i := range slices.Concat(common(around[e.U], around[e.V]), listing[slotOf(e, capacities)]) {
			addPrice(&rest, dual.OddSets[i].Price, -1)
		}
		if e.U != e.V && goal.Admits(e.W) && !isNegative(rest) {
			addPrice(&excess, rest, 1)
		}
	}
	addPrice(&bound, excess, 1)
	return bound, excess, nil
}

// common returns the end that two lists share.
func common(a, b []int) []int {
	n := 0
	for n < min(len(a), len(b)) && a[len(a)-1-n] == b[len(b)-1-n] {
		n++
	}
	return a[len(a)-n:]
}

// slot stands for edges of which a matching has one at most: those of a pair
// with a vertex of capacity 1, or else a single edge.
type slot struct {
	low, high algo.Vertex
	pos       int64
}

func slotOf(e algo.Edge, capacities algo.Capacities) slot {
	if min(capacities.Of(e.U), capacities.Of(e.V)) > 1 {
		return slot{pos: e.Pos}
	}
	return slot{low: min(e.U, e.V), high: max(e.U, e.V)}
}
