package auto

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/auction"
	"github.com/slidematch/slidematch/algo/internal/instances"
	"github.com/slidematch/slidematch/algo/smooth"
)

// guard keeps the worst-case factor through folding. It pins each folded edge
// that a local-ratio instance stacks, so the held edges can rebuild that instance.
type guard struct {
	bank   *instances.Bank
	thins  bool
	pinned positions
}

// positions is a rising list.
type positions []int64

func (p positions) from(pos int64) positions {
	at, _ := slices.BinarySearch(p, pos)
	return p[at:]
}

// take reports whether pos is the first of the list, and if so moves past it.
func (p *positions) take(pos int64) bool {
	found := len(*p) > 0 && (*p)[0] == pos
	if found {
		*p = (*p)[1:]
	}
	return found
}

func newGuard(options Options) *guard {
	bank := instances.Options{Epsilon: options.Epsilon, Capacities: options.Capacities}
	thins := options.Starts > smooth.MaxStarts
	if thins {
		bank.Beta = options.Epsilon
	}
	return &guard{bank: instances.NewBank(bank), thins: thins}
}

func (g *guard) offer(e algo.Edge) {
	if g.bank.Offer(e) {
		g.pinned = append(g.pinned, e.Pos)
	}
}

func (g *guard) expire(first int64) {
	g.bank.Expire(first)
	g.pinned = g.pinned.from(first)
}

// sift unpins the edges whose instances have all been thinned away.
func (g *guard) sift(graph *auction.Graph) {
	edges := make([]algo.Edge, 0, len(g.pinned))
	for i, rest := 0, g.pinned; len(rest) > 0 && i < graph.Len(); i++ {
		if e := graph.At(i); rest.take(e.Pos) {
			edges = append(edges, e)
		}
	}
	g.pinned = nil
	for i, needed := range g.bank.Sift(edges) {
		if needed {
			g.pinned = append(g.pinned, edges[i].Pos)
		}
	}
}

// secure makes the guarantee true of an auction's result. Nearly always the
// bound proves it; otherwise local ratio runs, and the heavier matching wins.
func (m *Matcher) secure(result *algo.Result) {
	result.Guarantee = m.wholeFactor()
	if m.folded != nil {
		result.Guarantee = m.folded.guard.bank.Factor()
	}
	if result.UpperBound <= result.Guarantee*result.Weight {
		return
	}
	held := slices.AppendSeq(make([]algo.Edge, 0, m.graph.Len()), m.graph.Edges)
	var unwound algo.Result
	if m.folded != nil {
		unwound = m.folded.guard.bank.Finish(held)
	} else {
		unwound = instances.Run(held, m.options.Epsilon, m.options.Capacities)
	}
	if result.Dual == nil {
		result.UpperBound = min(result.UpperBound, unwound.UpperBound)
	}
	if unwound.Weight > result.Weight {
		result.Edges, result.Weight = unwound.Edges, unwound.Weight
	}
}
