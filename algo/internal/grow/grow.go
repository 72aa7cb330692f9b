// Package grow lengthens slices that are indexed by vertex or edge.
package grow

// To appends zero values until s has the size. It doubles the room when that
// runs out, since append's smaller steps copy a large slice five times over.
func To[S ~[]E, E any](s S, size int) S {
	if size <= len(s) {
		return s
	}
	if size > cap(s) {
		return append(make(S, 0, max(size, 2*len(s))), s...)[:size]
	}
	clear(s[len(s):size])
	return s[:size]
}
