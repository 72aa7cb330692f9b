package window

import (
	"bytes"
	"sync"
)

// mostPacked is the most edges of a window that is worth packing. A larger one
// gains less, and takes longer to unpack.
const mostPacked = 64

// packed stands in for the stages of a window.
type packed struct {
	checkpoint []byte
	layout     *Layout
	seq        int64
	held       int
}

var packBuffers = sync.Pool{New: func() any { return new([]byte) }}

// Pack shrinks a small window to its checkpoint, a fraction of its size, until
// it is next used. It changes no snapshot and nothing that is saved.
func (w *Window) Pack() {
	if w.line == nil {
		return
	}
	l := w.ready()
	if l.hopDue || l.held() > mostPacked || max(l.policy.Commitments().Len(), l.gate.repeats.Len()) > 2*mostPacked {
		return
	}
	buffer := packBuffers.Get().(*[]byte)
	defer packBuffers.Put(buffer)
	*buffer = l.appendTo((*buffer)[:0])
	w.line, w.packed = nil, packed{checkpoint: bytes.Clone(*buffer), layout: l.rules.layout, seq: l.seq, held: l.held()}
}

func (w *Window) unpack() {
	if w.line == nil {
		w.counts.Census = Census{} // loading counts everyone again
		w.line, w.packed = w.plan.reload(w.id, w.packed.checkpoint, w.packed.layout, &w.counts), packed{}
	}
}
