package consumer

import (
	"github.com/slidematch/slidematch/consumer/internal/metrics"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window"
)

// census sums those of a partition's windows.
type census struct {
	window.Census
	waiting, taken [2]metrics.PartitionGauge
}

func newCensus(m *metrics.Dispatch) (c census) {
	for side := range c.waiting {
		c.waiting[side].Gauge, c.taken[side].Gauge = m.Waiting[side], m.Taken[side]
	}
	return c
}

// note replaces a window's part.
func (c *census) note(before, after window.Census) {
	c.Add(before, -1)
	c.Add(after, 1)
}

func (c *census) report() {
	for side := range c.waiting {
		c.waiting[side].Set(int64(c.Waiting[side]))
		c.taken[side].Set(int64(c.Taken[side]))
	}
}

func countBookings(m *metrics.Dispatch, tally *window.Tally) {
	m.FoundReleases.Add(float64(tally.Released))
	m.AbsentReleases.Add(float64(tally.Needless))
	m.EndedHolds.Add(float64(tally.Lapsed))
	for side, count := range tally.Expired {
		m.Expired[side].Add(float64(count))
		m.Left[side].Add(float64(tally.Left[side]))
	}
	m.ScoredPairs.Add(float64(tally.Scored))
	m.FailedPairs.Add(float64(tally.Failed))
	m.CutHops.Add(float64(tally.Cut))
}

func countLeftWaits(m *metrics.Dispatch, bySide *[2][]int64) {
	for side, waits := range bySide {
		for _, waited := range waits {
			m.LeftWait[side].Observe(float64(waited) / 1000)
		}
	}
}

func countAssignments(m *metrics.Dispatch, s *event.Snapshot) {
	m.Assignments.Add(float64(s.Size))
	if s.End == nil { // a count window's waits are no times
		return
	}
	secondSide := len(s.Queues) - 1
	for i := range s.Edges {
		m.Wait[0].Observe(float64(s.Edges[i].Assignment.UWaited) / 1000)
		m.Wait[secondSide].Observe(float64(s.Edges[i].Assignment.VWaited) / 1000)
	}
	for _, x := range s.Expired {
		side := 0
		if x.Side == "v" {
			side = 1
		}
		m.ExpiredWait[side].Observe(float64(x.Waited) / 1000)
	}
}
