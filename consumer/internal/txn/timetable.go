package txn

import (
	"errors"
	"slices"
	"time"

	"github.com/slidematch/slidematch/consumer/internal/clock"
	"github.com/slidematch/slidematch/consumer/internal/topics"
)

const (
	// Up to crowd partitions with light contributions may each have a transaction in an interval. More, or heavier ones, share one.
	crowd      = 4
	lightBytes = 32 << 10
	// crowdPause is how long an awaited contribution gathers others while a transaction is under way.
	crowdPause = 25 * time.Millisecond
	// A transaction of fullBytes leaves at once. The brokers store its offsets in one batch, which limits their number.
	fullBytes         = 8 << 20
	mostContributions = 2000
)

// place is a partition, whatever is known of its topic.
type place struct {
	topic  string
	number int32
}

func placeOf(p topics.Partition) place { return place{p.Topic.Name, p.Number} }

// class says which contributions may travel together.
type class struct{ suspect, marker bool }

// trip is the contributions of one transaction.
type trip struct {
	class
	contributions []*Contribution
}

// timetable decides which contributions leave when. It reads no clock and does no I/O.
type timetable struct {
	interval      time.Duration
	contributions []*Contribution
	// pace holds back the transactions that nobody awaits, and last is when one left.
	pace clock.Pace
	last time.Time
	// underWay counts transactions, and apart is set if one of them has suspects or markers.
	underWay int
	apart    bool
	// suspects holds the partitions whose records have failed a transaction, until they commit that offset.
	// They travel apart, in one transaction at a time, so that they hold up no other partition again.
	suspects map[place]int64
}

func newTimetable(interval time.Duration) timetable {
	return timetable{interval: interval, pace: clock.Pace{Credit: interval}, suspects: map[place]int64{}}
}

func (t *timetable) classOf(s *Contribution) class {
	_, suspect := t.suspects[placeOf(s.Partition)]
	return class{suspect: suspect && !s.Marker, marker: s.Marker}
}

// depart returns a trip that is due. Otherwise it returns when one will be, or zero if none waits for a time.
func (t *timetable) depart(now time.Time) (due *trip, later time.Time) {
	bytes := 0
	for _, s := range t.contributions {
		class, at := t.classOf(s), s.Due
		if t.apart && (class.suspect || class.marker) {
			continue
		}
		switch bytes += s.Bytes; {
		case bytes >= fullBytes, s.awaited && t.underWay == 0:
			at = now
		case s.awaited:
			at = t.last.Add(crowdPause)
		default:
			at = clock.Later(at, t.pace.Next())
		}
		if !at.After(now) {
			return t.board(class, now), time.Time{}
		}
		if later.IsZero() || at.Before(later) {
			later = at
		}
	}
	return nil, later
}

func (t *timetable) board(c class, now time.Time) *trip {
	boarded, bytes := &trip{class: c}, 0
	t.contributions = slices.DeleteFunc(t.contributions, func(s *Contribution) bool {
		if t.classOf(s) != c || bytes >= 2*fullBytes || len(boarded.contributions) == mostContributions {
			return false
		}
		boarded.contributions, bytes = append(boarded.contributions, s), bytes+s.Bytes
		return true
	})
	load := max(len(boarded.contributions), 1+bytes/lightBytes)
	t.pace.Spend(now, t.interval*time.Duration(min(load, crowd))/crowd)
	t.last, t.apart = now, t.apart || c != class{}
	t.underWay++
	return boarded
}

// arrive gives the contributions their outcome. If only some of them are to blame for
// a failure, none need be computed again: they all get another try, apart.
func (t *timetable) arrive(ended *trip, err error) {
	t.underWay--
	t.apart = t.apart && ended.class == class{}
	failure, blames := errors.AsType[*unwritten](err)
	blames = blames && !ended.marker
	again := blames && slices.Contains(failure.blamed, false)
	for i, s := range ended.contributions {
		switch p := placeOf(s.Partition); {
		case blames && failure.blamed[i]:
			t.suspects[p] = s.Offset
		case again, err == nil && !s.Marker && s.Offset >= t.suspects[p]:
			delete(t.suspects, p)
		}
		if again && s.ctx.Err() == nil {
			s.awaited, t.contributions = true, append(t.contributions, s)
		} else {
			s.outcome <- err
		}
	}
}
