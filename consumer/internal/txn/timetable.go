package txn

import (
	"errors"
	"maps"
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
	// A transaction waits for those who have booked it, by up to one part in so many of the interval.
	// One that missed it would wait for the next, and so be late for the one after.
	graceShare = 3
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
	// standby is its id, unless it takes one that is shared.
	standby string
}

// vacancies says under which ids a transaction could leave now.
type vacancies interface {
	canShare() bool
	// allBlocked reports whether no id will be free to share until a broken partition is back.
	allBlocked() bool
	canStandBy(id string) bool
}

// suspicion is the offset that a partition has failed to commit, and the topics that did not take its records.
type suspicion struct {
	offset int64
	topics []string
}

// timetable decides which contributions leave when. It reads no clock and does no I/O.
type timetable struct {
	interval      time.Duration
	ids           vacancies
	contributions []*Contribution
	// booked says when partitions that are still at work mean to leave.
	booked map[place]time.Time
	// pace holds back the transactions that nobody awaits, and last is when one left.
	pace clock.Pace
	last time.Time
	// underWay counts transactions, and apart is set if one of them has suspects or markers.
	underWay int
	apart    bool
	// suspects holds the partitions whose records have failed a transaction, until they commit that offset.
	// They travel apart, in one transaction at a time and under a standby id, so that they hold up no other partition again.
	suspects map[place]suspicion
}

func newTimetable(interval time.Duration, ids vacancies) timetable {
	return timetable{interval: interval, ids: ids, pace: clock.Pace{Credit: interval}, booked: map[place]time.Time{}, suspects: map[place]suspicion{}}
}

func (t *timetable) book(p topics.Partition, from time.Time) time.Time {
	due := clock.Later(from, t.pace.Next())
	t.booked[placeOf(p)] = due
	return due
}

func (t *timetable) add(s *Contribution) {
	delete(t.booked, placeOf(s.Partition))
	t.contributions = append(t.contributions, s)
}

// firstBooked is zero if there is no booking.
func (t *timetable) firstBooked() (first time.Time) {
	for _, due := range t.booked {
		if first.IsZero() || due.Before(first) {
			first = due
		}
	}
	return first
}

func (t *timetable) classOf(s *Contribution) class {
	_, suspect := t.suspects[placeOf(s.Partition)]
	return class{suspect: suspect && !s.Marker, marker: s.Marker}
}

// depart returns a trip that is due. Otherwise it returns when one will be, or zero if none waits for a time.
func (t *timetable) depart(now time.Time) (due *trip, later time.Time) {
	bytes, canShare, alone, booked := 0, t.ids.canShare(), t.ids.allBlocked(), t.firstBooked()
	for _, s := range t.contributions {
		class, at := t.classOf(s), s.Due
		standsBy := class.suspect || alone
		if t.apart && (class.suspect || class.marker) || standsBy && !t.ids.canStandBy(s.ID) || !standsBy && !canShare {
			continue
		}
		switch bytes += s.Bytes; {
		case bytes >= fullBytes, s.awaited && t.underWay == 0:
			at = now
		case s.awaited:
			at = t.last.Add(crowdPause)
		default:
			at = clock.Later(at, t.pace.Next())
			if !booked.IsZero() && !booked.After(at) {
				at = at.Add(t.interval / graceShare)
			}
		}
		if !at.After(now) {
			return t.board(s, standsBy, now), time.Time{}
		}
		if later.IsZero() || at.Before(later) {
			later = at
		}
	}
	return nil, later
}

// board fills the trip of a contribution that is due. A healthy partition lets no other onto its standby id.
func (t *timetable) board(due *Contribution, standsBy bool, now time.Time) *trip {
	c, bytes := t.classOf(due), 0
	boarded := &trip{class: c}
	t.contributions = slices.DeleteFunc(t.contributions, func(s *Contribution) bool {
		if t.classOf(s) != c || bytes >= 2*fullBytes || len(boarded.contributions) == mostContributions ||
			standsBy && s != due && (!c.suspect || !t.ids.canStandBy(s.ID)) {
			return false
		}
		s.doubted = t.suspects[placeOf(s.Partition)].topics
		boarded.contributions, bytes = append(boarded.contributions, s), bytes+s.Bytes
		return true
	})
	if standsBy {
		boarded.standby = standbyOf(boarded.contributions[0].ID)
	}
	maps.DeleteFunc(t.booked, func(_ place, due time.Time) bool { return !due.After(now) })
	load := max(len(boarded.contributions), 1+bytes/lightBytes)
	t.pace.Spend(now, t.interval*time.Duration(min(load, crowd))/crowd)
	t.last, t.apart = now, t.apart || c != class{}
	t.underWay++
	return boarded
}

// arrive gives the contributions their outcome. If only some of them are to blame for
// a failure, or only the id is, none need be computed again: they all get another try.
func (t *timetable) arrive(ended *trip, err error) {
	t.underWay--
	t.apart = t.apart && ended.class == class{}
	failure, blames := errors.AsType[*unwritten](err)
	blames = blames && !ended.marker
	blocked := errors.Is(err, errBlocked)
	again := blocked || blames && (failure.overdue && !ended.suspect || slices.ContainsFunc(failure.untaken, func(topics []string) bool { return topics == nil }))
	for i, s := range ended.contributions {
		switch p := placeOf(s.Partition); {
		case blocked:
		case blames && failure.untaken[i] != nil:
			t.suspects[p] = suspicion{s.Offset, failure.untaken[i]}
		case again, err == nil && !s.Marker && s.Offset >= t.suspects[p].offset:
			delete(t.suspects, p)
		}
		if again && s.ctx.Err() == nil {
			s.awaited, t.contributions = true, append(t.contributions, s)
		} else {
			s.outcome <- err
		}
	}
}
