package fetch

import (
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

func TestAQuietFeedGoesOnAfterItsRecordsWereHandedBack(t *testing.T) {
	t.Parallel()
	cluster, name := kafkatest.Embedded(t), kafkatest.Name("topic")
	cluster.CreateTopic(t, name, 1)
	client := cluster.Client(t, kgo.ManualFlushing())
	for range mostShare / recordOverhead * 2 { // one small batch that is large once it is decoded
		client.Produce(t.Context(), &kgo.Record{Topic: name, Value: []byte("x")}, nil)
	}
	check(t, client.Flush(t.Context()))
	topic, err := topics.Describe(t.Context(), client, name)
	check(t, err)
	reader := openReader(t, cluster, 16<<20)
	feed := reader.Follow(topics.Partition{Topic: topic}, 0, -1, nil)
	await := func(what string, done func(quiet *poller) bool) {
		kafkatest.Eventually(t, what, func() bool {
			reader.mu.Lock()
			defer reader.mu.Unlock()
			return done(&feed.broker.quiet)
		})
	}

	<-feed.Ready()
	check(t, feed.Take(func([]*kgo.Record, Batch) (int, error) {
		await("the quiet poller to take the feed", func(quiet *poller) bool { return feed.poller == quiet })
		return 1, nil
	}))
	handedBack := time.Now()
	await("the quiet poller to pass over the feed", func(quiet *poller) bool { return quiet.askedAt.After(handedBack) })
	<-feed.Ready()
	check(t, feed.Take(func(records []*kgo.Record, _ Batch) (int, error) { return len(records), nil }))

	cluster.Produce(t, &kgo.Record{Topic: name, Value: []byte("y")})
	select {
	case <-feed.Ready():
	case <-time.After(kafkatest.Patience):
		t.Fatal("the next record never came")
	}
}
