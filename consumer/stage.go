package consumer

import (
	"context"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/txn"
)

// stage is what a session does with its records: match them, or forward them.
type stage interface {
	// begin sets the cursor's position. An offset of -1 stands for the partition's start.
	begin(ctx context.Context, committed txn.Position) error
	// take adds a record's effects to the open transaction. It returns a
	// [*input.Refusal], a skip, or an error after which the record is tried again.
	take(context.Context, *kgo.Record) error
	// blocked reports whether take would return [errAhead].
	blocked() bool
	// idle does the work that time brings, and returns when there will be more.
	idle() time.Time
	// seal completes the open transaction.
	seal()
	release()
}

// cursor is all that a session shares with its stage: how far it has read, and the transaction being filled.
type cursor struct {
	// offset is the first one not yet taken, and end the last known end of the partition.
	offset, end int64
	// read is the next offset to fetch. It is past offset while records wait to be merged.
	read  int64
	trail trail
	// cuts counts the truncations that were skipped.
	cuts int64
	// now is a recent reading of the clock, and fetchedAt is when the records at hand came.
	now, fetchedAt time.Time
	// takenUntil is a time by which all that the partition had has been taken.
	takenUntil time.Time
	open       *transaction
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
