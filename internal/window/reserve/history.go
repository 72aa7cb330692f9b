package reserve

import (
	"cmp"
	"slices"
	"sort"

	"github.com/slidematch/slidematch/internal/rule"
)

// mostArrivals bounds a history. A busier stream gets fewer futures, or a shorter one.
const mostArrivals = 200_000

// arrival is the start of a wait, with the ticket as the first hop saw it.
type arrival struct {
	fields     []byte
	values     rule.Values
	side, room int
	cost       float64
	at, life   int64

	// stayed counts the later hops that it was still there for.
	stayed  int64
	outcome outcome
	// end is that of its life as of the last hop, while it waits.
	end int64
}

type outcome uint8

const (
	waits outcome = iota
	// ended is for a ticket that was served, or expired.
	ended
	left
	outcomes
)

// history has the arrivals of as many windows as there are futures.
type history struct {
	rules *Rules
	// arrivals are in order of time, and are complete from began on.
	arrivals []*arrival
	began    int64
	started  bool
	// shortened is set while mostArrivals has cost it some.
	shortened bool
	// latest has the last arrival of each id, and open those that were waiting at the last hop.
	latest map[string]*arrival
	open   []*arrival
}

// observe takes tickets that are sorted by the starts of their waits.
func (h *history) observe(waiting []Ticket, now int64) {
	if !h.started && len(waiting) == 0 {
		return
	}
	if !h.started {
		h.started, h.began = true, waiting[0].Since
	}
	h.forgetBefore(now - int64(h.rules.Futures)*h.rules.Length)
	known, wasOpen, open := len(h.arrivals), h.open, make([]*arrival, 0, len(waiting))
	wasOpen = slices.DeleteFunc(wasOpen, func(a *arrival) bool { return a.outcome != waits })
	for _, a := range wasOpen { // unless it is seen again
		a.outcome = ended
		if a.end >= now {
			a.outcome = left
		}
	}
	evaluator := h.rules.Rule.NewEvaluator()
	for i := range waiting {
		t := &waiting[i]
		a := h.latest[t.Values.ID()]
		switch {
		case a != nil && t.Since <= a.at:
			a.stayed++
		case t.Since < h.began:
			continue
		default:
			a = &arrival{fields: t.Fields, values: t.Values, side: t.Side, room: t.Room, at: t.Since, life: min(t.End-t.Since, h.rules.Length)}
			h.add(a, evaluator)
		}
		a.outcome, a.end, open = waits, t.End, append(open, a)
	}
	h.open = open
	h.sortFrom(known)
	if extra := len(h.arrivals) - mostArrivals; extra > 0 {
		h.forgetBefore(h.arrivals[extra-1].at + 1)
		h.shortened = true
	}
}

func (h *history) add(a *arrival, evaluator *rule.Evaluator) {
	if h.latest == nil {
		h.latest = map[string]*arrival{}
	}
	a.cost, _ = evaluator.WaitCost(a.side, a.values, 0)
	h.arrivals, h.latest[a.values.ID()] = append(h.arrivals, a), a
}

// sortFrom puts the newest arrivals in their places, in case some came late.
func (h *history) sortFrom(first int) {
	if first < len(h.arrivals) {
		at := h.arrivals[first].at
		first = sort.Search(first, func(i int) bool { return h.arrivals[i].at > at })
		slices.SortStableFunc(h.arrivals[first:], func(a, b *arrival) int { return cmp.Compare(a.at, b.at) })
	}
}

func (h *history) forgetBefore(at int64) {
	if at <= h.began {
		return
	}
	gone := h.arrivals[:h.indexAt(at)]
	for _, a := range gone {
		if h.latest[a.values.ID()] == a {
			delete(h.latest, a.values.ID())
		}
	}
	clear(gone)
	h.arrivals, h.began, h.shortened = h.arrivals[len(gone):], at, false
	if len(h.arrivals) == 0 { // a map never shrinks
		h.arrivals, h.latest, h.open = nil, nil, nil
	}
}

// indexAt returns that of the first arrival at a time or after it.
func (h *history) indexAt(at int64) int {
	return sort.Search(len(h.arrivals), func(i int) bool { return h.arrivals[i].at >= at })
}
