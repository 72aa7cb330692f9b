package consumer

import (
	"errors"
	"time"

	"github.com/slidematch/slidematch/consumer/internal/clock"
)

// obstructed reports whether the session must wait before it takes another record.
func (s *session) obstructed() bool { return s.obstacle != nil || s.at.open.full() }

// interrupted reports whether it is time to put the records at hand aside.
func (s *session) interrupted() bool { return s.obstructed() || s.reading.Err() != nil }

// makeWay waits for room or for the end of the obstacle. The records that were
// put aside are back with the feed by then, so waiting takes no memory from other partitions.
func (s *session) makeWay() error {
	defer func() { s.obstacle, s.at.now = nil, time.Now() }()
	if s.obstacle == nil {
		return s.commit()
	}
	s.feed.Rest()
	// What came before the record need not wait with it.
	if err := s.flush(); err != nil {
		return err
	}
	if !errors.Is(s.obstacle, errAhead) {
		clock.Sleep(s.reading, s.retryWait)
		return nil
	}
	for s.reading.Err() == nil && s.stage.blocked() {
		if err := s.flush(); err != nil {
			return err
		}
		s.awaitSurvey()
	}
	return nil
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
