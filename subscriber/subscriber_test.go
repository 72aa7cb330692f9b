package subscriber_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/subscriber"
)

// snapshot makes snapshot k of a window id, which matches seq k to k+size-1.
func snapshot(id string, k int64, size int) event.Snapshot {
	s := event.Snapshot{Version: 1, WindowID: id, Number: k, First: 1, Last: k + int64(size), Size: size, Part: 1, Parts: 1}
	for seq := k; seq < k+int64(size); seq++ {
		s.Edges = append(s.Edges, event.MatchedEdge{U: fmt.Sprint("u", seq), V: fmt.Sprint("v", seq), W: 1, Seq: seq})
	}
	return s
}

func changes(before, after event.Snapshot) event.Snapshot {
	after.Added, after.Removed = event.Diff(before.Edges, after.Edges)
	after.Base, after.Edges = &before.Number, nil
	return after
}

// records gives snapshots in parts of about ten edges.
func records(topic string, snapshots ...event.Snapshot) (all []*kgo.Record) {
	for _, s := range snapshots {
		for _, value := range event.Split(&s, 600) {
			all = append(all, &kgo.Record{Topic: topic, Key: []byte(s.WindowID), Value: value})
		}
	}
	return all
}

func newTopic(t *testing.T, cluster *kafkatest.Cluster) string {
	topic := kafkatest.Name("matchings")
	cluster.CreateTopic(t, topic, 1)
	return topic
}

func subscribe(t *testing.T, cluster config.Kafka, topic string, options subscriber.Options) *subscriber.Subscriber {
	t.Helper()
	s, err := subscriber.New(cluster, topic, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

func expect(t *testing.T, s *subscriber.Subscriber, snapshots ...event.Snapshot) {
	t.Helper()
	for _, want := range snapshots {
		if got, err := s.Next(kafkatest.Context(t)); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("got %s, %v\nwant %s", got.AppendJSON(nil), err, want.AppendJSON(nil))
		}
	}
}

func expectError(t *testing.T, s *subscriber.Subscriber, text string) error {
	t.Helper()
	got, err := s.Next(kafkatest.Context(t))
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Fatalf("got %s, %v\nwant an error that says %q", got.AppendJSON(nil), err, text)
	}
	return err
}

func TestReadsWholeCommittedSnapshots(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, cluster *kafkatest.Cluster) {
		ctx, topic := kafkatest.Context(t), newTopic(t, cluster)
		first, second, other := snapshot("a", 1, 50), snapshot("a", 31, 50), snapshot("b", 1, 1)
		client := cluster.Client(t, kgo.TransactionalID(topic))
		publish := func(end kgo.TransactionEndTry, snapshots ...event.Snapshot) {
			if err := errors.Join(client.BeginTransaction(),
				client.ProduceSync(ctx, records(topic, snapshots...)...).FirstErr(), client.EndTransaction(ctx, end)); err != nil {
				t.Fatal(err)
			}
		}
		publish(kgo.TryCommit, first)
		publish(kgo.TryAbort, snapshot("a", 7, 30))
		publish(kgo.TryCommit, other, changes(first, second))
		publish(kgo.TryAbort, snapshot("b", 9, 1))

		all := subscribe(t, cluster.Settings, topic, subscriber.Options{UntilEnd: true})
		expect(t, all, first)
		publish(kgo.TryCommit, snapshot("after the end", 1, 1))
		expect(t, all, other, second)
		if err := expectError(t, all, "EOF"); !errors.Is(err, io.EOF) {
			t.Errorf("%v is not io.EOF", err)
		}

		one := subscribe(t, cluster.Settings, topic, subscriber.Options{UntilEnd: true, WindowIDs: []string{"b"}})
		expect(t, one, other)
		_ = expectError(t, one, "EOF")
	})
}

func TestStartsInTheMiddleAtTheNextFullSnapshot(t *testing.T) {
	cluster := kafkatest.Embedded(t)
	topic := newTopic(t, cluster)
	a, b, c, d := snapshot("a", 1, 50), snapshot("a", 2, 50), snapshot("a", 3, 50), snapshot("a", 4, 50)
	cluster.Produce(t, records(topic, a, changes(a, b), c, changes(c, d))[1:]...)
	expect(t, subscribe(t, cluster.Settings, topic, subscriber.Options{}), c, d)

	e := snapshot("a", 5, 50)
	cluster.Produce(t, records(topic, e)...)
	forgetful := subscribe(t, cluster.Settings, topic, subscriber.Options{})
	expect(t, forgetful, c)
	forgetful.Forget("a")
	expect(t, forgetful, e)
}

