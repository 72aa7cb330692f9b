// Package tablefile reads the rows of the binary formats that hold a table: Parquet, Excel's
// workbooks and NumPy's arrays. Each cell comes as the text that a CSV file would have.
package tablefile

import (
	"bytes"
	"io"
	"math"
	"strconv"
	"time"

	"github.com/slidematch/slidematch/internal/input/bounded"
)

// File is a file to be read.
type File struct {
	*io.SectionReader
	// Memory bounds what is held of it.
	Memory *bounded.Memory
	// Sheet is the name or number of a workbook's sheet or an archive's array, or empty for its only one.
	Sheet string
	// LongestRow is the size past which a row may come cut short, since it will be refused.
	LongestRow int
}

// Table is an open file.
type Table struct {
	// Form tells the user what is being read.
	Form string
	// Headed is set if the first row is known to name the columns.
	Headed bool
	// Height and Width are 0 unless the table is an array of numbers, with no labels.
	Height, Width int64
	// HasSheets is set for a workbook and an archive of arrays.
	HasSheets bool
	Rows
}

// Rows reads a table from top to bottom.
type Rows interface {
	// Next returns cells that are valid until the next call, or io.EOF.
	Next() ([][]byte, error)
	// Remarks says what the user should know of the rows that have been read.
	Remarks() []string
}

// Opener returns what opens a file that begins so, or nil.
func Opener(head []byte) func(File) (*Table, error) {
	switch {
	case bytes.HasPrefix(head, []byte("PAR1\x15")):
		return openParquet
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		return openArchive
	case bytes.HasPrefix(head, []byte(npyMagic)):
		return openArray
	}
	return nil
}

// cells collects a row.
type cells struct {
	text []byte
	ends []int
	row  [][]byte
}

func (c *cells) reset() { c.text, c.ends = c.text[:0], c.ends[:0] }

// end closes the cell that has been appended to text.
func (c *cells) end() { c.ends = append(c.ends, len(c.text)) }

func (c *cells) all() [][]byte {
	c.row = c.row[:0]
	from := 0
	for _, end := range c.ends {
		c.row, from = append(c.row, c.text[from:end]), end
	}
	return c.row
}

// appendFloat writes a whole number in plain digits, since it may be a name or a time.
func appendFloat(b []byte, x float64, bits int) []byte {
	if size := math.Abs(x); size != 0 && (size < 1e-6 || size >= 1e21) {
		return strconv.AppendFloat(b, x, 'e', -1, bits)
	}
	return strconv.AppendFloat(b, x, 'f', -1, bits)
}

// halfFloat widens a float of 16 bits.
func halfFloat(bits uint16) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	x := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		x = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction != 0:
		return math.NaN()
	case exponent == 31:
		x = math.Inf(1)
	}
	if bits>>15 == 1 {
		return -x
	}
	return x
}

func appendTime(b []byte, t time.Time) []byte { return t.UTC().AppendFormat(b, time.RFC3339Nano) }
