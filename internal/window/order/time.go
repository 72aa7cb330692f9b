package order

import (
	"cmp"
	"slices"

	"github.com/slidematch/slidematch/internal/window/step"
)

// timeOrder applies the entries of the watermark's slice at once. Those of later
// slices wait for the watermark, and those of earlier ones are late.
type timeOrder struct {
	rules *Rules
	// clock may be ahead, so no step depends on it.
	clock *eventClock
	queue queue
	past  Past

	// current is the watermark's slice, once started.
	watermark int64
	current   slice
	started   bool
	phase     phase
	ended     bool

	// open is the number of the open hop.
	open int64
	// shown is set if the last hop's window had entries.
	shown bool
	// keptLate is set if a late edge has been applied in the open hop.
	keptLate bool
	// pos is the position of the entry that was applied last.
	pos int64

	// applied has the slices of the open hop's window that have entries.
	applied []appliedSlice
	waiting Waiting
	// released is what is left of the slice that the watermark has just reached.
	released waitingSlice
}

// phase is how far a [timeOrder] has come in following its watermark.
type phase uint8

const (
	resting phase = iota
	// opening looks for the next hop that has work.
	opening
	// filling applies what waits for the open hop.
	filling
	// closing follows the step that closes the open hop.
	closing
	// finishing follows the step that closes the last hop of all.
	finishing
)

type appliedSlice struct {
	start, firstPos, firstSeq, lastSeq int64
	// stragglers are the positions of its late edges that lie among those of later slices.
	stragglers []int64
}

func (o *timeOrder) Push(e *step.Entry, timing Timing) {
	switch {
	case e == nil:
	case timing.Dating == Unplaced:
		o.queue.push(step.Discard, 0, e)
	case !o.started || e.At >= o.current.end:
		o.waiting.add(o.rules.sliceAt(e.At).start, e)
	case e.At >= o.current.start:
		o.apply(step.Apply, o.current.start, e)
	default:
		o.applyLate(o.rules.sliceAt(e.At).start, e)
	}
	if timing.Advances {
		o.moveWatermark(timing.Watermark)
		o.phase = opening
	}
}

func (o *timeOrder) moveWatermark(to int64) {
	o.watermark, o.current, o.started = to, o.rules.sliceAt(to), true
}

func (o *timeOrder) End() {
	o.ended, o.phase = true, filling
	if last := len(o.waiting.slices) - 1; last >= 0 {
		o.moveWatermark(o.waiting.slices[last].start)
		o.phase = opening
	}
	if o.rules.Drains && (o.phase == opening || o.unpublished()) {
		o.moveWatermark(o.watermark + o.rules.Length + 2*o.rules.Hop)
	}
}

func (o *timeOrder) Next() step.Step {
	for o.phase != resting && o.queue.empty() {
		o.queue.clear()
		switch o.phase {
		case opening:
			o.skipEmptyHops()
			o.phase = filling
		case filling:
			o.fill()
		case closing:
			o.slide()
			o.phase = opening
		default:
			o.phase = resting
		}
	}
	return o.queue.pull()
}

// silent reports whether no hop will publish until another entry has been applied.
func (o *timeOrder) silent() bool { return len(o.applied) == 0 && !o.shown }

func (o *timeOrder) skipEmptyHops() {
	if o.silent() {
		o.open = o.rules.hopAt(min(o.watermark, o.waiting.firstStart()))
		o.queue.push(step.SkipHops, (o.open-1)*o.rules.Hop-1, nil)
	}
}

// fill plans the next step towards the end of the open hop, as far as the watermark allows.
func (o *timeOrder) fill() {
	switch end := o.open * o.rules.Hop; {
	case len(o.released.entries) > 0:
		o.apply(step.Apply, o.released.start, &o.released.entries[0])
		o.released.entries = o.released.entries[1:]
	case o.waiting.firstStart() <= min(o.watermark, end-1):
		o.released = o.waiting.takeFirst()
	case o.started && end <= o.watermark:
		o.queue.push(step.CloseHop, 0, nil)
		o.phase = closing
	case o.ended && o.unpublished():
		o.queue.push(step.CloseHop, 0, nil)
		o.phase = finishing
	default:
		o.released, o.phase = waitingSlice{}, resting
	}
}

