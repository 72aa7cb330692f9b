package model

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/slidematch/slidematch/event"
)

// worth orders matchings: pairs count first, under a goal that makes the most, and the waits that they end last.
type worth [3]float64

func (a worth) plus(b worth) worth { return worth{a[0] + b[0], a[1] + b[1], a[2] + b[2]} }

func (a worth) below(b worth) bool { return slices.Compare(a[:], b[:]) < 0 }

func (r Rules) worthIn(w *Window, e Record) worth {
	ends := r.ends(e)
	return r.worthOf(e).plus(worth{2: float64(w.waited[ends[0]] + w.waited[ends[1]])})
}

func (r Rules) matchable(e Record) bool {
	ends := r.ends(e)
	return e.Op == "" && ends[0] != ends[1] && worth{}.below(r.worthOf(e))
}

func (r Rules) worthOf(e Record) worth {
	switch {
	case r.UnmatchedCost != nil:
		return worth{0, *r.UnmatchedCost - e.W}
	case r.Minimize:
		return worth{1, -e.W}
	case r.MostPairs:
		return worth{1, e.W}
	}
	return worth{0, e.W}
}

// load counts the edges that each vertex has.
type load map[string]int

// load starts from the vertices' assignments.
func (w Window) load() load {
	l := load{}
	maps.Copy(l, w.booked)
	return l
}

// take reports whether an edge fits, and adds it if so.
func (r Rules) take(l load, e Record) bool {
	ends := r.ends(e)
	if l[ends[0]] >= r.Capacity || l[ends[1]] >= r.Capacity || !r.matchable(e) {
		return false
	}
	l[ends[0]]++
	l[ends[1]]++
	return true
}

// best tries every matching.
func (r Rules) best(w *Window, edges []Accepted, l load) worth {
	if len(edges) == 0 {
		return worth{}
	}
	best := r.best(w, edges[1:], l)
	if e := edges[0].Record; r.take(l, e) {
		if with := r.worthIn(w, e).plus(r.best(w, edges[1:], l)); best.below(with) {
			best = with
		}
		for _, v := range r.ends(e) {
			l[v]--
		}
	}
	return best
}

// Check holds a full snapshot against its window. Its matching must be the best
// there is, so weights must add up without rounding.
func (r Rules) Check(s *event.Snapshot, w Window) error {
	if s.Number != w.Number || s.First != w.First || s.Last != w.Last {
		return fmt.Errorf("want snapshot %d, from seq %d to %d", w.Number, w.First, w.Last)
	}
	var total worth
	l, weight := w.load(), 0.0
	for i, listed := range s.Edges {
		at := slices.IndexFunc(w.Edges, func(e Accepted) bool { return e.Seq == listed.Seq })
		if at < 0 || i > 0 && listed.Seq <= s.Edges[i-1].Seq {
			return fmt.Errorf("edge %d is not in the window, or is out of order", listed.Seq)
		}
		e := w.Edges[at].Record
		if e.U != listed.U || e.V != listed.V || e.W != listed.W || e.ID != listed.ID || !r.take(l, e) {
			return fmt.Errorf("edge %d does not fit, or differs from %s", listed.Seq, e.JSON())
		}
		if a, ends := listed.Assignment, r.ends(e); r.Assign && (a.UWaited != w.waited[ends[0]] || a.VWaited != w.waited[ends[1]]) {
			return fmt.Errorf("the ends of edge %d have waited %d and %d", listed.Seq, w.waited[ends[0]], w.waited[ends[1]])
		}
		total, weight = total.plus(r.worthIn(&w, e)), weight+e.W
	}
	if s.Size != len(s.Edges) || s.Weight != weight {
		return errors.New("the size or the weight is not that of the edges")
	}
	if best := r.best(&w, w.Edges, w.load()); total != best {
		return fmt.Errorf("the matching is worth %v, and the best %v", total, best)
	}
	return nil
}

// Withdrawn returns the seqs of the edges of an earlier matching that records have removed from the window.
func (w Window) Withdrawn(matching []event.MatchedEdge) (seqs []int64) {
	for _, e := range matching {
		if slices.Contains(w.Removed, e.Seq) {
			seqs = append(seqs, e.Seq)
		}
	}
	return seqs
}
