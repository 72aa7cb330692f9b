package conformance_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/auto"
	"github.com/slidematch/slidematch/algo/exact"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
)

var goals = map[string]algo.Goal{
	"greatest weight": {},
	"most pairs":      {Aim: algo.MostPairs},
	"least cost":      {Aim: algo.LeastCost},
	"saving":          {Aim: algo.GreatestSaving, UnmatchedCost: 7.5},
	"large saving":    {Aim: algo.GreatestSaving, UnmatchedCost: 1 << 20},
	"negative saving": {Aim: algo.GreatestSaving, UnmatchedCost: -0.25},
}

var editors = []func(exact.Options) algo.Editor{
	func(o exact.Options) algo.Editor { return exact.NewFor(o) },
	func(o exact.Options) algo.Editor {
		m, _ := auto.New(auto.Options{Goal: o.Goal, Capacities: o.Capacities, Prices: o.Prices, Editable: true, Keep: 1})
		return m
	},
}

// history makes random changes to a window, and to two matchers. One of them is restored after every change.
type history struct {
	*rand.Rand
	options        exact.Options
	newEditor      func(exact.Options) algo.Editor
	kept, restored algo.Editor
	window         []algo.Edge
	capacity       []int
	mostCapacity   int
	spread         int
	pos            int64
	// published is the last settled matching, unless a capacity has changed since.
	published []algo.Edge
}

func newHistory(seed uint64, goal algo.Goal, vertices int) *history {
	h := &history{Rand: rand.New(rand.NewPCG(seed, 8))}
	h.capacity, h.mostCapacity, h.spread = make([]int, 3+h.IntN(vertices)), max(1, h.IntN(9)-3), 1<<h.IntN(9)
	for v := range h.capacity {
		h.capacity[v] = 1 + h.IntN(h.mostCapacity)
	}
	h.options = exact.Options{Goal: goal, Prices: true, Capacities: func(v algo.Vertex) int { return h.capacity[v] }}
	h.newEditor = editors[seed%uint64(len(editors))]
	h.kept, h.restored = h.newEditor(h.options), h.newEditor(h.options)
	return h
}

func (h *history) vertex() algo.Vertex { return h.Int32N(int32(len(h.capacity))) }

// weight is a multiple of a quarter, so that the checks add without rounding.
func (h *history) weight() float64 {
	switch h.IntN(40) {
	case 0:
		return -float64(h.IntN(h.spread))
	case 1:
		return math.Inf(1)
	}
	return float64(h.spread+h.IntN(h.spread)) / 4
}

func (h *history) change(t *testing.T, size int) {
	var apply func(algo.Editor)
	switch kind := h.IntN(20); {
	case kind == 0:
		v := h.vertex()
		h.capacity[v], h.published = h.IntN(h.mostCapacity+1), nil
		apply = func(m algo.Editor) { m.Resize(v) }
	case kind == 1 && len(h.window) > size/2:
		v := h.vertex()
		h.window = slices.DeleteFunc(h.window, func(e algo.Edge) bool { return e.U == v || e.V == v })
		apply = func(m algo.Editor) { m.RemoveVertex(v) }
	case len(h.window) >= size && kind < 8:
		h.window = h.window[1+h.IntN(3):]
		apply = func(m algo.Editor) { m.Expire(h.window[0].Pos) }
	case len(h.window) >= size:
		i := h.IntN(len(h.window))
		e := h.window[i]
		h.window = slices.Delete(h.window, i, i+1)
		apply = func(m algo.Editor) {
			if held := e.U != e.V && h.options.Goal.Admits(e.W); m.Remove(e.Pos) != held || m.Remove(e.Pos) {
				t.Fatalf("Remove is wrong about holding %v", e)
			}
		}
	default:
		h.pos++
		e := algo.Edge{Pos: h.pos, U: h.vertex(), V: h.vertex(), W: h.weight()}
		h.window = append(h.window, e)
		apply = func(m algo.Editor) { m.Add(e) }
	}
	apply(h.kept)
	apply(h.restored)
	h.restore(t)
}

func (h *history) restore(t *testing.T) {
	saved, _ := h.restored.AppendBinary(nil)
	if want, _ := h.kept.AppendBinary(nil); !bytes.Equal(saved, want) {
		t.Fatal("a restore has changed the state")
	}
	h.restored = h.newEditor(h.options)
	if err := h.restored.UnmarshalBinary(saved); err != nil {
		t.Fatal(err)
	}
}

