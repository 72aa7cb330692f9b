package consumer

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/halt"
	"github.com/slidematch/slidematch/consumer/internal/metrics"
	"github.com/slidematch/slidematch/consumer/internal/statelog"
	"github.com/slidematch/slidematch/consumer/internal/topics"
)

const (
	restoreFetchBytes = 8 << 20
	// restoreStall is how long a restore waits before it doubts that more will come.
	restoreStall = 5 * time.Second
	// largestStatePart is under Kafka's default limit, wherever the topic is copied to.
	largestStatePart = 900 << 10
)

// stateStore reads one partition of the state topic.
type stateStore struct {
	conn  *connection
	topic topics.Topic
	// head describes the state that this instance makes.
	head      statelog.Head
	partBytes int
	remaining metrics.Share
}

func statePartBytes(topic topics.Topic, maxNameBytes int) int {
	// The key holds a window id, which may be written in hexadecimal.
	return max(min(topic.Room()-2*maxNameBytes-32, largestStatePart), 256)
}

// read reads the state partition to its end. The takeover has closed the
// last transaction, so nothing is written meanwhile.
func (s *stateStore) read(ctx context.Context) (*statelog.State, error) {
	span, err := s.conn.spanOf(ctx, s.topic.Name)
	if err != nil || span.Start == span.End {
		return nil, err
	}
	s.conn.client.UpdateFetchMaxBytes(restoreFetchBytes, restoreFetchBytes)
	s.conn.consume(s.topic.Name, span.Start)
	defer s.remaining.Set(0)
	reader := statelog.NewReader()
	for next := span.Start; next < span.End; {
		s.remaining.Set(span.End - next)
		fetches, err := s.poll(ctx)
		if err != nil {
			return nil, err
		}
		err = eachPartition(fetches, s.topic, func(p *kgo.FetchPartition) error {
			for _, r := range p.Records {
				if next = r.Offset + 1; r.Offset < span.End && !r.Attrs.IsControl() {
					reader.Add(statelog.Record{Key: r.Key, Value: r.Value, Time: r.Timestamp})
				}
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	s.conn.client.RemoveConsumePartitions(map[string][]int32{s.topic.Name: {s.conn.partition.number}})
	s.conn.client.UpdateFetchMaxBytes(fetchBytes, fetchBytes)
	saved, err := reader.Finish(s.partBytes)
	if err != nil {
		return nil, s.blame(ctx, err, span)
	}
	return saved, nil
}

// blame finds fault with the state only if it stood still while it was read.
// An instance that was frozen meanwhile has seen part of its successor's work.
func (s *stateStore) blame(ctx context.Context, err error, before topics.Span) error {
	after, spanErr := s.conn.spanOf(ctx, s.topic.Name)
	if spanErr != nil || after.End != before.End {
		return cmp.Or(spanErr, errors.New("the state changed while it was read"))
	}
	return s.unusable(err)
}

// poll writes a marker when nothing comes. If compaction has removed the
// partition's last records, only a later one can show that the end is reached.
func (s *stateStore) poll(ctx context.Context) (kgo.Fetches, error) {
	polling, cancel := context.WithTimeout(ctx, restoreStall)
	defer cancel()
	fetches := s.conn.client.PollFetches(polling)
	if err := ctx.Err(); err != nil || !errors.Is(fetches.Err0(), context.DeadlineExceeded) {
		return fetches, err
	}
	ctx, cancel = context.WithTimeout(ctx, s.conn.timeout)
	defer cancel()
	return nil, s.conn.writer.Abort(ctx, &kgo.Record{Topic: s.topic.Name, Partition: s.conn.partition.number, Key: []byte("aborted")})
}

// unusable stops the service for state that cannot be read.
func (s *stateStore) unusable(err error) error {
	advice := "restore the topic from a good copy"
	if _, newer := errors.AsType[*statelog.NewerError](err); newer {
		advice = "run the newer release"
	}
	return halt.Errorf("state topic %s: %w; %s, or %s", s.topic.Name, err, advice, halt.ResetAdvice)
}
