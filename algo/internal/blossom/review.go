package blossom

import (
	"cmp"
	"slices"

	"github.com/slidematch/slidematch/algo/internal/grow"
)

// reviewer prices the parked edges of the vertices that have fallen below their floors. It picks
// the best for links, and sets new floors for the rest. It is column generation, as for tickets,
// with the lot in place of the index.
type reviewer struct {
	options *Options
	store   *store
	gains   *gains
	graph   *graph
	nesting *nesting
	lot     *lot

	// covers serves only to find the blossoms that two vertices share.
	covers Covers
	// common is the dual of the blossoms that hold every vertex with a parked edge.
	common fixed
	// least is the least slack that a parked edge may have.
	least   fixed
	views   []view // by vertex
	exposed []int32
	// exposedEdges counts their parked edges.
	exposedEdges int
	picked       []choice
	// starved counts the vertices of the last review that have room, and more edges that are not covered than they could pick.
	starved int
	// sweeps counts the passes over the whole store that were for a few vertices.
	sweeps int
}

// view is what a review knows of a vertex.
type view struct {
	// price includes half the common dual, so no two add up to more than their cover.
	price fixed
	// bar is the greater of worst and margin.
	bar     fixed
	exposed bool
	// worst is the slack above which an edge is not among the best.
	worst fixed
	// margin is twice how far the price may fall. For an exposed vertex it is being worked out.
	margin fixed
	nest   Nest
	// best has the size best edges so far. Once full, it is a heap with the worst first.
	size int
	best []choice
}

// choice is a parked edge, or a link if its edge is none.
type choice struct {
	slack fixed
	// margin is what would be left to the vertex if the edge stayed parked.
	margin fixed
	// tie scatters equal edges, or every vertex would pick the same few neighbours.
	tie  uint32
	edge int32
}

func (p *choice) before(q *choice) bool {
	return p.slack.less(q.slack) || p.slack == q.slack && (p.tie < q.tie || p.tie == q.tie && uint32(p.edge) > uint32(q.edge))
}

// mostSweeps is how many such passes cost about as much as listing the edges by vertex.
const mostSweeps = 16

// walkingCost is how many edges a pass reads in the time that it takes to fetch one from a list.
const walkingCost = 16

// review returns the parked edges that should have links, the least slack first. If the dual
// fails to cover any parked edge, it fails to cover the first. Each vertex picks about so many.
func (r *reviewer) review(best int) (picked []choice, ofAll bool) {
	r.readPrices()
	r.starved = 0
	if len(r.exposed) == 0 {
		return nil, false
	}
	// Floors drift apart when only some are set, so all are once that has cost as much.
	r.lot.debt += r.exposedEdges
	ofAll = 2*r.lot.debt >= r.lot.count
	if ofAll {
		r.lot.debt, r.exposed = 0, r.exposed[:0]
		for v := range int32(len(r.lot.spots)) {
			if r.lot.has(v) {
				r.exposed = append(r.exposed, v)
			}
		}
	}
	for _, v := range r.exposed {
		r.open(v, best)
	}
	few := !ofAll && walkingCost*r.exposedEdges < int(r.store.end-r.store.first)
	if few {
		r.sweeps++
	}
	if !few || r.sweeps <= mostSweeps && !r.lot.listed() {
		r.sweep()
	} else {
		r.walkLists()
	}
	return r.close(), ofAll
}

func (r *reviewer) readPrices() {
	r.least = zero
	// Ties are broken among links, and a rounded gain may be a little too low.
	if r.options.Arrivals != nil || r.gains.rounded {
		r.least.lo = 1
	}
	r.views, r.exposed, r.exposedEdges = grow.To(r.views, len(r.lot.spots)), r.exposed[:0], 0
	r.readNests()
	for v := range int32(len(r.lot.spots)) {
		if s, w := &r.lot.spots[v], &r.views[v]; s.count > 0 {
			w.price, w.exposed = r.nesting.price(v).plus(r.common.half()), false
			w.margin = w.price.minus(s.floor).twice()
			if w.margin.less(r.least) {
				r.exposed, r.exposedEdges = append(r.exposed, v), r.exposedEdges+int(s.count)
			}
		}
	}
}

func (r *reviewer) readNests() {
	r.covers.vertices = grow.To(r.covers.vertices, len(r.graph.nodes))
	r.covers.readNests(r.nesting)
	r.common = boundless
	var first Nest
	for v := range int32(len(r.lot.spots)) {
		if !r.lot.has(v) {
			continue
		}
		r.views[v].nest = r.nestOf(v)
		if r.common == boundless {
			first = r.views[v].nest
		}
		if shared := fixed(r.covers.Shared(first, r.views[v].nest)); shared.less(r.common) {
			r.common = shared
		}
	}
}

func (r *reviewer) nestOf(v int32) Nest {
	if r.graph.nodes[v].slot == single {
		return 0
	}
	return r.covers.vertices[v].nest
}

