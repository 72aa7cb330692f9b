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

func TestMembersThatComeAndGoHandleEachSnapshotOnce(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, cluster *kafkatest.Cluster) {
		topic, group := kafkatest.Name("matchings"), kafkatest.Name("dispatcher")
		cluster.CreateTopic(t, topic, 4)
		type handling struct{ member, snapshot string }
		handled := make(chan handling, 10_000)
		join := func(member string) (leave func()) {
			ctx, cancel := context.WithCancel(kafkatest.Context(t))
			s, done := subscribe(t, cluster.Settings, topic, subscriber.Options{Group: group}), make(chan struct{})
			go func() {
				defer close(done)
				defer s.Close()
				for {
					got, err := s.Next(ctx)
					if err == nil {
						handled <- handling{member, fmt.Sprint(got.WindowID, got.Number)}
						err = s.Commit(kafkatest.Context(t))
					}
					if err != nil {
						if ctx.Err() == nil {
							t.Error(err)
						}
						return
					}
				}
			}()
			return func() { cancel(); <-done }
		}

		client, times, round := cluster.Client(t), map[string]int{}, int64(0)
		const ids = "abcdefgh"
		publishUntil := func(member string) {
			for seen := false; !seen; time.Sleep(20 * time.Millisecond) {
				round++
				for _, id := range ids {
					if err := client.ProduceSync(kafkatest.Context(t), records(topic, snapshot(string(id), round, 15))...).FirstErr(); err != nil {
						t.Fatal(err)
					}
				}
				for len(times) < int(round)*len(ids) {
					select {
					case h := <-handled:
						times[h.snapshot]++
						seen = seen || h.member == member
					case <-kafkatest.Context(t).Done():
						t.Fatalf("only %d snapshots of %d rounds came", len(times), round)
					}
				}
			}
		}
		leaveFirst := join("first")
		publishUntil("first")
		defer join("second")()
		publishUntil("second")
		leaveFirst()
		publishUntil("second")
		for snapshot, count := range times {
			if count != 1 {
				t.Errorf("snapshot %s was handled %d times", snapshot, count)
			}
		}
	})
}
