package fetch

import (
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/internal/kafka/connect"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

const testBudget = 64 << 10

// filled is a topic with committed and aborted records, many times the budget.
type filled struct {
	*testing.T
	reader *Reader
	topic  topics.Topic
	// want has each partition's committed offsets, as franz-go's own consumer reads them.
	want map[int32][]int64
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func fill(t *testing.T, cluster *kafkatest.Cluster, partitions int32) *filled {
	name, random := kafkatest.Name("topic"), rand.New(rand.NewPCG(1, 2))
	cluster.CreateTopic(t, name, partitions)
	producer := cluster.Client(t, kgo.TransactionalID(name), kgo.RecordPartitioner(kgo.ManualPartitioner()), kgo.ProducerBatchCompression(kgo.NoCompression()))
	for round := range 13 {
		var records []*kgo.Record
		for p := range partitions {
			for range 1 + random.IntN(40) {
				records = append(records, &kgo.Record{Topic: name, Partition: p, Value: make([]byte, 1000)})
			}
		}
		check(t, producer.BeginTransaction())
		check(t, producer.ProduceSync(t.Context(), records...).FirstErr())
		check(t, producer.EndTransaction(t.Context(), round%3 != 1))
	}
	f := &filled{T: t, want: map[int32][]int64{}}
	for _, record := range cluster.Committed(t, name) {
		f.want[record.Partition] = append(f.want[record.Partition], record.Offset)
	}
	var err error
	f.topic, err = topics.Describe(t.Context(), producer, name)
	check(t, err)
	f.reader = openReader(t, cluster, testBudget)
	return f
}

func openReader(t *testing.T, cluster *kafkatest.Cluster, budget int) *Reader {
	reader, err := NewReader(Options{Budget: budget, Open: func(options ...kgo.Opt) (*kgo.Client, error) {
		return connect.NewClient(cluster.Settings, options...)
	}})
	check(t, err)
	t.Cleanup(reader.Close)
	return reader
}

func (f *filled) follow(partition int32) *Feed {
	return f.reader.Follow(topics.Partition{Topic: f.topic, Number: partition}, 0, -1, nil)
}

// expectAll reads a feed in pieces of random length, and calls between after each.
func (f *filled) expectAll(feed *Feed, between func()) {
	number, ctx := feed.partition.Number, kafkatest.Context(f)
	random, want := rand.New(rand.NewPCG(3, uint64(number))), f.want[number]
	var got []int64
	for len(got) < len(want) && ctx.Err() == nil {
		select {
		case <-feed.Ready():
		case <-ctx.Done():
		}
		err := feed.Take(func(records []*kgo.Record, _ Batch) (int, error) {
			records = records[:min(len(records), random.IntN(30))]
			for _, record := range records {
				if !record.Attrs.IsControl() {
					got = append(got, record.Offset)
				}
			}
			return len(records), nil
		})
		if between(); err != nil {
			f.Error(err)
			return
		}
	}
	if !slices.Equal(got, want) {
		f.Errorf("partition %d gave the offsets %v, want %v", number, got, want)
	}
	feed.Close()
}

func (f *filled) held() int {
	f.reader.mu.Lock()
	defer f.reader.mu.Unlock()
	return f.reader.held
}

func TestFeedsGiveWhatAConsumerReads(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, cluster *kafkatest.Cluster) {
		const partitions = 12
		f := fill(t, cluster, partitions)
		var readers sync.WaitGroup
		for p := range int32(partitions) {
			feed := f.follow(p)
			readers.Go(func() { f.expectAll(feed, feed.Rest) })
		}
		if readers.Wait(); f.held() != 0 {
			t.Errorf("%d bytes are still held", f.held())
		}
	})
}

func TestFeedsThatWaitDoNotKeepTheBudget(t *testing.T) {
	const partitions = 12
	f := fill(t, kafkatest.Embedded(t), partitions)
	var stuck []*Feed
	for p := range int32(partitions - 1) {
		stuck = append(stuck, f.follow(p))
		stuck[p].Ready() // and then never comes for its permit
	}
	kafkatest.Eventually(t, "the budget to be spent", func() bool {
		f.reader.mu.Lock()
		defer f.reader.mu.Unlock()
		return f.reader.held >= testBudget || slices.ContainsFunc(stuck, func(feed *Feed) bool { return feed.evicted })
	})
	f.expectAll(f.follow(partitions-1), func() {})
	for _, feed := range stuck {
		f.expectAll(feed, func() {})
	}
}

const brokers = 3

func newCluster(t *testing.T) *kafkatest.Cluster {
	fake, err := kfake.NewCluster(kfake.NumBrokers(brokers))
	check(t, err)
	t.Cleanup(fake.Close)
	return &kafkatest.Cluster{Settings: config.Kafka{Brokers: fake.ListenAddrs()}, Fake: fake}
}

func TestReadingGoesWhereTheLeaderSendsIt(t *testing.T) {
	cluster := newCluster(t)
	f, fake := fill(t, cluster, 1), cluster.Fake
	leader := fake.LeaderFor(f.topic.Name, 0)
	follower := (leader + 1) % brokers
	fake.SetFollowers(f.topic.Name, 0, []int32{follower})
	fake.ControlKey(kmsg.Fetch.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
		fake.KeepControl()
		response := request.ResponseKind().(*kmsg.FetchResponse)
		response.Topics = []kmsg.FetchResponseTopic{{Topic: f.topic.Name, TopicID: f.topic.ID, Partitions: []answer{{PreferredReadReplica: follower}}}}
		return response, nil, fake.CurrentNode() == leader
	})
	f.expectAll(f.follow(0), func() {})
	if record, err := f.reader.RecordAt(t.Context(), topics.Partition{Topic: f.topic}, 0); record == nil {
		t.Errorf("the first record was not found: %v", err)
	}
}

func TestAFeedFollowsItsLeader(t *testing.T) {
	cluster := newCluster(t)
	f, moves := fill(t, cluster, 1), int32(0)
	f.expectAll(f.follow(0), func() {
		moves++
		check(t, cluster.Fake.MoveTopicPartition(f.topic.Name, 0, moves%brokers))
	})
}

func TestABatchThatIsCutShortIsLeftOut(t *testing.T) {
	batch := func(first int64, count int32) []byte {
		b := kmsg.RecordBatch{FirstOffset: first, PartitionLeaderEpoch: 7, Magic: 2, LastOffsetDelta: count - 1, Records: make([]byte, 10*count)}
		b.Length = int32(len(b.AppendTo(nil)) - 12)
		return b.AppendTo(nil)
	}
	first, second := batch(40, 3), batch(43, 5)
	for cut := range len(second) + 1 {
		want := extent{size: len(first), largest: len(first), next: 43, epoch: 7}
		if cut == len(second) {
			want = extent{size: len(first) + cut, largest: cut, next: 48, epoch: 7}
		}
		if got := extentOf(slices.Concat(first, second[:cut])); got != want {
			t.Fatalf("%d bytes of the second batch give %+v, want %+v", cut, got, want)
		}
	}
}
