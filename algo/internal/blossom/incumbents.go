package blossom

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/wire"
)

// incumbents are the pairs whose edges gain the switch cost. A value never changes, so copies may share it.
type incumbents struct {
	pairs []algo.Pair
	// first gives each lower end its first higher one. That is never 0.
	first []int32
	// further has the other pairs of an end with a capacity.
	further map[algo.Pair]bool
}

func inOrderOfEnds(u, v int32) algo.Pair { return algo.Pair{min(u, v), max(u, v)} }

func newIncumbents(pairs []algo.Pair) (in incumbents) {
	span := int32(0)
	for _, p := range pairs {
		span = max(span, min(p[0], p[1])+1)
	}
	in.pairs, in.first = make([]algo.Pair, 0, len(pairs)), make([]int32, span)
	for _, p := range pairs {
		switch p = inOrderOfEnds(p[0], p[1]); {
		case in.has(p[0], p[1]):
			continue
		case in.first[p[0]] == 0:
			in.first[p[0]] = p[1]
		case in.further == nil:
			in.further = map[algo.Pair]bool{p: true}
		default:
			in.further[p] = true
		}
		in.pairs = append(in.pairs, p)
	}
	return in
}

func (in *incumbents) has(u, v int32) bool {
	u, v = min(u, v), max(u, v)
	return int(u) < len(in.first) && in.first[u] != 0 && (in.first[u] == v || in.further[algo.Pair{u, v}])
}

func (in *incumbents) appendTo(b []byte) []byte {
	b = wire.AppendCount(b, len(in.pairs))
	for _, p := range in.pairs {
		b = wire.AppendCount(wire.AppendCount(b, p[0]), p[1])
	}
	return b
}

func readIncumbents(r *wire.Reader, vertices int) incumbents {
	pairs := make([]algo.Pair, r.Len())
	for i := range pairs {
		pairs[i] = algo.Pair{int32(r.Index(vertices)), int32(r.Index(vertices))}
	}
	return newIncumbents(pairs)
}

// Incumbents returns the pairs that were last set, each once and with its lower end first. They must not be changed.
func (s *Solver) Incumbents() []algo.Pair { return s.gains.incumbents.pairs }

// SetIncumbents has the edges of these pairs, and of no others, gain the switch cost.
func (s *Solver) SetIncumbents(pairs []algo.Pair) {
	if s.options.SwitchCost == 0 {
		return
	}
	before, after := s.gains.incumbents, newIncumbents(pairs)
	s.gains.incumbents = after
	for _, p := range before.pairs {
		if !after.has(p[0], p[1]) {
			s.regain(p)
		}
	}
	for _, p := range after.pairs {
		s.graph.reserve(int(p[1]) + 1)
		if !before.has(p[0], p[1]) {
			s.regain(p)
			s.lot.between(p[0], p[1], func(i int32) {
				s.changed = true
				s.linker.promote(i)
			})
		}
	}
}

// regain brings the gains of a pair's links up to date.
func (s *Solver) regain(p algo.Pair) {
	if len(s.store.buckets) == 0 {
		return
	}
	for i := *s.store.bucket(p[0], p[1]); i >= s.store.first; i = s.store.edge(i).next {
		if e := s.store.edge(i); e.link >= 0 && e.joins(p[0], p[1]) {
			s.changed = true
			if !s.gains.stale {
				s.repairer.setGain(e.link, s.gains.ofEdge(e))
			}
		}
	}
}

// Bonus returns what some edges gain for being incumbents.
func (s *Solver) Bonus(edges ...algo.Edge) float64 {
	count := 0
	for i := 0; i < len(edges) && s.options.SwitchCost > 0; i++ {
		if s.gains.incumbents.has(edges[i].U, edges[i].V) {
			count++
		}
	}
	return float64(float64(count) * s.options.SwitchCost)
}

// sizes yields all that a scale must hold.
func (s *Solver) sizes(yield func(float64) bool) {
	if s.options.SwitchCost == 0 || yield(s.options.SwitchCost) {
		s.store.weights(yield)
	}
}

// solveWithBonuses solves anew, with the switch cost in the weights.
func (s *Solver) solveWithBonuses() (matching []algo.Edge) {
	edges := slices.Collect(s.Edges)
	raised := make([]algo.Edge, len(edges))
	for i, e := range edges {
		raised[i] = algo.Edge{Pos: int64(i), U: e.U, V: e.V, W: s.options.Goal.Improve(e.W, s.Bonus(e))}
	}
	for _, e := range Solve(raised, s.options.part(s.options.Goal, s.capacity, nil), false).Edges {
		matching = append(matching, edges[e.Pos])
	}
	return matching
}
