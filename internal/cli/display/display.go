// Package display prints snapshots: as JSON Lines for programs, and as a table
// for people.
package display

import (
	"io"
	"os"

	"golang.org/x/term"

	"github.com/slidematch/slidematch/event"
)

// Printer writes snapshots through a buffer. It is not safe for concurrent use.
type Printer struct {
	out    io.Writer
	buffer []byte
	table  *table // nil for JSON Lines
}

// New prints a table if out is a terminal, and JSON Lines otherwise.
func New(out io.Writer) *Printer {
	file, ok := out.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) {
		return &Printer{out: out}
	}
	columns, _, err := term.GetSize(int(file.Fd()))
	if err != nil || columns == 0 {
		columns = 80
	}
	return NewTable(out, columns)
}

// NewTable prints a table for a terminal that is so many columns wide.
func NewTable(out io.Writer, columns int) *Printer {
	return &Printer{out: out, table: &table{columns: columns}}
}

// Wrap sends a table through another writer, such as one that makes way for
// it on the terminal.
func (p *Printer) Wrap(wrap func(io.Writer) io.Writer) {
	if p.table != nil {
		p.out = wrap(p.out)
	}
}

// Print writes a whole snapshot. JSON Lines may wait for [Printer.Flush].
func (p *Printer) Print(s *event.Snapshot) error {
	const enough = 64 << 10
	if p.table != nil {
		p.buffer = p.table.appendRow(p.buffer, s)
		return p.Flush()
	}
	p.buffer = append(s.AppendJSON(p.buffer), '\n')
	if len(p.buffer) < enough {
		return nil
	}
	return p.Flush()
}

// Flush writes what is in the buffer.
func (p *Printer) Flush() error {
	if len(p.buffer) == 0 {
		return nil
	}
	_, err := p.out.Write(p.buffer)
	p.buffer = p.buffer[:0]
	return err
}

// Close flushes. Under a table it lists the heaviest edges of the last snapshot.
func (p *Printer) Close() error {
	if p.table != nil {
		p.buffer = p.table.appendLastMatching(p.buffer)
	}
	return p.Flush()
}
