package market

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/pairs"
	"github.com/slidematch/slidematch/internal/window/reserve"
)

// This file serves a policy that sets the gains. They change at every hop, so the pool would have nothing to carry, and stays empty.

// Waiting lists the tickets that wait, as of the last Settle.
func (m *Tickets) Waiting() (waiting []reserve.Ticket) {
	r := &m.roster
	for v := range r.states.length {
		s := r.states.at(v)
		if !s.pairable() {
			continue
		}
		avoids := slices.Clip(s.barred)
		for _, one := range s.bookings {
			avoids = append(avoids, one.partner)
		}
		waiting = append(waiting, reserve.Ticket{
			Vertex: v, Avoids: avoids, Fields: s.fields, Values: s.values, Side: int(s.side), Room: s.room(), Since: s.since, End: r.end(s),
		})
	}
	return waiting
}

// Adopt is Match for a matching that the policy has found. Its vertices are indexes in waiting.
func (m *Tickets) Adopt(found pairs.Result, waiting []reserve.Ticket, effort reserve.Effort) algo.Result {
	tally := m.roster.tally
	tally.Scored, tally.Failed = tally.Scored+effort.Scored, tally.Failed+effort.Failed
	if effort.Cut {
		tally.Cut++
	}
	rename(&found, func(i algo.Vertex) algo.Vertex { return waiting[i].Vertex })
	return m.adopt(found)
}
