// Package shareddata finds the public data sets that some tests read. They
// lie in shared/data beside the checkout, because several state no licence.
package shareddata

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

// Path returns the path of a data file. Without it the test is skipped, or fails in CI.
func Path(tb testing.TB, name string) string {
	tb.Helper()
	path := filepath.Join(testtool.ModuleRoot(tb), "..", "shared", "data", filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		testtool.Missing(tb, "the data set "+path)
	}
	return path
}
