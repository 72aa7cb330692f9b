package verify

import (
	"math"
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

// late reports whether a window's start or end lies between a time and now − grace.
func (c *clock) late(at int64, x *extent) bool {
	return c.running && x.sliceOf(at) < x.sliceOf(c.now-x.Grace)
}

// due returns the number of the first snapshot that is not yet published.
func (c *clock) due(x *extent) int64 {
	if !c.running {
		return math.MinInt64
	}
	return x.firstToHold(c.now - x.Grace)
}

// refuses reports whether an edge comes too late to count.
func (c *clock) refuses(at int64, x *extent) bool {
	return c.late(at, x) && (!x.KeepsLate || at < c.due(x)*x.Hop-x.Length)
}

// present returns the time that a removal is given if it is late or has none.
func (c *clock) present(x *extent) int64 {
	switch {
	case c.running:
		return c.now - x.Grace
	case c.doubted != nil:
		return *c.doubted
	}
	return -2 * farthestTime // in no window
}

// tick needs no witness.
func (c *clock) tick(at int64) {
	if c.running && at <= c.now {
		return
	}
	c.now, c.running = at, true
	if c.doubted != nil && *c.doubted <= at {
		c.doubted = nil
	}
}

// observe lets a record move the clock.
//
// Starting the clock, or moving it by more than max-jump, takes two edges in a
// row: it goes to the earlier one's time, and on to the other's if that is near.
func (c *clock) observe(at int64, x *extent) {
	witness := c.doubted
	c.doubted = nil
	if witness != nil && !c.near(at, x) {
		c.now, c.running = min(*witness, at), true
		c.approach(*witness, x)
	}
	if !c.approach(at, x) {
		c.doubted = &at
	}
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

// firstToHold returns the number of the first snapshot that ends after t.
func (x *extent) firstToHold(t int64) int64 { return (t-(t%x.Hop+x.Hop)%x.Hop)/x.Hop + 1 }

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
