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
	rules, names := b.market.rules, &b.market.names
	queues := make([]event.Queue, rules.SecondSide+1)
	for side := range queues {
		q := &queues[side]
		*q = event.Queue{Side: rules.sideName(capacity.Side(side)), Waiting: b.census.Waiting[side], Taken: b.census.Taken[side], Longest: []event.Waiter{}}
		for _, item := range b.agenda.queues[side].first(longestListed) {
			q.Longest = append(q.Longest, event.Waiter{Vertex: names.of(item.vertex), Waited: now - item.time})
		}
	}
	return queues
}

// EndHop follows a hop's bookings. It reports whether someone waits now, or did after the hop before.
func (b *Bookings) EndHop() (queued bool) {
	queued, b.queued = b.queued, b.census.Waiting != [2]int{}
	return queued || b.queued
}
