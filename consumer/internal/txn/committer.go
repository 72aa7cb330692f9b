// Package txn commits the records and input offsets of many partitions in a few shared transactions.
//
// The group's generation fences every transaction. A transaction also runs under
// the transactional id of some partition that the instance owns, and every new
// owner fences its partition's id. So whatever a dead instance left open ends as
// soon as its partitions are reassigned, and not at the transaction's timeout.
package txn

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/clock"
	"github.com/slidematch/slidematch/consumer/internal/halt"
	"github.com/slidematch/slidematch/consumer/internal/topics"
)

// partingFence is how long a partition that is being given up waits for a failed transaction to be ended. Its next owner ends that too.
const partingFence = 2 * time.Second

// Contribution is one partition's part of a transaction. A partition has one on its way at a time.
type Contribution struct {
	Partition topics.Partition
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
	// spare holds the ids that the instance owns and no lane uses.
	spare map[string]struct{}
	lanes map[string]*lane
	// idle begins with the lane whose last markers have had the most time.
	idle []*lane
}

// lane is an id in use.
type lane struct {
	Writer
	// ctx ends when the lane must stop at once. Closed is closed when it has.
	ctx    context.Context
	cancel context.CancelFunc
	closed chan struct{}
	// released is set once its id's partition is being given up, and failed once a transaction has.
	released, failed bool
}

// NewCommitter returns one that owns no id yet.
func NewCommitter(o Options) *Committer {
	c := &Committer{Options: o, spare: map[string]struct{}{}, lanes: map[string]*lane{}}
	c.waiting = newTimetable(o.Interval)
	c.alarm = time.AfterFunc(time.Hour, func() { c.change(func() {}) })
	c.alarm.Stop()
	return c
}

// Own fences the last user of a partition's transactional id, and may use the id until [Committer.Release].
func (c *Committer) Own(ctx context.Context, id string) error {
	c.mu.Lock()
	_, owned := c.spare[id]
	owned = owned || c.lanes[id] != nil
	c.mu.Unlock()
	if owned {
		return nil
	}
	err := c.Group.fence(ctx, id, c.Timeout)
	if err == nil {
		c.change(func() { c.spare[id] = struct{}{} })
	}
	return err
}

// Release returns once no transaction runs under the id. It cuts one short if ctx ends.
func (c *Committer) Release(ctx context.Context, id string, p topics.Partition) {
	var l *lane
	c.change(func() {
		delete(c.spare, id)
		delete(c.waiting.suspects, placeOf(p))
		l = c.lanes[id]
		if l == nil {
			return
		}
		l.released = true
		if slices.Contains(c.idle, l) {
			c.retire(l)
		} else if l.failed {
			time.AfterFunc(partingFence, l.cancel)
		}
	})
	if l != nil {
		defer context.AfterFunc(ctx, l.cancel)()
		<-l.closed
	}
}

// Next returns when the next transaction may leave, which can be in the past.
func (c *Committer) Next() time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.waiting.pace.Next()
}

// Commit returns when the contribution's transaction has ended. After an error its outcome is unknown.
// The end of ctx cuts that transaction short, for all of its partitions.
func (c *Committer) Commit(ctx context.Context, s *Contribution) error {
	s.ctx, s.outcome = ctx, make(chan error, 1)
	c.change(func() { c.waiting.contributions = append(c.waiting.contributions, s) })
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
	for len(c.idle) > 0 || len(c.lanes) < c.Writers && len(c.spare) > 0 {
		now := time.Now()
		trip, later := c.waiting.depart(now)
		if trip == nil {
			if !later.IsZero() {
				c.alarm.Reset(later.Sub(now))
			}
			return
		}
		go c.run(c.takeLane(), trip)
	}
}

func (c *Committer) takeLane() (l *lane) {
	if len(c.idle) > 0 {
		l = c.idle[0]
		c.idle = slices.Delete(c.idle, 0, 1)
		return l
	}
	l = &lane{closed: make(chan struct{})}
	l.ctx, l.cancel = context.WithCancel(context.Background())
	for l.ID = range c.spare {
		break
	}
	delete(c.spare, l.ID)
	c.lanes[l.ID] = l
	return l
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
			// The others' clients may be as outdated as this one.
			for len(c.idle) > 0 {
				c.retire(c.idle[0])
			}
			l.failed = true
			go c.close(l)
		case l.released:
			c.retire(l)
		default:
			c.idle = append(c.idle, l)
		}
	})
}

func (c *Committer) write(l *lane, t *trip) (err error) {
	ctx, cancel := context.WithTimeout(l.ctx, c.Timeout)
	defer cancel()
	for _, s := range t.contributions {
		defer context.AfterFunc(s.ctx, cancel)()
	}
	if l.Client == nil {
		if err := c.Group.confirm(ctx); err != nil {
			return err
		}
		if l.Client, err = c.Open(l.ID); err != nil {
			return err
		}
		l.learnProtocol(ctx)
	}
	if !t.marker {
		return l.commit(ctx, c.Group, t.contributions)
	}
	var records []*kgo.Record
	for _, s := range t.contributions {
		records = append(records, s.Records...)
	}
	return l.Abort(ctx, records...)
}

func (c *Committer) retire(l *lane) {
	c.idle = slices.DeleteFunc(c.idle, func(other *lane) bool { return other == l })
	go c.close(l)
}

// close ends a failed lane's transaction at once, since restores and subscribers wait for that.
func (c *Committer) close(l *lane) {
	if l.Client != nil {
		l.Client.Close()
	}
	for open := l.failed && l.Client != nil; open; {
		err := c.Group.fence(l.ctx, l.ID, c.Timeout)
		open = err != nil && !halt.Is(err) && !errors.Is(err, kerr.UnknownMemberID) && clock.Sleep(l.ctx, longestBackoff)
	}
	l.cancel()
	c.change(func() {
		delete(c.lanes, l.ID)
		if !l.released {
			c.spare[l.ID] = struct{}{}
		}
	})
	close(l.closed)
}
