package event

// Diff compares two matchings of one window id, both sorted by seq.
func Diff(before, after []MatchedEdge) (added, removed []MatchedEdge) {
	return without(after, before), without(before, after)
}

// without returns the edges that are not among others. It is never nil.
func without(edges, others []MatchedEdge) []MatchedEdge {
	rest := []MatchedEdge{}
	for i := range edges {
		for len(others) > 0 && others[0].Seq < edges[i].Seq {
			others = others[1:]
		}
		if len(others) == 0 || others[0].Seq != edges[i].Seq {
			rest = append(rest, edges[i])
		}
	}
	return rest
}

func merged(a, b []MatchedEdge) []MatchedEdge {
	all := make([]MatchedEdge, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		if a[0].Seq > b[0].Seq {
			a, b = b, a
		}
		all, a = append(all, a[0]), a[1:]
	}
	return append(append(all, a...), b...)
}

// Rebuilder turns snapshots that list changes into full ones. It remembers one
// matching for each window id. The zero value is ready to use.
type Rebuilder struct {
	bases map[string]base
}

type base struct {
	number int64
	edges  []MatchedEdge
}

// Forget drops the matching that is remembered for a window id.
func (r *Rebuilder) Forget(windowID string) { delete(r.bases, windowID) }

// Add takes the next whole snapshot of a window id, in either form, and returns
// its full form. It reports false for changes to a snapshot that it did not
// see; the next full one repairs that. It keeps Edges, so do not change them.
func (r *Rebuilder) Add(s Snapshot) (full Snapshot, ok bool) {
	if s.Base != nil {
		known, found := r.bases[s.WindowID]
		s.Edges = merged(without(known.edges, s.Removed), s.Added)
		if !found || known.number != *s.Base || len(s.Edges) != s.Size {
			delete(r.bases, s.WindowID)
			return Snapshot{}, false
		}
		s.Base, s.Added, s.Removed = nil, nil, nil
	}
	switch {
	case s.Last == 0 || s.Assign: // a full snapshot comes next
		delete(r.bases, s.WindowID)
	case !s.Early:
		if r.bases == nil {
			r.bases = map[string]base{}
		}
		r.bases[s.WindowID] = base{s.Number, s.Edges}
	}
	return s, true
}
