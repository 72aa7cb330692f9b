//go:build unix

package main

import (
	"runtime"
)

// hops compares the cost of a snapshot at two hops, and counts the memory.
func (b *bench) hops() error {
	heading("workload", "faster at hop 1/1000", "bytes for each edge held", "for each edge of the window")
	for _, w := range b.workloads {
		at := func(hop int64) trial {
			return onCPU(func() {
				m := newMatcher("auto", w, hop)
				slide(m, w, hop, func() { m.Match() })
			})
		}
		fine := w.window / 1000
		seconds, err := b.medians(min(b.runs, 3), at(w.hop()), at(fine))
		if err != nil {
			return err
		}
		bytes, held := memory(w)
		row(w.name, times(float64(w.hop()/fine)*seconds[0]/seconds[1]), figure(bytes/held), figure(bytes/float64(w.window)))
	}
	return nil
}

// memory returns the live bytes of auto at the end of a stream, and the edges that it then holds.
func memory(w *workload) (bytes, held float64) {
	before := liveHeap()
	m := newMatcher("auto", w, w.hop())
	slide(m, w, w.hop(), func() {})
	held = float64(m.Match().Held)
	bytes = liveHeap() - before
	runtime.KeepAlive(m)
	return bytes, held
}

func (b *bench) scale() error {
	heading("window and vertices", "cost for each edge, against a tenth of both")
	for _, c := range []struct {
		name     string
		vertices int
		draw     weights
	}{
		{"1,000,000 over 200,000, uniform", 200_000, uniform}, {"1,000,000 over 200,000, skewed", 200_000, skewed},
		{"1,000,000 over 200,000, product", 200_000, product}, {"1,000,000 over 20,000, uniform", 20_000, uniform},
	} {
		large, small := generate("", 1_000_000, c.vertices, 2_000_000, c.draw), generate("", 100_000, c.vertices/10, 200_000, c.draw)
		seconds, err := b.medians(b.runs, algorithmOn("auto", large).timed(), algorithmOn("auto", small).timed())
		if err != nil {
			return err
		}
		row(c.name, times(seconds[0]/10/seconds[1]))
	}
	return nil
}
