package consumer

import (
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/merge"
	"github.com/slidematch/slidematch/consumer/internal/metrics"
	"github.com/slidematch/slidematch/consumer/internal/repartition"
)

// merging stands between a repartition partition and its matching stage. It
// holds records until the slowest input partition has passed them.
type merging struct {
	queue   *merge.Queue[*kgo.Record]
	waiting metrics.Share
	// stamped is set once a record has come that the first state format cannot account for.
	stamped bool
	// A survey is awaited until the partition has been read up to its end, and then followed.
	awaited, followed *merge.Survey
	// asked is set if the stage needs a newer survey.
	asked bool
	// draining is a survey whose records still wait. After them, all input until its time has been taken.
	draining *merge.Survey
	taken    time.Time
}

// takenUntil returns a time by which all input has been forwarded to this partition and taken from it.
func (m *merging) takenUntil(wanted time.Time, offset int64, partition int32) time.Time {
	for _, survey := range [...]*merge.Survey{m.draining, m.followed} {
		if m.draining = survey; survey == nil {
			continue
		}
		if offset < survey.Ends[partition] {
			break
		}
		if survey.Forwarded.After(m.taken) {
			m.taken = survey.Forwarded
		}
	}
	m.asked = m.asked || m.taken.Before(wanted)
	return m.taken
}

// merge queues the next record of the repartition topic, and takes those that are due.
func (s *session) merge(record *kgo.Record) (taken bool, err error) {
	m, origin, raw := s.merging, repartition.OriginOf(record), repartition.Stamp(record)
	stamp := merge.ReadStamp(raw)
	for _, grant := range stamp.Grants {
		m.queue.Allow(grant)
	}
	if err := s.takeDue(); err != nil || s.interrupted() {
		return false, err
	}
	s.at.trail.follow(record)
	s.at.read, m.stamped = record.Offset+1, m.stamped || raw != nil
	if !m.queue.Add(merge.Entry[*kgo.Record]{
		Record: record, Offset: record.Offset, Key: stamp.Key,
		Source: origin.Partition, Place: merge.Place{Cuts: stamp.Cuts, Offset: origin.Offset},
	}) {
		record.Recycle()
	}
	return true, s.takeDue()
}

func (s *session) takeDue() error {
	for s.merging != nil && !s.interrupted() {
		queue := s.merging.queue
		record, found := queue.Due()
		if !found {
			break
		}
		written := s.at.open.bytes
		if !s.takeOne(record) {
			break
		}
		queue.Pop()
		record.Recycle()
		if err := s.afterRecord(written); err != nil {
			return err
		}
	}
	return nil
}

// followSurvey takes the records at the partition's end, which no later record brings a grant for.
func (s *session) followSurvey() error {
	m, number := s.merging, s.conn.partition.Number
	if s.surveyed = nil; m == nil {
		return nil
	}
	defer func() { m.waiting.Set(int64(m.queue.Len())) }()
	if m.queue.Len() == 0 && !m.asked {
		return nil
	}
	var latest *merge.Survey
	latest, s.surveyed = s.lookout.ask()
	for _, survey := range [...]*merge.Survey{latest, m.awaited} {
		if survey == nil || survey == m.followed || s.at.read < survey.Ends[number] {
			continue
		}
		m.followed, m.awaited, m.asked = survey, nil, false
		for _, grant := range survey.Grants(number) {
			m.queue.Allow(grant)
		}
		s.status.lag.moved()
		return s.takeDue()
	}
	if m.awaited == nil && latest != m.followed {
		m.awaited = latest
	}
	return nil
}

// settleOffset moves the cursor to the oldest record that still waits.
func (s *session) settleOffset() {
	if s.merging != nil {
		s.at.offset = s.merging.queue.Oldest(s.at.read)
	}
}
