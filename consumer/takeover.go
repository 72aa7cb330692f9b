package consumer

import (
	"cmp"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/fetch"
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
	if err = s.stage.begin(s.reading, committed); err == nil {
		err = s.checkInput()
	}
	if halt.Is(err) {
		// An instance that was frozen meanwhile has seen part of its successor's work, and finds false faults.
		return cmp.Or(s.conn.confirmOwner(s.reading, committed), err)
	} else if err != nil {
		return err
	}
	s.at.read, s.at.open.from = s.at.offset, min(committed.Offset, s.at.offset)
	first := s.at.groupOffset()
	s.status.lag.sawCommit(first)
	s.status.lag.sawEnd(s.at.end)
	// A first commit pins the start, so that input which expires unread is noticed.
	s.at.open.from, s.at.open.forced = first, s.at.open.forced || committed.Offset != first || s.at.open.lost > 0
	s.at.now = time.Now()
	s.at.fetchedAt = s.at.now // for the hops that the last owner left due
	if err := s.flush(); err != nil {
		return err
	}
	s.status.confirmed.Store(s.at.offset)
	var preview fetch.Preview
	if decoder := s.stage.reads(); decoder != nil {
		preview = func(records []*kgo.Record) any { return decoder.Preview(records) }
	}
	s.feed = s.conn.reader.Follow(s.conn.partition, s.at.offset, s.at.trail.epoch, preview)
	return nil
}

// checkInput makes sure that the partition still holds the next offset, and what led up to it.
func (s *session) checkInput() error {
	span, err := spanOf(s.reading, s.conn.reader, s.conn.partition)
	if err != nil {
		return err
	}
	s.at.end = span.Stable
	if s.at.offset < 0 {
		s.at.offset = span.Start
		return nil
	}
	if err := s.checkTruncation(span); err != nil {
		return err
	}
	switch {
	case s.at.offset >= span.Start:
	case !s.skipLostInput:
		return halt.Errorf("input is lost: retention removed offsets %d to %d before they were read; start with --skip-lost-input to continue without them",
			s.at.offset, span.Start-1)
	default:
		s.log.Warn("continuing without input that retention removed", "from", s.at.offset, "to", span.Start-1)
		s.at.open.lost += span.Start - s.at.offset
		s.at.offset, s.at.trail = span.Start, noTrail
	}
	return nil
}
