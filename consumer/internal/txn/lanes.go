package txn

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"

	"github.com/slidematch/slidematch/consumer/internal/clock"
	"github.com/slidematch/slidematch/consumer/internal/halt"
)

// partingFence is how long a partition that is being given up waits for a failed transaction to be ended. Its next owner ends that too.
const partingFence = 500 * time.Millisecond

// StandbySuffix makes a partition's standby id from its own.
const StandbySuffix = "-standby"

func standbyOf(id string) string { return id + StandbySuffix }

// lane is an id in use.
type lane struct {
	Writer
	// ctx ends when the lane must stop at once. Closed is closed when it has.
	ctx     context.Context
	cancel  context.CancelFunc
	closed  chan struct{}
	standby bool
	// released is set once its id's partition is being given up, and failed once a transaction has.
	// Blocked is set if that transaction cannot be ended.
	released, failed, blocked bool
}

// ids holds an instance's transactional ids, and chooses one for each transaction.
type ids struct {
	// writers is how many lanes may be shared at once.
	writers int
	// spare holds the ids that the instance owns and no lane uses, but for the standby ones.
	spare map[string]struct{}
	lanes map[string]*lane
	// idle begins with the lane whose last markers have had the most time.
	idle []*lane
}

// sharing counts the lanes that any partition may use, now or soon.
func (x *ids) sharing() (count int) {
	for _, l := range x.lanes {
		if !l.standby && !l.blocked {
			count++
		}
	}
	return count
}

func (x *ids) allBlocked() bool { return len(x.spare) == 0 && x.sharing() == 0 }

// idleAt returns the place in idle of a standby id, or for "" of the first lane that is shared.
func (x *ids) idleAt(standby string) int {
	return slices.IndexFunc(x.idle, func(l *lane) bool { return l.ID == standby || standby == "" && !l.standby })
}

func (x *ids) canShare() bool {
	return x.idleAt("") >= 0 || len(x.spare) > 0 && x.sharing() < x.writers
}

func (x *ids) canStandBy(id string) bool {
	return x.lanes[standbyOf(id)] == nil || x.idleAt(standbyOf(id)) >= 0
}

// take returns the lane for a trip that the timetable has let go.
func (x *ids) take(t *trip) *lane {
	if at := x.idleAt(t.standby); at >= 0 {
		l := x.idle[at]
		x.idle = slices.Delete(x.idle, at, at+1)
		return l
	}
	if t.standby != "" {
		return x.open(t.standby, true)
	}
	var id string
	for id = range x.spare {
		break
	}
	delete(x.spare, id)
	return x.open(id, false)
}

func (x *ids) open(id string, standby bool) *lane {
	l := &lane{Writer: Writer{ID: id}, closed: make(chan struct{}), standby: standby}
	l.ctx, l.cancel = context.WithCancel(context.Background())
	x.lanes[id] = l
	return l
}

// connect fences the id itself, since the client would wait in silence if it were blocked.
func (c *Committer) connect(ctx context.Context, l *lane) (err error) {
	if err := c.Group.fence(ctx, l.ID, c.Timeout); err != nil {
		return err
	}
	if l.Client, err = c.Open(l.ID); err == nil {
		l.learnProtocol(ctx)
	}
	return err
}

func (c *Committer) giveUp(l *lane) {
	l.released = true
	switch {
	case slices.Contains(c.idle, l):
		c.retire(l)
	case l.blocked:
		l.cancel()
	case l.failed:
		time.AfterFunc(partingFence, l.cancel)
	}
}

func (c *Committer) retire(l *lane) {
	c.idle = slices.DeleteFunc(c.idle, func(other *lane) bool { return other == l })
	go c.close(l)
}

// close ends a failed lane's transaction at once, since restores and subscribers wait for that.
// A blocked lane stays until its id can be used again.
func (c *Committer) close(l *lane) {
	if l.Client != nil {
		l.Client.Close()
	}
	for open := l.blocked || l.failed && l.Client != nil; open; {
		err := c.Group.fence(l.ctx, l.ID, c.Timeout)
		if errors.Is(err, errBlocked) {
			c.change(func() {
				l.blocked = true
				if l.released {
					l.cancel()
				}
			})
		}
		open = err != nil && !halt.Is(err) && !errors.Is(err, kerr.UnknownMemberID) && clock.Sleep(l.ctx, longestBackoff)
	}
	l.cancel()
	c.change(func() {
		delete(c.lanes, l.ID)
		if !l.released && !l.standby {
			c.spare[l.ID] = struct{}{}
		}
	})
	close(l.closed)
}
