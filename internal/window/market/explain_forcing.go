package market

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/pairs"
)

// forcing solves a pool again with one pair forced, and then puts that back. Its vertices are the pool's.
type forcing struct {
	pool *pairs.Pool
	goal algo.Goal
	// withBonuses is nil without a switch cost.
	withBonuses func([]algo.Edge) []algo.Edge
	// final is set if the pool carries no solution.
	final  bool
	best   []algo.Edge
	member func(algo.Vertex) pairs.Member
	bar    func(u, v algo.Vertex) (undo func())
}

func (f *forcing) loss(u, v algo.Vertex, w float64) algo.Price {
	whole := []pairs.Member{f.member(u), f.member(v)}
	var gone []algo.Vertex
	changed := f.searchedAgain(u, v)
	for _, m := range whole {
		if m.Capacity--; m.Capacity == 0 {
			gone = append(gone, m.Vertex)
		} else {
			changed = append(changed, m)
		}
	}
	undo, incumbents := f.bar(u, v), f.pool.Incumbents()
	f.pool.Update(gone, changed)
	forced := slices.Insert(f.pool.Match(false).Edges, 0, algo.Edge{U: u, V: v, W: w})
	undo()
	f.pool.Update(nil, whole)
	if f.withBonuses == nil {
		return shortfall(f.goal, f.best, forced, w)
	}
	f.pool.SetIncumbents(incumbents)
	return shortfall(f.goal, f.withBonuses(f.best), f.withBonuses(forced), w)
}

// searchedAgain lists the other members that a final pool must search from. Every pair that gains has an end in the best matching.
func (f *forcing) searchedAgain(u, v algo.Vertex) (members []pairs.Member) {
	if !f.final {
		return nil
	}
	listed := map[algo.Vertex]bool{u: true, v: true}
	for _, e := range f.best {
		for end := range e.Vertices() {
			if !listed[end] {
				listed[end], members = true, append(members, f.member(end))
			}
		}
	}
	return members
}
