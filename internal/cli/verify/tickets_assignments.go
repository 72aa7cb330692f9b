package verify

import (
	"fmt"
	"slices"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window/capacity"
)

// A queue names so many of the longest waits, and no id of more bytes than this.
const (
	mostListed      = 10
	longestListedID = 16 << 10 / mostListed
)

// catchUpTickets enters the hops before a snapshot, up to the first that was wrong to publish nothing. It then says why.
func (v *verifier) catchUpTickets(h *history, number int64) (hop int64, why string) {
	t := h.tickets
	if t.roster == nil {
		t.roster = v.newRoster(h, &v.extent)
	}
	for hop = t.roster.nextHop(); hop < number; hop = t.roster.nextHop() {
		if t.queued {
			return hop, fmt.Sprintf("someone was waiting after snapshot %d", h.latest)
		}
		if expired := t.roster.enter(hop); len(expired) > 0 {
			return hop, fmt.Sprintf("%q expired in that hop", expired[0].Vertex)
		}
		if members := v.newPool(h, t.roster).members; len(members) > 0 {
			return hop, fmt.Sprintf("%q was waiting in that hop", members[0].fields.id)
		}
	}
	return 0, ""
}

// checkTicketHop checks a snapshot of assignments, and books them.
func (v *verifier) checkTicketHop(h *history, s *event.Snapshot) error {
	t := h.tickets
	expired := t.roster.enter(s.Number)
	p, err := v.checkPool(h, t.roster, &t.numbers, s)
	if err == nil {
		err = p.checkAssignments(s)
	}
	if err == nil && (v.Exact || s.Prices != nil) {
		err = p.checkTies()
	}
	if err == nil {
		err = compareExpired(s.Expired, expired)
	}
	if err != nil {
		return err
	}
	t.roster.book(p.matching)
	t.numbers.publish(p.matching, false)
	t.queued = t.roster.count((*ticketState).waits) > 0
	v.report.Assignments += len(p.matching)
	return p.checkQueues(s.Queues)
}

func (p *pool) checkAssignments(s *event.Snapshot) error {
	for i, e := range p.matching {
		want := event.Assignment{
			ID: event.AssignmentID(s.WindowID, s.Number, e.seq), UWaited: p.waited(p.byEnd[e.ends[0]]), VWaited: p.waited(p.byEnd[e.ends[1]]),
		}
		switch got := s.Edges[i].Assignment; {
		case got == nil:
			return fmt.Errorf("pair %d has no assignment; was --assign in force?", e.seq)
		case got.ID != want.ID:
			return fmt.Errorf("the assignment of pair %d has the id %q, not %q", e.seq, got.ID, want.ID)
		case got.UWaited != want.UWaited || got.VWaited != want.VWaited:
			return fmt.Errorf("it gives %s the waits %d and %d, but they are %d and %d", p.name(e), got.UWaited, got.VWaited, want.UWaited, want.VWaited)
		}
	}
	return nil
}

// checkTies looks for a pair that would gain the same with a ticket that has room left, and has waited longer.
func (p *pool) checkTies() error {
	var left [2][]*member
	for _, m := range p.members {
		if m.pairs < m.state.room() {
			left[m.fields.side] = append(left[m.fields.side], m)
		}
	}
	for _, e := range p.matching {
		for i, end := range e.ends {
			kept, served := p.byEnd[end], p.byEnd[e.ends[1-i]]
			for _, other := range left[served.fields.side] {
				if other.state.since() >= served.state.since() {
					break
				}
				swapped := edge{ends: []int32{kept.end, other.end}, w: p.weigh(kept, other)}
				if p.verifier.worthOf(swapped) == p.verifier.worthOf(e) && p.verifier.matchable(swapped) && !p.chosen[p.slotOf(swapped)] && !keptApart(kept, other) {
					return fmt.Errorf("pair %d gives %q to %q, but %q gains the same and has waited longer", e.seq, kept.fields.id, served.fields.id, other.fields.id)
				}
			}
		}
	}
	return nil
}

func compareExpired(listed, expired []event.Expiry) error {
	spell := func(list []event.Expiry, i int) string {
		if i >= len(list) {
			return "nothing"
		}
		return fmt.Sprintf("%q%s, which waited %d", list[i].Vertex, onSide(list[i].Side), list[i].Waited)
	}
	for i := range max(len(listed), len(expired)) {
		if got, want := spell(listed, i), spell(expired, i); got != want {
			return fmt.Errorf("its expired has %s, where it must have %s", got, want)
		}
	}
	return nil
}

func onSide(side string) string {
	if side == "" {
		return ""
	}
	return " of side " + side
}

// checkQueues follows the booking of the pool's matching.
func (p *pool) checkQueues(queues []event.Queue) error {
	sides := []capacity.Side{capacity.U}
	if p.roster.sided {
		sides = append(sides, capacity.V)
	}
	if len(queues) != len(sides) {
		return fmt.Errorf("it has %s, not %d (was --sides in force?)", counted(len(queues), "queue"), len(sides))
	}
	for i, side := range sides {
		if err := p.checkQueue(queues[i], side); err != nil {
			return fmt.Errorf("its queue%s %w", onSide(p.roster.sideName(side)), err)
		}
	}
	return nil
}

// checkQueue takes equal waits in any order. Its error continues a sentence about the queue.
func (p *pool) checkQueue(q event.Queue, side capacity.Side) error {
	waiting := slices.DeleteFunc(slices.Clone(p.members), func(m *member) bool { return m.fields.side != side || !m.state.waits() })
	taken := p.roster.count(func(t *ticketState) bool { return len(t.bookings) > 0 && t.room() == 0 && t.latest.fields.side == side })
	switch {
	case q.Side != p.roster.sideName(side):
		return fmt.Errorf("has the side %q", q.Side)
	case q.Waiting != len(waiting) || q.Taken != taken:
		return fmt.Errorf("counts %d waiting and %d taken, but there are %d and %d", q.Waiting, q.Taken, len(waiting), taken)
	}
	unlisted := slices.DeleteFunc(waiting, func(m *member) bool { return len(m.fields.id) > longestListedID })
	if want := min(len(unlisted), mostListed); len(q.Longest) != want {
		return fmt.Errorf("lists %s, not %d", counted(len(q.Longest), "wait"), want)
	}
	for _, listed := range q.Longest {
		longest := p.waited(unlisted[0])
		at := slices.IndexFunc(unlisted, func(m *member) bool { return m.fields.id == listed.Vertex })
		if at < 0 || listed.Waited != longest || p.waited(unlisted[at]) != longest {
			return fmt.Errorf("lists %q with a wait of %d, where the longest is that of %q, %d", listed.Vertex, listed.Waited, unlisted[0].fields.id, longest)
		}
		unlisted = slices.Delete(unlisted, at, at+1)
	}
	return nil
}
