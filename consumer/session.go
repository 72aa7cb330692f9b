package consumer

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/halt"
	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/consumer/internal/txn"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
)

// clockStride is how many records share one reading of the clock.
const clockStride = 32

// stage is what a session does with its records: match them, or forward them.
type stage interface {
	// begin returns the offset to read from, or -1 for the partition's start.
	begin(committed txn.Position) (int64, error)
	// take adds a record's effects to the open transaction. It returns a
	// [*input.Refusal], a skip, or an error after which the record is tried again.
	take(*kgo.Record) error
	// idle does the work that time brings, and returns when there will be more.
	idle() time.Time
	// seal completes the open transaction.
	seal()
	release()
}

// session is one unbroken spell of work on a partition. It computes the next
// transaction while the last one commits, and ends at the first failure.
type session struct {
	*worker
	owning, reading context.Context

	client  *kgo.Client
	writer  *txn.Writer
	decoder *decode.Decoder
	stage   stage
	// edge is the record being decoded.
	edge input.Edge

	// offset is the next one to read, and end the last known end of the partition.
	offset, end int64
	// now is a recent reading of the clock, and fetchedAt is when the records at hand came.
	now, fetchedAt time.Time

	open     *transaction
	sealedAt time.Time
	// committing is nil unless a transaction is on its way, and gives its outcome.
	committing chan error
	// progressed is set once a commit has moved past the first offset.
	progressed atomic.Bool
	// warned holds when each kind of warning was last logged.
	warned map[string]time.Time
}

func (s *session) run() (err error) {
	var cancel context.CancelFunc
	s.owning, cancel = context.WithCancel(s.owning)
	defer func() {
		cancel()
		_ = s.awaitCommit()
		s.close()
	}()
	if err := s.start(); err != nil {
		return err
	}
	s.enter(running)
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
		case fetched <- s.client.PollFetches(s.owning):
		case <-s.owning.Done():
		}
	}
}

// attend does what is due between fetches, and sets the alarm for the next such thing.
func (s *session) attend(alarm *time.Timer) error {
	s.now = time.Now()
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

// never is a time that no alarm reaches.
func (s *session) never() time.Time { return s.now.Add(24 * time.Hour) }

// warningDue lets one warning of a kind through each minute.
func (s *session) warningDue(kind string) bool {
	if s.now.Sub(s.warned[kind]) < time.Minute {
		return false
	}
	s.warned[kind] = s.now
	return true
}

func (s *session) takeAll(fetches kgo.Fetches) error {
	s.fetchedAt = time.Now()
	s.now = s.fetchedAt
	return eachPartition(fetches, s.topic, func(p *kgo.FetchPartition) error {
		s.end = max(s.end, p.LastStableOffset)
		s.lag.sawEnd(s.end)
		for i, record := range p.Records {
			written := s.open.bytes
			if taken, err := s.takeOne(record); !taken {
				return err
			}
			s.offset = record.Offset + 1
			record.Recycle()
			if i%clockStride != 0 && s.open.bytes == written {
				continue
			}
			s.now = time.Now()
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
		err := s.stage.take(record)
		if err == nil || s.settle(record, err) {
			s.open.inputBytes += len(record.Key) + len(record.Value)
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
		s.now = time.Now()
	}
}

// settle disposes of a record that is no edge, unless another try could make it one.
func (s *session) settle(record *kgo.Record, err error) bool {
	if refusal, refused := errors.AsType[*input.Refusal](err); refused {
		s.deadLetter(record, refusal)
		return true
	}
	if errors.Is(err, decode.ErrTombstone) || errors.Is(err, decode.ErrDelete) {
		s.open.skipped++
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
