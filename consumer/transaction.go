package consumer

import (
	"cmp"
	"context"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/metrics"
	"github.com/slidematch/slidematch/consumer/internal/txn"
	"github.com/slidematch/slidematch/internal/input"
)

const (
	// Past either size, a partition stops reading until it can commit.
	fullOutputBytes = 8 << 20
	fullInputBytes  = 32 << 20
	// patientCommit is the pace of commits that no subscriber waits for. Fewer
	// of them make for fewer and denser journals.
	patientCommit = 500 * time.Millisecond
)

// transaction gathers what commits together, and what to count once it has.
type transaction struct {
	// records lacks the snapshots, which are encoded while the next transaction is computed.
	records []*kgo.Record
	// bytes is about the size of both.
	bytes int
	// from is the first input offset, and note goes with the next one to the group.
	from int64
	note string
	// forced commits it even if nothing was read or written.
	forced bool

	inputBytes, stateBytes, checkpoints int
	edges, skipped, forwarded, dropped  int
	lost                                int64
	deadLetters                         map[input.Reason]int
	snapshots                           []pendingSnapshot
}

func (t *transaction) add(record *kgo.Record) {
	const recordOverhead = 200 // in memory
	t.records = append(t.records, record)
	t.bytes += sizeOf(record) + recordOverhead
}

func (t *transaction) full() bool {
	return t.bytes >= fullOutputBytes || t.inputBytes >= fullInputBytes
}

// sizeOf counts a record's key, value and headers.
func sizeOf(record *kgo.Record) int {
	const lengthBytes = 10
	size := len(record.Key) + len(record.Value)
	for _, header := range record.Headers {
		size += len(header.Key) + len(header.Value) + lengthBytes
	}
	return size
}

func (s *session) dirty() bool {
	return s.open.forced || s.open.bytes > 0 || s.offset != s.open.from
}

// commitDue returns when the open transaction should go.
func (s *session) commitDue() time.Time {
	switch {
	case !s.dirty():
		return s.never()
	case s.open.bytes > 0:
		return s.sealedAt.Add(s.settings.CommitInterval)
	}
	return s.sealedAt.Add(max(s.settings.CommitInterval, patientCommit))
}

// commitIfDue waits for the last commit only if the open transaction is full.
func (s *session) commitIfDue() error {
	select {
	case err := <-s.committing:
		if s.committing = nil; err != nil {
			return err
		}
	default:
	}
	if s.open.full() || s.committing == nil && !s.now.Before(s.commitDue()) {
		return s.commit()
	}
	return nil
}

// flush commits all that has been read, and waits for the outcome.
func (s *session) flush() error {
	if s.dirty() {
		if err := s.commit(); err != nil {
			return err
		}
	}
	return s.awaitCommit()
}

func (s *session) awaitCommit() error {
	if s.committing == nil {
		return nil
	}
	err := <-s.committing
	s.committing = nil
	return err
}

// commit sends the open transaction on its way and opens the next. All its
// records exist before it begins, so slow computing cannot time it out.
func (s *session) commit() error {
	if err := s.awaitCommit(); err != nil {
		return err
	}
	if err := s.owning.Err(); err != nil {
		return err
	}
	s.stage.seal()
	sealed, offset, outcome := s.open, s.offset, make(chan error, 1)
	s.now = time.Now()
	s.open, s.sealedAt, s.committing = &transaction{from: offset}, s.now, outcome
	go func() { outcome <- s.send(sealed, offset) }()
	return nil
}

func (s *session) send(t *transaction, offset int64) error {
	records := t.encode(s.layout.Output)
	began := time.Now()
	ctx, cancel := context.WithTimeout(s.owning, s.settings.TransactionTimeout)
	defer cancel()
	if err := s.writer.Commit(ctx, records, txn.Position{Offset: offset, Note: t.note}); err != nil {
		s.metrics.Aborts.Inc()
		return err
	}
	s.metrics.Commit.Observe(time.Since(began).Seconds())
	t.count(s.metrics, !s.forwards())
	s.lag.sawCommit(offset)
	if offset != t.from {
		s.progressed.Store(true)
	}
	return nil
}

func (t *transaction) count(m *metrics.Metrics, matched bool) {
	if matched {
		m.InputBytes.Add(float64(t.inputBytes))
	}
	m.Edges.Add(float64(t.edges))
	m.Skipped.Add(float64(t.skipped))
	m.Repartitioned.Add(float64(t.forwarded))
	m.Lost.Add(float64(t.lost))
	m.DroppedWindowIDs.Add(float64(t.dropped))
	m.StateWritten.Add(float64(t.stateBytes))
	m.Checkpoints.Add(float64(t.checkpoints))
	for reason, count := range t.deadLetters {
		m.DeadLetters.WithLabelValues(string(reason)).Add(float64(count))
	}
	now := time.Now()
	for _, snapshot := range t.snapshots {
		m.Snapshots.WithLabelValues(string(snapshot.kind)).Inc()
		if snapshot.kind == hopSnapshot {
			m.Latency.Observe(now.Sub(snapshot.fetchedAt).Seconds())
		}
		if bound := snapshot.UpperBound; bound != nil && *bound > 0 && snapshot.Size > 0 {
			m.WeightToBound.Observe(*cmp.Or(snapshot.Value, &snapshot.Weight) / *bound)
		}
	}
}