func TestIncompleteSnapshotsAreReported(t *testing.T) {
	cluster := kafkatest.Embedded(t)
	topic := newTopic(t, cluster)
	a := func(k int64) event.Snapshot { return snapshot("a", k, 50) }
	parts := records(topic, a(2))
	cluster.Produce(t, slices.Concat(
		records(topic, changes(snapshot("never whole", 1, 1), snapshot("never whole", 2, 1))),
		records(topic, a(1)), parts[:len(parts)-1],
		records(topic, a(3)), records(topic, a(4))[1:],
		records(topic, a(5), changes(a(6), a(7)), changes(a(7), a(8)), a(9), changes(a(9), a(10))),
	)...)
	var logged strings.Builder
	s := subscribe(t, cluster.Settings, topic, subscriber.Options{UntilEnd: true, Logger: slog.New(slog.NewTextHandler(&logged, nil))})
	for i, problem := range []string{`snapshot 2 of window id "a" lacks some`, `snapshot 4 of window id "a" lacks some`, "lists changes to snapshot 6"} {
		expect(t, s, a(int64(2*i+1)))
		if _, ok := errors.AsType[*subscriber.RecordError](expectError(t, s, problem)); !ok {
			t.Errorf("%q is no RecordError", problem)
		}
	}
	expect(t, s, a(9))
	s.Forget("a")
	_ = expectError(t, s, `offset 0: snapshot 2 of window id "never whole"`)
	_ = expectError(t, s, "EOF")
	if text := logged.String(); strings.Count(text, "WARN") != 1 || !strings.Contains(text, "never whole") {
		t.Errorf("it logged %s", text)
	}
}

func TestBadRecordsAreReportedWithTheirPlace(t *testing.T) {
	cluster := kafkatest.Embedded(t)
	topic := newTopic(t, cluster)
	bad := [][2]string{
		{`<html>`, "not a snapshot"},
		{``, "not a snapshot"},
		{`{"u":"a","v":"b"}`, "is this the output topic?"},
		{`{"version":2,"edges":"packed"}`, "upgrade"},
		{`{"version":1,"part":3,"parts":2}`, "part 3 of 2"},
		{`{"version":1,"part":1,"parts":1,"size":4,"edges":[]}`, "size says 4"},
	}
	for _, c := range bad {
		cluster.Produce(t, &kgo.Record{Topic: topic, Value: []byte(c[0])})
	}
	tombstone, good := &kgo.Record{Topic: topic, Key: []byte("a")}, snapshot("a", 1, 1)
	cluster.Produce(t, tombstone, records(topic, good)[0])

	s := subscribe(t, cluster.Settings, topic, subscriber.Options{})
	for offset, c := range bad {
		err := expectError(t, s, c[1])
		if place, ok := errors.AsType[*subscriber.RecordError](err); !ok || place.Topic != topic || place.Offset != int64(offset) {
			t.Errorf("%v does not point at offset %d", err, offset)
		}
	}
	expect(t, s, good)
}

// onLog calls a function with each line that is logged.
type onLog func(line string)

func (f onLog) Write(line []byte) (int, error) {
	f(string(line))
	return len(line), nil
}

func TestWaitsForAMissingTopic(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, cluster *kafkatest.Cluster) {
		topic, first := kafkatest.Name("matchings"), snapshot("a", 1, 1)
		_ = expectError(t, subscribe(t, cluster.Settings, topic, subscriber.Options{UntilEnd: true}), "does not exist")
		logger := slog.New(slog.NewTextHandler(onLog(func(line string) {
			if strings.Contains(line, "waiting for the topic") {
				cluster.Produce(t, records(topic, first)...)
			}
		}), nil))
		expect(t, subscribe(t, cluster.Settings, topic, subscriber.Options{FromEnd: true, Logger: logger}), first)
	})
}

func TestFromEndSkipsThePastAndOutlivesItsContexts(t *testing.T) {
	cluster := kafkatest.Embedded(t)
	topic, proxy := newTopic(t, cluster), cluster.Proxy(t)
	cluster.Produce(t, records(topic, snapshot("a", 1, 1))...)
	ctx, cancel := context.WithCancel(kafkatest.Context(t))
	proxy.Intercept(func(request kmsg.Request) kafkatest.Verdict {
		if request.Key() == kmsg.Fetch.Int16() {
			cancel()
		}
		return kafkatest.Pass
	})
	s := subscribe(t, proxy.Settings, topic, subscriber.Options{FromEnd: true})
	if _, err := s.Next(ctx); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v before anything new was published", err)
	}
	proxy.Cut()
	cluster.Produce(t, records(topic, snapshot("a", 2, 1))...)
	expect(t, s, snapshot("a", 2, 1))
}

