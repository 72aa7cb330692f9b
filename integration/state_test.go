//go:build unix

package integration

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

// eagerCompaction has the broker compact all but the last few moments, and forget tombstones and markers soon after.
var eagerCompaction = []string{"cleanup.policy", "compact", "segment.ms", "500", "min.cleanable.dirty.ratio", "0", "delete.retention.ms", "100"}

func TestStateCompactedWithAbortedRecordsAndALastMarker(t *testing.T) {
	d, w := underLoad(t, 1)
	d.cluster.CreateTopic(t, d.state, 1, eagerCompaction...)
	m := d.proxied("--transaction-timeout", "3s").start()
	m.awaitMetric("checkpoints_total", 20)
	d.await("compaction", func() bool {
		log := d.cluster.Log(t, d.state)
		return len(log) > 0 && int64(len(log)) < log[len(log)-1].Offset/2
	})
	d.configure(d.state, "min.compaction.lag.ms", "3600000") // so that the aborted records stay
	m.killAt(nth(3, committing), kafkatest.CutRequest)()
	d.awaitAbortByBroker(0)

	aborted, log := d.aborted(d.state), d.cluster.Log(t, d.state)
	if aborted == 0 || !log[len(log)-1].Attrs.IsControl() {
		t.Fatalf("the state topic has %d aborted records and ends in %q", aborted, log[len(log)-1].Key)
	}
	d.run()
	w.finish()
}

func TestRestoreNeedsNoOldInput(t *testing.T) {
	d, w := underLoad(t, 2)
	first := d.run()
	d.catchUp()
	first.stop()
	committed, err := d.admin.FetchOffsets(t.Context(), d.group)
	must(t, err)
	d.deleteBefore(committed.Offsets())
	d.run()
	w.finish()
}

func TestCheckpointAndSnapshotOverTenMegabytes(t *testing.T) {
	testtool.Long(t)
	t.Parallel()
	// The window never holds less than a hop, which is large. So it does not matter where in a hop a checkpoint falls.
	const hop, large = 6000, 10 << 20
	d := deploy(t, kafkatest.Apache(t), 1, "--window", "12000", "--hop", "6000")
	d.set("IDLE_FLUSH", "0")
	w := d.newWorkload(1, 1, hop)
	// Input that is no larger than its journal never pays for a checkpoint, which then waits until it is overdue.
	w.vertex, w.padding = w.bulkyVertex, strings.Repeat(" ", 4000)
	first := d.run()
	for largestCheckpoint := 0; largestCheckpoint < large; {
		for range hop {
			w.queueEdge(w.streams[0])
		}
		if w.flush(); w.streams[0].edges > 12*hop {
			t.Fatalf("after twelve hops the checkpoint has %d bytes", largestCheckpoint)
		}
		d.catchUp()
		largestCheckpoint = bytesOf(slices.DeleteFunc(live(d.cluster.Committed(t, d.state)),
			func(r *kgo.Record) bool { return !checkpointKey.Match(r.Key) }))
	}
	first.stop()

	m := d.proxied()
	awaitDeath := m.killAt(nth(2, d.restoring()), kafkatest.Pass)
	m.start()
	awaitDeath()
	d.run()
	w.finish()
	parts := slices.DeleteFunc(d.cluster.Committed(t, d.output), func(r *kgo.Record) bool { return !bytes.Contains(r.Value, []byte(`"snapshot":1,`)) })
	if bytesOf(parts) < large {
		t.Errorf("the first snapshot has only %d bytes, in %d parts", bytesOf(parts), len(parts))
	}
}

func TestStateIsSmallerThanInputAndBoundedByTheWindow(t *testing.T) {
	t.Parallel()
	const window, windowIDs = 2000, 4
	d := deploy(t, kafkatest.Apache(t), 1, "--window", "2000")
	w := d.newWorkload(1, windowIDs, 200)
	d.run()
	var sizes []int
	for range 24 {
		w.send(window * windowIDs)
		d.catchUp()
		sizes = append(sizes, bytesOf(live(d.cluster.Committed(t, d.state))))
	}
	input, written := bytesOf(d.cluster.Committed(t, d.input)), bytesOf(d.cluster.Log(t, d.state))
	if written > input {
		t.Errorf("%d bytes of input wrote %d bytes of state", input, written)
	}
	early, late := slices.Max(sizes[:8]), slices.Max(sizes[16:])
	if late > early*3/2 {
		t.Errorf("live state grows with history: %v", sizes)
	}

	d.configure(d.state, eagerCompaction...)
	var compacted int
	d.await("compaction to leave little more than the live state", func() bool {
		w.send(1) // a segment is closed only by a later write
		compacted = bytesOf(d.cluster.Log(t, d.state))
		return compacted <= late*3/2
	})
	t.Logf("input %d B, state written %d B (%.2f); live state at most %d B in windows 1-8, %d B in 17-24; compacted %d B",
		input, written, float64(written)/float64(input), early, late, compacted)
	w.finish()
}
