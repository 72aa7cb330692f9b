package match

import (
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
	// sizes has the length of each item of More and Tags.
	sizes []int
}

type row struct {
	window     *window.Window
	weight     float64
	time       int64
	timing     window.Timing
	u, v, id   int32 // lengths
	fields     int32
	more, tags int32 // counts
	// place is the row's number in its round.
	place uint16
	op    input.Op
	// ends is set on the row that ends the window's file, and is no edge.
	ends bool
}

var spareBatches = sync.Pool{New: func() any { return new(batch) }}

func newBatch() *batch { return spareBatches.Get().(*batch) }

func (b *batch) release() {
	clear(b.rows)
	b.rows, b.text, b.sizes = b.rows[:0], b.text[:0], b.sizes[:0]
	spareBatches.Put(b)
}

// add copies an edge, or notes the end if e is nil. It returns the bytes of text that it took.
func (b *batch) add(w *window.Window, place int, e *input.Edge, timing window.Timing) int {
	b.rows = append(b.rows, row{})
	r := &b.rows[len(b.rows)-1] // filled in place: a copy would wait for each small store
	r.window, r.place, r.ends = w, uint16(place), e == nil
	if r.ends {
		return 0
	}
	r.weight, r.time, r.timing, r.op = e.W, e.Time, timing, e.Op
	r.u, r.v, r.id, r.more, r.tags = int32(len(e.U)), int32(len(e.V)), int32(len(e.ID)), int32(len(e.More)), int32(len(e.Tags))
	before := len(b.text)
	b.text = append(append(append(b.text, e.U...), e.V...), e.ID...)
	b.text, r.fields = append(b.text, e.Fields...), int32(len(e.Fields))
	b.addList(e.More)
	b.addList(e.Tags)
	return len(b.text) - before
}

func (b *batch) addList(items [][]byte) {
	for _, item := range items {
		b.text, b.sizes = append(b.text, item...), append(b.sizes, len(item))
	}
}

// unpacker reads a batch's edges, which must be asked for in order.
type unpacker struct {
	text  []byte
	sizes []int
	edge  input.Edge
}

func (u *unpacker) next(r *row) *input.Edge {
	e := &u.edge
	e.Op, e.W, e.Time = r.op, r.weight, r.time
	e.U, e.V, e.ID, e.Fields = u.take(int(r.u)), u.take(int(r.v)), u.take(int(r.id)), u.take(int(r.fields))
	e.More, e.Tags = u.takeList(e.More[:0], r.more), u.takeList(e.Tags[:0], r.tags)
	return e
}

func (u *unpacker) take(size int) []byte {
	taken := u.text[:size]
	u.text = u.text[size:]
	return taken
}

func (u *unpacker) takeList(items [][]byte, count int32) [][]byte {
	for range count {
		items, u.sizes = append(items, u.take(u.sizes[0])), u.sizes[1:]
	}
	return items
}