// apply takes an entry of a slice that no applied one comes after. Just after a revision one may, and the entry then joins that.
func (o *timeOrder) apply(kind step.Kind, start int64, e *step.Entry) {
	o.pos++
	if last := len(o.applied) - 1; last < 0 || o.applied[last].start < start {
		if last >= 0 && o.rules.Length > 0 && o.rules.startBefore(start) > o.applied[last].start {
			o.queue.push(step.MarkStart, o.pos, nil)
		}
		o.applied = append(o.applied, appliedSlice{start: start, firstPos: o.pos, firstSeq: e.Seq})
	}
	o.applied[len(o.applied)-1].lastSeq = e.Seq
	o.queue.push(kind, o.pos, e)
}

func (o *timeOrder) applyLate(start int64, e *step.Entry) {
	o.keptLate = true
	if len(o.applied) == 0 || o.applied[len(o.applied)-1].start <= start {
		o.apply(step.ApplyLate, start, e)
		return
	}
	i, found := slices.BinarySearchFunc(o.applied, start, func(s appliedSlice, start int64) int { return cmp.Compare(s.start, start) })
	if !found {
		o.applied = slices.Insert(o.applied, i, appliedSlice{start: start, firstPos: o.applied[i].firstPos, firstSeq: e.Seq})
	}
	o.pos++
	o.applied[i].lastSeq, o.applied[i].stragglers = e.Seq, append(o.applied[i].stragglers, o.pos)
	o.queue.push(step.ApplyLate, o.pos, e)
}

// slide opens the next hop, and expires what its window leaves behind.
func (o *timeOrder) slide() {
	o.shown, o.keptLate = len(o.applied) > 0, false
	o.open++
	if o.rules.Length == 0 {
		o.mergeSlices()
		return
	}
	start, expired := o.open*o.rules.Hop-o.rules.Length, 0
	for expired < len(o.applied) && o.applied[expired].start < start {
		expired++
	}
	switch {
	case expired == 0:
	case expired < len(o.applied):
		o.queue.push(step.Expire, o.applied[expired].firstPos, nil)
		for _, slice := range o.applied[:expired] {
			for _, pos := range slice.stragglers {
				o.queue.push(step.ExpireOne, pos, nil)
			}
		}
		clear(o.applied[:expired])
		o.applied = o.applied[expired:]
	default:
		o.queue.push(step.ExpireAll, o.pos+1, nil)
		o.applied = nil
		if !o.rules.Removals { // a removal may still know an old position, and would hit a new edge
			o.pos = 0
		}
	}
}

// mergeSlices is for the window that never slides, and so needs to tell none apart.
func (o *timeOrder) mergeSlices() {
	if len(o.applied) > 0 {
		first, last := o.Seqs()
		o.applied = append(o.applied[:0], appliedSlice{start: o.applied[0].start, firstPos: 1, firstSeq: first, lastSeq: last})
	}
}

// unpublished reports whether an entry has been applied since the last hop closed.
func (o *timeOrder) unpublished() bool {
	return o.keptLate || len(o.applied) > 0 && o.rules.hopAt(o.applied[len(o.applied)-1].start) == o.open
}

func (o *timeOrder) Hop() Hop {
	number := o.open
	if !o.started { // the only time so far is that of the entries that wait
		number = o.rules.hopAt(o.clock.claim)
	}
	end := number * o.rules.Hop
	start := end - cmp.Or(o.rules.Length, o.rules.Hop)
	if o.rules.Length == 0 && len(o.applied) > 0 {
		start = o.applied[0].start
	}
	return Hop{Number: number + o.past.offset, Start: start, End: end, LastInstant: end - 1, Timed: true, Early: o.ended}
}

func (o *timeOrder) Seqs() (first, last int64) {
	for _, slice := range o.applied {
		first, last = min(cmp.Or(first, slice.firstSeq), slice.firstSeq), max(last, slice.lastSeq)
	}
	return first, last
}

func (o *timeOrder) Due() bool { return o.started && o.open*o.rules.Hop <= o.watermark }

func (o *timeOrder) Resume() {
	if o.started {
		o.phase = filling
	}
}

func (o *timeOrder) Past() *Past       { return &o.past }
func (o *timeOrder) Waiting() *Waiting { return &o.waiting }
