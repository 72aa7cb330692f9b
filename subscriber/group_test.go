package subscriber_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/subscriber"
)

func commit(t *testing.T, s *subscriber.Subscriber) {
	t.Helper()
	if err := s.Commit(kafkatest.Context(t)); err != nil {
		t.Fatal(err)
	}
}

func expectEnd(t *testing.T, s *subscriber.Subscriber) {
	t.Helper()
	if got, err := s.Next(kafkatest.Context(t)); !errors.Is(err, io.EOF) {
		t.Fatalf("got %s, %v; want the end", got.AppendJSON(nil), err)
	}
}

func TestAGroupGoesOnFromItsLastCommit(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, cluster *kafkatest.Cluster) {
		topic := newTopic(t, cluster)
		long, longer, short, last := snapshot("a", 1, 25), snapshot("b", 1, 45), snapshot("c", 1, 1), snapshot("c", 2, 1)
		// Producers of different partitions interleave their parts.
		a, b := records(topic, long), records(topic, longer)
		cluster.Produce(t, slices.Concat(a[:1], b[:2], records(topic, short), a[1:], b[2:], records(topic, last))...)
		options := subscriber.Options{Group: kafkatest.Name("dispatcher"), UntilEnd: true}

		want := []event.Snapshot{short, long, longer, last}
		for i := range want {
			s := subscribe(t, cluster.Settings, topic, options)
			expect(t, s, want[i])
			commit(t, s)
			expect(t, s, want[i+1:min(i+2, len(want))]...) // not committed, so it comes again
			s.Close()
		}
		expectEnd(t, subscribe(t, cluster.Settings, topic, options))
	})
}

func TestANewGroupFromTheEndMissesNothingWhileItIsDown(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, cluster *kafkatest.Cluster) {
		topic := newTopic(t, cluster)
		cluster.Produce(t, records(topic, snapshot("a", 1, 1))...)
		options := subscriber.Options{Group: kafkatest.Name("dispatcher"), FromEnd: true, UntilEnd: true}
		s := subscribe(t, cluster.Settings, topic, options)
		expectEnd(t, s)
		s.Close()
		cluster.Produce(t, records(topic, snapshot("a", 2, 1))...)
		expect(t, subscribe(t, cluster.Settings, topic, options), snapshot("a", 2, 1))
	})
}

func TestAGroupHearsOfWhatRetentionTookWhileItWasDown(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, cluster *kafkatest.Cluster) {
		topic := newTopic(t, cluster)
		cluster.Produce(t, records(topic, snapshot("a", 1, 1), snapshot("a", 2, 1), snapshot("a", 3, 1))...)
		options := subscriber.Options{Group: kafkatest.Name("dispatcher")}
		s := subscribe(t, cluster.Settings, topic, options)
		expect(t, s, snapshot("a", 1, 1))
		commit(t, s)
		s.Close()
		var upTo kadm.Offsets
		upTo.AddOffset(topic, 0, 2, -1)
		if _, err := cluster.Admin(t).DeleteRecords(kafkatest.Context(t), upTo); err != nil {
			t.Fatal(err)
		}
		s = subscribe(t, cluster.Settings, topic, options)
		if err := expectError(t, s, "retention removed"); !errors.As(err, new(*subscriber.RecordError)) {
			t.Errorf("%v is no RecordError", err)
		}
		expect(t, s, snapshot("a", 3, 1))
	})
}

type handling struct{ member, snapshot string }

// team is a group whose members report what they handle.
type team struct {
	*testing.T
	cluster      *kafkatest.Cluster
	topic, group string
	handled      chan handling
	times        map[string]int
	rounds       int64
}

func (m *team) join(member string) (leave func()) {
	ctx, cancel := context.WithCancel(kafkatest.Context(m))
	s, done := subscribe(m.T, m.cluster.Settings, m.topic, subscriber.Options{Group: m.group}), make(chan struct{})
	go func() {
		defer close(done)
		defer s.Close()
		got, err := s.Next(ctx)
		for ; err == nil; got, err = s.Next(ctx) {
			m.handled <- handling{member, fmt.Sprint(got.WindowID, got.Number)}
			if err := s.Commit(kafkatest.Context(m)); err != nil {
				m.Error(err)
			}
		}
		if ctx.Err() == nil {
			m.Error(err)
		}
	}()
	return func() { cancel(); <-done }
}

// publishUntil publishes rounds of snapshots in parts, until a member has handled one.
func (m *team) publishUntil(member string) {
	const ids = "abcdefgh"
	ctx, client := kafkatest.Context(m), m.cluster.Client(m)
	for seen := false; !seen; time.Sleep(20 * time.Millisecond) {
		m.rounds++
		for _, id := range ids {
			if err := client.ProduceSync(ctx, records(m.topic, snapshot(string(id), m.rounds, 15))...).FirstErr(); err != nil {
				m.Fatal(err)
			}
		}
		for len(m.times) < int(m.rounds)*len(ids) {
			select {
			case h := <-m.handled:
				m.times[h.snapshot]++
				seen = seen || h.member == member
			case <-ctx.Done():
				m.Fatalf("only %d snapshots of %d rounds came", len(m.times), m.rounds)
			}
		}
	}
}

func TestMembersThatComeAndGoHandleEachSnapshotOnce(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, cluster *kafkatest.Cluster) {
		m := &team{T: t, cluster: cluster, topic: kafkatest.Name("matchings"), group: kafkatest.Name("dispatcher"), handled: make(chan handling, 10_000), times: map[string]int{}}
		cluster.CreateTopic(t, m.topic, 4)
		leaveFirst := m.join("first")
		m.publishUntil("first")
		defer m.join("second")()
		m.publishUntil("second")
		leaveFirst()
		m.publishUntil("second")
		for snapshot, count := range m.times {
			if count != 1 {
				t.Errorf("snapshot %s was handled %d times", snapshot, count)
			}
		}
	})
}
