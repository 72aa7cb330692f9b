package statelog

import "maps"

// Peek is [Reader.Finish] for a reader that goes on taking records. The state's log cannot be written.
func (r *Reader) Peek() (*State, error) {
	return (&Reader{Undeleted: r.Undeleted, latest: maps.Clone(r.latest)}).Finish(0)
}
