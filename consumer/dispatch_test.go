package consumer_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
)

func (d *deployment) at(milliseconds int, fields string) *kgo.Record {
	return d.record("nyc", fmt.Sprintf(`{%s,"ts":%d,"city":"nyc"}`, fields, noon+milliseconds))
}

func (d *deployment) expectAssigned(want ...string) {
	d.t.Helper()
	var got []string
	for _, s := range d.snapshots() {
		if s.Early || s.Size == 0 {
			d.t.Errorf("published %s", s.AppendJSON(nil))
		}
		for _, e := range s.Edges {
			got = append(got, fmt.Sprintf("%s-%s@%d", e.U, e.V, *s.End-noon))
		}
	}
	if !slices.Equal(got, want) {
		d.t.Errorf("assigned %q, want %q", got, want)
	}
}

func TestALonePairIsAssignedWithNoFurtherInput(t *testing.T) {
	for _, windowIDField := range []string{"", "city"} {
		t.Run("field "+windowIDField, func(t *testing.T) {
			d := embedded(t, 2)
			s := &d.settings
			s.Window, s.Hop, s.Assign, s.IdleFlush, s.WindowIDField = "1m", "200ms", true, time.Millisecond, windowIDField
			d.cluster.Produce(t, d.at(50, `"u":"ann","v":"xia"`))
			d.start().awaitMetric("assignments_total", 1)
			d.expectAssigned("ann-xia@200")
		})
	}
}

func TestADispatchersMetricsSurviveARestart(t *testing.T) {
	d := embedded(t, 1)
	s := &d.settings
	s.Window, s.Hop, s.Assign, s.Bipartite, s.IdleAdvance = "3s", "1s", true, true, "0"
	d.cluster.Produce(t, d.at(0, `"u":"ann","v":"xia","w":5`), d.at(500, `"u":"ann","v":"yan","w":3`), d.at(900, `"u":"ann","v":"zoe"`), d.at(1000, `"op":"tick"`))
	d.runThrough()

	i := d.start()
	i.awaitReady()
	i.awaitMetrics(map[string]float64{`waiting_vertices{side="v"}`: 2, `waiting_vertices{side="u"}`: 0, "taken_vertices": 2})
	d.cluster.Produce(t, d.at(1200, `"op":"release","u":"ann"`), d.at(1300, `"op":"release","u":"bob"`), d.at(60_000, `"op":"tick"`))
	i.awaitMetrics(map[string]float64{
		"assignments_total": 1, `releases_total{result="found"}`: 1, `releases_total{result="absent"}`: 1,
		`assignment_wait_seconds_sum{side="u"}`: 0.8, `assignment_wait_seconds_sum{side="v"}`: 1.5,
		`expired_vertices_total{side="v"}`: 1, "ended_holds_total": 3, "waiting_vertices": 0, "taken_vertices": 0,
	})
	d.expectAssigned("ann-xia@1000", "ann-yan@2000")
}

func TestAnIdleWindowIDIsDroppedOnlyOnceItsHoldsHaveEnded(t *testing.T) {
	d := embedded(t, 1)
	s := &d.settings
	s.Window, s.Hop, s.Hold, s.Assign, s.IdleDrop = "100ms", "50ms", "1s", true, time.Millisecond
	d.cluster.Produce(t, d.at(0, `"u":"ann","v":"xia"`))
	i := d.start()
	i.awaitMetric("dropped_window_ids_total", 1)
	i.awaitMetric("ended_holds_total", 2)
	d.expectAssigned("ann-xia@50")
}
