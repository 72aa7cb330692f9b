package consumer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"strings"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer/internal/clock"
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
	// coordinatorPatience is how long a new cluster may take to create its own topics.
	coordinatorPatience = 3 * time.Second
)

// monitor looks at the brokers and the topics. Workers that are idle or stuck would notice nothing.
type monitor struct {
	settings *config.Service
	admin    *kgo.Client
	group    *group
	health   *health
	log      *slog.Logger
	warned   warnings
	// partitions shows how many the group has to own.
	partitions prometheus.Gauge

	// prepared is called once the topics are there. After an error, they are prepared again.
	prepared func(context.Context, *topics.Layout) error

	// layout is set by awaitTopics, and replaced when a topic changes.
	layout  atomic.Pointer[topics.Layout]
	doubted atomic.Bool
}

// awaitTopics sets the layout, however long the cluster and the input topic take to appear.
func (m *monitor) awaitTopics(ctx context.Context) error {
	for err := errStarting; ; {
		if !errors.Is(err, topics.ErrMissing) {
			err = m.ping(ctx)
		}
		if err == nil || errors.Is(err, topics.ErrMissing) {
			err = m.prepare(ctx)
		}
		if halt.Is(err) || ctx.Err() != nil {
			return cmp.Or(ctx.Err(), err)
		}
		m.health.note(m.explain(err))
		if err == nil {
			return nil
		}
		clock.Sleep(ctx, awaitInterval)
	}
}

func (m *monitor) ping(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, 2*connect.DialTimeout)
	defer cancel()
	return connect.Ping(ctx, m.settings.Kafka)
}

// explain also knows brokers that take a connection, and then say nothing.
func (m *monitor) explain(err error) error {
	if _, refused := errors.AsType[*net.OpError](err); refused || !errors.Is(err, context.DeadlineExceeded) {
		return connect.Explain(err)
	}
	return fmt.Errorf("the brokers at %s do not answer in time: one may be frozen or overloaded, or the network may be dropping its packets (%w)",
		strings.Join(connect.Addresses(m.settings.Kafka), ","), err)
}

func (m *monitor) preparer() *topics.Preparer {
	return &topics.Preparer{Client: m.admin, Settings: m.settings, Log: m.log}
}

func (m *monitor) prepare(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, prepareTimeout)
	defer cancel()
	if err := m.awaitCoordinators(ctx); err != nil {
		return err
	}
	layout, err := m.preparer().Prepare(ctx)
	if err != nil {
		return err
	}
	m.layout.Store(layout)
	return m.prepared(ctx, layout)
}

// awaitCoordinators asks by itself, since the client would try again in silence.
// Other refusals are left to the requests that can say more.
func (m *monitor) awaitCoordinators(ctx context.Context) error {
	for began := time.Now(); ; {
		missing := ""
		for kind, key := range []string{m.settings.Group, matchingID(m.settings.Group, 0)} {
			request := kmsg.NewPtrFindCoordinatorRequest()
			request.CoordinatorType, request.CoordinatorKey = int8(kind), key
			if response, _ := request.RequestWith(ctx, m.admin); response != nil && response.ErrorCode == kerr.CoordinatorNotAvailable.Code {
				missing = [...]string{"group", "transaction"}[kind]
			}
		}
		if missing == "" {
			return nil
		}
		if time.Since(began) > coordinatorPatience || !clock.Sleep(ctx, awaitInterval/5) {
			return fmt.Errorf("finding the %s coordinator: %w", missing, kerr.CoordinatorNotAvailable)
		}
	}
}

// doubt has the next check read the topics' limits again. A changed one may be why a transaction failed.
func (m *monitor) doubt() { m.doubted.Store(true) }

// watch goes on until ctx ends or the service must stop. Upkeep follows each check that passes.
func (m *monitor) watch(ctx context.Context, upkeep func(context.Context)) error {
	go watchWriters(ctx, kadm.NewClient(m.admin), m.settings.Group, m.layout.Load().Output.Name, m.log)
	for clock.Sleep(ctx, checkInterval) {
		err := m.check(ctx)
		switch {
		case ctx.Err() != nil:
			return nil //nolint:nilerr // stopping is what failed the check
		case halt.Is(err):
			return err
		case err == nil:
			upkeep(ctx)
		case !errors.Is(err, topics.ErrMissing):
			if m.health.get() == nil { // frozen brokers keep the ping waiting too
				_ = m.health.set(m.explain(err))
			}
			err = cmp.Or(m.ping(ctx), err)
		}
		m.health.note(m.explain(err))
	}
	return nil
}

func (m *monitor) check(ctx context.Context) error {
	checking, cancel := context.WithTimeout(ctx, checkTimeout)
	defer cancel()
	layout := m.layout.Load()
	err := layout.Verify(checking, m.admin)
	if err == nil {
		err = layout.VerifyOutputs(checking, m.admin)
	}
	if errors.Is(err, topics.ErrOutdated) {
		m.log.Warn("setting the topics up again", "cause", err)
		return m.refresh(ctx)
	} else if err != nil {
		return err
	}
	if err := m.checkLag(checking, layout); err != nil {
		return fmt.Errorf("listing the input's offsets: %w", err)
	}
	if m.doubted.Swap(false) {
		return m.refresh(ctx)
	}
	return nil
}

func (m *monitor) checkLag(ctx context.Context, layout *topics.Layout) error {
	admin := kadm.NewClient(m.admin)
	ends, endsErr := admin.ListEndOffsets(ctx, layout.Consumed()...)
	stables, err := admin.ListCommittedOffsets(ctx, layout.Consumed()...)
	if endsErr == nil {
		count := 0
		ends.Each(func(kadm.ListedOffset) { count++ })
		m.partitions.Set(float64(count))
	}
	m.group.each(func(w *worker) {
		// An offset that is not known is at most 0, which still moves the time stalled.
		end, _ := ends.Lookup(w.partition.Topic.Name, w.partition.Number)
		stable, known := stables.Lookup(w.partition.Topic.Name, w.partition.Number)
		blocked := w.status.lag.sawStable(stable.Offset, known && stable.Err == nil && stable.Offset < end.Offset)
		if blocked > m.settings.TransactionTimeout && m.warned.due("open transaction", time.Now()) {
			w.log.Warn("the partition waits for an open transaction; "+hangingAdvice, "start_offset", stable.Offset)
		}
	})
	return cmp.Or(endsErr, err)
}

func (m *monitor) refresh(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, prepareTimeout)
	defer cancel()
	layout, err := m.preparer().Refresh(ctx, m.layout.Load())
	if err == nil {
		m.layout.Store(layout)
	}
	return err
}
