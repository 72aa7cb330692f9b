package window

import (
	"cmp"
	"slices"

	"github.com/slidematch/slidematch/algo"
)

// timeline is the state of a time window.
//
// Every window's start and end cuts time, and the pieces are slices. Order
// within a slice does not matter to any snapshot. Edges of the slice that holds
// the watermark, now − grace, go straight to the algorithm; those of later
// slices wait; those of earlier ones are late.
type timeline struct {
	clock
	// due is the number of the next snapshot.
	due int64
	// shown is true if the last snapshot's window had edges.
	shown bool
	// pos is the algorithm's position of the edge that was fed last.
	pos int64

	fed          []fedSlice     // those in the next snapshot's window that have edges
	waiting      []waitingSlice // in order of time
	waitingEdges int
}

type fedSlice struct{ start, firstPos, firstSeq, lastSeq int64 }

// waitingSlice holds edges in order of arrival, with their seq as Pos.
type waitingSlice struct {
	start int64
	edges []algo.Edge
}

func floorDiv(a, b int64) int64 {
	if a < 0 {
		a -= b - 1
	}
	return a / b
}

// snapshotAt returns the number of the first snapshot whose window holds t.
func (p *Plan) snapshotAt(t int64) int64 { return floorDiv(t, p.Hop) + 1 }

// startBefore returns the latest start of a window that is not after t.
func (p *Plan) startBefore(t int64) int64 { return floorDiv(t+p.Length, p.Hop)*p.Hop - p.Length }

func (p *Plan) sliceAt(t int64) int64 { return max(floorDiv(t, p.Hop)*p.Hop, p.startBefore(t)) }

func (w *Window) acceptTimed(e algo.Edge, at int64, out output) {
	t := w.time
	if slice := w.plan.sliceAt(at); t.started && slice == t.current {
		w.feedSlice(slice, e)
	} else {
		t.wait(slice, e)
	}
	if t.observe(at, w.plan) {
		w.advance(t.now-w.plan.Grace, out)
	}
}

func (t *timeline) wait(start int64, e algo.Edge) {
	i, found := slices.BinarySearchFunc(t.waiting, start, func(s waitingSlice, start int64) int { return cmp.Compare(s.start, start) })
	if !found {
		t.waiting = slices.Insert(t.waiting, i, waitingSlice{start: start})
	}
	t.waiting[i].edges = append(t.waiting[i].edges, e)
	t.waitingEdges++
}

// advance feeds the slices that begin by the watermark, and closes the hops that end by it.
func (w *Window) advance(watermark int64, out output) {
	t, p := w.time, w.plan
	for {
		if len(t.fed) == 0 && !t.shown { // nothing to publish until the next edge
			t.due = p.snapshotAt(watermark)
			if len(t.waiting) > 0 {
				t.due = min(t.due, p.snapshotAt(t.waiting[0].start))
			}
		}
		end := t.due * p.Hop
		w.feedWaiting(min(watermark, end-1))
		if end > watermark {
			return
		}
		w.closeHop(out)
		t.shown = len(t.fed) > 0
		t.due++
		w.expireBefore(t.due*p.Hop - p.Length)
	}
}

func (w *Window) feedWaiting(through int64) {
	t := w.time
	for len(t.waiting) > 0 && t.waiting[0].start <= through {
		slice := t.waiting[0]
		t.waiting[0], t.waiting = waitingSlice{}, t.waiting[1:]
		t.waitingEdges -= len(slice.edges)
		for _, e := range slice.edges {
			w.feedSlice(slice.start, e)
		}
	}
}

// feedSlice gives the algorithm an edge whose Pos is still its seq.
func (w *Window) feedSlice(start int64, e algo.Edge) {
	t, seq := w.time, e.Pos
	t.pos++
	if last := len(t.fed) - 1; last < 0 || t.fed[last].start != start {
		if last >= 0 && w.plan.startBefore(start) > t.fed[last].start {
			w.matcher.MarkStart(t.pos)
		}
		t.fed = append(t.fed, fedSlice{start: start, firstPos: t.pos, firstSeq: seq})
	}
	t.fed[len(t.fed)-1].lastSeq = seq
	if e.Pos = t.pos; numbered(&e) {
		before := len(w.shifts)
		w.shifts.note(t.pos, seq)
		w.untilSweep -= len(w.shifts) - before
	}
	w.feed(e)
}

func (w *Window) expireBefore(start int64) {
	t := w.time
	if len(t.fed) == 0 || t.fed[0].start >= start {
		return
	}
	for len(t.fed) > 0 && t.fed[0].start < start {
		t.fed = t.fed[1:]
	}
	if len(t.fed) > 0 {
		w.matcher.Expire(t.fed[0].firstPos)
		return
	}
	// An emptied window starts afresh, and soon gives back its memory.
	w.newMatcher()
	t.fed, t.pos, w.shifts, w.held = nil, 0, nil, 0
	w.untilSweep = min(w.untilSweep, t.waitingEdges/sweepShare)
}

func (w *Window) earlyTimed(emit Emit) {
	t, preview := w.time, w
	show := func(at int64) {
		// Edges of this hop, or of those before it, may still be waiting.
		hopEnd := w.plan.snapshotAt(at) * w.plan.Hop
		if len(t.waiting) > 0 && t.waiting[0].start < hopEnd {
			if preview == w {
				preview = w.clone()
			}
			preview.advance(hopEnd-1, output{skip: true})
		}
		emit(preview.snapshot(true))
	}
	if t.started && (!t.claimed || w.plan.snapshotAt(t.claim) != w.plan.snapshotAt(t.now)) {
		show(t.now)
	}
	if t.claimed {
		show(t.claim)
	}
}

func (w *Window) finishTimed(emit Emit) {
	if waiting := w.time.waiting; len(waiting) > 0 {
		w.advance(waiting[len(waiting)-1].start, output{emit: emit, early: true})
	}
	emit(w.snapshot(true))
}

// Stranded counts the edges that are more than max-jump ahead of the window
// id's time, but for the latest edge, which the next one may yet bear out.
func (w *Window) Stranded() int {
	w.unpack()
	t, count := w.time, 0
	if t == nil || !t.started {
		return 0
	}
	for _, slice := range t.waiting {
		if slice.start > t.now+w.plan.MaxJump {
			count += len(slice.edges)
		}
	}
	if t.claimed && w.plan.sliceAt(t.claim) > t.now+w.plan.MaxJump {
		count--
	}
	return count
}
