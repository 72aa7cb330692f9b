package fetch

import (
	"bytes"
	"errors"
	"log/slog"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

// listen returns a check that the reader has warned of something.
func (f *filled) listen() (expect func(warning string)) {
	var logged strings.Builder
	f.reader.warnings.log = slog.New(slog.NewTextHandler(&logged, nil))
	return func(warning string) {
		f.Helper()
		f.reader.warnings.mu.Lock()
		defer f.reader.warnings.mu.Unlock()
		if !strings.Contains(logged.String(), warning) {
			f.Errorf("the log does not say %q: %s", warning, &logged)
		}
	}
}

// answerFetches has the broker give its own answer only where answer reports false.
func answerFetches(fake *kfake.Cluster, answer func(*kmsg.FetchRequest, *kmsg.FetchResponse) bool) {
	fake.ControlKey(kmsg.Fetch.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
		fake.KeepControl()
		response := request.ResponseKind().(*kmsg.FetchResponse)
		return response, nil, answer(request.(*kmsg.FetchRequest), response)
	})
}

func (f *filled) only(a answer) []kmsg.FetchResponseTopic {
	return []kmsg.FetchResponseTopic{{Topic: f.topic.Name, TopicID: f.topic.ID, Partitions: []answer{a}}}
}

// outcome reads a feed until it fails, or has come to an offset.
func outcome(t *testing.T, feed *Feed, offset int64) (err error) {
	for ctx, reached := kafkatest.Context(t), false; err == nil && !reached; {
		select {
		case <-feed.Ready():
		case <-ctx.Done():
			t.Fatal("the feed neither went on nor failed")
		}
		err = feed.Take(func(records []*kgo.Record, _ Batch) (int, error) {
			reached = len(records) > 0 && records[len(records)-1].Offset >= offset
			return len(records), nil
		})
	}
	return err
}

func TestRecordsThatTakeLongToReadAreWaitedFor(t *testing.T) {
	cluster := kafkatest.Embedded(t)
	f := fill(t, cluster, 1)
	expectWarning := f.listen()
	answerFetches(cluster.Fake, func(request *kmsg.FetchRequest, response *kmsg.FetchResponse) bool {
		response.Topics = f.only(answer{HighWatermark: 1000, LastStableOffset: 1000, PreferredReadReplica: -1})
		return request.MaxWaitMillis < 5000 && request.Topics[0].Partitions[0].FetchOffset < 100
	})
	f.expectAll(f.follow(0), func() {})
	expectWarning("tiered storage")
}

func TestAFailedReadIsRepeatedAndACorruptOneIsNot(t *testing.T) {
	cluster := kafkatest.Embedded(t)
	f := fill(t, cluster, 1)
	expectWarning := f.listen()
	cluster.Fake.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Fetch}, Err: kerr.UnknownServerError, Count: 4})
	f.expectAll(f.follow(0), func() {})
	expectWarning("UNKNOWN_SERVER_ERROR")

	cluster.Fake.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Fetch}, Err: kerr.CorruptMessage, Count: 3})
	if err := outcome(t, f.follow(0), 0); !errors.Is(err, kerr.CorruptMessage) {
		t.Errorf("the feed gave %v", err)
	}
}

func TestARedirectExpires(t *testing.T) {
	cluster := newCluster(t)
	f, fake := fill(t, cluster, 1), cluster.Fake
	f.reader.redirectLife = time.Nanosecond
	leader := fake.LeaderFor(f.topic.Name, 0)
	follower := (leader + 1) % brokers
	fake.SetFollowers(f.topic.Name, 0, []int32{follower})
	var redirects atomic.Int32
	answerFetches(fake, func(_ *kmsg.FetchRequest, response *kmsg.FetchResponse) bool {
		response.Topics = f.only(answer{PreferredReadReplica: follower})
		return fake.CurrentNode() == leader && redirects.Add(1) > 0
	})
	feed := f.follow(0)
	kafkatest.Eventually(t, "the leader to be asked again", func() bool { return redirects.Load() >= 2 })
	f.expectAll(feed, func() {})
}

func TestARestoreAsksForLessUnderAQuota(t *testing.T) {
	cluster := kafkatest.Embedded(t)
	f := fill(t, cluster, 1)
	expectWarning := f.listen()
	answerFetches(cluster.Fake, func(request *kmsg.FetchRequest, response *kmsg.FetchResponse) bool {
		response.ThrottleMillis = 1
		return request.Topics[0].Partitions[0].PartitionMaxBytes > 100_000
	})
	if next, err := f.reader.Scan(kafkatest.Context(t), topics.Partition{Topic: f.topic}, 0, func(*kgo.Record) {}); err != nil || next == 0 {
		t.Errorf("the scan came to offset %d: %v", next, err)
	}
	expectWarning("quota")
}

func TestAFeedNoticesThatANewLeaderHasLostItsRecords(t *testing.T) {
	cluster := newCluster(t)
	f, fake := fill(t, cluster, 1), cluster.Fake
	check(t, fake.MoveTopicPartition(f.topic.Name, 0, (fake.LeaderFor(f.topic.Name, 0)+1)%brokers))
	fake.ControlKey(kmsg.OffsetForLeaderEpoch.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
		response := request.ResponseKind().(*kmsg.OffsetForLeaderEpochResponse)
		response.Topics = []kmsg.OffsetForLeaderEpochResponseTopic{{Topic: f.topic.Name, Partitions: []kmsg.OffsetForLeaderEpochResponseTopicPartition{{EndOffset: 5}}}}
		return response, nil, true
	})
	err := outcome(t, f.reader.Follow(topics.Partition{Topic: f.topic}, 10, 0, nil), 10)
	if err == nil || !strings.Contains(err.Error(), "lost the offsets from 5 to 9") {
		t.Errorf("the feed gave %v", err)
	}
}

func TestAFetchThatSwellsIsDecodedInParts(t *testing.T) {
	const count, size = 100, 900_000
	cluster, name := kafkatest.Embedded(t), kafkatest.Name("topic")
	cluster.CreateTopic(t, name, 1)
	producer := cluster.Client(t, kgo.ProducerBatchCompression(kgo.ZstdCompression()))
	for range count {
		check(t, producer.ProduceSync(t.Context(), &kgo.Record{Topic: name, Value: bytes.Repeat([]byte(" "), size)}).FirstErr())
	}
	topic, err := topics.Describe(t.Context(), producer, name)
	check(t, err)
	feed, next := openReader(t, cluster, testBudget).Follow(topics.Partition{Topic: topic}, 0, -1, nil), int64(0)
	for ctx := kafkatest.Context(t); next < count; {
		select {
		case <-feed.Ready():
		case <-ctx.Done():
			t.Fatalf("the feed stopped at offset %d", next)
		}
		check(t, feed.Take(func(records []*kgo.Record, _ Batch) (int, error) {
			if len(records)*size > decodedBytes+size || records[0].Offset != next {
				t.Fatalf("%d records came from offset %d, after offset %d", len(records), records[0].Offset, next-1)
			}
			next += int64(len(records))
			return len(records), nil
		}))
	}
}
