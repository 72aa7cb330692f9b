package consumer

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/clock"
	"github.com/slidematch/slidematch/consumer/internal/fetch"
	"github.com/slidematch/slidematch/consumer/internal/halt"
	"github.com/slidematch/slidematch/consumer/internal/legacy"
	"github.com/slidematch/slidematch/consumer/internal/metrics"
	"github.com/slidematch/slidematch/consumer/internal/statelog"
	"github.com/slidematch/slidematch/consumer/internal/topics"
)

const (
	// restoreStall is how long a restore waits before it doubts that more will come.
	restoreStall = 5 * time.Second
	// A broker sends a batch whole or not at all, so a larger one might never fit into a quota beside other traffic.
	largestStateBatch = 256 << 10
	// largestStatePart leaves room in such a batch for the longest key.
	largestStatePart = 240 << 10

	hangingAdvice = "the brokers end it at its timeout, unless it hangs: 'kafka-transactions.sh find-hanging' shows that, and its 'abort' ends it"
)

// stateStore reads one partition of the state topic.
type stateStore struct {
	topics.Partition
	reader *fetch.Reader
	// mark writes a record and aborts it.
	mark func(context.Context, *kgo.Record) error
	// head describes the state that this instance makes.
	head      statelog.Head
	partBytes int
	remaining metrics.PartitionGauge
	log       *slog.Logger
}

func statePartBytes(topic topics.Topic, maxNameBytes int) int {
	// The key holds a window id, which may be written in hexadecimal.
	return max(min(topic.Room()-2*maxNameBytes-32, largestStatePart), 256)
}

func (s *stateStore) record(r statelog.Record) *kgo.Record {
	return &kgo.Record{Topic: s.Topic.Name, Partition: s.Number, Key: r.Key, Value: r.Value, Timestamp: r.Time}
}

// readWindows returns nil if the partition has no state. The last owner can commit
// no more, so only forwarders write to it meanwhile.
func (s *stateStore) readWindows(ctx context.Context) (*statelog.State, error) {
	reader := legacy.NewReader()
	if err := s.scan(ctx, reader.Add); err != nil {
		return nil, err
	}
	saved, err := reader.Finish(s.partBytes)
	if err != nil {
		return nil, s.unusable(err)
	}
	return saved, nil
}

func (s *stateStore) readForwarder(ctx context.Context, source int32) (saved statelog.Forwarder, err error) {
	reader := statelog.NewForwarderReader(source)
	if err := s.scan(ctx, reader.Add); err != nil {
		return saved, err
	}
	if saved, err = reader.Finish(); err != nil {
		return saved, s.unusable(err)
	}
	return saved, nil
}

// scan visits the committed records up to the present end.
func (s *stateStore) scan(ctx context.Context, visit func(statelog.Record)) error {
	span, err := spanOf(ctx, s.reader, s.Partition)
	if err != nil {
		return err
	}
	defer s.remaining.Set(0)
	for next, warned := span.Start, (warnings{}); next < span.End; {
		s.remaining.Set(span.End - next)
		reached, err := s.scanOnce(ctx, next, func(r *kgo.Record) {
			if r.Offset < span.End && !r.Attrs.IsControl() {
				visit(statelog.Record{Key: r.Key, Value: r.Value, Time: r.Timestamp})
			}
		})
		if err == nil && reached <= next {
			err = s.unstall(ctx, span.End, warned)
		}
		next = max(next, reached)
		if err != nil {
			return err
		}
	}
	return nil
}

// scanOnce returns the offset after the next fetch that brings any, or gives up after [restoreStall].
func (s *stateStore) scanOnce(ctx context.Context, from int64, visit func(*kgo.Record)) (int64, error) {
	for wait, began := 5*time.Millisecond, time.Now(); time.Since(began) < restoreStall; wait = min(2*wait, 250*time.Millisecond) {
		scanning, cancel := context.WithTimeout(ctx, requestTimeout)
		next, err := s.reader.Scan(scanning, s.Partition, from, visit)
		cancel()
		if err != nil || next > from {
			return next, err
		}
		if !clock.Sleep(ctx, wait) {
			return from, ctx.Err()
		}
	}
	return from, nil
}

// unstall finds out why nothing comes.
func (s *stateStore) unstall(ctx context.Context, end int64, warned warnings) error {
	span, err := spanOf(ctx, s.reader, s.Partition)
	if err != nil {
		return err
	}
	if span.Stable >= end {
		// If compaction has removed the partition's last records, only a later marker can show that the end is reached.
		return s.mark(ctx, s.record(statelog.Record{Key: []byte("aborted")}))
	}
	if warned.due("open transaction", time.Now()) {
		s.log.Warn("the restore waits for an open transaction on the state topic; "+hangingAdvice,
			"state_topic", s.Topic.Name, "state_partition", s.Number, "start_offset", span.Stable)
	}
	return nil
}

// checkOffset compares the group's offset with the saved one. Ours is set if the service committed the former.
func (s *stateStore) checkOffset(committed, saved int64, ours bool) error {
	if ours && committed > saved {
		return s.unusable(&statelog.CorruptError{Problem: fmt.Sprintf("it ends at input offset %d, but the group has committed %d", saved, committed)})
	}
	if committed >= 0 && committed != saved {
		s.log.Warn("ignoring an offset that another tool set, because the saved windows would not match it; use 'slidematch reset' to move",
			"group_offset", committed, "state_offset", saved)
	}
	return nil
}

func (s *stateStore) missing(committed int64) error {
	return halt.Errorf("the saved state is missing: group %s has reached offset %d, but topic %s holds nothing for the partition; name the right --state-topic, or %s",
		s.head.Group, committed, s.Topic.Name, halt.ResetAdvice)
}

// unusable stops the service for state that cannot be read.
func (s *stateStore) unusable(err error) error {
	advice := "restore the topic from a good copy"
	if _, newer := errors.AsType[*statelog.NewerError](err); newer {
		advice = "run the newer release"
	}
	return halt.Errorf("state topic %s: %w; %s, or %s", s.Topic.Name, err, advice, halt.ResetAdvice)
}