// open begins a vertex's best edges with its links, so that a second review adds none.
func (r *reviewer) open(v int32, best int) {
	w, list := &r.views[v], &r.graph.lists[v]
	w.exposed, w.bar, w.worst, w.margin, w.best = true, boundless, boundless, boundless, w.best[:0]
	w.size = best + max(int(r.options.capacityOf(v)-list.load)-1, 0)
	for _, n := range list.unmatched() {
		slack := r.nesting.price(v).plus(r.nesting.price(n.head)).plus(fixed(r.covers.Shared(w.nest, r.nestOf(n.head)))).minus(n.gain)
		if slack.less(r.least) {
			slack = r.least
		}
		w.offer(choice{slack: slack, margin: boundless, edge: none})
	}
}

// sweep begins with a sample of the pages. In a sorted matrix, each edge would otherwise be the best so far.
// The order decides nothing, so walkLists picks the same.
func (r *reviewer) sweep() {
	const samplePeriod = 7
	for _, sample := range [...]bool{true, false} {
		for first, run := range r.store.runsBackward {
			if sample == (first>>pageBits%samplePeriod == 0) {
				r.options.Interrupt.Check()
				r.sweepRun(first, run)
			}
		}
	}
}

func (r *reviewer) sweepRun(first int32, run []edge) {
	views, scale, plain := r.views, &r.gains.scale, r.gains.arePlain()
	for k := len(run) - 1; k >= 0; k-- {
		e := &run[k]
		if e.link != parked {
			continue
		}
		from, to := &views[e.u], &views[e.v]
		if !from.exposed && !to.exposed {
			continue
		}
		var gain fixed
		if plain {
			gain = scale.exactGain(e.w)
		} else {
			gain = r.gains.ofEdge(e)
		}
		slack := from.price.plus(to.price).minus(gain)
		if from.exposed && !from.passesOver(to, slack) {
			r.consider(from, to, slack, first+int32(k))
		}
		if to.exposed && !to.passesOver(from, slack) {
			r.consider(to, from, slack, first+int32(k))
		}
	}
}

func (r *reviewer) walkLists() {
	for _, v := range r.exposed {
		r.options.Interrupt.Check()
		from := &r.views[v]
		for _, a := range slices.Backward(r.lot.arcs(v)) {
			if e, to := r.store.edge(a.edge), &r.views[a.head]; e.link == parked {
				if slack := from.price.plus(to.price).minus(r.gains.ofEdge(e)); !from.passesOver(to, slack) {
					r.consider(from, to, slack, a.edge)
				}
			}
		}
	}
}

// passesOver is the usual case: an edge that is neither among the best nor the next to them.
func (w *view) passesOver(other *view, slack fixed) bool {
	return other.exposed && w.bar.less(slack)
}

// consider takes an edge's slack as the views' prices give it. Two exposed ends share that.
func (r *reviewer) consider(w, other *view, slack fixed, i int32) {
	p := choice{slack: slack, margin: slack, edge: i}
	if !other.exposed {
		p.margin = slack.twice().minus(other.margin)
	}
	if w.worst.less(slack) {
		w.leave(&p)
		return
	}
	e := r.store.edge(i)
	hash := hashOfPair(e.u, e.v)
	p.slack, p.tie = slack.plus(fixed(r.covers.Shared(w.nest, other.nest))).minus(r.common), uint32((hash^hash>>29)*hash>>32)
	w.offer(p)
}

func (w *view) leave(p *choice) {
	if p.margin.less(w.margin) {
		w.margin = p.margin
	}
	w.bar = w.margin.within(w.worst, boundless)
}

func (w *view) offer(p choice) {
	switch {
	case len(w.best) < w.size:
		w.best = append(w.best, p)
		if len(w.best) < w.size {
			return
		}
		for i := w.size/2 - 1; i >= 0; i-- {
			w.sink(i, w.best[i])
		}
	case p.before(&w.best[0]):
		w.leave(&w.best[0])
		w.sink(0, p)
	default:
		w.leave(&p)
	}
	w.worst = w.best[0].slack
	w.bar = w.margin.within(w.worst, boundless)
}

func (w *view) sink(i int, p choice) {
	for child := 2*i + 1; child < len(w.best); i, child = child, 2*child+1 {
		if child+1 < len(w.best) && w.best[child].before(&w.best[child+1]) {
			child++
		}
		if !p.before(&w.best[child]) {
			break
		}
		w.best[i] = w.best[child]
	}
	w.best[i] = p
}

func (r *reviewer) close() []choice {
	r.picked = r.picked[:0]
	for _, v := range r.exposed {
		w := &r.views[v]
		r.lot.spots[v].floor = w.price.minus(w.margin.half())
		if r.graph.nodes[v].room > 0 && w.worst.negative() {
			r.starved++
		}
		for _, p := range w.best {
			if p.edge != none {
				r.picked = append(r.picked, p)
			}
		}
	}
	slices.SortFunc(r.picked, func(a, b choice) int { return cmp.Or(a.slack.compare(b.slack), cmp.Compare(b.edge, a.edge)) })
	return slices.CompactFunc(r.picked, func(a, b choice) bool { return a.edge == b.edge })
}
