package edgefile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
)

// source is a file or a pipe.
type source struct {
	// pipe is set for what can be read only once, and file for what can be read again.
	pipe io.Reader
	file io.ReaderAt
	size int64
	// release closes what was opened.
	release func() error
}

func openSource(path string, stdin io.Reader) (*source, error) {
	if path == "-" {
		if stdin == nil {
			stdin = os.Stdin
		}
		return &source{pipe: stdin, release: func() error { return nil }}, nil
	}
	return openFile(path)
}

func openFile(path string) (*source, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err == nil && info.IsDir() {
		err = fmt.Errorf("%s is a folder; give a file", path)
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	if !info.Mode().IsRegular() {
		return &source{pipe: file, release: file.Close}, nil
	}
	return &source{file: file, size: info.Size(), release: file.Close}, nil
}

// fromStart reads a file up to the size that it had when opened, so that every pass sees the same rows.
func (s *source) fromStart() io.Reader {
	if s.pipe != nil {
		return s.pipe
	}
	return io.NewSectionReader(s.file, 0, s.size)
}

// keep copies a pipe to a temporary file, so that it can be read again.
func (s *source) keep(ctx context.Context) error {
	file, err := createTemporary()
	if err != nil {
		return fmt.Errorf("several passes over a pipe need a temporary file; set TMPDIR to a folder for it: %w", err)
	}
	pipe, releasePipe := s.pipe, s.release
	s.release = func() error { return errors.Join(removeTemporary(file), releasePipe()) }
	var size int64
	copied := make(chan error, 1)
	go func() {
		var err error
		size, err = io.Copy(struct{ io.Writer }{file}, pipe) // a plain writer is not locked while the pipe blocks
		copied <- err
	}()
	select {
	case err := <-copied:
		s.pipe, s.file, s.size = nil, file, size
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// createTemporary unlinks the file at once where that is possible, so that not even a kill leaves it behind.
func createTemporary() (*os.File, error) {
	file, err := os.CreateTemp("", "slidematch-")
	if err == nil {
		_ = os.Remove(file.Name())
	}
	return file, err
}

func removeTemporary(file *os.File) error {
	err := file.Close()
	_ = os.Remove(file.Name()) // usually it is gone already
	return err
}
