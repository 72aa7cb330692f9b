package pairs

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/blossom"
)

// PoolOptions say what a [Pool] solves.
type PoolOptions struct {
	Goal algo.Goal
	// Sided allows only the pairs of a member of each side.
	Sided bool
	// Final is for a caller that takes each matching out of the pool: the next update must
	// have every matched vertex. Of equally good matchings, one then serves the longest waits.
	// Otherwise the solution is carried from update to update, and ties leave the matching as it is.
	Final bool
	// SwitchCost is what the pairs of [Pool.SetIncumbents] gain, as in an [algo.Resister]. The pool must not be final.
	SwitchCost float64
	Interrupt  algo.Interrupt
}

// Pool keeps the best matching over all pairs of its members, as they change. Its results depend only
// on the calls made, and not on whether it was saved and loaded between them. It is not safe for concurrent use.
type Pool struct {
	options PoolOptions
	index   index
	work    Work
	// unfitted is set from loading until the trees have their points.
	unfitted bool
	// changed has the members of the last update. If the pool is final, no two others make a pair.
	changed []algo.Vertex
	// carried is nil if the pool is final. It is trimmed once it has more than trimAbove edges.
	carried   *solution
	trimAbove int
}

// NewPool returns an empty pool. Its memory grows with the highest vertex that it has.
func NewPool(scorer Scorer, options PoolOptions) *Pool {
	p := &Pool{options: options, index: index{scorer: scorer, sided: options.Sided}}
	p.empty()
	return p
}

// empty also gives back the memory of a pool that has lost its last member.
func (p *Pool) empty() {
	p.index.entries, p.changed = nil, nil
	if !p.options.Final {
		p.carried, p.trimAbove = newSolution(&p.index, p.index.scorer, p.solverOptions(), &p.work), 0
	}
}

func (p *Pool) solverOptions() blossom.Options {
	return blossom.Options{Goal: p.options.Goal, Capacities: p.index.capacity, Forget: true, SwitchCost: p.options.SwitchCost, Interrupt: p.options.Interrupt}
}

// Update removes some members, and then adds or replaces others. It must be given each member
// whose point has changed, and one end of each pair whose merit has.
func (p *Pool) Update(gone []algo.Vertex, changed []Member) {
	p.changed = p.changed[:0]
	if len(gone)+len(changed) == 0 && !p.unfitted {
		return
	}
	p.unfitted = false
	for _, v := range gone {
		p.index.remove(v)
	}
	for _, m := range changed {
		p.index.put(m)
		p.changed = append(p.changed, m.Vertex)
	}
	p.index.rearrange()
	if p.carried != nil && len(gone)+len(changed) > 0 {
		p.repair(gone)
	}
	if p.Len() == 0 {
		p.empty()
	}
}

// TakeWork returns what has been counted since the last call.
func (p *Pool) TakeWork() (work Work) {
	work, p.work = p.work, Work{}
	return work
}
