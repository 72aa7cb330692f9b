// Package bounded keeps a small compressed file from taking much memory.
package bounded

import "fmt"

// A reader may hold so much of any file, and so much more for each byte of it.
const (
	base    = 128 << 20
	perByte = 32
)

// Memory counts what a reader holds.
type Memory struct {
	// FileSize returns the bytes of the file as it is stored, or those read so far.
	FileSize func() int64
	held     int64
}

// Hold adds bytes, or gives them back if they are negative. It fails if they are too many for the file's size.
func (m *Memory) Hold(bytes int64, what string) error {
	if m.held += bytes; m.held <= base {
		return nil
	}
	if size := m.FileSize(); m.held > base+perByte*size {
		return fmt.Errorf("%s would take over %d MiB of memory, which is too much for %d bytes of a file", what, (base+perByte*size)>>20, size)
	}
	return nil
}
