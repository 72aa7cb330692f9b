package verify

import (
	"sort"
	"strconv"
)

// farthestTime is the most milliseconds that a time may lie from the epoch.
const farthestTime = 1 << 53

// clock is the event time of one window id. It decides which edges are late.
type clock struct {
	now     int64
	running bool
	// doubted is the time of the edge before, if it alone could not move the clock.
	doubted *int64
}

// admit reports whether an edge counts, and if so lets it move the clock.
//
// An edge is late once a window's start or end lies between it and now − grace.
// Starting the clock, or moving it by more than max-jump, takes two edges in a
// row: it goes to the earlier one's time, and on to the other's if that is near.
func (c *clock) admit(at int64, x *extent) bool {
	if c.running && x.sliceOf(at) < x.sliceOf(c.now-x.Grace) {
		return false
	}
	witness := c.doubted
	c.doubted = nil
	if witness != nil && !c.near(at, x) {
		c.now, c.running = min(*witness, at), true
		c.approach(*witness, x)
	}
	if !c.approach(at, x) {
		c.doubted = &at
	}
	return true
}

func (c *clock) near(at int64, x *extent) bool { return c.running && at-c.now <= x.MaxJump }

// approach moves the clock forward to a time that is near.
func (c *clock) approach(at int64, x *extent) bool {
	if !c.near(at, x) {
		return false
	}
	c.now = max(c.now, at)
	return true
}

// sliceOf returns the latest start or end of a window that is not after t.
func (x *extent) sliceOf(t int64) int64 {
	sinceEnd := (t%x.Hop + x.Hop) % x.Hop
	sinceStart := (sinceEnd + x.Length) % x.Hop
	return t - min(sinceEnd, sinceStart)
}

// firstAt returns the place of the first edge at or after a window's start or end.
func (h *history) firstAt(cut int64) int {
	return sort.Search(len(h.edges), func(i int) bool { return h.edges[i].time >= cut })
}

// duration spells milliseconds in the largest unit that divides them.
func duration(ms int64) string {
	for _, unit := range []struct {
		name string
		ms   int64
	}{{"d", 86_400_000}, {"h", 3_600_000}, {"m", 60_000}, {"s", 1000}} {
		if ms%unit.ms == 0 {
			return strconv.FormatInt(ms/unit.ms, 10) + unit.name
		}
	}
	return milliseconds(ms)
}
