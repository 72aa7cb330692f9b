package verify

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window/catalog"
)

// ticketHistory is what one snapshot of tickets leaves for the next.
type ticketHistory struct {
	roster  *roster
	numbers pairNumbers
	covered coveredTickets
	// queued is set if someone was left waiting by the last hop of assignments.
	queued bool
}

func (v *verifier) checkStandingTickets(h *history, s *event.Snapshot) error {
	t := h.tickets
	if v.extent.Hop == 0 {
		return v.checkBeforeAnyHop(h, s)
	}
	if t.roster == nil || s.Number <= t.roster.hop { // snapshots may come again
		t.roster, t.numbers = v.newRoster(h, &v.extent), pairNumbers{}
	}
	if s.Early {
		return v.checkEarlyTickets(h, s)
	}
	for t.roster.nextHop() < s.Number {
		t.roster.enter(t.roster.nextHop())
		t.numbers.miss(t.roster)
	}
	t.roster.enter(s.Number)
	p, err := v.checkPool(h, t.roster, &t.numbers, s)
	if err == nil {
		t.numbers.publish(p.matching, true)
	}
	return err
}

// checkBeforeAnyHop is for an early snapshot of a count window, which does not show the hop. That matters only once tickets expire.
func (v *verifier) checkBeforeAnyHop(h *history, s *event.Snapshot) error {
	if s.First > 1 {
		return fmt.Errorf("%w without --hop, which decides when tickets expire", errCannotCheck)
	}
	whole := extent{}
	whole.Hop = s.Last
	_, err := v.checkPool(h, v.newRoster(h, &whole).previewOf(1, s.Last), &pairNumbers{unknown: s.Number > 1}, s)
	return err
}

// checkEarlyTickets tries each point at which the snapshot may have been made, the latest first.
// It does not say whether the records that are dated before its window had come.
func (v *verifier) checkEarlyTickets(h *history, s *event.Snapshot) (err error) {
	r, cuts := h.tickets.roster, []int64{s.Last}
	if v.extent.Timed {
		next := h.nextWithin(s)
		for _, e := range r.unreadThrough(s.Number) {
			if s.Last < e.seq && e.seq < next {
				cuts = append(cuts, e.seq)
			}
		}
	}
	slices.Sort(cuts)
	for _, cut := range slices.Backward(cuts) {
		numbers := h.tickets.numbers
		numbers.unknown = r.nextHop() < v.extent.openAfter(h, cut)
		_, problem := v.checkPool(h, r.previewOf(s.Number, cut), &numbers, s)
		if problem == nil {
			return nil
		}
		err = cmp.Or(err, problem)
	}
	return err
}

// openAfter returns the hop that was open when a record had come. Those before it had their final snapshots.
func (x *extent) openAfter(h *history, seq int64) int64 {
	if !x.Timed {
		return (seq-1)/x.Hop + 1
	}
	return h.edges[h.places[seq-1]].open
}

// checkPool checks that a snapshot is the best matching of the tickets that wait.
func (v *verifier) checkPool(h *history, r *roster, numbers *pairNumbers, s *event.Snapshot) (*pool, error) {
	p := v.newPool(h, r)
	hidden, err := p.setStakes(s)
	if err == nil {
		err = p.checkPairs(s)
	}
	if held := r.count((*ticketState).present); err == nil && s.Held != held {
		err = fmt.Errorf("it says that %d tickets are held, but %d have neither left nor expired", s.Held, held)
	}
	if err == nil {
		err = v.checkClaimsOptimum(s)
	}
	if err == nil {
		err = v.checkClaims(p, p.matching, s)
	}
	if err == nil {
		err = numbers.check(p, s)
	}
	if err != nil && v.MaxTickets > 0 && len(p.members) > v.MaxTickets {
		err = fmt.Errorf("%w: more than --max-tickets, %d, wait in it, and verify does not work out which were refused", errCannotCheck, v.MaxTickets)
	}
	if err == nil && numbers.unknown {
		v.report.skip(numbersUnknown)
	}
	if err == nil && hidden {
		v.report.skip(reservesHidden)
	}
	return p, err
}

// checkPairs checks that a snapshot's pairs are a matching of the pool, and takes them.
func (p *pool) checkPairs(s *event.Snapshot) error {
	for i, listed := range s.Edges {
		if i > 0 && listed.Seq <= s.Edges[i-1].Seq {
			return fmt.Errorf("pair %d follows pair %d; each must be listed once, in order of seq", listed.Seq, s.Edges[i-1].Seq)
		}
		if err := p.take(listed); err != nil {
			return fmt.Errorf("pair %d, of %q and %q, %w", listed.Seq, listed.U, listed.V, err)
		}
	}
	if s.Size != len(p.matching) {
		return fmt.Errorf("its size is %d, but it has %d pairs", s.Size, len(p.matching))
	}
	return nil
}

// take adds a pair to the matching. Its error continues a sentence about the pair.
func (p *pool) take(listed event.MatchedEdge) error {
	e, err := p.pairOf([2]string{listed.U, listed.V})
	switch {
	case err != nil:
		return err
	case listed.W != e.w:
		return fmt.Errorf("has the weight %v, but the rule gives %v", listed.W, e.w)
	case !p.verifier.matchable(e) && p.verifier.valueOf(e).gain > 0:
		return errors.New("gains nothing above its two reserves (was this --wait-cost in force?)")
	case !p.verifier.matchable(e):
		return errors.New("cannot be matched: its weight gains nothing")
	case p.chosen[p.slotOf(e)]:
		return errors.New("is listed twice")
	}
	for _, end := range e.ends {
		m := p.byEnd[end]
		m.pairs++
		if m.pairs > m.state.room() {
			return fmt.Errorf("is one too many for %q, which has room for %d (was --capacity in force?)", m.fields.id, m.state.room())
		}
	}
	e.seq = listed.Seq
	p.matching, p.chosen[p.slotOf(e)] = append(p.matching, e), true
	return nil
}

// checkClaimsOptimum holds tickets to the optimum, since checkClaims checks only what is claimed.
func (v *verifier) checkClaimsOptimum(s *event.Snapshot) error {
	switch algorithm, _ := catalog.Find(s.Algorithm); {
	case !algorithm.Editable:
		return fmt.Errorf("its algorithm, %q, takes no tickets", s.Algorithm)
	case s.Goal == "" && !v.addsToGains() && (s.UpperBound == nil || s.Guarantee == nil || *s.Guarantee > 1+rounding(s.Held)):
		return errors.New("it lacks an upper_bound or a guarantee of 1, though tickets are matched exactly (was --look-ahead, --wait-cost or --switch-cost in force?)")
	}
	return nil
}
