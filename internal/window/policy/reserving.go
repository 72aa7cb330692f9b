package policy

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/pairs"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window/reserve"
	"github.com/slidematch/slidematch/internal/wire"
)

// Queue is what a policy that values waits needs of the market, beyond [Market] and [Bookings].
type Queue interface {
	Waiting() []reserve.Ticket
	Adopt(pairs.Result, []reserve.Ticket, reserve.Effort) algo.Result
}

// reserving is the [chooser] that books what pairs gain above their reserves.
type reserving struct {
	source   *Source
	bookings Bookings
	queue    Queue
	rules    *reserve.Rules
	planner  *reserve.Planner
	// waiting is set while a hop closes.
	waiting []reserve.Ticket
}

// NewReserving returns the policy of --look-ahead and --wait-cost. It takes over any history of the policy before, which may be nil.
func NewReserving(source *Source, bookings Bookings, queue Queue, rules *reserve.Rules, before Policy) Policy {
	planner := reserve.NewPlanner(rules)
	if assigned, assigns := before.(*assigning); assigns {
		if c, reserves := assigned.chooser.(*reserving); reserves {
			planner.Inherit(c.planner)
		}
	}
	return &assigning{source: source, bookings: bookings, chooser: &reserving{
		source: source, bookings: bookings, queue: queue, rules: rules, planner: planner,
	}}
}

func (c *reserving) open(end int64) {
	c.waiting = c.queue.Waiting()
	c.planner.Observe(c.waiting, end)
}

func (c *reserving) choose(end int64) algo.Result {
	found, effort := c.planner.Decide(c.waiting, end, c.source.Rules.Prices)
	if dual := found.Dual; dual != nil { // a reserve is listed with its ticket's price, even if that is 0
		prices := make([]algo.PricedVertex, len(c.waiting))
		for i := range prices {
			prices[i].Vertex = algo.Vertex(i)
		}
		for _, priced := range dual.Vertices {
			prices[priced.Vertex] = priced
		}
		dual.Vertices = slices.DeleteFunc(prices, func(p algo.PricedVertex) bool { return p.Price == algo.Price{} && c.waiting[p.Vertex].Reserve == 0 })
	}
	return c.queue.Adopt(found, c.waiting, effort)
}

func (c *reserving) describe(s *event.Snapshot) {
	if c.rules.Futures == 0 {
		return
	}
	reserves := make(map[string]float64, len(c.waiting))
	for i := range c.waiting {
		reserves[c.waiting[i].Values.ID()] = c.waiting[i].Reserve
	}
	for i := range s.Edges {
		e := &s.Edges[i]
		e.Assignment.UReserve, e.Assignment.VReserve = new(reserves[e.U]), new(reserves[e.V])
	}
	for i := range s.Prices {
		s.Prices[i].Reserve = reserves[s.Prices[i].Vertex]
	}
}

func (c *reserving) booked() {
	for i := range c.waiting {
		if t := &c.waiting[i]; c.bookings.Room(t.Vertex) == 0 {
			c.planner.Served(t.Values.ID())
		}
	}
	c.waiting = nil
}

func (c *reserving) appendTo(b []byte) []byte { return c.planner.Append(b) }
func (c *reserving) load(r *wire.Reader)      { c.planner.Load(r) }
