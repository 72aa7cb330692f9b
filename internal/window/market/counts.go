package market

import "github.com/slidematch/slidematch/internal/window/step"

// Counts is what a market reports for the metrics. It is not saved.
type Counts struct {
	Tally  Tally
	Census Census
	// LeftWaits has, by side, the waits of the tickets that the tally counts as having left.
	LeftWaits [2][]int64
}

// Census counts the vertices of each side that wait, and those that have no room.
type Census struct{ Waiting, Taken [2]int }

// Add adds another census to this one, so many times.
func (c *Census) Add(more Census, times int) {
	for side := range c.Waiting {
		c.Waiting[side] += times * more.Waiting[side]
		c.Taken[side] += times * more.Taken[side]
	}
}

// Tally counts what records did.
type Tally struct {
	// Found counts the removals that took out an edge, and Absent the others.
	Found, Absent int
	// Removed counts the edges that were removed or replaced.
	Removed int
	// Late counts the late edges that were kept.
	Late int
	// Repeats counts the records that had come before.
	Repeats int
	// Released counts the releases that gave back room, and Needless the others.
	Released, Needless int
	// Lapsed counts the holds that ran out.
	Lapsed int
	// Expired counts, by side, the vertices whose last edge left the window while they had no assignment.
	Expired [2]int
	// Left counts, by side, the tickets that left while they had no assignment.
	Left [2]int
	// Scored counts the pairs of tickets that were scored, and Failed those for which the rule failed.
	Scored, Failed int
	// Refused counts the tickets that found no room.
	Refused int
	// Cut counts the hops whose look-ahead met a limit on its work.
	Cut int
}

// Add adds another tally to this one.
func (t *Tally) Add(more Tally) {
	*t = Tally{
		t.Found + more.Found, t.Absent + more.Absent, t.Removed + more.Removed, t.Late + more.Late, t.Repeats + more.Repeats,
		t.Released + more.Released, t.Needless + more.Needless, t.Lapsed + more.Lapsed,
		bothSums(t.Expired, more.Expired), bothSums(t.Left, more.Left),
		t.Scored + more.Scored, t.Failed + more.Failed, t.Refused + more.Refused, t.Cut + more.Cut,
	}
}

func bothSums(a, b [2]int) [2]int { return [2]int{a[0] + b[0], a[1] + b[1]} }

func (t *Tally) countRemoval(found bool) {
	if found {
		t.Found++
	} else {
		t.Absent++
	}
}

func (t *Tally) countDiscard(e *step.Entry) {
	if e.Has(step.Frees) {
		t.Needless++
	} else {
		t.Absent++
	}
}

func (t *Tally) countRelease(found bool) {
	if found {
		t.Released++
	} else {
		t.Needless++
	}
}