// settle returns the result, once it is known to be a matching that its prices prove the best.
func (h *history) settle(t *testing.T) algo.Result {
	early := h.kept.Match()
	h.kept.Settle()
	h.restored.Settle()
	result := h.kept.Match()
	if !reflect.DeepEqual(result, early) || !reflect.DeepEqual(result, h.restored.Match()) {
		t.Fatalf("settled %+v, before that %+v, restored %+v", result, early, h.restored.Match())
	}
	if !h.allows(result.Edges) {
		t.Fatalf("%v is no matching of %v", result.Edges, h.window)
	}
	gain := conformance.Gain(result.Edges, h.options.Goal)
	bound, excess, err := conformance.DualBound(result.Dual, h.window, h.options.Capacities, h.options.Goal)
	if err != nil || bound != gain || slices.Max(h.capacity) == 1 && excess != (algo.Price{}) {
		t.Fatalf("%v gains %v, and %+v proves %v with the excess %v (%v)", result.Edges, gain, result.Dual, bound, excess, err)
	}
	if h.options.Goal == (algo.Goal{}) && (result.UpperBound < gain.Gain || result.UpperBound > gain.Gain*(1+2e-9)) {
		t.Fatalf("the bound is %v for the weight %v", result.UpperBound, gain.Gain)
	}
	if h.allows(h.published) && conformance.Gain(h.published, h.options.Goal) == gain && !slices.Equal(pairs(h.published), pairs(result.Edges)) {
		t.Fatalf("%v has given way to %v, which is no better", h.published, result.Edges)
	}
	h.published = result.Edges
	return result
}

func pairs(matching []algo.Edge) (list []algo.Vertex) {
	for _, e := range matching {
		list = append(list, min(e.U, e.V)<<16|max(e.U, e.V))
	}
	slices.Sort(list)
	return list
}

func (h *history) allows(matching []algo.Edge) bool {
	load := make([]int, len(h.capacity))
	for i, e := range matching {
		load[e.U]++
		load[e.V]++
		if !slices.Contains(h.window, e) || slices.Contains(matching[:i], e) || e.U == e.V || math.IsInf(e.W, 0) ||
			load[e.U] > h.capacity[e.U] || load[e.V] > h.capacity[e.V] {
			return false
		}
	}
	return true
}

// bestGain tries every matching that extends the chosen edges.
func (h *history) bestGain(chosen, rest []algo.Edge) algo.Price {
	best := conformance.Gain(chosen, h.options.Goal)
	for i, e := range rest {
		if with := slices.Concat(chosen, []algo.Edge{e}); h.allows(with) {
			if gain := h.bestGain(with, rest[i+1:]); gain.Pairs > best.Pairs || gain.Pairs == best.Pairs && gain.Gain > best.Gain {
				best = gain
			}
		}
	}
	return best
}

func eachHistory(t *testing.T, count, vertices int, run func(*testing.T, *history)) {
	for name, goal := range goals {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for seed := range uint64(count * *effort) {
				if !t.Run(fmt.Sprint(seed), func(t *testing.T) { run(t, newHistory(seed, goal, vertices)) }) {
					return
				}
			}
		})
	}
}

func TestChangesAgreeWithBruteForce(t *testing.T) {
	eachHistory(t, 25, 5, func(t *testing.T, h *history) {
		for range 60 {
			for range 1 + h.IntN(3) {
				h.change(t, 10)
			}
			if got, want := conformance.Gain(h.settle(t).Edges, h.options.Goal), h.bestGain(nil, h.window); got != want {
				t.Fatalf("%v: the gain is %v, want %v", h.window, got, want)
			}
		}
	})
}

func TestChangesAgreeWithAFreshSolve(t *testing.T) {
	eachHistory(t, 15, 40, func(t *testing.T, h *history) {
		size := 4 + len(h.capacity)*(1+h.IntN(6))
		for range 120 {
			for range 1 + h.IntN(1+h.IntN(20)) {
				h.change(t, size)
			}
			fresh := exact.SolveFor(h.window, h.options)
			if got, want := conformance.Gain(h.settle(t).Edges, h.options.Goal), conformance.Gain(fresh.Edges, h.options.Goal); got != want {
				t.Fatalf("%v: the gain is %v, want %v", h.window, got, want)
			}
		}
	})
}
