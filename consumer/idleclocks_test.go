package consumer_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/event"
)

const noon = 1_766_318_400_000

func (d *deployment) edgeAt(id string, milliseconds int) *kgo.Record {
	return d.record(id, fmt.Sprintf(`{"u":"a%d","v":"b%[1]d","ts":%d,"city":%q}`, milliseconds, noon+milliseconds, id))
}

// expectSizes wants one snapshot for each hop from the one after noon.
func (d *deployment) expectSizes(hop int64, sizes ...int) {
	d.t.Helper()
	got := d.snapshots()
	for i, s := range got {
		if len(got) != len(sizes) || s.Early || s.Size != sizes[i] || *s.End != noon+hop*int64(i+1) {
			d.t.Fatalf("snapshot %d of %d is %s; want the sizes %v", i+1, len(got), s.AppendJSON(nil), sizes)
		}
	}
	if len(got) == 0 {
		d.t.Fatal("no snapshot")
	}
}

func (i *instance) awaitEmptied(d *deployment) {
	i.t.Helper()
	i.await("an empty window", func() bool {
		return slices.ContainsFunc(d.snapshots(), func(s event.Snapshot) bool { return s.Last == 0 })
	})
}

func TestTicksCloseHopsAcrossRestarts(t *testing.T) {
	d := embedded(t, 1)
	d.settings.Window, d.settings.Hop = "3s", "1s"
	d.cluster.Produce(t, d.edgeAt("nyc", 0))
	for _, milliseconds := range []int{1000, 500, 2000, 60_000} {
		d.cluster.Produce(t, d.record("nyc", fmt.Sprintf(`{"op":"tick","ts":%d}`, noon+milliseconds)))
		d.runThrough()
	}
	d.expectSizes(1000, 1, 1, 1, 0)
}

func TestAQuietWindowEmptiesWithNoInput(t *testing.T) {
	for _, windowIDField := range []string{"", "city"} {
		t.Run("field "+windowIDField, func(t *testing.T) {
			d := embedded(t, 2)
			s := &d.settings
			s.Window, s.Hop, s.IdleAdvance, s.WindowIDField = "2s", "250ms", "50ms", windowIDField
			d.cluster.Produce(t, d.edgeAt("nyc", 0))
			first := d.start()
			first.await("a step of the clock", func() bool { return first.metric(`ticks_total{source="idle"}`) > 0 })
			first.stop()
			d.start().awaitEmptied(d)
			d.expectSizes(250, 1, 1, 1, 1, 1, 1, 1, 1, 0)

			// The clock has passed this edge, and a restore knows that.
			late := d.edgeAt("nyc", 1)
			d.cluster.Produce(t, late)
			d.awaitCommitted()
			d.expectDeadLetters(map[string]*kgo.Record{"late": late})
		})
	}
}

func TestABacklogHoldsIdleClocks(t *testing.T) {
	d := embedded(t, 1)
	d.settings.Window, d.settings.Hop, d.settings.IdleAdvance = "2ms", "1ms", "1ms"
	records := []*kgo.Record{d.edgeAt("nyc", 0), d.edgeAt("nyc", 0)}
	d.cluster.Produce(t, records...)
	for range 100_000 {
		records = append(records, d.edgeAt("oslo", 0))
	}
	d.cluster.Produce(t, append(records[2:], d.edgeAt("nyc", 0))...)
	d.runThrough()
	d.expectDeadLetters(nil)
}

func TestEmptiedWindowsCostNothing(t *testing.T) {
	const windowIDs = 3000
	d := embedded(t, 2)
	d.settings.Window, d.settings.Hop, d.settings.IdleAdvance = "20ms", "10ms", "10ms"
	var records []*kgo.Record
	for id := range windowIDs {
		records = append(records, d.edgeAt(fmt.Sprint(id), 0))
	}
	d.cluster.Produce(t, records...)
	first := d.start()
	first.awaitMetric("snapshots_total", 3*windowIDs)
	first.stop()

	// By the time that one more window id has emptied, any other would have had its turn.
	second := d.start()
	d.cluster.Produce(t, d.edgeAt("last", 0))
	second.awaitMetric("snapshots_total", 3)
	if steps := second.metric("ticks_total"); steps < 1 || steps > 3 {
		t.Errorf("%v steps, and one window id needs at most 3", steps)
	}
}
