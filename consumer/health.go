package consumer

import (
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/slidematch/slidematch/consumer/internal/topics"
)

// reminderInterval is how often a lasting trouble is logged again.
const reminderInterval = 30 * time.Second

var errStarting = errors.New("starting")

// health holds what is wrong with the cluster, as last seen.
type health struct {
	log *slog.Logger

	mu       sync.Mutex
	trouble  error
	loggedAt time.Time // belongs to the goroutine that checks
}

func (h *health) set(trouble error) (before error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	before, h.trouble = h.trouble, trouble
	return before
}

func (h *health) get() error {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.trouble
}

// note records the outcome of a check, and logs it if it is news.
func (h *health) note(trouble error) {
	before := h.set(trouble)
	missing := errors.Is(trouble, topics.ErrMissing)
	switch {
	case trouble == nil:
		if before != nil && !errors.Is(before, errStarting) {
			h.log.Info("the brokers and the topics are available")
		}
		h.loggedAt = time.Time{}
	case time.Since(h.loggedAt) < reminderInterval && missing == errors.Is(before, topics.ErrMissing):
	case missing:
		h.loggedAt = time.Now()
		h.log.Warn("waiting for a topic to be created", "cause", trouble)
	default:
		h.loggedAt = time.Now()
		h.log.Warn("waiting for the brokers", "cause", trouble)
	}
}
