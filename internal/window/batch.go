package window

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/market"
	"github.com/slidematch/slidematch/internal/window/order"
)

// A batch is worked off at either size, so that it stays in the cache itself.
const mostBatched, mostBatchedText = 1 << 15, 1 << 20

// Batch lets interleaved records reach their windows window by window. It holds an admitted
// record back unless that may make a hop due. A window takes its
// records before anything else is asked of it, so no result and no refusal changes or moves.
// The zero value is an empty batch.
type Batch struct {
	// shelf is nil while the batch is empty.
	*shelf
	// last got the last record. A run of one window's records gains nothing from waiting, unless its ids are cold.
	last *Window
	// expected is how many records it held last time.
	expected int
}

type shelf struct {
	records []batched
	text    []byte
	windows []*Window
	// record is the one being fed.
	record input.Edge
	// ids is a buffer.
	ids [][]byte
	// seen keeps the compiler from dropping the loads of a prefetch.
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
	w             float64
	time, at      int64
	u, v, id, end uint32
	next          int32
	op            input.Op
	dating        order.Dating
	stamped       bool
}

// backlog is a window's list of records in a batch.
type backlog struct {
	shelf              *shelf
	first, last, count int32
}

// Offer is [Window.Offer], except that the record may take effect later.
func (b *Batch) Offer(w *Window, in *input.Edge) *input.Refusal {
	again := w == b.last
	b.last = w
	timing, refusal := w.Gate().Admit(in)
	switch {
	case refusal != nil:
	case again && !w.IDsAreCold() || timing.Advances || timing.Dating == order.Unplaced || timing.Dating.Void() || in.Op == input.Tick || in.Ahead != 0 || len(in.Spared) > 0 ||
		len(in.More) > 0 || len(in.Tags) > 0 && w.plan.market.Tags || w.plan.market.Rule != nil || !w.spendRoom():
		w.backlog.deliver(w)
		refusal = w.Take(in, timing)
	default:
		b.holdBack(w, in, timing)
	}
	return refusal
}

func (b *Batch) holdBack(w *Window, in *input.Edge, timing Timing) {
	if b.shelf == nil {
		b.shelf = shelfFor(b.expected)
	}
	index, list := int32(len(b.records)), &w.backlog
	list.count++
	if list.count == 1 {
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
		w: in.W, time: in.Time, at: timing.At, u: u, v: v, id: id, end: uint32(len(b.text)), op: in.Op, dating: timing.Dating, stamped: in.Stamped,
	})
	if len(b.records) >= mostBatched || len(b.text) >= mostBatchedText {
		b.Finish()
	}
}

// Finish has every window take its records.
func (b *Batch) Finish() {
	b.last = nil
	if b.shelf == nil {
		return
	}
	for _, w := range b.windows {
		w.backlog.deliver(w)
	}
	b.expected = max(len(b.records)-1, b.expected-b.expected/8-1, 0)
	b.records, b.text, b.windows = b.records[:0], b.text[:0], slices.Delete(b.windows, 0, len(b.windows))
	spareShelves[bits.Len(uint(cap(b.records)))-1].Put(b.shelf)
	b.shelf = nil
}

// deliver has a window take the records that a batch has held back.
func (b *backlog) deliver(w *Window) {
	if b.count > 0 {
		list := *b
		*b = backlog{}
		list.prefetch(w.line.market)
		list.feed(w)
	}
}

// prefetch looks at all the names first. No load waits for another here, so their cache misses overlap.
func (b backlog) prefetch(m market.Market) {
	var seen uint64
	for index, text := b.first, b.shelf.text; b.count > 0; b.count-- {
		r := &b.shelf.records[index]
		seen |= m.Prefetch(text[r.u:r.v], text[r.v:r.id])
		index = r.next
	}
	b.shelf.seen = seen
}

func (b backlog) prefetchIDs(w *Window, index int32) {
	s := b.shelf
	s.ids = s.ids[:0]
	for range min(b.count, PrefetchedIDs) {
		r := &s.records[index]
		s.ids, index = append(s.ids, s.text[r.id:r.end]), r.next
	}
	w.PrefetchIDs(s.ids)
}

func (b backlog) feed(w *Window) {
	in, all := &b.shelf.record, b.count
	for index, text := b.first, b.shelf.text; b.count > 0; b.count-- {
		if (all-b.count)%PrefetchedIDs == 0 && w.IDsAreCold() {
			b.prefetchIDs(w, index)
		}
		r := &b.shelf.records[index]
		in.U, in.V, in.ID = text[r.u:r.v], text[r.v:r.id], text[r.id:r.end]
		in.W, in.Time, in.Stamped, in.Op = r.w, r.time, r.stamped, r.op
		_ = w.take(in, Timing{At: r.at, Dating: r.dating}) // it refuses only tickets, and none is held back
		index = r.next
	}
}
