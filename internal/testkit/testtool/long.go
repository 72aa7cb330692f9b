package testtool

import (
	"flag"
	"os"
	"testing"
)

func runsLong() bool { return os.Getenv("LONG_TESTS") == "true" }

// Seeds returns how many seeds a property test takes by default: all of them if LONG_TESTS is true, and otherwise a quarter.
func Seeds(all uint64) uint64 {
	if runsLong() {
		return all
	}
	return all / 4
}

// Long skips a costly test, unless the variable LONG_TESTS is true or -run chooses the tests.
func Long(tb testing.TB) {
	tb.Helper()
	if !runsLong() && flag.Lookup("test.run").Value.String() == "" {
		tb.Skip("skipped: this test is long, and runs with LONG_TESTS=true")
	}
}
