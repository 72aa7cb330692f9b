// Package edgebuild holds what all readers have in common: the usual names of an edge's
// parts, and the rules that turn their text into a checked edge.
package edgebuild

// None is given for an optional field to say that there is no such field.
const None = "none"

// Named reports whether a setting names a field, and does not leave it to be found or turn it off.
func Named(setting string) bool { return setting != "" && setting != None }

// Ends lists the usual names of an edge's two ends. They count only in pairs,
// so a "source" that names a sender is not taken beside "from" and "to". The
// first pair is slidematch's own and wins over any other.
var Ends = [][2]string{
	{"u", "v"}, {"source", "target"}, {"src", "dst"}, {"from", "to"}, {"source", "destination"}, {"src", "dest"},
}

// The usual names of the other parts. An earlier one wins.
var (
	Weight   = []string{"w", "weight"}
	Time     = []string{"ts", "timestamp"}
	ID       = []string{"id"}
	Vertices = []string{"vertices"}
	Tags     = []string{"tags"}
	Op       = []string{"op"}
	// Assignment is read only in a release.
	Assignment = []string{"assignment"}
	// Capacity is read only in a record that changes one.
	Capacity = []string{"capacity"}
	// PerhapsTime is taken only where the value is evidently a time: "time" is often a duration.
	PerhapsTime = []string{"time", "event_time"}
)

// Side returns the usual names of one end: 0 for u and 1 for v.
func Side(side int) []string {
	var names []string
	for _, pair := range Ends {
		names = append(names, pair[side])
	}
	return names
}
