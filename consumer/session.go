package consumer

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/halt"
	"github.com/slidematch/slidematch/consumer/internal/metrics"
	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
)

// clockStride is how many records share one reading of the clock.
const clockStride = 32

// session is one unbroken spell of work on a partition. It computes the next
// transaction while the last one commits, and ends at the first failure.
type session struct {
	conn        *connection
	stage       stage
	at          *cursor
	deadLetters deadLetters
	status      *status
	metrics     *metrics.Metrics
	log         *slog.Logger

	commitInterval time.Duration
	skipLostInput  bool

	// It reads for as long as reading lasts, and commits for as long as owning does.
	owning, reading context.Context

	sealedAt time.Time
	// committing is nil unless a transaction is on its way, and gives its outcome.
	committing chan error
	// progressed is set once a commit has moved past the first offset.
	progressed atomic.Bool
}

func (s *session) run(owning, reading context.Context) (err error) {
	owning, cancel := context.WithCancel(owning)
	s.owning, s.reading = owning, reading
	defer func() {
		cancel()
		_ = s.awaitCommit()
		s.stage.release()
		s.conn.client.Close()
	}()
	if err := s.start(); err != nil {
		return err
	}
	s.status.enter(running)
	fetched := make(chan kgo.Fetches)
	go s.poll(fetched)
	alarm := time.NewTimer(0)
	defer alarm.Stop()
	for err == nil && s.reading.Err() == nil {
		select {
		case <-s.reading.Done():
		case <-alarm.C:
		case err = <-s.committing:
			s.committing = nil
		case fetches := <-fetched:
			err = s.takeAll(fetches)
		}
		if err == nil {
			err = s.attend(alarm)
		}
	}
	if err != nil {
		return err
	}
	return s.flush()
}

// poll hands over one fetch at a time, so that a backlog stays on the brokers.
func (s *session) poll(fetched chan<- kgo.Fetches) {
	for s.owning.Err() == nil {
		select {
		case fetched <- s.conn.client.PollFetches(s.owning):
		case <-s.owning.Done():
		}
	}
}

// attend does what is due between fetches, and sets the alarm for the next such thing.
func (s *session) attend(alarm *time.Timer) error {
	s.at.now = time.Now()
	next := s.stage.idle()
	if err := s.commitIfDue(); err != nil {
		return err
	}
	if due := s.commitDue(); s.committing == nil && due.Before(next) {
		next = due
	}
	alarm.Reset(time.Until(next))
	return nil
}

func (s *session) takeAll(fetches kgo.Fetches) error {
	s.at.fetchedAt = time.Now()
	s.at.now = s.at.fetchedAt
	return eachPartition(fetches, s.conn.partition.topic, func(p *kgo.FetchPartition) error {
		s.at.end = max(s.at.end, p.LastStableOffset)
		s.status.lag.sawEnd(s.at.end)
		for i, record := range p.Records {
			written := s.at.open.bytes
			if taken, err := s.takeOne(record); !taken {
				return err
			}
			s.at.offset = record.Offset + 1
			record.Recycle()
			if i%clockStride != 0 && s.at.open.bytes == written {
				continue
			}
			s.at.now = time.Now()
			if err := s.commitIfDue(); err != nil || s.reading.Err() != nil {
				return err
			}
		}
		return nil
	})
}

// takeOne tries a record until it has an outcome, or the worker is to finish.
func (s *session) takeOne(record *kgo.Record) (taken bool, err error) {
	if record.Attrs.IsControl() {
		return true, nil
	}
	for wait := time.Duration(0); ; {
		err := s.stage.take(s.reading, record)
		if err == nil || s.settle(record, err) {
			s.at.open.inputBytes += len(record.Key) + len(record.Value)
			return true, nil
		}
		if s.reading.Err() != nil {
			return false, nil //nolint:nilerr // the next owner tries the record again
		}
		wait = longer(wait)
		s.metrics.RegistryRetries.Inc()
		s.log.Warn("waiting for the schema registry", "offset", record.Offset, "cause", err, "wait", wait)
		// What came before this record need not wait with it.
		if err := s.flush(); err != nil || !sleep(s.reading, wait) {
			return false, err
		}
		s.at.now = time.Now()
	}
}

// settle disposes of a record that is no edge, unless another try could make it one.
func (s *session) settle(record *kgo.Record, err error) bool {
	if refusal, refused := errors.AsType[*input.Refusal](err); refused {
		s.deadLetters.add(s.at, record, refusal)
		return true
	}
	if errors.Is(err, decode.ErrTombstone) || errors.Is(err, decode.ErrDelete) {
		s.at.open.skipped++
		return true
	}
	return false
}

// eachPartition visits what was fetched from a topic, and stops at any error.
func eachPartition(fetches kgo.Fetches, topic topics.Topic, visit func(*kgo.FetchPartition) error) error {
	for _, fetch := range fetches {
		for _, t := range fetch.Topics {
			if t.Topic == topic.Name && t.TopicID != [16]byte{} && t.TopicID != topic.ID {
				return topics.Recreated(topic.Name)
			}
			for i := range t.Partitions {
				if err := t.Partitions[i].Err; err != nil {
					return fetchError(topic.Name, err)
				}
				if err := visit(&t.Partitions[i]); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func fetchError(topic string, err error) error {
	if _, tooLarge := errors.AsType[*kgo.ErrDecompressTooLarge](err); tooLarge {
		return halt.Errorf("reading topic %s: %w; have its producer write smaller batches, then delete the records up to the end of this one and start with --skip-lost-input", topic, err)
	}
	return fmt.Errorf("reading topic %s: %w", topic, err)
}