func TestSnapshotsLostToRetentionAreReported(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, cluster *kafkatest.Cluster) {
		topic, proxy, deleted := newTopic(t, cluster), cluster.Proxy(t), make(chan struct{})
		proxy.Intercept(func(request kmsg.Request) kafkatest.Verdict {
			if fetch, ok := request.(*kmsg.FetchRequest); ok && len(fetch.Topics) > 0 && fetch.Topics[0].Partitions[0].FetchOffset > 0 {
				<-deleted
			}
			return kafkatest.Pass
		})
		cluster.Produce(t, records(topic, snapshot("a", 1, 1))...)
		s := subscribe(t, proxy.Settings, topic, subscriber.Options{})
		expect(t, s, snapshot("a", 1, 1))
		cluster.Produce(t, records(topic, snapshot("a", 2, 1), snapshot("a", 3, 1))...)
		var upTo kadm.Offsets
		upTo.AddOffset(topic, 0, 2, -1)
		if _, err := cluster.Admin(t).DeleteRecords(t.Context(), upTo); err != nil {
			t.Fatal(err)
		}
		close(deleted)
		_ = expectError(t, s, "offset 1: retention removed")
		expect(t, s, snapshot("a", 3, 1))
	})
}

func TestOutageIsLoggedAndAnUnreachableStartFails(t *testing.T) {
	cluster := kafkatest.Embedded(t)
	topic := newTopic(t, cluster)
	cluster.Produce(t, records(topic, snapshot("a", 1, 1))...)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	logger := slog.New(slog.NewTextHandler(onLog(func(line string) {
		if strings.Contains(line, "cannot connect") {
			cancel()
		}
	}), nil))
	s := subscribe(t, cluster.Settings, topic, subscriber.Options{Logger: logger})
	expect(t, s, snapshot("a", 1, 1))
	cluster.Close()
	if _, err := s.Next(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want it to log the outage and wait", err)
	}
	_ = expectError(t, subscribe(t, cluster.Settings, topic, subscriber.Options{}), "unreachable")
}

func TestMissingACLIsNamed(t *testing.T) {
	cluster := kafkatest.Apache(t)
	topic, user := newTopic(t, cluster), cluster.SASLUser(t, config.SASLScramSHA512)
	cluster.Produce(t, records(topic, snapshot("a", 1, 1))...)
	for _, operation := range []kadm.ACLOperation{kadm.OpDescribe, kadm.OpRead} {
		_ = expectError(t, subscribe(t, user, topic, subscriber.Options{}), "an ACL on the topic is missing")
		cluster.Allow(t, user.SASLUsername, kadm.NewACLs().Topics(topic).ResourcePatternType(kadm.ACLPatternLiteral).Operations(operation))
	}
	expect(t, subscribe(t, user, topic, subscriber.Options{}), snapshot("a", 1, 1))
}

func TestAStartOutlastsADeadLeader(t *testing.T) {
	cluster := kafkatest.Embedded(t)
	topic, first := newTopic(t, cluster), snapshot("a", 1, 1)
	cluster.Produce(t, records(topic, first)...)
	dead, err := kafkatest.FreeAddress()
	if err != nil {
		t.Fatal(err)
	}
	described, err := kmsg.NewPtrMetadataRequest().RequestWith(t.Context(), cluster.Client(t))
	if err != nil {
		t.Fatal(err)
	}
	address := netip.MustParseAddrPort(dead)
	described.Brokers = append(described.Brokers, kmsg.MetadataResponseBroker{NodeID: 99, Host: address.Addr().String(), Port: int32(address.Port())})
	for i := range described.Topics[0].Partitions {
		described.Topics[0].Partitions[i].Leader = 99
	}
	elected := time.Now().Add(time.Second)
	cluster.Fake.ControlKey(kmsg.Metadata.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
		cluster.Fake.KeepControl()
		stale := *described
		stale.Version = request.GetVersion()
		return &stale, nil, time.Now().Before(elected)
	})
	expect(t, subscribe(t, cluster.Settings, topic, subscriber.Options{}), first)
}
