package consumer

import (
	"cmp"
	"context"
	"log/slog"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/consumer/internal/clock"
	"github.com/slidematch/slidematch/consumer/internal/fetch"
	"github.com/slidematch/slidematch/consumer/internal/metrics"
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
	conn     *connection
	stage    stage
	at       *cursor
	outcomes *outcomes
	gaps     gaps
	status   *status
	metrics  *metrics.Metrics
	log      *slog.Logger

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
	// progressed is set once a commit has moved past the first offset.
	progressed atomic.Bool
	// news is the stage's, from its last poll.
	news <-chan struct{}
	// steps counts the records and the stage's steps.
	steps int
}

func (s *session) run(t tenure) error {
	s.owning, s.reading, s.at.interrupt = t.owning, t.reading, t.solving.Done()
	defer s.close()
	return algo.Interruptible(s.serve)
}

func (s *session) serve() (err error) {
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
		case <-s.news:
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

// close lets a contribution that is on its way arrive, since its transaction is other partitions' too.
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
	s.news = s.stage.poll()
	err := s.work()
	for err == nil && s.obstructed() && s.reading.Err() == nil {
		if err = s.makeWay(); err == nil {
			err = s.work()
		}
	}
	if err != nil {
		return err
	}
	s.settleOffset()
	if !s.at.backlog() {
		s.at.takenUntil = clock.Later(s.at.takenUntil, s.feed.TakenUntil())
	}
	next := s.stage.idle()
	if s.at.ending != nil {
		return cmp.Or(s.flush(), s.at.ending)
	}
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
	if previews, ok := batch.Previewed.(*decode.Previews); ok {
		s.stage.reads().Use(previews)
		defer s.stage.reads().Use(nil)
	}
	for i, record := range records {
		if s.interrupted() {
			return i, nil
		}
		if taken, err := s.receive(record); !taken || err != nil {
			return i, err
		}
	}
	s.settleOffset()
	if !s.at.backlog() {
		s.at.takenUntil = clock.Later(s.at.takenUntil, batch.CompleteAt)
	}
	return len(records), nil
}

// receive deals with the partition's next record, unless there is an obstacle.
func (s *session) receive(record *kgo.Record) (taken bool, err error) {
	offset, trail, written := record.Offset, s.at.trail, s.at.open.bytes
	trail.follow(record)
	if record.Attrs.IsControl() {
		record.Recycle()
	} else {
		for !s.stage.take(s.reading, record) {
			if err := s.work(); err != nil || s.interrupted() {
				return false, err
			}
		}
	}
	s.gaps.count(s.at, offset)
	s.at.read, s.at.trail = offset+1, trail
	if err := s.afterStep(written); err != nil {
		return true, err
	}
	return true, s.work()
}

// work pulls the stage's steps until there are none, or the session must wait.
func (s *session) work() error {
	for written := s.at.open.bytes; !s.obstructed() && s.stage.step(s.reading); written = s.at.open.bytes {
		if err := s.afterStep(written); err != nil || s.reading.Err() != nil {
			return err
		}
	}
	return nil
}

// afterStep commits if that is due. Written is the size of the open transaction before the record or the step.
func (s *session) afterStep(written int) error {
	s.steps++
	if s.steps%clockStride != 0 && s.at.open.bytes == written {
		return nil
	}
	s.at.now = time.Now()
	if s.at.now.Sub(s.yieldedAt) > yieldAfter && s.conn.reader.CoresAreBusy() {
		runtime.Gosched()
		s.at.now = time.Now()
		s.yieldedAt = s.at.now
	}
	s.settleOffset()
	return s.commitIfDue()
}

// settleOffset moves the cursor to the oldest record that has not had its effects.
func (s *session) settleOffset() { s.at.offset = s.stage.oldest(s.at.read) }
