package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const (
	// leastHeadroom is how much garbage a small heap may gather between collections.
	leastHeadroom = 32 << 20
	// It may gather twice that while they come sooner than this, and take a tenth of the time.
	hurriedCollection = 500 * time.Millisecond
)

// paceCollector replaces Go's rule that a heap may double, unless GOGC is set.
// Windows hold few pointers, so a large heap is cheap to collect and may grow
// by only half; a small one would be collected for every fetch.
func paceCollector() {
	if os.Getenv("GOGC") == "" {
		paceAfter(time.Time{})
	}
}

func paceAfter(last time.Time) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(growthPercent(live[0].Value.Uint64(), time.Since(last)))
	// The cleanup of an unreachable object runs after the next collection.
	runtime.AddCleanup(new(*byte), paceAfter, time.Now())
}

func growthPercent(liveBytes uint64, sinceLast time.Duration) int {
	const smallestHeap = 4 << 20 // the runtime's own floor
	headroom := uint64(leastHeadroom)
	if sinceLast < hurriedCollection {
		headroom *= 2
	}
	return int(max(50, 100*headroom/max(liveBytes, smallestHeap)))
}
