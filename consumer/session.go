package consumer

import (
	"context"
	"errors"
	"log/slog"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/clock"
	"github.com/slidematch/slidematch/consumer/internal/fetch"
	"github.com/slidematch/slidematch/consumer/internal/metrics"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
)

// clockStride is how many records share one reading of the clock.
const clockStride = 32

// yieldAfter is far below the scheduler's own 10 ms. A commit passes through
// many goroutines, and each would wait that long for a core that partitions keep busy.
const yieldAfter = 500 * time.Microsecond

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

	// feed is nil until the partition has been restored.
	feed                *fetch.Feed
	sealedAt, yieldedAt time.Time
	// pace holds back the commits that a subscriber waits for.
	pace    clock.Pace
	sending sending
	// obstacle is why the next record could not be taken, and retryWait is how long the last one was waited out.
	obstacle  error
	retryWait time.Duration
	// progressed is set once a commit has moved past the first offset.
	progressed atomic.Bool
	// surveyed is nil unless a survey is awaited, and is closed when it comes.
	surveyed <-chan struct{}
	taken    int
}

func (s *session) run(owning, reading context.Context) (err error) {
	s.owning, s.reading = owning, reading
	defer s.close()
	if err := s.start(); err != nil {
		return err
	}
	s.status.enter(running)
	alarm := time.NewTimer(0)
	defer alarm.Stop()
	for err == nil && s.reading.Err() == nil {
		select {
		case <-s.reading.Done():
		case <-alarm.C:
		case <-s.surveyed:
		case err = <-s.sent():
			s.sending = sending{}
		case <-s.feed.Ready():
			err = s.feed.Take(s.takeAll)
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

// close lets a share that is on its way arrive, since its transaction is other partitions' too.
func (s *session) close() {
	_ = s.awaitCommit()
	if s.feed != nil {
		s.feed.Close()
	}
	s.at.open.release()
	s.stage.release()
}

// attend does what is due between fetches, and sets the alarm for the next such thing.
func (s *session) attend(alarm *time.Timer) error {
	s.at.now = time.Now()
	if err := s.followSurvey(); err != nil {
		return err
	}
	for s.obstructed() && s.reading.Err() == nil {
		if err := s.makeWay(); err != nil {
			return err
		}
		if err := s.takeDue(); err != nil {
			return err
		}
	}
	if s.settleOffset(); !s.at.backlog() {
		s.at.takenUntil = clock.Later(s.at.takenUntil, s.feed.TakenUntil())
	}
	next := s.stage.idle()
	if err := s.commitIfDue(); err != nil {
		return err
	}
	alarm.Reset(time.Until(clock.Earlier(next, s.departure().Add(-boarding))))
	return nil
}

// takeAll returns how many of the records it has dealt with.
func (s *session) takeAll(records []*kgo.Record, batch fetch.Batch) (used int, err error) {
	s.at.fetchedAt = time.Now()
	s.at.now, s.at.end = s.at.fetchedAt, max(s.at.end, batch.End)
	s.status.lag.sawEnd(s.at.end)
	s.gaps.look(records)
	for i, record := range records {
		if s.interrupted() {
			return i, nil
		}
		if taken, err := s.receive(record); !taken || err != nil {
			return i, err
		}
	}
	if !s.at.backlog() {
		s.at.takenUntil = clock.Later(s.at.takenUntil, batch.CompleteAt)
	}
	return len(records), nil
}

// receive deals with the partition's next record, unless there is an obstacle.
func (s *session) receive(record *kgo.Record) (taken bool, err error) {
	if s.merging != nil && !record.Attrs.IsControl() {
		return s.merge(record)
	}
	written := s.at.open.bytes
	if !s.takeOne(record) {
		return false, nil
	}
	s.gaps.count(s.at, record.Offset)
	s.at.trail.follow(record)
	if s.at.read = record.Offset + 1; s.merging == nil {
		s.at.offset = s.at.read
	}
	record.Recycle()
	return true, s.afterRecord(written)
}

// afterRecord commits if that is due. Written is the size of the open transaction before the record.
func (s *session) afterRecord(written int) error {
	if s.taken++; s.taken%clockStride != 0 && s.at.open.bytes == written {
		return nil
	}
	if s.at.now = time.Now(); s.at.now.Sub(s.yieldedAt) > yieldAfter {
		runtime.Gosched()
		s.at.now = time.Now()
		s.yieldedAt = s.at.now
	}
	return s.commitIfDue()
}

// takeOne reports whether the record has an outcome. If not, it notes the obstacle.
func (s *session) takeOne(record *kgo.Record) bool {
	if record.Attrs.IsControl() {
		return true
	}
	if cause := s.stage.take(s.reading, record); cause != nil && !s.settle(record, cause) {
		s.obstacle = cause
		if !errors.Is(cause, errAhead) && s.reading.Err() == nil {
			s.retryWait = longer(s.retryWait)
			s.metrics.RegistryRetries.Inc()
			s.log.Warn("waiting for the schema registry", "offset", record.Offset, "cause", cause, "wait", s.retryWait)
		}
		return false
	}
	s.at.open.inputBytes += len(record.Key) + len(record.Value)
	s.retryWait = 0
	return true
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
