package pairs

import (
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/blossom"
	"github.com/slidematch/slidematch/algo/internal/bound"
)

var noEdge = math.NaN()

// Result is the best matching of a [Pool]. The positions of its edges mean nothing.
type Result struct {
	algo.Result
	// Listed has the pairs that the dual's odd sets list. They name them by their indexes here.
	Listed []algo.Edge
}

// Match returns the best matching and, if it is priced, a dual that covers all pairs. It changes no later result.
func (p *Pool) Match(priced bool) Result {
	s, favour := p.carried, blossom.Favour{}
	if s == nil {
		favour = p.favour()
		s = p.newSolution(p.index.scorer, p.index.capacity, favour)
		for _, v := range p.changed {
			s.uncheck(v)
		}
		s.complete()
	}
	result := Result{Result: s.solver.Result(false)}
	if s.solver.Light() > 0 {
		p.refine(&result.Result, s, favour)
	}
	if priced {
		p.prove(&result, s, favour)
	}
	return result
}

func (p *Pool) newSolution(scorer Scorer, capacity algo.Capacities, favour blossom.Favour) *solution {
	options := p.solverOptions()
	options.Capacities, options.Favour = capacity, favour
	var incumbents []algo.Pair
	if p.carried != nil {
		incumbents = p.carried.solver.Incumbents()
	}
	if len(incumbents) == 0 { // it would only keep the scale too coarse for light pairs
		options.SwitchCost = 0
	}
	s := newSolution(&p.index, scorer, options, &p.work)
	s.solver.SetIncumbents(incumbents)
	return s
}

func (p *Pool) favour() blossom.Favour {
	entries, first, last := p.index.entries, int64(math.MaxInt64), int64(math.MinInt64)
	for _, e := range entries {
		if e.capacity > 0 {
			first, last = min(first, e.since), max(last, e.since)
		}
	}
	if first > last {
		return blossom.Favour{}
	}
	const longest = 1<<60 - 2
	of := func(since int64) uint64 { return 1 + min(uint64(last-since), longest) }
	return blossom.Favour{Of: func(v algo.Vertex) uint64 { return of(entries[v].since) }, Most: of(first)}
}

// refine solves the pairs that were too light for the solver's scale again, in the room that the others leave.
func (p *Pool) refine(result *algo.Result, s *solution, favour blossom.Favour) {
	light := lightPairs{p.index.scorer, s.solver.Light()}
	heavy := slices.DeleteFunc(result.Edges, func(e algo.Edge) bool { return math.Abs(e.W) < light.limit })
	load := make([]int, len(p.index.entries))
	for _, e := range heavy {
		load[e.U]++
		load[e.V]++
	}
	rest := p.newSolution(light, func(v algo.Vertex) int { return s.capacity(v) - load[v] }, favour)
	rest.addIncumbents()
	rest.uncheckAll()
	rest.complete()
	refined := rest.solver.Result(false)
	if limit := rest.solver.Light(); limit > 0 && limit < light.limit {
		p.refine(&refined, rest, favour)
	}
	result.Edges, result.Weight = slices.Concat(heavy, refined.Edges), 0
	for _, e := range result.Edges {
		result.Weight += e.W
	}
	result.UpperBound = max(result.UpperBound, bound.RoundUp(result.Weight+s.solver.Bonus(result.Edges...)))
}

// lightPairs allows only the pairs whose merits are smaller than a limit.
type lightPairs struct {
	Scorer
	limit float64
}

func (l lightPairs) Confirm(other algo.Vertex, estimate float64) float64 {
	merit := l.Scorer.Confirm(other, estimate)
	if math.Abs(merit) >= l.limit {
		return math.Inf(-1)
	}
	return merit
}

// prove solves again if the prices have traces of a favour in them, or have drifted. Any optimal dual proves any best matching.
func (p *Pool) prove(result *Result, s *solution, favour blossom.Favour) {
	dual, ok := s.solver.OwnDual()
	for favoured := favour.Most > 0; favoured || !ok; favoured = false {
		before := s.solver
		s = p.newSolution(p.index.scorer, p.index.capacity, blossom.Favour{})
		for e := range before.Edges {
			s.add(e.U, e.V, e.W)
		}
		s.addIncumbents()
		s.uncheckAll()
		s.complete()
		dual, ok = s.solver.OwnDual()
	}
	for _, set := range dual.OddSets {
		for i, pos := range set.Edges {
			set.Edges[i], result.Listed = int64(len(result.Listed)), append(result.Listed, s.solver.Edge(pos))
		}
	}
	result.Dual = dual
	if p.options.Goal.Aim == algo.GreatestWeight && !blossom.InQuarters(dual) {
		result.UpperBound = bound.RoundUp(result.Weight + s.solver.Bonus(result.Edges...))
	}
}
