package testtool

import (
	"cmp"
	"os"
	"path/filepath"
	"testing"
)

// Cached returns the path of something that is kept between runs.
func Cached(name string) string {
	return filepath.Join(cmp.Or(os.Getenv("XDG_CACHE_HOME"), filepath.Join(os.Getenv("HOME"), ".cache")), "slidematch", name)
}

// Installed returns the folder in the user's cache that a script of this repository fills.
func Installed(tb testing.TB, name, script string) string {
	tb.Helper()
	folder := Cached(name)
	if _, err := os.Stat(filepath.Join(folder, "installed")); err != nil {
		Missing(tb, "what "+script+" installs")
	}
	return folder
}
