package consumer

import (
	"context"
	"log/slog"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer/internal/fetch"
	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/consumer/internal/txn"
	"github.com/slidematch/slidematch/internal/kafka/connect"
)

// clients opens Kafka clients that report to the instance's metrics and log.
type clients struct {
	kafka config.Kafka
	hook  kgo.Hook
	log   *slog.Logger
}

func (c clients) open(options ...kgo.Opt) (*kgo.Client, error) {
	if c.hook != nil {
		options = append(options, kgo.WithHooks(c.hook))
	}
	return connect.NewClient(c.kafka, append([]kgo.Opt{
		kgo.WithLogger(clientLog{c.log}),
		kgo.DisableClientMetrics(),
		// The default of five seconds is how long a new leader would go unnoticed.
		kgo.MetadataMinAge(250 * time.Millisecond),
	}, options...)...)
}

func (c clients) openReader() (*fetch.Reader, error) {
	return fetch.NewReader(fetch.Options{Open: c.open, Hook: c.hook, Budget: budgetOf(fetchedBytesPerCore), Log: c.log})
}

func (c clients) openWriter(id string, timeout time.Duration, layout *topics.Layout) (*kgo.Client, error) {
	return c.open(
		kgo.TransactionalID(id),
		kgo.TransactionTimeout(timeout),
		kgo.ConcurrentTransactionsBackoff(txn.Backoff),
		kgo.RetryBackoffFn(retryBackoff),
		kgo.MetadataMinAge(50*time.Millisecond), // a refused batch waits for new metadata
		kgo.RecordPartitioner(partitioner{layout}),
		kgo.ProducerBatchMaxBytesFn(func(name string) int32 { return batchLimit(layout, name) }),
		kgo.MaxBufferedRecords(1<<30), // a transaction is bounded by its bytes
	)
}

func batchLimit(layout *topics.Layout, name string) int32 {
	const anyLimit = 256 << 10
	for _, topic := range layout.Written() {
		if topic.Name == name && name != "" { // the client also asks for no topic
			if name == layout.State.Name {
				return int32(min(topic.MaxBatchBytes, largestStateBatch))
			}
			return int32(topic.MaxBatchBytes)
		}
	}
	return anyLimit
}

// retryBackoff starts far below the client's 250 ms. A coordinator often says
// "try again" to an offset that follows the last transaction closely.
func retryBackoff(failures int) time.Duration {
	return min(txn.Backoff<<min(failures, 10), 2500*time.Millisecond)
}

// partitioner leaves a state or repartition record in the partition that it
// names, and places the others by key, as the Java client does.
type partitioner struct{ layout *topics.Layout }

func (p partitioner) ForTopic(topic string) kgo.TopicPartitioner {
	if topic == p.layout.State.Name || topic == p.layout.Repartition.Name {
		return kgo.ManualPartitioner().ForTopic(topic)
	}
	return kgo.StickyKeyPartitioner(nil).ForTopic(topic)
}

// clientLog passes franz-go's account of its retries on, as debug lines.
type clientLog struct{ log *slog.Logger }

func (c clientLog) Level() kgo.LogLevel {
	if c.log.Enabled(context.Background(), slog.LevelDebug) {
		return kgo.LogLevelInfo
	}
	return kgo.LogLevelNone
}

func (c clientLog) Log(_ kgo.LogLevel, message string, pairs ...any) {
	c.log.Debug("franz-go: "+message, pairs...)
}
