package consumer

import (
	"context"
	"errors"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/merge"
	"github.com/slidematch/slidematch/consumer/internal/metrics"
	"github.com/slidematch/slidematch/consumer/internal/repartition"
	"github.com/slidematch/slidematch/consumer/internal/txn"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/wire"
)

// merging is the stage of a partition of the repartition topic. It holds records
// until the slowest input partition has passed them, and then has them matched.
type merging struct {
	at         *cursor
	number     int32
	matching   *matching
	watermarks *watermarks
	lag        *lag

	queue   *merge.Queue[*kgo.Record]
	waiting metrics.PartitionGauge
	// A survey is awaited until the partition has been read up to its end, and then followed.
	awaited, followed *merge.Survey
	// asked is set if the matching needs a newer survey.
	asked bool
	// draining is a survey whose records still wait. After them, all input until its time has been taken.
	draining *merge.Survey
	taken    time.Time
	// withdrawn is a buffer.
	withdrawn decode.Change
}

// begin ignores where the group's offset says to start: all of the repartition topic is to be matched.
func (m *merging) begin(ctx context.Context, committed txn.Position) error {
	return m.matching.restore(ctx, committed, -1, func(places *wire.Reader) { m.queue = merge.NewQueue[*kgo.Record](places) })
}

// reads returns nil, since records are matched later, and in another order.
func (*merging) reads() *decode.Decoder { return nil }

// take queues a record, once those that its grants let go have been matched.
func (m *merging) take(_ context.Context, record *kgo.Record) bool {
	origin, stamp := repartition.OriginOf(record), merge.ReadStamp(repartition.Stamp(record))
	for _, grant := range stamp.Grants {
		m.queue.Allow(grant)
	}
	if _, due := m.queue.Due(); due {
		return false
	}
	added := m.queue.Add(merge.Entry[*kgo.Record]{
		Record: record, Offset: record.Offset, Key: stamp.Key,
		Source: origin.Partition, Place: merge.Place{Cuts: stamp.Cuts, Offset: origin.Offset},
	})
	if !added {
		record.Recycle()
	}
	return true
}

func (m *merging) step(ctx context.Context) bool {
	if m.matching.step(ctx) {
		return true
	}
	record, due := m.queue.Due()
	if !due {
		return false
	}
	if m.match(ctx, record) {
		m.queue.Pop()
		record.Recycle()
	}
	return true
}

func (m *merging) match(ctx context.Context, record *kgo.Record) (done bool) {
	matching, origin := m.matching, repartition.OriginOf(record)
	if repartition.ReadWithdrawal(record, &m.withdrawn, &matching.edge) {
		err := matching.changeRow(rowChange{Change: &m.withdrawn, offset: record.Offset, timestamp: origin.Timestamp})
		if errors.Is(err, decode.ErrDelete) { // the record that it goes with is counted
			err = nil
		}
		return matching.outcomes.settle(ctx, record, err)
	}
	matching.decoder.SetLastDelete(0) // the forwarder has left out the tombstones that say nothing new
	return matching.takeFrom(ctx, record, origin.Key, origin.Timestamp)
}

func (m *merging) oldest(read int64) int64 { return m.queue.Oldest(read) }

// poll lets the records at the partition's end go, which no later record brings a grant for.
func (m *merging) poll() <-chan struct{} {
	if m.queue.Len() == 0 && !m.asked {
		return nil
	}
	latest, next := m.watermarks.ask()
	for _, survey := range [...]*merge.Survey{latest, m.awaited} {
		if survey == nil || survey == m.followed || m.at.read < survey.Ends[m.number] {
			continue
		}
		m.followed, m.awaited, m.asked = survey, nil, false
		for _, grant := range survey.Grants(m.number) {
			m.queue.Allow(grant)
		}
		m.lag.moved()
		return next
	}
	if m.awaited == nil && latest != m.followed {
		m.awaited = latest
	}
	return next
}

func (*merging) blocked() <-chan struct{} { return nil }

func (m *merging) idle() time.Time {
	m.waiting.Set(int64(m.queue.Len()))
	return m.matching.idleUntil(m.takenUntil)
}

// takenUntil returns a time by which all input has been forwarded to this partition and taken from it.
// If that is before wanted, it has the next poll find out more.
func (m *merging) takenUntil(wanted time.Time) time.Time {
	for _, survey := range [...]*merge.Survey{m.draining, m.followed} {
		m.draining = survey
		if survey == nil {
			continue
		}
		if m.at.offset < survey.Ends[m.number] {
			break
		}
		if survey.Forwarded.After(m.taken) {
			m.taken = survey.Forwarded
		}
	}
	m.asked = m.asked || m.taken.Before(wanted)
	return m.taken
}

func (m *merging) seal() { m.matching.save(m.queue.AppendPlaces(nil)) }

func (m *merging) release() {
	m.matching.release()
	m.waiting.Set(0)
}
