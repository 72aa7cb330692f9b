// Package txn commits the records and input offsets of many partitions in a few shared transactions.
//
// The group's generation fences every transaction. A transaction also runs under
// the transactional id of some partition that the instance owns, and every new
// owner fences its partition's id. So whatever a dead instance left open ends as
// soon as its partitions are reassigned, and not at the transaction's timeout.
//
// An id is blocked for as long as some partition that its last transaction wrote
// has no leader. No partition waits for such an id: each also has a standby id,
// which carries no healthy partition's records but its own.
package txn

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/topics"
)

// Contribution is one partition's part of a transaction. A partition has one on its way at a time.
type Contribution struct {
	Partition topics.Partition
	// ID is the partition's transactional id.
	ID string
	Position
	Records []*kgo.Record
	Bytes   int
	// Due is when it asks for a transaction. It also takes one that leaves sooner.
	Due time.Time
	// Awaited is closed once its partition cannot go on without it.
	Awaited <-chan struct{}
	// Marker has the records aborted, and moves no offset: see [Writer.Abort].
	Marker bool

	ctx     context.Context
	awaited bool
	// doubted has the topics that did not take its partition's records last time.
	doubted []string
	outcome chan error
}

// Options configure a [Committer].
type Options struct {
	Group *Group
	// Open returns a client with that transactional id.
	Open func(id string) (*kgo.Client, error)
	// Writers is how many transactions may be open at once.
	Writers int
	// Interval is the time between transactions under load, and Timeout bounds each.
	Interval, Timeout time.Duration
	// Ended hears of each transaction.
	Ended func(took time.Duration, err error)
}

// Committer is the writing side of an instance.
type Committer struct {
	Options

	mu      sync.Mutex
	waiting timetable
	alarm   *time.Timer
	ids
}

// NewCommitter returns one that owns no id yet.
func NewCommitter(o Options) *Committer {
	c := &Committer{Options: o, ids: ids{writers: o.Writers, spare: map[string]struct{}{}, lanes: map[string]*lane{}}}
	c.waiting = newTimetable(o.Interval, &c.ids)
	c.alarm = time.AfterFunc(time.Hour, func() { c.change(func() {}) })
	c.alarm.Stop()
	return c
}

// Own fences the last user of a partition's transactional id, and may use the id until [Committer.Release].
// It does not wait for a blocked id, whose last transaction has been decided.
func (c *Committer) Own(ctx context.Context, id string) error {
	if c.holds(id) {
		return nil
	}
	switch err := c.Group.fence(ctx, id, c.Timeout); {
	case errors.Is(err, errBlocked):
		c.change(func() {
			l := c.open(id, false)
			l.failed, l.blocked = true, true
			go c.close(l)
		})
	case err != nil:
		return err
	default:
		c.change(func() { c.spare[id] = struct{}{} })
	}
	return nil
}

// FenceStandby ends what an earlier owner may have left open under a partition's standby id.
func (c *Committer) FenceStandby(ctx context.Context, id string) {
	if !c.holds(standbyOf(id)) {
		_ = c.Group.fence(ctx, standbyOf(id), c.Timeout) // its timeout ends it otherwise
	}
}

func (c *Committer) holds(id string) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	_, spare := c.spare[id]
	return spare || c.lanes[id] != nil
}

// Release returns once no transaction runs under a partition's ids. It cuts one short if ctx ends.
func (c *Committer) Release(ctx context.Context, id string, p topics.Partition) {
	var lanes []*lane
	c.change(func() {
		delete(c.spare, id)
		delete(c.waiting.suspects, placeOf(p))
		for _, l := range []*lane{c.lanes[id], c.lanes[standbyOf(id)]} {
			if l != nil {
				lanes = append(lanes, l)
				c.giveUp(l)
			}
		}
	})
	for _, l := range lanes {
		defer context.AfterFunc(ctx, l.cancel)()
		<-l.closed
	}
}

// Book returns when the first transaction from some time on may leave. That waits a little for the partition's contribution.
func (c *Committer) Book(p topics.Partition, from time.Time) time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.waiting.book(p, from)
}

// Commit returns when the contribution's transaction has ended. After an error its outcome is unknown.
// The end of ctx cuts that transaction short, for all of its partitions.
func (c *Committer) Commit(ctx context.Context, s *Contribution) error {
	s.ctx, s.outcome = ctx, make(chan error, 1)
	c.change(func() { c.waiting.add(s) })
	for awaited, ended := s.Awaited, ctx.Done(); ; {
		select {
		case err := <-s.outcome:
			return err
		case <-awaited:
			awaited = nil
			c.change(func() { s.awaited = true })
		case <-ended:
			ended = nil
			c.change(func() {
				if at := slices.Index(c.waiting.contributions, s); at >= 0 {
					c.waiting.contributions = slices.Delete(c.waiting.contributions, at, at+1)
					s.outcome <- ctx.Err()
				}
			})
		}
	}
}

// change applies a change, and starts the transactions that are then due.
func (c *Committer) change(apply func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	apply()
	if at := slices.IndexFunc(c.idle, func(l *lane) bool { return l.standby }); at >= 0 && !c.allBlocked() {
		c.retire(c.idle[at])
	}
	for {
		now := time.Now()
		trip, later := c.waiting.depart(now)
		if trip == nil {
			if !later.IsZero() {
				c.alarm.Reset(later.Sub(now))
			}
			return
		}
		go c.run(c.take(trip), trip)
	}
}

func (c *Committer) run(l *lane, t *trip) {
	began := time.Now()
	err := c.write(l, t)
	if !t.marker {
		c.Ended(time.Since(began), err)
	}
	c.change(func() {
		c.waiting.arrive(t, err)
		switch {
		case err != nil:
			// The others' clients may be as outdated as this one, and their ids as blocked.
			for len(c.idle) > 0 {
				c.idle[0].failed = true
				c.retire(c.idle[0])
			}
			l.failed, l.blocked = true, errors.Is(err, errBlocked)
			go c.close(l)
		case l.released:
			c.retire(l)
		default:
			c.idle = append(c.idle, l)
		}
	})
}

func (c *Committer) write(l *lane, t *trip) error {
	ctx, cancel := context.WithTimeout(l.ctx, c.Timeout)
	defer cancel()
	for _, s := range t.contributions {
		defer context.AfterFunc(s.ctx, cancel)()
	}
	if l.Client == nil {
		if err := c.connect(ctx, l); err != nil {
			return err
		}
	}
	if !t.marker {
		return l.commit(ctx, c.Group, t)
	}
	var records []*kgo.Record
	for _, s := range t.contributions {
		records = append(records, s.Records...)
	}
	return l.Abort(ctx, records...)
}
