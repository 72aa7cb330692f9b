package consumer

import (
	"log/slog"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
)

// longSolve is when a solve is first logged. It is logged again each time that its length has doubled.
const longSolve = 5 * time.Second

// solveWatch shows a solve while it lasts, which its worker cannot do.
type solveWatch struct {
	gauge prometheus.Gauge
	log   *slog.Logger

	mu       sync.Mutex
	windowID string
	// began is zero between solves.
	began    time.Time
	logAfter time.Duration
}

func (w *solveWatch) begin(windowID string, now time.Time) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.windowID, w.began, w.logAfter = windowID, now, longSolve
}

func (w *solveWatch) end() { w.begin("", time.Time{}) }

func (w *solveWatch) look() {
	w.mu.Lock()
	defer w.mu.Unlock()
	var lasted time.Duration
	if !w.began.IsZero() {
		lasted = time.Since(w.began).Truncate(time.Second)
	}
	w.gauge.Set(lasted.Seconds())
	if lasted > 0 && lasted >= w.logAfter {
		w.logAfter = 2 * lasted
		w.log.Warn("a snapshot takes long, and the partition's other window ids wait for it; see docs/performance.md for what makes one slow",
			"window_id", w.windowID, "so_far", lasted)
	}
}
