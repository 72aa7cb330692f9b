package market

// Counts is what a market reports for the metrics. It is not saved.
type Counts struct {
	Tally  Tally
	Census Census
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
}

// Add adds another tally to this one.
func (t *Tally) Add(more Tally) {
	*t = Tally{
		t.Found + more.Found, t.Absent + more.Absent, t.Removed + more.Removed, t.Late + more.Late, t.Repeats + more.Repeats,
		t.Released + more.Released, t.Needless + more.Needless, t.Lapsed + more.Lapsed,
		[2]int{t.Expired[0] + more.Expired[0], t.Expired[1] + more.Expired[1]},
	}
}

func (t *Tally) countRelease(found bool) {
	if found {
		t.Released++
	} else {
		t.Needless++
	}
}
