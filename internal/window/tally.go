package window

// Tally counts what records did.
type Tally struct {
	// Found counts the removals that took out an edge, and Absent the others.
	Found, Absent int
	// Removed counts the edges that were removed or replaced.
	Removed int
	// Late counts the late edges that were kept.
	Late int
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
		t.Found + more.Found, t.Absent + more.Absent, t.Removed + more.Removed, t.Late + more.Late,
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

// TakeTally returns what has been counted since the last call. A replay counts nothing.
func (w *Window) TakeTally() (taken Tally) {
	w.catchUp()
	taken, w.tally = w.tally, Tally{}
	return taken
}
