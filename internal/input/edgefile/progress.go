package edgefile

import "io"

// Progress is told how far each pass over the file has come.
type Progress interface {
	// Restart begins a pass of total steps, or of an unknown number for 0.
	Restart(label string, total int64)
	Label(label string)
	Set(done int64)
	// Above returns a writer whose text does not run into the progress shown.
	Above(io.Writer) io.Writer
	// Close ends a pass.
	Close()
}

type noProgress struct{}

func (noProgress) Restart(string, int64)       {}
func (noProgress) Label(string)                {}
func (noProgress) Set(int64)                   {}
func (noProgress) Above(w io.Writer) io.Writer { return w }
func (noProgress) Close()                      {}
