package window

import "testing"

// ForceNoPairs has every loss of tickets bounded by the prices, until the test ends.
func ForceNoPairs(tb testing.TB) {
	before := mostForcedPairs
	mostForcedPairs = -1
	tb.Cleanup(func() { mostForcedPairs = before })
}
