package order

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/slidematch/slidematch/internal/window/step"
)

// Carry tells a market what a revision has done to the window. Positions stay as they are.
type Carry struct {
	// First is the position at which the window now begins, and Gone has later ones that have left it.
	First int64
	Gone  map[int64]bool
	// Starts has the positions that have passed, and at which later windows will begin.
	Starts []int64
	// Start is the time at which the open hop's window began before the revision.
	Start int64
	// TimeOf returns the latest time that the entry at a position can have had. It is nil in a count window.
	TimeOf func(pos int64) int64
}

// Revise implements [Order]. The open hop becomes the first that ends after the last record, or with it if that was due.
func (o *countOrder) Revise(rules *Rules) Carry {
	old, due := o.Hop(), o.closing && o.seq%rules.Hop == 0
	first, _ := o.Seqs()
	oldHop := o.rules.Hop
	o.rules, o.clock.rules, o.closing = rules, rules, due
	o.resume(o.seq)
	if due {
		o.hopEnd = o.seq
	}
	o.past.renumber(oldHop, old.Number-o.past.offset, rules.Hop, o.hopEnd/rules.Hop)
	o.past.floor, o.past.floored = first, true
	carry := Carry{}
	carry.First, _ = o.Seqs()
	for start := o.hopEnd - rules.Length + 1; rules.Length > 0 && start <= o.seq; start += rules.Hop {
		if start > carry.First {
			carry.Starts = append(carry.Starts, start)
		}
	}
	return carry
}

// Revise implements [Order]. Only the slice of an entry is saved, so each counts as being of the last instant that it can be.
// The open hop becomes the first that ends after the last closed one, and after all that has been applied.
func (o *timeOrder) Revise(rules *Rules) Carry {
	old, c := o.rules, o.clock
	carry := Carry{First: o.pos + 1, Gone: map[int64]bool{}, Start: o.Hop().Start}
	latest := func(start int64) int64 {
		at := old.sliceAt(start).end - 1
		if known := max(c.now, c.claim); known >= start {
			at = min(at, known)
		}
		return at
	}
	times, last := make([]int64, len(o.applied)), (o.open-1)*old.Hop
	for i, s := range o.applied {
		times[i] = latest(s.start)
		if old.Length == 0 && s.start < last { // its slices have been merged
			times[i] = last - 1
		}
	}
	carry.TimeOf = timeFinder(slices.Clone(o.applied), times)
	o.rules, c.rules = rules, rules
	if o.started {
		open := rules.hopAt(slices.Max(append(times, last)))
		o.past.renumber(old.Hop, o.open, rules.Hop, open)
		o.open, o.past.floor, o.past.floored = open, o.watermark, true
		o.moveWatermark(o.past.atLeastFloor(c.now - rules.Grace))
	}
	o.reslice(times, &carry)
	o.waiting.reslice(rules, latest, old.Dates)
	return carry
}

func timeFinder(applied []appliedSlice, times []int64) func(pos int64) int64 {
	late := map[int64]int64{}
	for i, s := range applied {
		for _, pos := range s.stragglers {
			late[pos] = times[i]
		}
	}
	return func(pos int64) int64 {
		if at, found := late[pos]; found {
			return at
		}
		return times[max(sort.Search(len(applied), func(i int) bool { return applied[i].firstPos > pos })-1, 0)]
	}
}

// reslice merges the applied slices that the new rules do not tell apart, and drops those that are before the window.
func (o *timeOrder) reslice(times []int64, carry *Carry) {
	r, before := o.rules, o.applied
	start := int64(math.MinInt64)
	if r.Length > 0 {
		start = o.open*r.Hop - r.Length
	}
	o.applied = nil
	for i, s := range before {
		if r.Length > 0 || i > 0 {
			s.start = times[i]
		}
		s.start = r.sliceAt(s.start).start
		if !r.savesLate() {
			s.stragglers = nil
		}
		switch last := len(o.applied) - 1; {
		case times[i] < start:
			for _, pos := range s.stragglers {
				carry.Gone[pos] = true
			}
		case last < 0:
			o.applied, carry.First = append(o.applied, s), s.firstPos
		case o.applied[last].start == s.start:
			into := &o.applied[last]
			into.firstSeq, into.lastSeq = min(into.firstSeq, s.firstSeq), max(into.lastSeq, s.lastSeq)
			into.stragglers = slices.Sorted(slices.Values(slices.Concat(into.stragglers, s.stragglers)))
		default:
			if r.Length > 0 && r.startBefore(s.start) > o.applied[last].start && s.firstPos > o.applied[last].firstPos {
				carry.Starts = append(carry.Starts, s.firstPos)
			}
			o.applied = append(o.applied, s)
		}
	}
	o.shown = o.shown || len(before) > 0
}

// reslice dates each entry by its slice, unless entries keep their own times.
func (w *Waiting) reslice(rules *Rules, latest func(start int64) int64, dated bool) {
	var entries []step.Entry
	for _, s := range w.slices {
		for _, e := range s.entries {
			if !dated {
				e.At = latest(s.start)
			}
			entries = append(entries, e)
		}
	}
	slices.SortFunc(entries, func(a, b step.Entry) int { return cmp.Compare(a.Seq, b.Seq) })
	*w = Waiting{}
	for i := range entries {
		w.add(rules.sliceAt(entries[i].At).start, &entries[i])
	}
}
