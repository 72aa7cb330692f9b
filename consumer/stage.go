package consumer

import (
	"context"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/consumer/internal/txn"
	"github.com/slidematch/slidematch/internal/input/decode"
)

// stage is what a session does with its records: match them, forward them, or merge and then match them.
// The session may commit between any two calls.
type stage interface {
	// begin sets the cursor's position. An offset of -1 stands for the partition's start.
	begin(ctx context.Context, committed txn.Position) error
	// take adds a record's effects to the open transaction, or keeps it for later. If it
	// reports false, the record is to come again once the steps are done and any obstacle has gone.
	take(context.Context, *kgo.Record) bool
	// reads returns the decoder that take gives each record to, or nil.
	reads() *decode.Decoder
	// step does one piece of the work that earlier records have left, and reports false if there is none.
	step(context.Context) bool
	// oldest returns the offset of the first record that has not had its effects, given the next to be read.
	oldest(read int64) int64
	// poll follows the news of other partitions. The channel is closed by the next news, and is nil if none is wanted.
	poll() <-chan struct{}
	// blocked returns nil unless take would meet [errAhead], and otherwise a channel that is closed when that may have changed.
	blocked() <-chan struct{}
	// idle does the work that time brings, and returns when there will be more.
	idle() time.Time
	// seal completes the open transaction.
	seal()
	release()
}

// cursor is how far a session has read, and the transaction being filled. Its stage moves it too.
type cursor struct {
	// offset is the first one not yet taken, and end the last known end of the partition.
	offset, end int64
	// read is the next offset to fetch. It is past offset while records wait to be merged.
	read  int64
	trail trail
	// cuts counts the truncations that were skipped.
	cuts int64
	// hopsDue is set while the records before offset have left hops to close.
	hopsDue bool
	// now is a recent reading of the clock, and fetchedAt is when the records at hand came.
	now, fetchedAt time.Time
	// takenUntil is a time by which all that the partition had has been taken.
	takenUntil time.Time
	open       *transaction
	// interrupt ends a solve that is in the way of a revocation.
	interrupt algo.Interrupt
	// ending, unless nil, asks for a last commit and a new session.
	ending error
}

// groupOffset returns the offset to commit to the group. It stays one record behind
// while hops are due, so that a lag of 0 means that every snapshot has been published.
func (c *cursor) groupOffset() int64 {
	if c.hopsDue {
		return max(c.offset-1, c.open.from, 0)
	}
	return c.offset
}

// backlog reports whether more input is known to be waiting.
func (c *cursor) backlog() bool { return c.offset < c.end }

// never is a time that no alarm reaches.
func (c *cursor) never() time.Time { return c.now.Add(24 * time.Hour) }

// dirty reports whether there is anything to commit.
func (c *cursor) dirty() bool {
	return c.open.forced || c.open.bytes > 0 || c.open.inputBytes > 0 || c.offset != c.open.from
}

// warnings holds when each kind of warning was last logged.
type warnings map[string]time.Time

// due lets one warning of a kind through each minute.
func (w warnings) due(kind string, now time.Time) bool { return w.dueEvery(kind, now, time.Minute) }

func (w warnings) dueEvery(kind string, now time.Time, pause time.Duration) bool {
	if now.Sub(w[kind]) < pause {
		return false
	}
	w[kind] = now
	return true
}
