package consumer

import (
	"context"
	"errors"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer/internal/fetch"
	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/consumer/internal/txn"
)

const (
	// requestTimeout bounds the short requests of a takeover.
	requestTimeout = time.Minute
	// standbyPatience is how long an open transaction may hold a partition's offset before its standby id is fenced too.
	standbyPatience = 500 * time.Millisecond
)

// connection is one session's use of the instance's clients.
type connection struct {
	*brokers
	partition topics.Partition
	layout    *topics.Layout
	// id is the partition's transactional id.
	id string
}

// takeOver fences the partition's last owner, and returns what the group has committed.
func (c *connection) takeOver(ctx context.Context) (txn.Position, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	if _, err := c.verified.Do(ctx, c.layout, struct{}{}); err != nil {
		return txn.Position{}, err
	}
	if c.partition.Topic == c.layout.Keyed() && int(c.partition.Number) >= c.partition.Topic.Partitions {
		return txn.Position{}, errors.New("the partition is new, and not every broker knows of it yet")
	}
	if err := c.committer.Own(ctx, c.id); errors.Is(err, kerr.InvalidTransactionTimeout) {
		return txn.Position{}, &config.Error{Flag: "transaction-timeout", Problem: "the brokers refuse it; give at most their transaction.max.timeout.ms"}
	} else if err != nil {
		return txn.Position{}, err
	}
	defer time.AfterFunc(standbyPatience, func() { c.committer.FenceStandby(ctx, c.id) }).Stop()
	return c.group.Committed(ctx, c.partition)
}

// confirmOwner fails if another instance may have committed since the takeover.
func (c *connection) confirmOwner(ctx context.Context, taken txn.Position) error {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	now, err := c.group.Committed(ctx, c.partition)
	if err == nil && now != taken {
		return errors.New("another instance has worked on the partition while it was restored")
	}
	return err
}

// mark leaves a transaction marker at the end of a record's partition.
func (c *connection) mark(ctx context.Context, record *kgo.Record) error {
	return c.committer.Commit(ctx, &txn.Contribution{Partition: c.partition, ID: c.id, Records: []*kgo.Record{record}, Marker: true})
}

func spanOf(ctx context.Context, reader *fetch.Reader, p topics.Partition) (fetch.Span, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	return reader.SpanOf(ctx, p)
}
