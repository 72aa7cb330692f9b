package market

import (
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window/capacity"
)

// A snapshot names so many waiting vertices of a side, as far as their names fit in a part of it.
const (
	longestListed     = 10
	longestListedName = mostListBytes / longestListed
)

// Queues says who waits on each side.
func (b *Bookings) Queues(now int64) []event.Queue {
	b.update()
	return b.market.rules.listQueues(&b.agenda.queues, b.census, now)
}

func (r *Rules) listQueues(waiting *[2]ranking, census *Census, now int64) []event.Queue {
	queues := make([]event.Queue, r.SecondSide+1)
	for side := range queues {
		q := &queues[side]
		*q = event.Queue{Side: r.sideName(capacity.Side(side)), Waiting: census.Waiting[side], Taken: census.Taken[side], Longest: []event.Waiter{}}
		for _, item := range waiting[side].first(longestListed) {
			q.Longest = append(q.Longest, event.Waiter{Vertex: waiting[side].names.of(item.vertex), Waited: now - item.time})
		}
	}
	return queues
}

// EndHop follows a hop's bookings. It reports whether someone waits now, or did after the hop before.
func (b *Bookings) EndHop() (queued bool) { return b.census.endHop(&b.queued) }

// endHop notes whether someone waits, and reports whether someone does or did.
func (c *Census) endHop(queued *bool) bool {
	before := *queued
	*queued = c.Waiting != [2]int{}
	return before || *queued
}
