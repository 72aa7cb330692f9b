package consumer

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/consumer/internal/txn"
)

const (
	// A partition holds three fetches at most: one in the client, one handed over, one at work.
	// Larger ones give the collector more records to trace, and are no faster.
	fetchBytes = 256 << 10
	// largestBatch bounds what one compressed batch may grow to.
	largestBatch = 128 << 20
	// requestTimeout bounds the short requests of a takeover.
	requestTimeout = time.Minute
)

// transactionalID belongs to a partition and not to an instance, so that a new
// owner ends the last one's transaction at once.
func transactionalID(group string, forwards bool, partition int32) string {
	if forwards {
		return fmt.Sprintf("%s-repartition-%d", group, partition)
	}
	return fmt.Sprintf("%s-match-%d", group, partition)
}

// connection is a partition's own client, with its transactional id.
type connection struct {
	partition partition
	layout    *topics.Layout
	client    *kgo.Client
	writer    *txn.Writer
	// timeout bounds one transaction.
	timeout time.Duration
}

func connectPartition(clients clients, settings *config.Service, layout *topics.Layout, p partition, member membership) (*connection, error) {
	c := &connection{partition: p, layout: layout, timeout: settings.TransactionTimeout}
	id := transactionalID(settings.Group, p.forwards, p.number)
	client, err := clients.open(
		kgo.TransactionalID(id),
		kgo.TransactionTimeout(c.timeout),
		kgo.ConcurrentTransactionsBackoff(txn.Backoff),
		kgo.RetryBackoffFn(retryBackoff),
		kgo.RecordPartitioner(partitioner{layout}),
		kgo.ProducerBatchMaxBytesFn(c.batchLimit),
		kgo.MaxBufferedRecords(1<<30), // a transaction is bounded by its bytes
		kgo.FetchIsolationLevel(kgo.ReadCommitted()),
		kgo.KeepControlRecords(), // a marker has an offset to move past
		kgo.ConsumeResetOffset(kgo.NoResetOffset()),
		kgo.FetchMaxPartitionBytes(fetchBytes),
		kgo.MaxDecompressBatchBytes(largestBatch),
		kgo.WithPools(&fetchedRecords),
		kgo.DisableFetchSessions(), // they save nothing on one partition, and brokers have few
	)
	c.client, c.writer = client, &txn.Writer{
		Client: client, ID: id, Group: settings.Group, Member: member,
		Topic: p.topic.Name, TopicID: p.topic.ID, Partition: p.number,
	}
	return c, err
}

// retryBackoff starts far below the client's 250 ms. A coordinator often says
// "try again" to an offset that follows the last transaction closely.
func retryBackoff(failures int) time.Duration {
	return min(txn.Backoff<<min(failures, 10), 2500*time.Millisecond)
}

// consume begins to fetch. With an epoch, the client reports a truncation that comes before the first record.
func (c *connection) consume(topic string, partition int32, from int64, epoch int32) {
	c.client.AddConsumePartitions(map[string]map[int32]kgo.Offset{topic: {partition: kgo.NewOffset().At(from).WithEpoch(epoch)}})
}

func (c *connection) takeOver(ctx context.Context) (txn.Position, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	if err := c.layout.Verify(ctx, c.client); err != nil {
		return txn.Position{}, err
	}
	if !c.partition.forwards && int(c.partition.number) >= c.partition.topic.Partitions {
		return txn.Position{}, errors.New("the partition is new, and not every broker knows of it yet")
	}
	committed, err := c.writer.Takeover(ctx)
	if errors.Is(err, kerr.InvalidTransactionTimeout) {
		err = &config.Error{Flag: "transaction-timeout", Problem: "the brokers refuse it; give at most their transaction.max.timeout.ms"}
	}
	return committed, err
}

// confirmOwner fails if another instance may have committed since the takeover.
func (c *connection) confirmOwner(ctx context.Context, taken txn.Position) error {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	now, err := c.writer.Committed(ctx)
	if err == nil && now != taken {
		return errors.New("another instance has worked on the partition while it was restored")
	}
	return err
}

func (c *connection) commit(ctx context.Context, records []*kgo.Record, next txn.Position) error {
	ctx, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()
	return c.writer.Commit(ctx, records, next)
}

func (c *connection) spanOf(ctx context.Context, topic string, partition int32) (topics.Span, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	return topics.SpanOf(ctx, c.client, topic, partition)
}

func (c *connection) batchLimit(name string) int32 {
	for _, topic := range c.layout.Written() {
		if topic.Name == name && name != "" { // the client also asks for no topic
			return int32(topic.MaxBatchBytes)
		}
	}
	return fetchBytes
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
