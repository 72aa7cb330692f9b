package match

import (
	"slices"
	"sync"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window"
)

// round is a stretch of the file, with a batch for each worker that has a row in it.
type round struct {
	batches     []*batch
	rows, bytes int
}

// batch holds copies of edges, with their timings. Their texts lie end to end, in the order U, V, ID, Fields, More, Tags.
type batch struct {
	rows []row
	text []byte
	// windows has one for each row that switches to it.
	windows []*window.Window
	// sizes has the lengths of an edge's labels: those of ID and Fields, and for More and Tags a count and the length of each item.
	sizes []int
}

// row has no pointers, which would cost a write barrier each.
type row struct {
	weight float64
	time   int64
	timing window.Timing
	u, v   int32 // lengths
	// place is the row's number in its round.
	place uint16
	op    input.Op
	// ends is set on the row that ends the window's file, and is no edge.
	ends, switches, labelled bool
}

var spareBatches = sync.Pool{New: func() any { return new(batch) }}

func newBatch() *batch { return spareBatches.Get().(*batch) }

func (b *batch) release() {
	clear(b.windows)
	b.rows, b.text, b.windows, b.sizes = b.rows[:0], b.text[:0], b.windows[:0], b.sizes[:0]
	spareBatches.Put(b)
}

// add copies an edge, or notes the end if e is nil. It returns the bytes of text that it took.
func (b *batch) add(w *window.Window, place int, e *input.Edge, timing window.Timing) int {
	if len(b.rows) == cap(b.rows) {
		b.rows = slices.Grow(b.rows, min(max(8*len(b.rows), 64), roundRows)-len(b.rows))
	}
	b.rows = b.rows[:len(b.rows)+1]
	r := &b.rows[len(b.rows)-1] // filled in place: a copy would wait for each small store
	r.place, r.ends, r.switches = uint16(place), e == nil, len(b.windows) == 0 || b.windows[len(b.windows)-1] != w
	if r.switches {
		b.windows = append(b.windows, w)
	}
	if r.ends {
		return 0
	}
	before := len(b.text)
	r.weight, r.time, r.timing, r.op = e.W, e.Time, timing, e.Op
	r.u, r.v, r.labelled = int32(len(e.U)), int32(len(e.V)), len(e.ID)+len(e.Fields)+len(e.More)+len(e.Tags) > 0
	b.text = append(b.text, e.U...)
	b.text = append(b.text, e.V...)
	if r.labelled {
		b.addText(e.ID)
		b.addText(e.Fields)
		b.addList(e.More)
		b.addList(e.Tags)
	}
	return len(b.text) - before
}

func (b *batch) addText(text []byte) {
	b.text = append(b.text, text...)
	b.sizes = append(b.sizes, len(text))
}

func (b *batch) addList(items [][]byte) {
	b.sizes = append(b.sizes, len(items))
	for _, item := range items {
		b.addText(item)
	}
}

// unpacker reads a batch's rows, which must be asked for in order.
type unpacker struct {
	batch *batch
	// These count what it has taken.
	windows, text, sizes int
	edge                 input.Edge
	labelled             bool
}

func (u *unpacker) window(r *row) *window.Window {
	if r.switches {
		u.windows++
	}
	return u.batch.windows[u.windows-1]
}

func (u *unpacker) next(r *row) *input.Edge {
	e := &u.edge
	e.Op, e.W, e.Time = r.op, r.weight, r.time
	e.U, e.V = u.take(int(r.u)), u.take(int(r.v))
	switch {
	case r.labelled:
		e.ID, e.Fields = u.take(u.size()), u.take(u.size())
		e.More, e.Tags = u.takeList(e.More[:0]), u.takeList(e.Tags[:0])
	case u.labelled:
		e.ID, e.Fields, e.More, e.Tags = nil, nil, e.More[:0], e.Tags[:0]
	}
	u.labelled = r.labelled
	return e
}

// appendIDs looks ahead at the next rows, as far as they are for the same window.
func (u *unpacker) appendIDs(ids [][]byte, rows []row) [][]byte {
	ahead := unpacker{batch: u.batch, text: u.text, sizes: u.sizes}
	for i := 0; i < len(rows) && !rows[i].ends && (i == 0 || !rows[i].switches); i++ {
		ids = append(ids, ahead.next(&rows[i]).ID)
	}
	return ids
}

func (u *unpacker) size() int {
	u.sizes++
	return u.batch.sizes[u.sizes-1]
}

func (u *unpacker) take(size int) []byte {
	u.text += size
	return u.batch.text[u.text-size : u.text]
}

func (u *unpacker) takeList(items [][]byte) [][]byte {
	for range u.size() {
		items = append(items, u.take(u.size()))
	}
	return items
}
