package consumer

import (
	"cmp"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/metrics"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window"
)

const (
	// Past either size, or the instance's budget, a partition stops reading until it can commit.
	fullOutputBytes = 8 << 20
	fullInputBytes  = 32 << 20
	// leastFullBytes lets a partition go on while others have spent the budget.
	leastFullBytes = 16 << 10
)

// transaction gathers what commits together, and what to count once it has.
type transaction struct {
	// records lacks the snapshots, which are encoded while the next transaction is computed.
	records []*kgo.Record
	// bytes is about the size of both, and is drawn from the budget.
	bytes  int
	budget *budget
	// due is when it should leave, once a subscriber waits for it and the last one has committed.
	due time.Time
	// from is the group's offset before it, and note goes with the next one.
	from int64
	note string
	// forced commits it even if nothing was read or written.
	forced bool

	// matchedBytes is inputBytes, unless the records were only forwarded.
	inputBytes, matchedBytes           int
	stateBytes, checkpoints, hops      int
	edges, skipped, forwarded, dropped int
	changedPairs                       int
	selfLoops, notPositive             int
	ticks, idleTicks, fast             int
	tally                              window.Tally
	leftWaits                          [2][]int64
	lost                               int64
	deadLetters                        map[input.Reason]int
	snapshots                          []pendingSnapshot
}

func (t *transaction) add(record *kgo.Record) {
	const recordOverhead = 200 // in memory
	t.records = append(t.records, record)
	t.grow(sizeOf(record) + recordOverhead)
}

func (t *transaction) grow(bytes int) {
	t.bytes += bytes
	t.budget.used.Add(int64(bytes))
}

// release gives back its part of the budget.
func (t *transaction) release() { t.grow(-t.bytes) }

func (t *transaction) full() bool {
	return t.bytes >= fullOutputBytes || t.inputBytes >= fullInputBytes || t.bytes >= leastFullBytes && t.budget.spent()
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

func (t *transaction) count(m *metrics.Metrics) {
	m.InputBytes.Add(float64(t.matchedBytes))
	m.Edges.Add(float64(t.edges))
	m.SelfLoops.Add(float64(t.selfLoops))
	m.NotPositive.Add(float64(t.notPositive))
	m.FoundRemovals.Add(float64(t.tally.Found))
	m.AbsentRemovals.Add(float64(t.tally.Absent))
	m.RemovedEdges.Add(float64(t.tally.Removed))
	m.ChangedPairs.Add(float64(t.changedPairs))
	m.LateEdges.Add(float64(t.tally.Late))
	m.Repeats.Add(float64(t.tally.Repeats))
	m.FastRecords.Add(float64(t.fast))
	countBookings(&m.Dispatch, &t.tally)
	countLeftWaits(&m.Dispatch, &t.leftWaits)
	m.Ticks.Add(float64(t.ticks))
	m.IdleTicks.Add(float64(t.idleTicks))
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
		if snapshot.Assign {
			countAssignments(&m.Dispatch, snapshot.Snapshot)
		}
		m.SnapshotSize.Observe(float64(snapshot.Size))
		m.SnapshotWeight.Observe(snapshot.Weight)
		switch bound := snapshot.UpperBound; {
		case snapshot.Size == 0:
		case snapshot.Goal != "":
			m.WeightToBound.Observe(1)
		case bound != nil && *bound > 0:
			m.WeightToBound.Observe(*cmp.Or(snapshot.Value, &snapshot.Weight) / *bound)
		}
	}
}
