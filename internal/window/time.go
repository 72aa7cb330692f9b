package window

import (
	"cmp"
	"math"
	"slices"

	"github.com/slidematch/slidematch/internal/input"
)

// timeline is the state of a time window.
//
// Every window's start and end cuts time, and the pieces are slices. Order
// within a slice does not matter to any snapshot. Edges of the slice that holds
// the watermark, now − grace, go straight to the algorithm; those of later
// slices wait; those of earlier ones are late. A removal waits as an edge does,
// and one that is late or has no time goes with the watermark's slice.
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
	// oldestWaiting is the lowest seq that waits. It is kept only under --removals.
	oldestWaiting int64
	// keptLate is set if a late edge has been fed since the last snapshot.
	keptLate bool
}

const noneWaiting = math.MaxInt64

type fedSlice struct {
	start, firstPos, firstSeq, lastSeq int64
	// stragglers are the positions of its late edges that lie among those of later slices.
	stragglers []int64
}

// waitingSlice holds entries in order of arrival.
type waitingSlice struct {
	start   int64
	entries []entry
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

func (w *Window) acceptTimed(e *entry, in *input.Edge, out output) {
	t, slice := w.time, w.plan.sliceAt(in.Time)
	dated := t.dates(in)
	if e.at = in.Time; !dated {
		e.at = t.now - w.plan.Grace
	}
	switch {
	case dated && (!t.started || slice > t.current):
		t.wait(slice, e)
	case t.started && (in.Op != input.Add || slice == t.current):
		e.at = max(e.at, t.current)
		w.feedSlice(t.current, e)
	case t.started:
		w.feedLate(slice, e)
	case t.claimed:
		e.at = t.claim
		t.wait(w.plan.sliceAt(t.claim), e)
	case e.has(frees): // no edge has come yet
		w.tally.Needless++
	default:
		w.tally.Absent++
	}
	if t.take(in, w.plan) {
		w.advance(t.now-w.plan.Grace, out)
	}
}

func (t *timeline) wait(start int64, e *entry) {
	i, found := slices.BinarySearchFunc(t.waiting, start, func(s waitingSlice, start int64) int { return cmp.Compare(s.start, start) })
	if !found {
		t.waiting = slices.Insert(t.waiting, i, waitingSlice{start: start})
	}
	t.waiting[i].entries = append(t.waiting[i].entries, *e)
	t.waitingEdges++
	t.oldestWaiting = min(t.oldestWaiting, e.Pos)
}

// tick moves the clock, which is all that it does. Other windows have none.
func (w *Window) tick(in *input.Edge, out output) *input.Refusal {
	switch t := w.time; {
	case t == nil || t.started && in.Time <= t.now:
		return nil
	case w.plan.journaled && w.journalsInFirstLayout():
		return input.Refuse(FirstFormat, "a tick cannot be saved while an instance of an earlier release is in the group; finish the upgrade first")
	case w.plan.journaled:
		w.record(in)
	}
	w.moveClock(in, out)
	return nil
}

func (w *Window) moveClock(tick *input.Edge, out output) {
	if w.time.take(tick, w.plan) {
		w.advance(w.time.now-w.plan.Grace, out)
	}
	if w.untilSweep <= 0 {
		w.sweep()
	}
}

// Coasting returns the event time from which an idle clock would run on, and
// the one at which it would next publish, or end a hold. It reports false if it never would. A
// latest edge that jumped ahead is believed if its time is at most plausible.
func (w *Window) Coasting(plausible int64) (from, next int64, ok bool) {
	w.ready()
	t, p := w.time, w.plan
	if from, ok = t.now, t.started; t.claimed && t.claim <= plausible {
		from, ok = t.claim, true
	}
	if len(t.fed) > 0 || t.shown {
		return from, t.due*p.Hop + p.Grace, ok
	}
	if next = w.nextLapse(); len(t.waiting) > 0 {
		next = min(next, t.waiting[0].start)
	}
	if next == notYet {
		return 0, 0, false
	}
	return from, p.snapshotAt(next)*p.Hop + p.Grace, ok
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
			if w.seating != nil {
				w.reviewSeats((t.due-1)*p.Hop - 1)
			}
		}
		end := t.due * p.Hop
		w.feedWaiting(min(watermark, end-1))
		if end > watermark {
			return
		}
		w.closeHop(out)
		t.shown, t.keptLate = len(t.fed) > 0, false
		t.due++
		w.expireBefore(t.due*p.Hop - p.Length)
	}
}

