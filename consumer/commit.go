package consumer

import (
	"time"

	"github.com/slidematch/slidematch/consumer/internal/txn"
)

// patientCommit is the pace of commits that no subscriber waits for. Fewer
// of them make for fewer and denser journals.
const patientCommit = 500 * time.Millisecond

// commitDue returns when the open transaction should go.
func (s *session) commitDue() time.Time {
	switch {
	case !s.at.dirty():
		return s.at.never()
	case s.at.open.bytes > 0:
		return s.sealedAt.Add(s.commitInterval)
	}
	return s.sealedAt.Add(max(s.commitInterval, patientCommit))
}

// commitIfDue waits for the last commit only if the open transaction is full.
func (s *session) commitIfDue() error {
	select {
	case err := <-s.committing:
		if s.committing = nil; err != nil {
			return err
		}
	default:
	}
	if s.at.open.full() || s.committing == nil && !s.at.now.Before(s.commitDue()) {
		return s.commit()
	}
	return nil
}

// flush commits all that has been read, and waits for the outcome.
func (s *session) flush() error {
	if s.settleOffset(); s.at.dirty() {
		if err := s.commit(); err != nil {
			return err
		}
	}
	return s.awaitCommit()
}

func (s *session) awaitCommit() error {
	if s.committing == nil {
		return nil
	}
	err := <-s.committing
	s.committing = nil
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
	s.stage.seal()
	sealed, offset, outcome := s.at.open, s.at.offset, make(chan error, 1)
	s.at.now = time.Now()
	s.at.open, s.sealedAt, s.committing = &transaction{from: offset}, s.at.now, outcome
	go func() { outcome <- s.send(sealed, offset) }()
	return nil
}

func (s *session) send(t *transaction, offset int64) error {
	records := t.encode(s.conn.layout.Output)
	began := time.Now()
	if err := s.conn.commit(s.owning, records, txn.Position{Offset: offset, Note: t.note}); err != nil {
		s.metrics.Aborts.Inc()
		return err
	}
	s.metrics.Commit.Observe(time.Since(began).Seconds())
	t.count(s.metrics, !s.conn.partition.forwards)
	s.status.lag.sawCommit(offset)
	s.status.confirmed.Store(offset)
	if offset != t.from || t.inputBytes > 0 {
		s.progressed.Store(true)
		s.status.lag.moved()
	}
	return nil
}
