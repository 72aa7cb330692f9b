package consumer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/config"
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
)

// monitor looks at the brokers and the topics. Workers that are idle or stuck would notice nothing.
type monitor struct {
	settings *config.Service
	admin    *kgo.Client
	group    *group
	health   *health
	log      *slog.Logger
}

// awaitTopics returns the layout, however long the cluster and the input topic take to appear.
func (m *monitor) awaitTopics(ctx context.Context) (*topics.Layout, error) {
	var layout *topics.Layout
	for err := errStarting; ; {
		if !errors.Is(err, topics.ErrMissing) {
			err = m.ping(ctx)
		}
		if err == nil || errors.Is(err, topics.ErrMissing) {
			layout, err = m.prepare(ctx)
		}
		if halt.Is(err) || ctx.Err() != nil {
			return nil, cmp.Or(ctx.Err(), err)
		}
		if m.health.note(err); err == nil {
			return layout, nil
		}
		sleep(ctx, awaitInterval)
	}
}

func (m *monitor) ping(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, 2*connect.DialTimeout)
	defer cancel()
	return connect.Ping(ctx, m.settings.Kafka)
}

func (m *monitor) prepare(ctx context.Context) (*topics.Layout, error) {
	ctx, cancel := context.WithTimeout(ctx, prepareTimeout)
	defer cancel()
	layout, err := topics.Prepare(ctx, m.admin, m.settings, m.log)
	if err != nil || !layout.Repartitioned() {
		return layout, err
	}
	return layout, checkForwardedOffsets(ctx, kadm.NewClient(m.admin), m.settings.Group, layout)
}

// watch goes on until ctx ends or the service must stop.
func (m *monitor) watch(ctx context.Context, layout *topics.Layout) error {
	trimmer := trimmer{topic: layout.Repartition, group: m.group, admin: kadm.NewClient(m.admin), log: m.log}
	for sleep(ctx, checkInterval) {
		err := m.check(ctx, layout)
		switch {
		case ctx.Err() != nil:
			return nil //nolint:nilerr // stopping is what failed the check
		case halt.Is(err):
			return err
		case err == nil:
			trimmer.trim(ctx)
		case !errors.Is(err, topics.ErrMissing):
			err = cmp.Or(m.ping(ctx), err)
		}
		m.health.note(err)
	}
	return nil
}

func (m *monitor) check(ctx context.Context, layout *topics.Layout) error {
	ctx, cancel := context.WithTimeout(ctx, checkTimeout)
	defer cancel()
	if err := layout.Verify(ctx, m.admin); err != nil {
		return err
	}
	ends, err := kadm.NewClient(m.admin).ListCommittedOffsets(ctx, layout.Consumed()...)
	m.group.each(func(w *worker) {
		if end, found := ends.Lookup(w.partition.topic.Name, w.partition.number); found && end.Err == nil {
			w.status.lag.sawEnd(end.Offset)
		}
	})
	if err != nil {
		return fmt.Errorf("listing the input's offsets: %w", err)
	}
	return nil
}
