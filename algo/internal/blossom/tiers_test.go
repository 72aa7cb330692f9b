package blossom

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/slidematch/slidematch/algo"
)

// exactWorth adds up a matching with no rounding. Under a goal that counts pairs, each outweighs all weights.
func exactWorth(goal algo.Goal, matching []algo.Edge) *big.Float {
	sum := new(big.Float).SetPrec(1200)
	for _, e := range matching {
		pair, w := goal.UnmatchedCost, e.W
		if goal.CountsPairs() {
			pair = 1e200
		}
		if goal.Minimizes() {
			w = -w
		}
		sum.Add(sum, big.NewFloat(pair)).Add(sum, big.NewFloat(w))
	}
	return sum
}

func bestWorth(goal algo.Goal, chosen, rest []algo.Edge, room []int) *big.Float {
	if len(rest) == 0 {
		return exactWorth(goal, chosen)
	}
	best := bestWorth(goal, chosen, rest[1:], room)
	if e := rest[0]; room[e.U] > 0 && room[e.V] > 0 {
		room[e.U], room[e.V] = room[e.U]-1, room[e.V]-1
		if with := bestWorth(goal, append(chosen, e), rest[1:], room); with.Cmp(best) > 0 {
			best = with
		}
		room[e.U], room[e.V] = room[e.U]+1, room[e.V]+1
	}
	return best
}

func TestHugeWeightsDoNotHideSmallDifferences(t *testing.T) {
	const vertices = 7
	for seed := range uint64(1500) {
		r := rand.New(rand.NewPCG(seed, 0))
		huge := pick(r, [][]float64{{math.MaxFloat32}, {1e100}, {1e30}, {math.MaxInt64}, {1e99, 1e38}, {1e60, 2e60, -1e60}})
		goal := pick(r, []algo.Goal{{}, {Aim: algo.LeastCost}, {Aim: algo.MostPairs}, {Aim: algo.GreatestSaving, UnmatchedCost: huge[0]}, {Aim: algo.GreatestSaving, UnmatchedCost: 7}})
		room := make([]int, vertices)
		for v := range room {
			room[v] = 1 + r.IntN(5)/4
		}
		var edges []algo.Edge
		for pos := range int64(4 + r.IntN(8)) {
			ends := r.Perm(vertices)
			e := algo.Edge{Pos: pos, U: algo.Vertex(ends[0]), V: algo.Vertex(ends[1]), W: float64(r.IntN(1000)-100) / 64}
			if r.IntN(2) == 0 {
				e.W = pick(r, huge)
			}
			edges = append(edges, e)
		}
		got := Solve(edges, Options{Goal: goal, Capacities: func(v algo.Vertex) int { return room[v] }}, false).Edges
		if short := bestWorth(goal, nil, edges, room); short.Sub(short, exactWorth(goal, got)).Sign() != 0 {
			t.Fatalf("seed %d, %+v: %v falls short by %.6g, in %v", seed, goal, got, short, edges)
		}
	}
}
