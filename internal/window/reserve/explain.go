package reserve

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/pairs"
)

// Decision is a hop that has been decided, and can be asked about. Its vertices are indexes in Waiting.
type Decision struct {
	Waiting []Ticket
	// Result has prices.
	Result pairs.Result
	gains  *gains
}

// Rehearse is [Planner.Decide] for a hop that will be explained.
func (p *Planner) Rehearse(waiting []Ticket, now int64) *Decision {
	result, _ := p.Decide(waiting, now, true)
	return &Decision{Waiting: waiting, Result: result, gains: p.gainsNow(waiting, now)}
}

// Surplus returns what a pair of weight w gains now above its two reserves.
func (d *Decision) Surplus(u, v algo.Vertex, w float64) float64 {
	g, other := d.gains, d.gains.ownPoint(v)
	if g.rules.Goal.Minimizes() {
		w = -w
	}
	g.own = g.ownPoint(u)
	return g.gain(w, other[atFrom], other[atFrom], other[atLast], other[atRate], other[atStake])
}

// NewPool returns a pool of the tickets, whose weights are surpluses, and its members.
func (d *Decision) NewPool() (*pairs.Pool, []pairs.Member) {
	pool, members := pairs.NewPool(d.gains, pairs.PoolOptions{Sided: d.gains.rules.Sided(), Final: true}), d.gains.members()
	pool.Update(nil, members)
	return pool, members
}

// Bar keeps two tickets apart in that pool, until it is undone.
func (d *Decision) Bar(u, v algo.Vertex) (undo func()) {
	e := &d.gains.entrants[u]
	before := e.Avoids
	e.Avoids = append(slices.Clip(before), d.Waiting[v].Vertex)
	return func() { e.Avoids = before }
}
