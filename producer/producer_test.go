package producer

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

func newProducer(t *testing.T, settings config.Kafka, topic string) *Producer {
	t.Helper()
	p, err := New(settings, topic)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = p.Close() })
	return p
}

func TestEdgesKeepTheirOrderOnThePartitionThatOtherClientsChoose(t *testing.T) {
	const partitions, count = 7, 3 * batchRecords
	cluster := kafkatest.Embedded(t)
	cluster.CreateTopic(t, "edges", partitions)
	records := make([]Record, count)
	for i := range records {
		records[i] = Record{fmt.Sprint("city-", i%40), event.Edge{U: strconv.Itoa(i / 40), V: "v", W: 1}}
	}
	if err := newProducer(t, cluster.Settings, "edges").SendRecords(t.Context(), records...); err != nil {
		t.Fatal(err)
	}
	written, seen := cluster.Committed(t, "edges"), map[string]int{}
	murmur2 := kgo.StickyKeyPartitioner(nil).ForTopic("edges")
	for _, r := range written {
		want := fmt.Sprintf(`{"u":"%d","v":"v","w":1}`, seen[string(r.Key)])
		if seen[string(r.Key)]++; string(r.Value) != want || int(r.Partition) != murmur2.Partition(r, partitions) {
			t.Fatalf("%s has %s on partition %d, want %s on %d", r.Key, r.Value, r.Partition, want, murmur2.Partition(r, partitions))
		}
	}
	if len(written) != count {
		t.Errorf("%d of %d edges were written", len(written), count)
	}
}

func TestNothingIsWrittenIfOneEdgeIsInvalid(t *testing.T) {
	cluster := kafkatest.Embedded(t)
	cluster.CreateTopic(t, "edges", 1)
	p, good := newProducer(t, cluster.Settings, "edges"), Record{"id", event.Edge{U: "a", V: "b"}}
	for want, bad := range map[string]Record{
		"finite":         {"id", event.Edge{U: "a", V: "b", W: math.Inf(1)}},
		"window id":      {"", good.Edge},
		"a record holds": {"id", event.Edge{U: strings.Repeat("a", batchBytes), V: "b"}},
	} {
		if err := p.SendRecords(t.Context(), good, bad); err == nil || !strings.Contains(err.Error(), "edge 2 of 2") || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want edge 2 refused with %q", err, want)
		}
	}
	if written := cluster.Committed(t, "edges"); len(written) > 0 {
		t.Errorf("%d records were written", len(written))
	}
}

func TestALostAcknowledgementIsCountedAsADoubt(t *testing.T) {
	cluster := kafkatest.Embedded(t)
	cluster.CreateTopic(t, "edges", 1)
	proxy := cluster.Proxy(t)
	var cut atomic.Bool
	proxy.Intercept(func(request kmsg.Request) kafkatest.Verdict {
		if kmsg.Key(request.Key()) == kmsg.Produce && !cut.Swap(true) {
			return kafkatest.CutResponse
		}
		return kafkatest.Pass
	})
	p := newProducer(t, proxy.Settings, "edges")
	err := p.Send(t.Context(), "id", event.Edge{U: "a", V: "b"})
	if written := len(cluster.Committed(t, "edges")); err != nil || p.Doubts() != 1 || written != 2 {
		t.Errorf("got %v, %d doubts and %d records; want one retry, which doubles the edge", err, p.Doubts(), written)
	}
}

func TestAMissingTopicIsNamedWithItsCure(t *testing.T) {
	cluster, err := kfake.NewCluster(kfake.NumBrokers(1)) // it creates no topic on first use
	if err != nil {
		t.Fatal(err)
	}
	defer cluster.Close()
	p := newProducer(t, config.Kafka{Brokers: cluster.ListenAddrs()}, "absent")
	p.topicWait = time.Millisecond
	if err := p.Send(t.Context(), "id", event.Edge{U: "a", V: "b"}); err == nil || !strings.Contains(err.Error(), "does not exist") {
		t.Errorf("got %v", err)
	}
}
