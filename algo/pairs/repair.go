package pairs

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/blossom"
)

// keptEdges is how many unmatched edges a trim leaves to each vertex.
const keptEdges = 6

// repair brings the carried solution up to date with the index.
func (p *Pool) repair(gone []algo.Vertex) {
	s := p.carried
	for _, v := range gone {
		s.solver.RemoveVertex(v)
	}
	s.dismiss(gone)
	outdated := p.reweigh()
	// If most edges have other weights, the prices are worth less than it costs to repair them.
	if 2*len(outdated) > s.solver.Len() {
		p.restart(outdated)
	} else {
		for _, e := range outdated {
			s.solver.Remove(e.Pos)
		}
		for _, v := range p.changed {
			s.solver.Resize(v)
			s.uncheck(v)
		}
		if s.solver.Len() > 0 {
			s.introduce(p.changed)
		}
	}
	fromNothing := s.solver.Len() == 0
	s.addIncumbents()
	s.complete()
	if s.solver.Len() > p.trimAbove {
		if !fromNothing {
			s.solver.Trim(keptEdges, &s.covers)
		}
		p.trimAbove = s.solver.Len() + s.solver.Len()/2 + 64
	}
}

// reweigh returns the edges whose weights are no longer true, each once and with its new weight.
// That is NaN for a pair that is no edge now.
func (p *Pool) reweigh() (outdated []algo.Edge) {
	s, x := p.carried, &p.index
	done := make([]bool, len(x.entries))
	var edges []algo.Edge
	for _, v := range p.changed {
		done[v], edges = true, s.solver.AppendEdgesAt(edges[:0], v)
		x.scorer.Focus(v)
		for _, e := range edges {
			if done[e.V] {
				continue
			}
			if w := s.weigh(v, e.V); w != e.W {
				e.W = w
				outdated = append(outdated, e)
			}
		}
	}
	return outdated
}

// weigh scores a single pair of the vertex in focus.
func (s *solution) weigh(u, v algo.Vertex) float64 {
	x, search := s.index, &s.search
	e := &x.entries[v]
	if e.side != x.partnerSide(x.entries[u].side) {
		return noEdge
	}
	t, group := &x.trees[e.side][e.tree], int(e.place)/Lanes
	points, _ := t.box(0, group)
	search.scorer.Estimate((*[Lanes]algo.Vertex)(t.vertices[group*Lanes:]), points, &search.values[0])
	search.work.Scored++
	merit := search.values[0][e.place%Lanes]
	if merit > search.merits.floor {
		merit = confirm(search.scorer, v, merit)
	}
	if merit > search.merits.floor {
		return search.merits.weight(merit)
	}
	return noEdge
}

// restart keeps the edges as candidates, and has the matched ones win ties.
func (p *Pool) restart(outdated []algo.Edge) {
	s, before := p.carried, p.carried.solver
	weights, matched := make(map[int64]float64, len(outdated)), map[int64]bool{}
	for _, e := range outdated {
		weights[e.Pos] = e.W
	}
	for _, e := range before.Published() {
		matched[e.Pos] = true
	}
	s.use(blossom.New(p.solverOptions()))
	s.solver.SetIncumbents(before.Incumbents())
	s.covers = blossom.Covers{}
	s.uncheckAll()
	load := make([]int, len(p.index.entries))
	for e := range before.Edges {
		w, changed := weights[e.Pos]
		if !changed {
			w = e.W
		}
		if !p.options.Goal.Admits(w) {
			continue
		}
		s.add(e.U, e.V, w)
		if matched[e.Pos] && load[e.U] < s.capacity(e.U) && load[e.V] < s.capacity(e.V) {
			load[e.U], load[e.V] = load[e.U]+1, load[e.V]+1
			s.solver.Prefer()
		}
	}
}
