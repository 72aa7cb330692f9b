package fetch

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/clock"
	"github.com/slidematch/slidematch/consumer/internal/topics"
)

// transit is allowed for a response that is on its way.
const transit = 20 * time.Millisecond

// Feed delivers one partition's committed records and transaction markers, in order, to one goroutine.
type Feed struct {
	reader    *Reader
	partition topics.Partition
	ctx       context.Context
	stop      context.CancelFunc
	ready     chan struct{}
	preview   Preview

	// The reader's mutex guards the rest.

	// broker is nil while the leader is being looked for, and poller is the one that asks for the feed.
	broker *broker
	poller *poller
	leader located
	// redirectedAt is zero unless leader names another replica.
	redirectedAt time.Time
	// offset is the next to fetch, and epoch is that of the record before it.
	offset int64
	epoch  int32
	queue  []*chunk
	queued int
	err    error

	largest, served int
	// misses counts the fetches in a row that brought none of the records that are there.
	misses int
	// atEnd is set if the last answer left nothing to fetch. Then completeAt is a time by which all had come.
	atEnd               bool
	heardAt, completeAt time.Time
	// resting is set while its goroutine is slow or waits, and evicted if it has lost its queue for that.
	resting, evicted bool
	permit
}

// chunk is a fetch that waits: compressed, unless it has been handed back.
type chunk struct {
	want
	epochBefore int32
	// extent is of the answer, but its size is what the chunk takes in memory.
	extent
	answer *answer
	Batch

	decoding sync.Once
	records  []*kgo.Record
	// decoded is the offset after the records.
	decoded int64
	err     error
}

// Preview works on records ahead of their turn, on another core. Its result goes into their [Batch].
type Preview func([]*kgo.Record) any

func (c *chunk) decode(r *Reader, preview Preview) {
	c.decoding.Do(func() {
		c.records, c.decoded, c.err = r.decode(c.want, c.answer, readCommitted)
		c.answer = nil
		if c.err == nil && c.decoded <= c.offset {
			c.err = fmt.Errorf("the batch at offset %d cannot be decoded", c.offset)
		}
		if c.err == nil && preview != nil {
			c.Previewed = preview(c.records)
		}
	})
}

// Batch says where some records stand in their partition.
type Batch struct {
	// End is the partition's last stable offset.
	End int64
	// CompleteAt is zero if more is known to follow. Otherwise all that the partition had by then has come.
	CompleteAt time.Time
	// Previewed is nil unless a core was free for the feed's [Preview], and these records are handed out for the first time.
	Previewed any
}

// Follow begins to fetch. With the epoch of the record before, or else -1, it reports a truncation below the offset.
// The preview may be nil.
func (r *Reader) Follow(p topics.Partition, offset int64, epoch int32, preview Preview) *Feed {
	f := &Feed{reader: r, partition: p, preview: preview, ready: make(chan struct{}, 1), offset: offset, epoch: epoch, heardAt: time.Now()}
	f.ctx, f.stop = context.WithCancel(r.ctx)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.feeds[f] = struct{}{}
	go f.attach(false)
	return f
}

// Close gives back the feed's part of the budget.
func (f *Feed) Close() {
	f.reader.mu.Lock()
	defer f.reader.mu.Unlock()
	f.stop()
	f.detach()
	f.reader.returnPermit(f)
	f.rewind(f.offset, f.epoch)
	delete(f.reader.feeds, f)
}

// attach finds the leader, and makes sure that it has all that was fetched from earlier ones.
func (f *Feed) attach(doubted bool) {
	r := f.reader
	if doubted && !clock.Sleep(f.ctx, firstRetry) {
		return
	}
	r.mu.Lock()
	offset, epoch := f.offset, f.epoch
	r.mu.Unlock()
	var leader located
	err := r.atLeader(f.ctx, f.partition, doubted, func(l located) error {
		leader = l
		if epoch < 0 || l.epoch < 0 || l.epoch == epoch {
			return nil
		}
		end, err := r.epochEnd(f.ctx, l, epoch)
		if err == nil && end >= 0 && end < offset {
			return fmt.Errorf("its new leader has lost the offsets from %d to %d", end, offset-1)
		}
		return err
	})
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case f.ctx.Err() != nil:
	case err != nil:
		f.fail(err)
	default:
		f.leader, f.redirectedAt = leader, time.Time{}
		f.join()
	}
}

func (f *Feed) join() {
	f.broker = f.reader.brokerOf(f.leader.node)
	f.broker.feeds[f] = struct{}{}
	f.wake()
}

func (f *Feed) detach() {
	if f.broker != nil {
		delete(f.broker.feeds, f)
	}
	f.broker, f.poller, f.atEnd = nil, nil, false
}

func (f *Feed) wake() {
	if f.broker != nil {
		notify(f.broker.active.woken)
	}
}

// lose deals with a failed fetch.
func (f *Feed) lose(err error) {
	f.detach()
	switch {
	case errors.Is(err, kerr.UnknownServerError): // which is how a read from tiered storage fails
		f.reader.warnings.warn(failedWarning, "topic", f.partition.Topic.Name, "partition", f.partition.Number, "offset", f.offset, "cause", err)
		f.misses++
		go f.attach(true)
	case passing(err):
		go f.attach(true)
	default:
		f.fail(err)
	}
}

