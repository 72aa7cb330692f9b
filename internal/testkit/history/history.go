// Package history gets earlier versions of the source out of Git.
package history

import (
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
)

// The commits of the releases that write each earlier state format.
const (
	Format1 = "d686d46"
	Format2 = "88be80b"
)

// ErrMissing is the error of a checkout without the commit, such as a shallow one.
var ErrMissing = errors.New("the repository's history lacks the commit")

// Extract writes a commit's files into a folder that exists.
func Extract(repository, commit, folder string) error {
	archive := filepath.Join(folder, "source.tar")
	if output, err := exec.Command("git", "-C", repository, "archive", "--output", archive, commit).CombinedOutput(); err != nil {
		return fmt.Errorf("%w %s: %w %s", ErrMissing, commit, err, output)
	}
	if output, err := exec.Command("tar", "-xf", archive, "-C", folder).CombinedOutput(); err != nil {
		return fmt.Errorf("tar: %w\n%s", err, output)
	}
	return nil
}
