package consumer

import (
	"context"
	"errors"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/metrics"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
)

// clockStride is how many records share one reading of the clock.
const clockStride = 32

// lull is how long no fetch must come before the partition counts as having nothing more.
const lull = 100 * time.Millisecond

// fetch holds what the partition had at some time after askedAt, or its beginning.
type fetch struct {
	kgo.Fetches
	askedAt time.Time
}

// session is one unbroken spell of work on a partition. It computes the next
// transaction while the last one commits, and ends at the first failure.
type session struct {
	conn  *connection
	stage stage
	at    *cursor
	// merging is nil unless the partition is one of the repartition topic.
	merging     *merging
	lookout     *lookout
	gaps        gaps
	deadLetters deadLetters
	status      *status
	metrics     *metrics.Metrics
	log         *slog.Logger

	commitInterval time.Duration
	skipLostInput  bool

	// It reads for as long as reading lasts, and commits for as long as owning does.
	owning, reading context.Context

	// tookAt is when the last fetch had been dealt with.
	sealedAt, tookAt time.Time
	// committing is nil unless a transaction is on its way, and gives its outcome.
	committing chan error
	// progressed is set once a commit has moved past the first offset.
	progressed atomic.Bool
	// surveyed is nil unless a survey is awaited, and is closed when it comes.
	surveyed <-chan struct{}
	taken    int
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
	fetched := make(chan fetch)
	go s.poll(fetched)
	alarm := time.NewTimer(0)
	defer alarm.Stop()
	for err == nil && s.reading.Err() == nil {
		select {
		case <-s.reading.Done():
		case <-alarm.C:
			err = s.noteLull(fetched)
		case <-s.surveyed:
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
func (s *session) poll(fetched chan<- fetch) {
	for askedAt := time.Now(); s.owning.Err() == nil; {
		next := fetch{s.conn.client.PollFetches(s.owning), askedAt}
		askedAt = time.Now() // the client asks for more as soon as it has handed these over
		select {
		case fetched <- next:
		case <-s.owning.Done():
		}
	}
}

// noteLull first takes a fetch that came while the session was busy.
func (s *session) noteLull(fetched <-chan fetch) error {
	select {
	case fetches := <-fetched:
		return s.takeAll(fetches)
	default:
	}
	if now := time.Now(); !s.at.backlog() && now.Sub(s.tookAt) > lull {
		s.at.takenUntil = now
	}
	return nil
}

// attend does what is due between fetches, and sets the alarm for the next such thing.
func (s *session) attend(alarm *time.Timer) error {
	s.at.now = time.Now()
	if err := s.followSurvey(); err != nil {
		return err
	}
	s.settleOffset()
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

func (s *session) takeAll(fetches fetch) error {
	s.at.fetchedAt = time.Now()
	s.at.now = s.at.fetchedAt
	err := eachPartition(fetches.Fetches, s.conn.partition.topic, func(p *kgo.FetchPartition) error {
		s.at.end = max(s.at.end, p.LastStableOffset)
		s.status.lag.sawEnd(s.at.end)
		s.gaps.look(p.Records)
		for _, record := range p.Records {
			if err := s.receive(record); err != nil || s.reading.Err() != nil {
				return err
			}
		}
		return nil
	})
	if s.tookAt = time.Now(); !s.at.backlog() && fetches.askedAt.After(s.at.takenUntil) {
		s.at.takenUntil = fetches.askedAt
	}
	return err
}

// receive deals with the partition's next record, unless the worker is to finish first.
func (s *session) receive(record *kgo.Record) error {
	if s.merging != nil && !record.Attrs.IsControl() {
		return s.merge(record)
	}
	written := s.at.open.bytes
	if taken, err := s.takeOne(record); !taken {
		return err
	}
	s.gaps.count(s.at, record.Offset)
	s.at.trail.follow(record)
	if s.at.read = record.Offset + 1; s.merging == nil {
		s.at.offset = s.at.read
	}
	record.Recycle()
	return s.afterRecord(written)
}

// afterRecord commits if that is due. Written is the size of the open transaction before the record.
func (s *session) afterRecord(written int) error {
	if s.taken++; s.taken%clockStride != 0 && s.at.open.bytes == written {
		return nil
	}
	s.at.now = time.Now()
	return s.commitIfDue()
}

// takeOne tries a record until it has an outcome, or the worker is to finish.
func (s *session) takeOne(record *kgo.Record) (taken bool, err error) {
	if record.Attrs.IsControl() {
		return true, nil
	}
	for wait := time.Duration(0); ; s.at.now = time.Now() {
		cause := s.stage.take(s.reading, record)
		if cause == nil || s.settle(record, cause) {
			s.at.open.inputBytes += len(record.Key) + len(record.Value)
			return true, nil
		}
		// What came before this record need not wait with it.
		if err := s.flush(); err != nil || s.reading.Err() != nil {
			return false, err
		}
		if errors.Is(cause, errAhead) {
			s.awaitSurvey()
			continue
		}
		wait = longer(wait)
		s.metrics.RegistryRetries.Inc()
		s.log.Warn("waiting for the schema registry", "offset", record.Offset, "cause", cause, "wait", wait)
		if !sleep(s.reading, wait) {
			return false, nil
		}
	}
}

// awaitSurvey waits for news of the input partitions that this one is ahead of.
func (s *session) awaitSurvey() {
	_, surveyed := s.lookout.ask()
	select {
	case <-surveyed:
		s.status.lag.moved()
	case <-s.reading.Done():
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
