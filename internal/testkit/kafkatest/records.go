package kafkatest

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/internal/kafka/connect"
)

// Client returns a client with every permission, closed when the test ends.
func (c *Cluster) Client(tb testing.TB, options ...kgo.Opt) *kgo.Client {
	tb.Helper()
	quick := []kgo.Opt{kgo.MetadataMinAge(50 * time.Millisecond), kgo.AlwaysRetryEOF(), kgo.UnknownTopicRetries(-1)}
	client, err := connect.NewClient(c.Settings, append(quick, options...)...)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(client.Close)
	return client
}

// Admin returns an admin client with every permission, closed when the test ends.
func (c *Cluster) Admin(tb testing.TB) *kadm.Client {
	tb.Helper()
	admin := kadm.NewClient(c.Client(tb))
	admin.SetTimeoutMillis(int32(Patience.Milliseconds()))
	return admin
}

// CreateTopic creates a topic and waits until it can be used. Configs are names and values in turn.
func (c *Cluster) CreateTopic(tb testing.TB, topic string, partitions int32, configs ...string) {
	tb.Helper()
	values := map[string]*string{}
	for pair := range slices.Chunk(configs, 2) {
		values[pair[0]] = &pair[1]
	}
	admin := c.Admin(tb)
	defer admin.Close()
	if _, err := admin.CreateTopic(Context(tb), partitions, -1, values, topic); err != nil {
		tb.Fatalf("creating %s: %v", topic, err)
	}
	endOffsets(tb, admin, topic)
}

// Produce writes records, partitioned by key as the Java client does, and waits for the answer.
func (c *Cluster) Produce(tb testing.TB, records ...*kgo.Record) {
	tb.Helper()
	client := c.Client(tb, kgo.AllowAutoTopicCreation())
	defer client.Close()
	if err := client.ProduceSync(Context(tb), records...).FirstErr(); err != nil {
		tb.Fatalf("producing: %v", err)
	}
}

// Committed returns a topic's committed records up to its present end, by
// partition and offset. It waits for the topic, and for open transactions to end.
func (c *Cluster) Committed(tb testing.TB, topic string) []*kgo.Record {
	tb.Helper()
	return slices.DeleteFunc(c.read(tb, topic, kgo.ReadCommitted()), func(r *kgo.Record) bool { return r.Attrs.IsControl() })
}

// Log returns all that a topic holds: aborted records and transaction markers too.
func (c *Cluster) Log(tb testing.TB, topic string) []*kgo.Record {
	tb.Helper()
	return c.read(tb, topic, kgo.ReadUncommitted())
}

func (c *Cluster) read(tb testing.TB, topic string, level kgo.IsolationLevel) []*kgo.Record {
	tb.Helper()
	client := c.Client(tb, kgo.FetchIsolationLevel(level), kgo.KeepControlRecords(), kgo.FetchMaxWait(100*time.Millisecond))
	defer client.Close()
	ctx, admin := Context(tb), kadm.NewClient(client)
	ends := endOffsets(tb, admin, topic)
	starts, _ := admin.ListStartOffsets(ctx, topic)
	unread := map[int32]int64{}
	ends.Each(func(end kadm.ListedOffset) {
		if start, _ := starts.Lookup(topic, end.Partition); end.Offset > max(start.Offset, 0) {
			unread[end.Partition] = end.Offset
		}
	})
	client.AddConsumeTopics(topic)
	var records []*kgo.Record
	for len(unread) > 0 {
		fetches := client.PollFetches(ctx)
		if ctx.Err() != nil {
			tb.Fatalf("reading %s: these partitions never reached these offsets: %v", topic, unread)
		}
		for record := range fetches.RecordsAll() {
			if record.Offset < unread[record.Partition] {
				records = append(records, record)
			}
			if record.Offset+1 >= unread[record.Partition] {
				delete(unread, record.Partition)
			}
		}
	}
	slices.SortStableFunc(records, func(a, b *kgo.Record) int { return cmp.Compare(a.Partition, b.Partition) })
	return records
}

func endOffsets(tb testing.TB, admin *kadm.Client, topic string) (ends kadm.ListedOffsets) {
	tb.Helper()
	ctx := Context(tb)
	var err error
	if poll(ctx, func() bool {
		ends, err = listEnds(ctx, admin, topic)
		return err == nil
	}) != nil {
		tb.Fatalf("finding the end of %s: %v", topic, err)
	}
	return ends
}

func listEnds(ctx context.Context, admin *kadm.Client, topic string) (kadm.ListedOffsets, error) {
	ends, err := admin.ListEndOffsets(ctx, topic)
	if len(ends[topic]) == 0 {
		return nil, errors.Join(err, kerr.UnknownTopicOrPartition)
	}
	return ends, errors.Join(err, ends.Error())
}
