package market

import (
	"cmp"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window/capacity"
)

// longestListed is how many waiting vertices of a side a snapshot names.
const longestListed = 10

// Queues says who waits on each side.
func (b *Bookings) Queues(now int64) []event.Queue {
	rules, names := b.market.rules, &b.market.names
	queues := make([]event.Queue, rules.SecondSide+1)
	for side := range queues {
		queues[side] = event.Queue{Side: rules.sideName(capacity.Side(side)), Waiting: b.census.Waiting[side], Taken: b.census.Taken[side], Longest: []event.Waiter{}}
	}
	for i := range b.states {
		if v, s := algo.Vertex(i), &b.states[i]; s.present && b.Room(v) > 0 {
			enlist(&queues[names.side(v)], event.Waiter{Vertex: names.of(v), Waited: now - s.since})
		}
	}
	return queues
}

// enlist keeps the longest waits, as far as their names fit in a part of a snapshot.
func enlist(q *event.Queue, waiter event.Waiter) {
	compare := func(a, b event.Waiter) int {
		if a.Waited != b.Waited {
			return cmp.Compare(b.Waited, a.Waited)
		}
		return cmp.Compare(a.Vertex, b.Vertex)
	}
	if len(waiter.Vertex) > mostListBytes/longestListed || len(q.Longest) == longestListed && compare(q.Longest[longestListed-1], waiter) < 0 {
		return
	}
	at, _ := slices.BinarySearchFunc(q.Longest, waiter, compare)
	q.Longest = slices.Insert(q.Longest[:min(len(q.Longest), longestListed-1)], at, waiter)
}
