package consumer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/halt"
	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/internal/kafka/connect"
)

const (
	awaitInterval = 250 * time.Millisecond
	checkInterval = 2 * time.Second
	checkTimeout  = 5 * time.Second
	// prepareTimeout leaves room for creating topics on a busy cluster.
	prepareTimeout = time.Minute
	// reminderInterval is how often a lasting trouble is logged again.
	reminderInterval = 30 * time.Second
)

var errStarting = errors.New("starting")

// health holds what is wrong with the cluster, as last seen.
type health struct {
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

// ready returns why the instance is not ready, or nil.
func (s *service) ready() error { return cmp.Or(s.health.get(), s.group.ready()) }

// note records the outcome of a check, and logs it if it is news.
func (s *service) note(trouble error) {
	before := s.health.set(trouble)
	missing := errors.Is(trouble, topics.ErrMissing)
	switch {
	case trouble == nil:
		if before != nil && !errors.Is(before, errStarting) {
			s.log.Info("the brokers and the topics are there")
		}
		s.health.loggedAt = time.Time{}
	case time.Since(s.health.loggedAt) < reminderInterval && missing == errors.Is(before, topics.ErrMissing):
	case missing:
		s.health.loggedAt = time.Now()
		s.log.Warn("waiting for a topic to be created", "cause", trouble)
	default:
		s.health.loggedAt = time.Now()
		s.log.Warn("waiting for the brokers", "cause", trouble)
	}
}

// awaitTopics sets the layout, however long the cluster and the input topic take to appear.
func (s *service) awaitTopics(ctx context.Context, admin *kgo.Client) error {
	for err := errStarting; ; {
		if !errors.Is(err, topics.ErrMissing) {
			err = s.ping(ctx)
		}
		if err == nil || errors.Is(err, topics.ErrMissing) {
			err = s.prepare(ctx, admin)
		}
		if halt.Is(err) || ctx.Err() != nil {
			return cmp.Or(ctx.Err(), err)
		}
		if s.note(err); err == nil {
			return nil
		}
		sleep(ctx, awaitInterval)
	}
}

func (s *service) ping(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, 2*connect.DialTimeout)
	defer cancel()
	return connect.Ping(ctx, s.settings.Kafka)
}

func (s *service) prepare(ctx context.Context, admin *kgo.Client) (err error) {
	ctx, cancel := context.WithTimeout(ctx, prepareTimeout)
	defer cancel()
	if s.layout, err = topics.Prepare(ctx, admin, &s.settings, s.log); err != nil || !s.layout.Repartitioned() {
		return err
	}
	return s.checkForwardedOffsets(ctx, kadm.NewClient(admin))
}

// monitor watches the cluster until ctx ends or the service must stop. Workers
// that are idle or stuck would notice nothing.
func (s *service) monitor(ctx context.Context, admin *kgo.Client) error {
	trimmer := trimmer{service: s, admin: kadm.NewClient(admin)}
	for sleep(ctx, checkInterval) {
		err := s.check(ctx, admin)
		switch {
		case ctx.Err() != nil:
			return nil //nolint:nilerr // stopping is what failed the check
		case halt.Is(err):
			return err
		case err == nil:
			trimmer.trim(ctx)
		case !errors.Is(err, topics.ErrMissing):
			err = cmp.Or(s.ping(ctx), err)
		}
		s.note(err)
	}
	return nil
}

func (s *service) check(ctx context.Context, admin *kgo.Client) error {
	ctx, cancel := context.WithTimeout(ctx, checkTimeout)
	defer cancel()
	if err := s.layout.Verify(ctx, admin); err != nil {
		return err
	}
	ends, err := kadm.NewClient(admin).ListCommittedOffsets(ctx, s.consumed()...)
	s.group.each(func(w *worker) {
		if end, found := ends.Lookup(w.topic.Name, w.partition); found && end.Err == nil {
			w.lag.sawEnd(end.Offset)
		}
	})
	if err != nil {
		return fmt.Errorf("listing the input's offsets: %w", err)
	}
	return nil
}

// consumed names the topics that the group reads.
func (s *service) consumed() []string {
	if s.layout.Repartitioned() {
		return []string{s.layout.Input.Name, s.layout.Repartition.Name}
	}
	return []string{s.layout.Input.Name}
}