func (f *Feed) miss() {
	if f.misses++; f.misses == patientAfter {
		f.reader.warnings.warn(slowReadWarning, "topic", f.partition.Topic.Name, "partition", f.partition.Number, "offset", f.offset)
	}
}

func (f *Feed) fail(err error) {
	f.err = during("reading", f.partition, err)
	f.reader.offer(f)
}

// receive queues an answer's records, and reports whether it had any.
func (f *Feed) receive(w want, a *answer, askedAt, readAt time.Time) bool {
	e := extentOf(a.RecordBatches)
	if e.next <= f.offset {
		f.atEnd = a.LastStableOffset >= 0 && f.offset >= a.LastStableOffset
		if f.atEnd && readAt.After(f.completeAt) {
			f.completeAt = readAt
		}
		return false
	}
	// The copy lets go of the other partitions' part of the response.
	own := *a
	own.RecordBatches = bytes.Clone(a.RecordBatches[:e.size])
	c := &chunk{want: w, epochBefore: f.epoch, extent: e, answer: &own, Batch: Batch{End: a.LastStableOffset}}
	f.atEnd = e.next >= c.End
	if f.atEnd {
		c.CompleteAt = askedAt
	}
	f.reader.served++
	f.offset, f.epoch, f.largest, f.served = e.next, e.epoch, e.largest, f.reader.served
	f.queue = append(f.queue, c)
	f.reader.hold(f, c.size)
	f.reader.offer(f)
	f.decodeAhead()
	return true
}

// decodeAhead has another core prepare the next chunk of a feed at work, if few others work.
func (f *Feed) decodeAhead() {
	if r := f.reader; f.lapse != nil && len(f.queue) > 0 && r.freePermits > r.permits/2 {
		go f.queue[0].decode(r, f.preview)
	}
}

// rewind drops the queue, to fetch it again.
func (f *Feed) rewind(offset int64, epoch int32) {
	f.offset, f.epoch, f.queue, f.poller, f.atEnd, f.completeAt = offset, epoch, nil, nil, false, time.Time{}
	f.reader.hold(f, -f.queued)
}

// Ready returns a channel that gives a value when [Feed.Take] may have work. Asking for it ends a rest.
func (f *Feed) Ready() <-chan struct{} {
	f.reader.mu.Lock()
	defer f.reader.mu.Unlock()
	if f.evicted {
		f.wake()
	}
	f.resting, f.evicted, f.asking = false, false, true
	f.reader.offer(f)
	return f.ready
}

// Rest tells the feed that its records are not wanted for now, so that others may have their room.
func (f *Feed) Rest() {
	f.reader.mu.Lock()
	defer f.reader.mu.Unlock()
	f.reader.rest(f)
}

// Take hands the next records to work, which returns how many it has used. It gets the others again later.
func (f *Feed) Take(work func([]*kgo.Record, Batch) (used int, err error)) error {
	f.reader.working.Add(1)
	defer func() {
		f.reader.working.Add(-1)
		f.reader.mu.Lock()
		defer f.reader.mu.Unlock()
		f.reader.returnPermit(f)
	}()
	c, err := f.next()
	if c == nil {
		return err
	}
	used, err := work(c.records, c.Batch)
	if err == nil && used < len(c.records) {
		f.handBack(c, used)
	}
	return err
}

// next returns the first chunk, decoded, or nil if there is none.
func (f *Feed) next() (*chunk, error) {
	r := f.reader
	r.mu.Lock()
	if len(f.queue) == 0 || f.err != nil {
		defer r.mu.Unlock()
		return nil, f.err
	}
	c := f.queue[0]
	f.queue = slices.Delete(f.queue, 0, 1)
	r.hold(f, -c.size)
	f.decodeAhead()
	r.mu.Unlock()
	c.decode(r, nil)
	if c.err != nil {
		return nil, during("reading", f.partition, c.err)
	}
	if c.decoded < c.next { // the next fetch begins with the batch that was too much, or fails on one that is bad
		r.mu.Lock()
		defer r.mu.Unlock()
		f.rewind(c.decoded, c.epochBefore)
		f.wake()
		c.next = c.decoded
		c.CompleteAt = time.Time{}
	}
	return c, nil
}

func (f *Feed) handBack(c *chunk, used int) {
	c.size = len(c.records) * recordOverhead // the used ones stay in memory with the others
	for _, record := range c.records[used:] {
		c.size += len(record.Key) + len(record.Value)
	}
	c.records, c.Previewed = c.records[used:], nil
	if used > 0 {
		c.offset, c.epochBefore = c.records[0].Offset, c.records[0].LeaderEpoch
	}
	f.reader.mu.Lock()
	defer f.reader.mu.Unlock()
	f.queue = slices.Insert(f.queue, 0, c)
	f.reader.hold(f, c.size)
}

// TakenUntil returns a time by which all that the partition had has been taken, or zero if some is waiting.
func (f *Feed) TakenUntil() time.Time {
	f.reader.mu.Lock()
	defer f.reader.mu.Unlock()
	switch p := f.poller; {
	case len(f.queue) > 0 || !f.atEnd:
		return time.Time{}
	case p == nil:
		return f.completeAt
	default: // the broker would have answered by now if a record had come
		return clock.Earlier(time.Now().Add(-transit), p.askedAt.Add(p.wait))
	}
}
