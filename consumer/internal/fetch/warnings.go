package fetch

import (
	"log/slog"
	"sync"
	"time"
)

const (
	throttledWarning = "the brokers throttle this instance's fetches, so restores and input are slow; raise the consumer_byte_rate quota of its user or client id"
	slowReadWarning  = "a partition has records that its broker does not send in time, as tiered storage may; waiting longer for them"
	failedWarning    = "a broker failed to read a partition; trying again"
)

// warnings logs each kind of trouble at most once a minute.
type warnings struct {
	log *slog.Logger

	mu       sync.Mutex
	loggedAt map[string]time.Time
}

func (w *warnings) warn(message string, details ...any) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.log != nil && time.Since(w.loggedAt[message]) >= time.Minute {
		w.loggedAt[message] = time.Now()
		w.log.Warn(message, details...)
	}
}
