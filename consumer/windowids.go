package consumer

import (
	"log/slog"
	"sync"
	"time"

	"github.com/slidematch/slidematch/consumer/internal/metrics"
)

// windowIDs knows the window ids of all an instance's partitions.
type windowIDs struct {
	limit   int
	metrics *metrics.Metrics
	log     *slog.Logger

	mu       sync.Mutex
	held     int
	places   map[string]place
	warnedAt time.Time
}

// place says where a window id was last found, and on how many partitions it is.
type place struct{ partition, count int32 }

func newWindowIDs(limit int, m *metrics.Metrics, log *slog.Logger) *windowIDs {
	return &windowIDs{limit: limit, metrics: m, log: log, places: map[string]place{}}
}

// full reports whether a new window id must be refused. Restored ones never are.
func (ids *windowIDs) full() bool {
	ids.mu.Lock()
	defer ids.mu.Unlock()
	return ids.held >= ids.limit
}

// add returns how many window ids are then held.
func (ids *windowIDs) add(id string, partition int32) int {
	ids.mu.Lock()
	defer ids.mu.Unlock()
	other := ids.places[id]
	ids.places[id] = place{partition: partition, count: other.count + 1}
	ids.held++
	ids.metrics.WindowIDs.Inc()
	if other.count == 0 {
		return ids.held
	}
	ids.metrics.SplitWindowIDs.Inc()
	if time.Since(ids.warnedAt) > time.Minute {
		ids.warnedAt = time.Now()
		ids.log.Warn("a window id is on two partitions, and each matches only its own records; "+
			"have every producer partition by murmur2 (librdkafka: partitioner=murmur2_random), or use --window-id-field",
			"window_id", id, "partitions", []int32{other.partition, partition})
	}
	return ids.held
}

func (ids *windowIDs) remove(id string) {
	ids.mu.Lock()
	defer ids.mu.Unlock()
	if p := ids.places[id]; p.count > 1 {
		p.count--
		ids.places[id] = p
	} else {
		delete(ids.places, id)
	}
	ids.held--
	ids.metrics.WindowIDs.Dec()
}
