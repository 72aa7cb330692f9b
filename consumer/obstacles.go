package consumer

import (
	"errors"
	"time"

	"github.com/slidematch/slidematch/consumer/internal/clock"
)

// obstructed reports whether the session must wait before it takes another record.
func (s *session) obstructed() bool { return s.outcomes.obstacle != nil || s.at.open.full() }

// interrupted reports whether it is time to put the records at hand aside.
func (s *session) interrupted() bool { return s.obstructed() || s.reading.Err() != nil }

// makeWay waits for room or for the end of the obstacle. The records that were
// put aside are back with the feed by then, so waiting takes no memory from other partitions.
func (s *session) makeWay() error {
	defer func() { s.outcomes.obstacle, s.at.now = nil, time.Now() }()
	if s.outcomes.obstacle == nil {
		return s.commit()
	}
	s.feed.Rest()
	// What came before the record need not wait with it.
	if err := s.flush(); err != nil {
		return err
	}
	if !errors.Is(s.outcomes.obstacle, errAhead) {
		clock.Sleep(s.reading, s.outcomes.retryWait)
		return nil
	}
	return s.awaitSlowerPartitions()
}

func (s *session) awaitSlowerPartitions() error {
	for news := s.stage.blocked(); news != nil; news = s.stage.blocked() {
		if err := s.flush(); err != nil {
			return err
		}
		select {
		case <-news:
			s.status.lag.moved()
		case <-s.reading.Done():
			return nil
		}
	}
	return nil
}
