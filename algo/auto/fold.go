package auto

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/auction"
	"github.com/slidematch/slidematch/algo/internal/bitset"
)

// mostSegments is about how many segments a window is cut into.
const mostSegments = 16

// folded is the state that stands in for the edges that folding dropped.
type folded struct {
	graph      *auction.Graph
	capacities algo.Capacities

	// through is the position of the newest edge that was folded.
	through int64
	// count is how many of the graph's edges, from the oldest, were folded.
	count    int
	guard    *guard
	segments []segment
	// certifier bids above the floors, so its dual covers the dropped edges
	// too. Floors hinder the matching, which another auction therefore finds.
	certifier *auction.Auction
}

func (m *Matcher) unfolded() int {
	if m.folded == nil {
		return m.graph.Len()
	}
	return m.graph.Len() - m.folded.count
}

// fold passes every unfolded edge through the guard and the prices.
func (m *Matcher) fold() {
	if m.folded == nil {
		m.folded = &folded{
			graph: m.graph, capacities: m.options.Capacities, guard: newGuard(m.options),
			segments: []segment{{first: m.first}}, certifier: m.auction.Fork(),
		}
		m.folded.guard.bank.MarkStart(m.first)
		m.folded.guard.expire(m.first)
	}
	f, g := m.folded, m.graph
	f.through = g.At(g.Len() - 1).Pos
	changed := len(f.segments) - 1
	shortest := (f.through - m.first) / mostSegments
	for i := f.count; i < g.Len(); i++ {
		m.options.Interrupt.Check()
		e := g.At(i)
		if start := m.starts.popThrough(e.Pos); start != 0 {
			f.guard.bank.MarkStart(start)
			if start-f.segments[len(f.segments)-1].first >= shortest {
				f.segments = append(f.segments, segment{first: start})
			}
		}
		f.guard.offer(e)
	}
	if f.guard.thins {
		f.guard.sift(g)
		changed = 0
	}

	f.certifier.Settle()
	dropped := bitset.New(g.Len())
	for i, to := len(f.segments)-1, g.Len(); i >= changed; i-- {
		from := g.Search(f.segments[i].first)
		f.filter(&f.segments[i], from, to, dropped)
		to = from
	}
	g.Remove(dropped)
	f.count = g.Len()
	f.applyFloors()
}

// expire forgets what stood in for the edges before first, which is not past through.
func (f *folded) expire(first int64) {
	f.count = f.graph.Search(f.through + 1)
	f.guard.expire(first)
	before := len(f.segments)
	for len(f.segments) > 1 && f.segments[1].first <= first {
		f.segments[0] = segment{}
		f.segments = f.segments[1:]
	}
	if len(f.segments) < before {
		f.applyFloors()
	}
}
