package consumer

import (
	"context"
	"fmt"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/coalesce"
	"github.com/slidematch/slidematch/consumer/internal/fetch"
	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/consumer/internal/txn"
)

// The instance's budgets for buffers grow with its cores, and not with its partitions.
const (
	fetchedBytesPerCore = 8 << 20
	pendingBytesPerCore = 16 << 20
	// An instance has one transaction open for every two cores at most, within these bounds.
	leastWriters, mostWriters = 4, 16
)

func budgetOf(bytesPerCore int) int { return bytesPerCore * max(runtime.GOMAXPROCS(0), 2) }

// A transactional id belongs to a partition and not to an instance, so that a new
// owner ends at once whatever the last one ran under it.

func matchingID(group string, partition int32) string {
	return fmt.Sprintf("%s-match-%d", group, partition)
}

func forwardingID(group string, partition int32) string {
	return fmt.Sprintf("%s-repartition-%d", group, partition)
}

// brokers holds the clients that all partitions of an instance share.
type brokers struct {
	// takeovers sends the requests that begin a session.
	takeovers *kgo.Client
	verified  coalesce.Each[*topics.Layout, struct{}, struct{}]
	group     *txn.Group
	reader    *fetch.Reader
	committer *txn.Committer
	// pending is the size of all transactions that are being filled or committed.
	pending budget
}

// budget is memory that partitions draw on together.
type budget struct {
	used  atomic.Int64
	limit int64
}

func (b *budget) spent() bool { return b.used.Load() >= b.limit }

func (s *service) openBrokers() (b *brokers, err error) {
	b = &brokers{pending: budget{limit: int64(budgetOf(pendingBytesPerCore))}}
	if b.takeovers, err = s.clients.open(kgo.RetryBackoffFn(retryBackoff)); err != nil {
		return nil, err
	}
	if b.reader, err = s.clients.openReader(); err != nil {
		b.takeovers.Close()
		return nil, err
	}
	b.verified.Ask = b.verify
	b.group = txn.NewGroup(s.settings.Group, b.takeovers, s.group.identity)
	b.committer = txn.NewCommitter(txn.Options{
		Group: b.group, Writers: min(max(runtime.GOMAXPROCS(0)/2, leastWriters), mostWriters),
		Interval: s.settings.CommitInterval, Timeout: s.settings.TransactionTimeout,
		Open: func(id string) (*kgo.Client, error) {
			return s.clients.openWriter(id, s.settings.TransactionTimeout, s.monitor.layout.Load())
		},
		Ended: func(took time.Duration, err error) {
			if err != nil {
				s.metrics.Aborts.Inc()
				s.monitor.doubt()
			} else {
				s.metrics.Commit.Observe(took.Seconds())
			}
		},
	})
	return b, nil
}

func (b *brokers) verify(layout *topics.Layout, _ []struct{}) (coalesce.Answers[struct{}, struct{}], error) {
	ctx, cancel := context.WithTimeout(b.takeovers.Context(), requestTimeout)
	defer cancel()
	return coalesce.Same[struct{}](struct{}{}), layout.Verify(ctx, b.takeovers)
}

// close comes after the workers have ended, and with them the committer's clients.
func (b *brokers) close() {
	b.reader.Close()
	b.takeovers.Close()
}
