package compare

import (
	"context"
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/window/reserve"
)

// policy books the waits of a queue. It gives up once the context has ended.
type policy func(context.Context, *queue) (bookings []reserve.Booking, finished bool)

// hopRule picks pairs of the waiting tickets at the end of a hop, by their indexes. It may reorder the tickets first.
type hopRule func(waiting []reserve.Ticket, now int64) []algo.Edge

// planned is what the service does. With no futures and no wait cost, that is optimal batches.
func planned(rules reserve.Rules) policy {
	return func(ctx context.Context, q *queue) ([]reserve.Booking, bool) {
		planner := reserve.NewPlanner(&rules)
		return q.play(ctx, &rules, planner.Served, func(waiting []reserve.Ticket, now int64) []algo.Edge {
			planner.Observe(waiting, now)
			result, _ := planner.Decide(waiting, now, false)
			return result.Edges
		})
	}
}

func hindsight(rules reserve.Rules) policy {
	return func(_ context.Context, q *queue) ([]reserve.Booking, bool) {
		return reserve.Hindsight(&rules, q.waits), true
	}
}

// play closes each hop in which someone waits, and the one after. A ticket's vertex is the index of its wait.
func (q *queue) play(ctx context.Context, rules *reserve.Rules, served func(id string), pick hopRule) (bookings []reserve.Booking, finished bool) {
	var waiting []reserve.Ticket
	var now int64
	for next := 0; (next < len(q.waits) || len(waiting) > 0) && ctx.Err() == nil; {
		now += rules.Hop
		if len(waiting) == 0 {
			now = rules.HopAfter(q.waits[next].Since)
		}
		for ; next < len(q.waits) && q.waits[next].Since < now; next++ {
			waiting = append(waiting, q.waits[next].Ticket)
			waiting[len(waiting)-1].Vertex = algo.Vertex(next)
		}
		waiting = slices.DeleteFunc(waiting, func(t reserve.Ticket) bool { return q.waits[t.Vertex].Gone < now })
		for i := range waiting {
			waiting[i].End = q.endAt(int(waiting[i].Vertex), now)
		}
		for _, e := range pick(waiting, now) {
			u, v := &waiting[e.U], &waiting[e.V]
			bookings = append(bookings, reserve.Booking{U: int(u.Vertex), V: int(v.Vertex), W: e.W, At: now})
			u.Room, v.Room, u.Avoids = u.Room-1, v.Room-1, append(u.Avoids, v.Vertex)
		}
		waiting = slices.DeleteFunc(waiting, func(t reserve.Ticket) bool {
			if t.Room == 0 {
				served(t.Values.ID())
			}
			return t.Room == 0
		})
	}
	return bookings, ctx.Err() == nil
}

// greedy takes the best pair of each hop first, then the best of the rest, and so on.
func greedy(rules reserve.Rules) policy {
	return func(ctx context.Context, q *queue) ([]reserve.Booking, bool) {
		return q.play(ctx, &rules, func(string) {}, func(waiting []reserve.Ticket, now int64) []algo.Edge {
			return newGreedyHop(&rules, waiting, now).match(ctx)
		})
	}
}

// greedyHop stores no pairs. It follows each ticket's best partner until two choose each other, which gives the same matching.
type greedyHop struct {
	rules   *reserve.Rules
	waiting []reserve.Ticket
	weigh   func(u, v *reserve.Ticket) float64
	room    []int
	made    map[[2]int]bool
	// fresh is the first ticket that may have a pair with an earlier one. Those before it were left over together.
	fresh int
}

func newGreedyHop(rules *reserve.Rules, waiting []reserve.Ticket, now int64) *greedyHop {
	evaluator := rules.Rule.NewEvaluator()
	h := &greedyHop{rules: rules, waiting: waiting, made: map[[2]int]bool{}}
	h.weigh = func(u, v *reserve.Ticket) float64 { return evaluator.Weigh(u.Values, v.Values) }
	for i, t := range waiting {
		t.Values.SetWaited(now - t.Since)
		h.room = append(h.room, t.Room)
		if t.Since < now-rules.Hop && !rules.Rule.ReadsWaited() {
			h.fresh = i + 1
		}
	}
	return h
}

func (h *greedyHop) match(ctx context.Context) (matching []algo.Edge) {
	var chain []int
	for start := h.fresh; start < len(h.waiting) && ctx.Err() == nil; {
		if len(chain) == 0 {
			chain = append(chain, start)
		}
		last := len(chain) - 1
		switch partner, pair := h.best(chain[last]); {
		case partner < 0 && last == 0:
			chain, start = nil, start+1
		case partner < 0:
			chain = chain[:last]
		case last > 0 && partner == chain[last-1]:
			h.room[pair.U], h.room[pair.V], h.made[[2]int{int(pair.U), int(pair.V)}] = h.room[pair.U]-1, h.room[pair.V]-1, true
			matching, chain = append(matching, pair), chain[:last]
		default:
			chain = append(chain, partner)
		}
	}
	return matching
}

// best returns −1 for a ticket with no partner. Of equal partners it takes the earliest, so that no chain comes back on itself.
func (h *greedyHop) best(own int) (partner int, pair algo.Edge) {
	partner, from, most := -1, 0, 0.0
	if own < h.fresh {
		from = h.fresh
	}
	for other := from; other < len(h.waiting) && h.room[own] > 0; other++ {
		u, v := own, other
		if h.waiting[v].Before(&h.waiting[u]) {
			u, v = v, u
		}
		a, b := &h.waiting[u], &h.waiting[v]
		if u == v || h.room[other] == 0 || h.rules.Sided() && a.Side == b.Side || slices.Contains(a.Avoids, b.Vertex) || h.made[[2]int{u, v}] {
			continue
		}
		if w := h.weigh(a, b); math.Abs(w) <= algo.MaxWeight && h.rules.Goal.Gain(w) > most {
			partner, most, pair = other, h.rules.Goal.Gain(w), algo.Edge{U: algo.Vertex(u), V: algo.Vertex(v), W: w}
		}
	}
	return partner, pair
}
