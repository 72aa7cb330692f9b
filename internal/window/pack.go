package window

import (
	"bytes"
	"sync"
)

// mostPacked is the most edges of a window that is worth packing. A larger one
// gains less, and takes longer to unpack.
const mostPacked = 64

var packBuffers = sync.Pool{New: func() any { return new([]byte) }}

// Pack shrinks a small window to its checkpoint, a fraction of its size, until
// it is next used. It changes no snapshot and nothing that is saved.
func (w *Window) Pack() {
	if w.catchUp(); w.packed != nil || w.Held() > mostPacked || w.seating != nil && len(w.seating.seats) > 2*mostPacked {
		return
	}
	buffer := packBuffers.Get().(*[]byte)
	defer packBuffers.Put(buffer)
	*buffer = w.AppendCheckpoint((*buffer)[:0])
	*w = Window{plan: w.plan, id: w.id, seq: w.seq, held: w.Held(), census: w.census, tally: w.tally, journal: w.journal, packed: bytes.Clone(*buffer)}
}

// ready comes before any use of the state.
func (w *Window) ready() {
	if w.packed != nil {
		w.unpack()
	} else if w.backlog.count > 0 {
		w.catchUp()
	}
}

func (w *Window) unpack() {
	packed := w.packed
	*w = Window{plan: w.plan, id: w.id, tally: w.tally, journal: w.journal}
	w.begin()
	if err := w.load(packed); err != nil {
		panic(err) // the window wrote it itself
	}
}
