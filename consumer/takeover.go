package consumer

import (
	"time"

	"github.com/slidematch/slidematch/consumer/internal/halt"
)

// start takes the partition over, restores it and begins to fetch.
func (s *session) start() error {
	committed, err := s.conn.takeOver(s.reading)
	if err != nil {
		return err
	}
	if committed.Offset >= 0 {
		s.status.lag.sawCommit(committed.Offset)
	}
	if s.at.offset, err = s.stage.begin(s.reading, committed); err != nil {
		return err
	}
	if err := s.checkInput(); err != nil {
		return err
	}
	s.status.lag.sawCommit(s.at.offset)
	s.status.lag.sawEnd(s.at.end)
	// A first commit pins the start, so that input which expires unread is noticed.
	s.at.open.from = s.at.offset
	s.at.open.forced = s.at.open.forced || committed.Offset != s.at.offset
	s.at.now = time.Now()
	if err := s.flush(); err != nil {
		return err
	}
	s.conn.consume(s.conn.partition.topic.Name, s.at.offset)
	return nil
}

// checkInput makes sure that the partition still holds the next offset.
func (s *session) checkInput() error {
	span, err := s.conn.spanOf(s.reading, s.conn.partition.topic.Name)
	if err != nil {
		return err
	}
	s.at.end = span.Stable
	switch {
	case s.at.offset < 0:
		s.at.offset = span.Start
	case s.at.offset > span.End:
		return halt.Errorf("the partition ends at offset %d, but %d was reached before: the topic was recreated or truncated; %s",
			span.End, s.at.offset, halt.ResetAdvice)
	case s.at.offset < span.Start && !s.skipLostInput:
		return halt.Errorf("input is lost: retention removed offsets %d to %d before they were read; start with --skip-lost-input to continue without them",
			s.at.offset, span.Start-1)
	case s.at.offset < span.Start:
		s.log.Warn("continuing without input that retention removed", "from", s.at.offset, "to", span.Start-1)
		s.at.open.lost, s.at.offset = span.Start-s.at.offset, span.Start
	}
	return nil
}