func (w *Window) feedWaiting(through int64) {
	t := w.time
	for len(t.waiting) > 0 && t.waiting[0].start <= through {
		slice := t.waiting[0]
		t.waiting[0], t.waiting = waitingSlice{}, t.waiting[1:]
		t.waitingEdges -= len(slice.entries)
		if w.edits != nil && t.oldestWaiting == slice.entries[0].Pos {
			t.findOldestWaiting()
		}
		for i := range slice.entries {
			w.feedSlice(slice.start, &slice.entries[i])
		}
		if w.edits != nil && !w.overtakes(w.edits.newestVeto) {
			w.forgetVetoes()
		}
	}
}

func (t *timeline) findOldestWaiting() {
	t.oldestWaiting = noneWaiting
	for _, slice := range t.waiting {
		t.oldestWaiting = min(t.oldestWaiting, slice.entries[0].Pos)
	}
}

// feedSlice feeds an entry of a slice that no fed one comes after.
func (w *Window) feedSlice(start int64, e *entry) {
	t := w.time
	t.pos++
	if last := len(t.fed) - 1; last < 0 || t.fed[last].start != start {
		if last >= 0 && w.plan.startBefore(start) > t.fed[last].start {
			w.matcher.MarkStart(t.pos)
		}
		t.fed = append(t.fed, fedSlice{start: start, firstPos: t.pos, firstSeq: e.Pos})
	}
	t.fed[len(t.fed)-1].lastSeq = e.Pos
	w.feed(e, t.pos)
}

func (w *Window) feedLate(start int64, e *entry) {
	t := w.time
	t.keptLate = true
	w.tally.Late++
	if len(t.fed) == 0 || t.fed[len(t.fed)-1].start <= start {
		w.feedSlice(start, e)
		return
	}
	i, found := slices.BinarySearchFunc(t.fed, start, func(s fedSlice, start int64) int { return cmp.Compare(s.start, start) })
	if !found {
		t.fed = slices.Insert(t.fed, i, fedSlice{start: start, firstPos: t.fed[i].firstPos, firstSeq: e.Pos})
	}
	t.pos++
	t.fed[i].lastSeq, t.fed[i].stragglers = e.Pos, append(t.fed[i].stragglers, t.pos)
	w.feed(e, t.pos)
}

func (w *Window) expireBefore(start int64) {
	t, expired := w.time, 0
	for expired < len(t.fed) && t.fed[expired].start < start {
		expired++
	}
	switch {
	case expired == 0:
	case expired < len(t.fed):
		w.matcher.Expire(t.fed[expired].firstPos)
		for _, slice := range t.fed[:expired] {
			for _, pos := range slice.stragglers {
				w.editor.Remove(pos)
			}
		}
		clear(t.fed[:expired])
		t.fed = t.fed[expired:]
	default: // an emptied window starts afresh, and soon gives back its memory
		w.newMatcher()
		t.fed, w.shifts, w.held = nil, nil, 0
		w.untilSweep = min(w.untilSweep, t.waitingEdges/sweepShare)
		if w.edits == nil { // or the owners of ids would point at new edges
			t.pos = 0
		}
	}
}

// unpublished reports whether a record has been fed since the last snapshot.
func (w *Window) unpublished() bool {
	t := w.time
	return t.keptLate || len(t.fed) > 0 && w.plan.snapshotAt(t.fed[len(t.fed)-1].start) == t.due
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
		} else if !w.unpublished() {
			return
		}
		if len(preview.time.fed) > 0 { // an early snapshot of nothing says that the window id is dropped
			emit(preview.snapshot(true))
		}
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
	switch {
	case !w.unpublished():
	case w.seating != nil:
		w.assign(output{emit: emit})
	default:
		emit(w.snapshot(true))
	}
}

// Stranded counts the edges that are more than max-jump ahead of the window
// id's time, but for the latest edge, which the next one may yet bear out.
func (w *Window) Stranded() int {
	w.ready()
	t, count := w.time, 0
	if t == nil || !t.started {
		return 0
	}
	for _, slice := range t.waiting {
		if slice.start > t.now+w.plan.MaxJump {
			count += len(slice.entries)
		}
	}
	if t.claimed && w.plan.sliceAt(t.claim) > t.now+w.plan.MaxJump {
		count--
	}
	return count
}
