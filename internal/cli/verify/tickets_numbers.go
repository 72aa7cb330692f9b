package verify

import (
	"fmt"
	"slices"

	"github.com/slidematch/slidematch/event"
)

// pairNumbers follows the seqs of pairs of tickets.
type pairNumbers struct {
	// standing has the pairs of the last final snapshot, unless those were assignments.
	standing []edge
	// counter is the highest seq so far.
	counter int64
	// unknown is set if the last final snapshot is missing. After that the counter may be behind, until a pair is new.
	unknown, behind bool
}

// miss follows a hop that has no snapshot.
func (n *pairNumbers) miss(r *roster) {
	n.standing, n.unknown = nil, r.count((*ticketState).waits) > 1
	n.behind = n.behind || n.unknown
}

func (n *pairNumbers) publish(matching []edge, stands bool) {
	if last := len(matching) - 1; last >= 0 && matching[last].seq > n.counter {
		n.counter, n.behind = matching[last].seq, n.unknown
	}
	n.standing, n.unknown = nil, false
	if stands {
		n.standing = matching
	}
}

func (n *pairNumbers) check(p *pool, s *event.Snapshot) error {
	if n.unknown {
		return nil
	}
	type weighed struct {
		u, v int32
		w    float64
	}
	before := map[weighed]int64{}
	for _, e := range n.standing {
		before[weighed{e.ends[0], e.ends[1], e.w}] = e.seq
	}
	var fresh []edge
	for _, e := range p.matching {
		switch seq, kept := before[weighed{e.ends[0], e.ends[1], e.w}]; {
		case !kept:
			fresh = append(fresh, e)
		case seq != e.seq:
			return fmt.Errorf("%s has the seq %d, but must keep %d", p.name(e), e.seq, seq)
		}
	}
	if err := n.checkFresh(p, fresh); err != nil {
		return err
	}
	return n.checkWithdrawn(p, s)
}

func (n *pairNumbers) checkFresh(p *pool, fresh []edge) error {
	next := n.counter + 1
	if n.behind && len(fresh) > 0 {
		next = max(next, fresh[0].seq)
	}
	latest := func(e edge) []int64 {
		return []int64{p.byEnd[e.ends[0]].state.latest.seq, p.byEnd[e.ends[1]].state.latest.seq}
	}
	slices.SortFunc(fresh, func(a, b edge) int { return slices.Compare(latest(a), latest(b)) })
	for i, e := range fresh {
		if want := next + int64(i); e.seq != want {
			return fmt.Errorf("%s is new, and must have the seq %d, not %d", p.name(e), want, e.seq)
		}
	}
	return nil
}

func (n *pairNumbers) checkWithdrawn(p *pool, s *event.Snapshot) error {
	edited := func(end int32) bool { t := p.roster.tickets[end]; return t != nil && t.edited }
	var withdrawn []int64
	for _, e := range n.standing {
		if _, err := p.find(e.seq); err != nil && slices.ContainsFunc(e.ends, edited) {
			withdrawn = append(withdrawn, e.seq)
		}
	}
	if !slices.Equal(withdrawn, s.Withdrawn) {
		return fmt.Errorf("it lists the pairs %v as withdrawn, but the records withdrew %v", s.Withdrawn, withdrawn)
	}
	return nil
}
