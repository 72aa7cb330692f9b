package auction

import (
	"cmp"
	"slices"
	"sync"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/grow"
)

// Mending is bounded by a count of arcs read.
const (
	mendAtLeast = 4096
	mendPerPair = 8
)

// mender wins back weight that odd cycles cost. Prices cannot see an edge that
// joins two such cycles at a small loss, so from each stuck vertex it searches
// for the best alternating path, in order of the slack spent.
//
// Its paths break the auction's rules, so they are undone once they are read.
type mender struct {
	*Auction
	labels []label
	latest []int32 // for each vertex, 1 + the index of its newest label
	heap   []int32
	flips  []flip
	budget int
}

// label is an alternating path that frees a vertex.
type label struct {
	freed  algo.Vertex
	parent int32  // the label of the path one step shorter, or -1
	via    edgeID // from the parent's vertex to freed's mate
	cost   float64
}

// flip is a change to the matching.
type flip struct {
	id      edgeID
	matched bool
}

// ending is a way to finish a path: at a label, or by one more edge to a free vertex.
type ending struct {
	label int32
	last  arc
	gain  float64
}

var spareMenders = sync.Pool{New: func() any { return new(mender) }}

func newMender(a *Auction) *mender {
	m := spareMenders.Get().(*mender)
	*m = mender{
		Auction: a, budget: mendAtLeast + mendPerPair*a.size,
		labels: m.labels[:0], latest: grow.To(m.latest[:0], len(a.nodes)), heap: m.heap[:0], flips: m.flips[:0],
	}
	return m
}

func (m *mender) mend() {
	m.graph.list()
	roots := slices.Clone(m.stuck)
	slices.SortStableFunc(roots, func(u, v algo.Vertex) int { return cmp.Compare(m.Price(v), m.Price(u)) })
	for i, root := range roots {
		if m.budget > 0 && m.wants(root) {
			m.apply(m.search(root, 2*m.budget/(len(roots)-i+1)))
		}
	}
}

// search is Dijkstra's algorithm on slacks. A path gains the price of its
// root, less its cost, plus the price of a free end or less that of a freed one.
func (m *mender) search(root algo.Vertex, allowance int) ending {
	for _, l := range m.labels {
		m.latest[l.freed] = 0
	}
	m.labels, m.heap = m.labels[:0], m.heap[:0]
	m.push(label{freed: root, parent: -1})
	best := ending{last: arc{to: nobody}}
	for limit := m.budget - allowance; len(m.heap) > 0 && m.budget > limit; {
		index := m.pop()
		l := m.labels[index]
		// Roots with higher prices search first, so a free end is worth at most this one.
		if 2*m.Price(root)-l.cost <= best.gain {
			break
		}
		if m.latest[l.freed] == index+1 {
			m.extend(index, m.Price(root), &best)
		}
	}
	return best
}

// extend tries every edge of a label's vertex.
func (m *mender) extend(index int32, rootPrice float64, best *ending) {
	from := m.labels[index]
	cost := from.cost + m.Price(from.freed)
	for _, next := range slices.Backward(m.graph.arcs(from.freed)) {
		m.budget--
		taken := m.nodes[next.to]
		cost := cost + taken.price - next.w.float()
		if 2*rootPrice-cost <= best.gain {
			continue
		}
		if taken.mate == nobody {
			if gain := rootPrice + taken.price - cost; gain > best.gain && next.to != m.labels[0].freed {
				*best = ending{label: index, last: next, gain: gain}
			}
			continue
		}
		known := m.latest[taken.mate]
		if known > 0 && m.labels[known-1].cost <= cost || m.passes(index, next.to) {
			continue
		}
		m.push(label{freed: taken.mate, parent: index, via: next.id, cost: cost})
		if gain := rootPrice - cost - m.Price(taken.mate); gain > best.gain {
			*best = ending{label: int32(len(m.labels) - 1), last: arc{to: nobody}, gain: gain}
		}
	}
}

// passes reports whether a label's path already uses the matched edge of v.
func (m *mender) passes(index int32, v algo.Vertex) bool {
	mate := m.nodes[v].mate
	if m.latest[v] == 0 && m.latest[mate] == 0 {
		return false
	}
	for ; index > 0; index = m.labels[index].parent {
		m.budget--
		if freed := m.labels[index].freed; freed == v || freed == mate {
			return true
		}
	}
	return false
}

// apply flips a path. Its true gain is at least the one that the search saw,
// which left out the slack of the matched edges.
func (m *mender) apply(end ending) {
	for index := end.label; index > 0; index = m.labels[index].parent {
		m.flip(m.nodes[m.labels[index].freed].via, false)
	}
	for index := end.label; index > 0; index = m.labels[index].parent {
		m.flip(m.labels[index].via, true)
	}
	if end.last.to != nobody {
		m.flip(end.last.id, true)
	}
}

func (m *mender) flip(id edgeID, matched bool) {
	m.flips = append(m.flips, flip{id, matched})
	m.set(id, matched)
}

// undo ends the mender.
func (m *mender) undo() {
	for _, f := range slices.Backward(m.flips) {
		m.set(f.id, !f.matched)
	}
	m.Auction = nil
	spareMenders.Put(m)
}

func (m *mender) set(id edgeID, matched bool) {
	if e := m.graph.edge(id); matched {
		m.match(e.u, e.v, id)
	} else {
		m.unmatch(e.u, e.v, id)
	}
}

// cheaper orders the heap. Ties go to the older label, which keeps paths short.
func (m *mender) cheaper(i, j int32) bool {
	return m.labels[i].cost < m.labels[j].cost || m.labels[i].cost == m.labels[j].cost && i < j
}

func (m *mender) push(l label) {
	index := int32(len(m.labels))
	m.labels = append(m.labels, l)
	m.latest[l.freed] = index + 1
	at := len(m.heap)
	m.heap = append(m.heap, index)
	for ; at > 0 && m.cheaper(index, m.heap[(at-1)/2]); at = (at - 1) / 2 {
		m.heap[at] = m.heap[(at-1)/2]
	}
	m.heap[at] = index
}

func (m *mender) pop() int32 {
	top, last := m.heap[0], len(m.heap)-1
	moved, at := m.heap[last], 0
	for child := 1; child < last; child = 2*at + 1 {
		if child+1 < last && m.cheaper(m.heap[child+1], m.heap[child]) {
			child++
		}
		if !m.cheaper(m.heap[child], moved) {
			break
		}
		m.heap[at], at = m.heap[child], child
	}
	m.heap[at] = moved
	m.heap = m.heap[:last]
	return top
}
