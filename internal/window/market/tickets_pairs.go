package market

import (
	"cmp"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/pairs"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window/capacity"
)

// pairNumbers gives pairs of tickets their seqs.
type pairNumbers struct {
	roster *roster
	// counter is the last seq that a final snapshot has had.
	counter int64
	// published is the last final snapshot of a standing matching, with seqs for positions.
	published []algo.Edge
	// listed has the pairs that the odd sets of the last result name by their indexes.
	listed []algo.Edge
}

// number sorts a matching by seq. New pairs go in the order of their tickets' records. It takes no number from the counter.
func (n *pairNumbers) number(matching []algo.Edge) []algo.Edge {
	states, kept := &n.roster.states, make([]bool, len(n.published))
	find := pairFinder(n.published, int(states.length))
	fresh := slices.DeleteFunc(matching, func(e algo.Edge) bool {
		i := find(e.U, e.V)
		same := i >= 0 && n.published[i].W == e.W
		if same {
			kept[i] = true
		}
		return same
	})
	slices.SortFunc(fresh, func(a, b algo.Edge) int {
		if a.U != b.U {
			return cmp.Compare(states.at(a.U).latest.seq, states.at(b.U).latest.seq)
		}
		return cmp.Compare(states.at(a.V).latest.seq, states.at(b.V).latest.seq)
	})
	numbered := make([]algo.Edge, 0, len(matching))
	for i, e := range n.published {
		if kept[i] {
			numbered = append(numbered, e)
		}
	}
	for i, e := range fresh {
		e.Pos = n.counter + 1 + int64(i)
		numbered = append(numbered, e)
	}
	return numbered
}

// pairFinder returns a function that gives the index of a pair among some, or −1.
func pairFinder(edges []algo.Edge, vertices int) func(u, v algo.Vertex) int {
	if len(edges) == 0 {
		return func(algo.Vertex, algo.Vertex) int { return -1 }
	}
	// Most vertices have one pair, and a slice is several times as quick as a map.
	first, further := make([]int32, vertices), map[[2]algo.Vertex]int{}
	for i, e := range edges {
		if first[e.U] == 0 {
			first[e.U] = int32(i + 1)
		} else {
			further[[2]algo.Vertex{e.U, e.V}] = i + 1
		}
	}
	return func(u, v algo.Vertex) int {
		if i := int(first[u]) - 1; i < 0 || edges[i].V == v {
			return i
		}
		return further[[2]algo.Vertex{u, v}] - 1
	}
}

// withdrawn lists the published pairs that a matching lacks, where a record has changed or withdrawn one of the tickets.
func (n *pairNumbers) withdrawn(matching []algo.Edge) (seqs []int64) {
	states := &n.roster.states
	for _, e := range n.published {
		if len(matching) > 0 && matching[0].Pos == e.Pos {
			matching = matching[1:]
		} else if states.at(e.U).edited || states.at(e.V).edited {
			seqs = append(seqs, e.Pos)
		}
	}
	return seqs
}

func (n *pairNumbers) publish(matching []algo.Edge) {
	n.published = slices.Clone(matching)
	for _, e := range matching {
		n.counter = max(n.counter, e.Pos)
		n.roster.states.at(e.U).edited, n.roster.states.at(e.V).edited = false, false
	}
}

func (n *pairNumbers) keep(vertices bitset) {
	for _, e := range n.published {
		vertices.add(int(e.U))
		vertices.add(int(e.V))
	}
}

// OnRemove is never heard from: whether a pair has gone shows only in the next matching, so Describe lists it.
func (*Tickets) OnRemove(func(seq int64)) {}

// Match returns the best matching as of the last Settle, with seqs for positions. It changes no later one.
func (m *Tickets) Match() algo.Result { return m.adopt(m.pool.match()) }

func (m *Tickets) adopt(found pairs.Result) algo.Result {
	result := found.Result
	result.Edges, result.Held, result.Weight = m.pairs.number(found.Edges), m.roster.present, 0
	for _, e := range result.Edges {
		result.Weight += e.W
	}
	result.UpperBound = max(result.UpperBound, result.Weight)
	m.pairs.listed = found.Listed
	return result
}

// Describe gives a snapshot the result's pairs and prices, by name, and what was withdrawn. A final snapshot of a standing matching uses up its seqs.
func (m *Tickets) Describe(result algo.Result, s *event.Snapshot) {
	r := &m.roster
	s.Edges = make([]event.MatchedEdge, len(result.Edges))
	for i, e := range result.Edges {
		s.Edges[i] = event.MatchedEdge{U: r.names.of(e.U), V: r.names.of(e.V), W: e.W, Seq: e.Pos}
	}
	if result.Dual != nil {
		s.Prices = r.names.ofPrices(result.Dual.Vertices, func(v algo.Vertex) string { return r.rules.sideName(r.sideOf(v)) })
		s.OddSets = r.names.ofOddSets(result.Dual.OddSets, m.pairs.lister(result.Edges))
	}
	m.pairs.listed = nil
	if r.rules.Books {
		return
	}
	s.Withdrawn = m.pairs.withdrawn(result.Edges)
	if !s.Early {
		r.tally.Removed += len(s.Withdrawn)
		m.pairs.publish(result.Edges)
	}
}

func (r *roster) sideOf(v algo.Vertex) capacity.Side { return r.states.at(v).side }

// lister names a matched pair of an odd set by its seq. Any other has none.
func (n *pairNumbers) lister(matching []algo.Edge) func(*event.OddSet, int64) {
	if len(n.listed) == 0 {
		return nil
	}
	names, find := &n.roster.names, pairFinder(matching, int(n.roster.states.length))
	return func(set *event.OddSet, index int64) {
		e := n.listed[index]
		if i := find(e.U, e.V); i >= 0 {
			set.Edges = append(set.Edges, matching[i].Pos)
		} else {
			set.Unmatched = append(set.Unmatched, [2]string{names.of(e.U), names.of(e.V)})
		}
	}
}
