package view

import (
	"slices"
	"time"
)

const (
	// shownFor is how long a page may take to pause on a snapshot that it was sent.
	shownFor = 10 * time.Second
	// pausedFor outlasts the sleep of a tab that is out of sight.
	pausedFor                    = time.Hour
	mostFrames, mostPausedFrames = 64, 8
	// frameShare is the part of the budget that frames may take beside it.
	frameShare = 4
)

// frame is one snapshot of a window id, as a page shows it.
type frame struct {
	detail   detail
	matching *matching
	used     time.Time
	// state is nil until a page pauses on the frame. It then gives the window id's state as of that moment.
	state func() *reading
}

// frames keeps the snapshots that pages show, so that a paused one can still ask about its own. The least recently used is first.
type frames []*frame

// find returns a frame and marks it as used, or nil.
func (f *frames) find(id string, revision int64) *frame {
	i := slices.IndexFunc(*f, func(one *frame) bool { return one.detail.Revision == revision && one.detail.Snapshot.WindowID == id })
	if i < 0 {
		return nil
	}
	found := (*f)[i]
	found.used, *f = time.Now(), append(slices.Delete(*f, i, i+1), found)
	return found
}

// trim keeps the paused frames before the others, and the newest of each kind whatever its size.
func (f *frames) trim(budget int) {
	var dropped []*frame
	bytes := 0
	for _, paused := range []bool{true, false} {
		life, most, count := shownFor, mostFrames, 0
		if paused {
			life, most = pausedFor, mostPausedFrames
		}
		for _, one := range slices.Backward(*f) {
			if (one.state != nil) != paused {
				continue
			}
			if one.matching != nil {
				bytes += one.matching.bytes
			}
			if count++; time.Since(one.used) > life || count > most || count > 1 && bytes > budget/frameShare {
				dropped = append(dropped, one)
			}
		}
	}
	*f = slices.DeleteFunc(*f, func(one *frame) bool { return slices.Contains(dropped, one) })
}
