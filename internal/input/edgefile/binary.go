package edgefile

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
	"github.com/slidematch/slidematch/internal/input/tablefile"
)

// Parquet, workbooks and arrays reach the parsers as CSV, so their layout is found as any table's is.

// openBinary returns a file's rows as text. Unless the file is at hand as it is, it is first copied to a temporary one.
func (f *feed) openBinary(open func(tablefile.File) (*tablefile.Table, error), in io.Reader, stored *io.SectionReader, settings config.File) (text io.Reader, release func(), err error) {
	release = func() {}
	memory := f.newMemory()
	if stored != nil {
		f.consumed.Store(0)
		stored = io.NewSectionReader(counterAt{stored, &f.consumed}, 0, stored.Size())
	} else {
		copied, err := createTemporary()
		if err != nil {
			return nil, release, fmt.Errorf("a binary file that is piped or compressed needs a temporary file; set TMPDIR to a folder for it: %w", err)
		}
		release = func() { _ = removeTemporary(copied) }
		size, err := io.Copy(copied, in)
		if err != nil {
			return nil, release, err
		}
		stored = io.NewSectionReader(copied, 0, size)
	}
	f.table, err = open(tablefile.File{SectionReader: stored, Memory: memory, Sheet: settings.Sheet, LongestRow: settings.MaxRecordBytes})
	if err != nil {
		return nil, release, err
	}
	f.encoding = "utf-8"
	return &rowText{rows: f.table, longest: settings.MaxRecordBytes}, release, nil
}

// rowText writes each row on one line, so that a line's number is a row's. A line break in a cell is written as "n.
type rowText struct {
	rows    tablefile.Rows
	longest int
	text    bytes.Buffer
	err     error
}

func (t *rowText) Read(p []byte) (int, error) {
	for t.text.Len() < len(p) && t.err == nil {
		var cells [][]byte
		if cells, t.err = t.rows.Next(); t.err == nil {
			t.text.Write(appendRow(t.text.AvailableBuffer(), cells, t.longest))
		}
	}
	if t.text.Len() == 0 {
		return 0, t.err
	}
	return t.text.Read(p)
}

func appendRow(b []byte, cells [][]byte, longest int) []byte {
	for i, cell := range cells {
		if i > 0 {
			b = append(b, ',')
		}
		if cell = cell[:min(len(cell), longest+1)]; !needsQuotes(cell) {
			b = append(b, cell...)
			continue
		}
		b = append(b, '"')
		for _, c := range cell {
			switch c {
			case '\n':
				b = append(b, '"', 'n')
			case '"':
				b = append(b, '"', '"')
			default:
				b = append(b, c)
			}
		}
		b = append(b, '"')
	}
	return append(b, '\n')
}

func needsQuotes(cell []byte) bool {
	for _, c := range cell {
		if c == ',' || c == '"' || c == '\n' {
			return true
		}
	}
	return false
}

// binary returns nil for a file of text.
func (l *lines) binary() *tablefile.Table {
	if l.feed == nil {
		return nil
	}
	return l.feed.table
}

// adoptTable puts what a binary file is known to be in the place of what would be guessed of text.
func (o *opening) adoptTable() error {
	table := o.lines.binary()
	if o.settings.Sheet != "" && (table == nil || !table.HasSheets) {
		return errors.New("--sheet is given, and the file is no .xlsx workbook or .npz archive")
	}
	if table == nil {
		return nil
	}
	switch o.settings.Format {
	case auto, "table", "contacts", "matrix":
	default:
		return fmt.Errorf("--file-format is %s, and the file is %s; give table, contacts or matrix, or leave it out", o.settings.Format, table.Form)
	}
	o.settings.Delimiter, o.settings.Comments, o.comments = ",", edgebuild.None, ""
	switch {
	case table.Headed:
		o.settings.Header = "yes"
	case table.Width > 0 && o.settings.Header == auto:
		o.settings.Header = "no"
	}
	return nil
}
