package window

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/capacity"
)

// A batch is worked off at either size, so that it stays in the cache itself.
const mostBatched, mostBatchedText = 1 << 15, 1 << 20

// Batch lets interleaved records reach their windows window by window. It holds a record
// back if that is certain to be accepted and to complete no snapshot. A window takes its
// records before anything else is asked of it, so no result and no refusal changes or moves.
// The zero value is an empty batch.
type Batch struct {
	// shelf is nil while the batch is empty.
	*shelf
	// last got the last record. A run of one window's records gains nothing from waiting.
	last *Window
	// expected is how many records it held last time.
	expected int
}

type shelf struct {
	records []batched
	text    []byte
	windows []*Window
	// seen keeps the compiler from dropping the loads of warmNames.
	seen uint64
}

// spareShelves are kept by size, or a thousand quiet partitions would each come to hold the shelf of a busy one.
var spareShelves [bits.UintSize]sync.Pool

func shelfFor(records int) *shelf {
	const usualText = 16
	class := bits.Len(uint(records))
	if s, found := spareShelves[class].Get().(*shelf); found {
		return s
	}
	return &shelf{records: make([]batched, 0, 1<<class), text: make([]byte, 0, usualText<<class)}
}

// batched is a record whose u, v and id lie end to end in the shelf's text.
type batched struct {
	w                float64
	time             int64
	u, v, id, end    uint32
	next             int32
	op               input.Op
	hasTime, stamped bool
}

// backlog is a window's list of records in a batch.
type backlog struct {
	shelf              *shelf
	first, last, count int32
	// clock is what the window's will be after them.
	clock clock
}

// Add is [Window.Add], except that the record may take effect later.
func (b *Batch) Add(w *Window, in *input.Edge, emit Emit) *input.Refusal {
	again := w == b.last
	if b.last = w; again || !w.mayWait(in) {
		return w.Add(in, emit)
	}
	if b.shelf == nil {
		b.shelf = shelfFor(b.expected)
	}
	index, list := int32(len(b.records)), &w.backlog
	if list.count++; list.count == 1 {
		list.shelf, list.first, b.windows = b.shelf, index, append(b.windows, w)
	} else {
		b.records[list.last].next = index
	}
	list.last = index
	u := uint32(len(b.text))
	v := u + uint32(len(in.U))
	id := v + uint32(len(in.V))
	b.text = append(append(append(b.text, in.U...), in.V...), in.ID...)
	b.records = append(b.records, batched{
		w: in.W, time: in.Time, u: u, v: v, id: id, end: uint32(len(b.text)), op: in.Op, hasTime: in.HasTime, stamped: in.Stamped,
	})
	if len(b.records) >= mostBatched || len(b.text) >= mostBatchedText {
		b.Finish()
	}
	return nil
}

// Finish has every window take its records.
func (b *Batch) Finish() {
	if b.last = nil; b.shelf == nil {
		return
	}
	for _, w := range b.windows {
		w.catchUp()
	}
	b.expected = max(len(b.records)-1, b.expected-b.expected/8-1, 0)
	b.records, b.text, b.windows = b.records[:0], b.text[:0], slices.Delete(b.windows, 0, len(b.windows))
	spareShelves[bits.Len(uint(cap(b.records)))-1].Put(b.shelf)
	b.shelf = nil
}

// mayWait moves the backlog's clock if it reports true.
func (w *Window) mayWait(in *input.Edge) bool {
	if w.seq == 0 || w.packed != nil || in.Op == input.Tick || len(in.More)+len(w.plan.tagsOf(in)) > 0 {
		return false
	}
	if w.time == nil {
		return w.Seq()+1 < w.hopEnd && w.plan.admit(in, nil) == nil
	}
	if w.backlog.count == 0 {
		w.backlog.clock = w.time.clock
	}
	after := w.backlog.clock
	if w.plan.admit(in, &after) != nil || after.take(in, w.plan) {
		return false
	}
	w.backlog.clock = after
	return true
}

// catchUp takes the records that a batch has held back.
func (w *Window) catchUp() {
	if w.backlog.count == 0 {
		return
	}
	list := w.backlog
	w.backlog.shelf, w.backlog.count = nil, 0
	w.warmNames(list)
	var in input.Edge
	for index := list.first; list.count > 0; list.count-- {
		r, text := &list.shelf.records[index], list.shelf.text
		in.U, in.V, in.ID = text[r.u:r.v], text[r.v:r.id], text[r.id:r.end]
		in.W, in.Time, in.HasTime, in.Stamped, in.Op = r.w, r.time, r.hasTime, r.stamped, r.op
		w.take(&in, nil)
		index = r.next
	}
}

// warmNames reads the slots of a backlog's names. No load waits for another here, so their cache misses overlap.
func (w *Window) warmNames(list backlog) {
	var seen uint64
	for index, n := list.first, &w.names; list.count > 0 && len(n.slots) > 0; list.count-- {
		r, text := &list.shelf.records[index], list.shelf.text
		seen |= n.slots[n.home(keyOf(capacity.U, text[r.u:r.v]))].key | n.slots[n.home(keyOf(w.plan.secondSide, text[r.v:r.id]))].key
		index = r.next
	}
	list.shelf.seen = seen
}
