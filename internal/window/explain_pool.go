package window

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/rule"
	"github.com/slidematch/slidematch/internal/window/market"
)

// recentHops is for how long an assignment counts as new.
const recentHops = 3

// Pool is the tickets of a window id that have places. Times and waits are in the window's unit.
type Pool struct {
	Axes rule.Axes
	// Sides is nil for one pool.
	Sides                      []string
	Timed, Assigns, LooksAhead bool
	Waiting                    []Spot
	// Pairs are the assignments of the last few hops, or else the matching.
	Pairs []PlacedPair
}

// Spot is a ticket at its place.
type Spot struct {
	Name string
	// Side is 1 for v, and otherwise 0.
	Side   int
	Place  [2]float64
	Waited int64
}

// PlacedPair is two tickets, with the waits that they had when they were paired.
type PlacedPair struct {
	Ends [2]Spot
	// Age counts the hops since it was assigned.
	Age int64
}

// Pool returns nil if records are edges, or if the rule reads no number to draw tickets by.
func (q *Inquiry) Pool() *Pool {
	if q.tickets == nil || len(q.tickets.Axes().Names) == 0 {
		return nil
	}
	plan := q.plan
	pool := &Pool{Axes: q.tickets.Axes(), Sides: plan.Tickets().Sides, Timed: plan.Timed, Assigns: plan.Assigns(), LooksAhead: plan.settings.LookAhead > 0}
	matched := make([]int, len(q.profiles))
	if !plan.Assigns() {
		for _, e := range q.matching {
			matched[e.U]++
			matched[e.V]++
			q.addPair(pool, e.U, e.V, q.now, 0)
		}
	}
	for v := range algo.Vertex(len(q.profiles)) {
		p := &q.profiles[v]
		if p.Placed && p.Present && p.Room > matched[v] {
			pool.Waiting = append(pool.Waiting, spotOf(p, q.now))
		}
		for _, booked := range p.Bookings {
			if age := (q.now - booked.Made) / max(plan.Hop, 1); v < booked.Partner && booked.Seq > 0 && age < recentHops {
				q.addPair(pool, v, booked.Partner, booked.Made, max(age, 0))
			}
		}
	}
	return pool
}

func (q *Inquiry) addPair(pool *Pool, u, v algo.Vertex, made, age int64) {
	if a, b := &q.profiles[u], &q.profiles[v]; a.Placed && b.Placed {
		pool.Pairs = append(pool.Pairs, PlacedPair{[2]Spot{spotOf(a, made), spotOf(b, made)}, age})
	}
}

// Spot finds a ticket that has a place, whether it waits or not.
func (q *Inquiry) Spot(name string) (Spot, bool) {
	for i := range q.profiles {
		if p := &q.profiles[i]; p.Name == name && p.Placed {
			return spotOf(p, q.now), true
		}
	}
	return Spot{}, false
}

func spotOf(p *market.Profile, at int64) Spot {
	spot := Spot{Name: p.Name, Place: p.Place, Waited: at - min(p.Since, at)}
	if p.Side == "v" {
		spot.Side = 1
	}
	return spot
}
