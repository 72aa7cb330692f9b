package demo

import (
	"context"
	"sync"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/producer"
)

// tally counts the edges that were sent, and those that snapshots have covered.
type tally struct {
	mu sync.Mutex
	// Both are by window id.
	sent, covered map[string]int64
	moved         chan struct{}
}

func newTally() *tally {
	return &tally{sent: map[string]int64{}, covered: map[string]int64{}, moved: make(chan struct{}, 1)}
}

func (t *tally) send(records []producer.Record) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for i := range records {
		t.sent[records[i].WindowID]++
	}
}

func (t *tally) cover(snapshot *event.Snapshot) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.covered[snapshot.WindowID] = snapshot.Last
	select {
	case t.moved <- struct{}{}:
	default:
	}
}

func (t *tally) uncovered() (edges int64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for id, sent := range t.sent {
		edges += max(0, sent-t.covered[id])
	}
	return edges
}

// await returns once at most that many edges are in no snapshot yet. It has one caller at a time.
func (t *tally) await(ctx context.Context, edges int64) error {
	for t.uncovered() > edges {
		select {
		case <-t.moved:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}
