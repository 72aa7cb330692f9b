package consumer

import (
	"time"

	"github.com/slidematch/slidematch/consumer/internal/clock"
	"github.com/slidematch/slidematch/consumer/internal/txn"
)

const (
	// patientCommit is the pace of commits that no subscriber waits for. Fewer
	// of them make for fewer and denser journals.
	patientCommit = 500 * time.Millisecond
	// boarding is how long before a transaction leaves the partitions seal their contributions to it.
	boarding = 3 * time.Millisecond
)

// sending is a contribution that is on its way.
type sending struct {
	outcome chan error
	// awaited is closed when the session stops to wait for it.
	awaited chan struct{}
}

// sent returns nil unless a contribution is on its way.
func (s *session) sent() <-chan error { return s.sending.outcome }

// departure returns when the open transaction should go. All partitions arrive at the same times, and so share a transaction.
func (s *session) departure() time.Time {
	switch t := s.at.open; {
	case !s.at.dirty() || s.sent() != nil:
		return s.at.never()
	case t.bytes > 0:
		if t.due.IsZero() {
			t.due = s.conn.committer.Book(s.conn.partition, clock.Later(s.pace.Next(), s.at.now))
		}
		return t.due
	}
	pace := max(s.commitInterval, patientCommit)
	tick := s.sealedAt.Add(boarding).Truncate(pace).Add(pace)
	return s.sealedAt.Add(tick.Sub(s.sealedAt)) // back on the monotonic clock
}

// commitIfDue never waits.
func (s *session) commitIfDue() error {
	select {
	case err := <-s.sent():
		s.sending = sending{}
		if err != nil {
			return err
		}
	default:
	}
	if s.sent() == nil && (s.at.open.full() || !s.at.now.Before(s.departure().Add(-boarding))) {
		return s.commit()
	}
	return nil
}

// flush commits all that has been read, and waits for the outcome.
func (s *session) flush() error {
	s.settleOffset()
	if s.at.dirty() {
		if err := s.commit(); err != nil {
			return err
		}
	}
	return s.awaitCommit()
}

func (s *session) awaitCommit() error {
	if s.sent() == nil {
		return nil
	}
	if s.feed != nil {
		s.feed.Rest()
	}
	close(s.sending.awaited)
	err := <-s.sent()
	s.sending = sending{}
	return err
}

// commit sends the open transaction on its way and opens the next. All its
// records exist before it begins, so slow computing cannot time it out.
func (s *session) commit() error {
	if err := s.awaitCommit(); err != nil {
		return err
	}
	if err := s.owning.Err(); err != nil {
		return err
	}
	s.settleOffset()
	due := clock.Earlier(s.departure(), s.at.now.Add(boarding))
	if s.at.open.bytes > 0 {
		s.pace.Spend(due, s.commitInterval)
	}
	s.stage.seal()
	sealed, offset := s.at.open, s.at.groupOffset()
	s.at.now = time.Now()
	s.at.open, s.sealedAt = &transaction{from: offset, budget: sealed.budget}, s.at.now
	s.sending = sending{outcome: make(chan error, 1), awaited: make(chan struct{})}
	contribution := &txn.Contribution{
		Partition: s.conn.partition, ID: s.conn.id, Position: txn.Position{Offset: offset, Note: sealed.note},
		Bytes: sealed.bytes, Due: due, Awaited: s.sending.awaited,
	}
	go func(outcome chan<- error) { outcome <- s.send(sealed, contribution) }(s.sending.outcome)
	return nil
}

func (s *session) send(t *transaction, contribution *txn.Contribution) error {
	defer t.release()
	contribution.Records = t.encode(s.conn.layout.Output)
	if err := s.conn.committer.Commit(s.owning, contribution); err != nil {
		return err
	}
	t.count(s.metrics)
	s.status.lag.sawCommit(contribution.Offset)
	s.status.confirmed.Store(contribution.Offset)
	if contribution.Offset != t.from || t.inputBytes > 0 || t.hops > 0 {
		s.progressed.Store(true)
		s.status.lag.moved()
	}
	return nil
}
