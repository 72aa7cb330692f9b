package reserve

import (
	"math"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/pairs"
)

// Wait is a ticket whose whole story is known. It was there from Since until just before Gone, which is not after its End.
type Wait struct {
	Ticket
	Gone int64
}

// Booking is a pair of waits, by their indexes, with the rule's weight at the time that it is made.
type Booking struct {
	U, V int
	W    float64
	At   int64
}

// Hindsight returns the pairs that gain the most in all. Two tickets can be booked from the moment that the second
// arrives, for as long as both are there. Each must have its Cost.
func Hindsight(rules *Rules, waits []Wait) (bookings []Booking) {
	if rules.Rule.ReadsWaited() {
		return hindsightByHops(rules, waits)
	}
	entrants := make([]entrant, len(waits))
	for i, w := range waits {
		entrants[i] = entrant{Ticket: w.Ticket, from: w.Since, last: w.Gone - 1}
	}
	result, _ := newGains(rules, rules.Rule, entrants, 0).match(false)
	for _, e := range result.Edges {
		bookings = append(bookings, Booking{U: int(e.U), V: int(e.V), W: e.W, At: max(waits[e.U].Since, waits[e.V].Since)})
	}
	return bookings
}

// Gain returns what a booking adds to the aim: its value, and the cost of the life that its tickets had left.
func (r *Rules) Gain(b Booking, waits []Wait) float64 {
	saved := func(w *Wait) float64 { return float64(w.Cost * (float64(w.End-b.At) / 1000)) }
	return r.Goal.Gain(b.W) + (saved(&waits[b.U]) + saved(&waits[b.V]))
}

// hindsightByHops is for a rule under which a pair may be better later. It tries each pair at each hop.
func hindsightByHops(rules *Rules, waits []Wait) (bookings []Booking) {
	evaluator, known := rules.Rule.NewEvaluator(), map[[2]int]Booking{}
	best := func(u, v int) (best Booking, gain float64) {
		if waits[v].Before(&waits[u].Ticket) {
			u, v = v, u
		}
		a, b := &waits[u], &waits[v]
		first, gone := max(a.Since, b.Since), min(a.Gone, b.Gone)
		if first >= gone || rules.Sided() && a.Side == b.Side || a.Values.ID() == b.Values.ID() {
			return best, math.NaN()
		}
		best, found := known[[2]int{u, v}]
		for at := first; at <= gone && !found; at = rules.HopAfter(at) {
			a.Values.SetWaited(at - a.Since)
			b.Values.SetWaited(at - b.Since)
			one := Booking{U: u, V: v, W: evaluator.Weigh(a.Values, b.Values), At: at}
			if math.Abs(one.W) <= algo.MaxWeight && rules.Goal.Admits(one.W) && (best.U == best.V || rules.Gain(one, waits) > rules.Gain(best, waits)) {
				best = one
			}
		}
		if known[[2]int{u, v}] = best; best.U == best.V {
			return best, math.NaN()
		}
		return best, min(rules.Gain(best, waits), algo.MaxWeight)
	}
	indexes, longest := make([]int, len(waits)), int64(0)
	for i, w := range waits {
		indexes[i], longest = i, max(longest, w.Gone-w.Since)
	}
	// The hint is true and no gain is too great, so this cannot fail.
	matching, _ := pairs.Match(indexes, func(u, v int) float64 { _, gain := best(u, v); return gain }, pairs.Options[int]{
		Capacity: func(i int) int { return waits[i].Room },
		Place:    func(i int) []float64 { return []float64{float64(waits[i].Since)} },
		BestAt: func(apart float64) float64 {
			if apart > float64(longest) {
				return math.NaN()
			}
			return algo.MaxWeight
		},
	})
	for _, pair := range matching.Pairs {
		booking, _ := best(pair.U, pair.V)
		bookings = append(bookings, booking)
	}
	return bookings
}

// Before reports whether a ticket is u in its pair with another.
func (t *Ticket) Before(other *Ticket) bool {
	switch {
	case t.Side != other.Side:
		return t.Side < other.Side
	case t.Since != other.Since:
		return t.Since < other.Since
	}
	return t.Values.ID() < other.Values.ID()
}
