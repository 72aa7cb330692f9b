package tablefile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/slidematch/slidematch/internal/input"
)

const npyMagic = "\x93NUMPY"

// The header is a Python literal, such as {'descr': '<f8', 'fortran_order': False, 'shape': (2, 3), }.
var (
	npyType    = regexp.MustCompile(`['"]descr['"]: *(?:['"]([^'"]*)['"]|(\[))`)
	npyShape   = regexp.MustCompile(`['"]shape['"]: *\(([\dL, ]*)\)`)
	npyFortran = regexp.MustCompile(`['"]fortran_order['"]: *True`)
	npyElement = regexp.MustCompile(`^([<>|=])(b1|[iu][1248]|f[248]|[US]\d{1,5})$`)
)

// array reads a .npy file of two dimensions, some rows at a time.
type array struct {
	file          File
	start         int64
	height, width int64
	byColumn      bool
	// An element has so many bytes, and NumPy's letter for its kind.
	size  int64
	kind  byte
	order binary.ByteOrder

	// block has the rows from first on, and they are so many.
	block             []byte
	first, count, row int64
	cells             cells
}

func openArray(file File) (*Table, error) {
	a := &array{file: file}
	header, err := a.readHeader()
	if err == nil {
		err = a.parseHeader(header)
	}
	if err != nil {
		return nil, err
	}
	if a.height > (file.Size()-a.start)/a.size/a.width {
		return nil, fmt.Errorf("the NumPy array of %d by %d is cut short", a.height, a.width)
	}
	if a.width > int64(file.LongestRow) {
		return nil, fmt.Errorf("the NumPy array has %d columns, so its rows are longer than --max-record-bytes", a.width)
	}
	table := &Table{Form: "a NumPy array", Rows: a}
	if a.kind != 'U' && a.kind != 'S' {
		table.Height, table.Width = a.height, a.width
	}
	return table, file.Memory.Hold(a.width*a.size, "a row of the array")
}

func (a *array) readHeader() (string, error) {
	const longest = 1 << 20
	var lead [12]byte
	_, err := a.file.ReadAt(lead[:], 0)
	a.start = 10
	size := int64(binary.LittleEndian.Uint16(lead[8:]))
	if version := lead[6]; version > 1 {
		a.start, size = 12, int64(binary.LittleEndian.Uint32(lead[8:]))
	}
	header := make([]byte, min(size, longest))
	if err == nil {
		_, err = a.file.ReadAt(header, a.start)
	}
	if errors.Is(err, io.EOF) {
		return "", errors.New("the NumPy array is cut short")
	}
	a.start += size
	return string(header), err
}

func (a *array) parseHeader(header string) error {
	described, shape := npyType.FindStringSubmatch(header), npyShape.FindStringSubmatch(header)
	if described == nil || shape == nil {
		return fmt.Errorf("the NumPy array has a damaged header, %s", input.Quote(header))
	}
	element := npyElement.FindStringSubmatch(described[1])
	if element == nil {
		return errors.New("the NumPy array holds objects, records, times or complex numbers; save it with astype(float), or as a data frame in Parquet or CSV")
	}
	a.kind, a.order, a.byColumn = element[2][0], binary.LittleEndian, npyFortran.MatchString(header)
	if element[1] == ">" {
		a.order = binary.BigEndian
	}
	a.size, _ = strconv.ParseInt(element[2][1:], 10, 64)
	if a.kind == 'U' {
		a.size *= 4
	}
	sizes := strings.FieldsFunc(shape[1], func(r rune) bool { return r < '0' || r > '9' })
	if len(sizes) != 2 {
		return fmt.Errorf("the NumPy array has the shape %s, and a matrix has two dimensions; for the result of SciPy's pdist, apply squareform", input.Quote(shape[1]))
	}
	a.height, _ = strconv.ParseInt(sizes[0], 10, 64) // one that is too large is the greatest, which no file fills
	a.width, _ = strconv.ParseInt(sizes[1], 10, 64)
	if a.height == 0 || a.width == 0 || a.size == 0 {
		return errors.New("the NumPy array is empty")
	}
	return nil
}

func (a *array) Remarks() []string { return nil }

func (a *array) Next() ([][]byte, error) {
	if a.row == a.height {
		return nil, io.EOF
	}
	if a.row == a.first+a.count {
		if err := a.readBlock(); err != nil {
			return nil, err
		}
	}
	at, stride := (a.row-a.first)*a.width, int64(1)
	if a.byColumn {
		at, stride = a.row-a.first, a.count
	}
	a.cells.reset()
	for column := range a.width {
		a.cells.text = a.appendElement(a.cells.text, a.block[(at+column*stride)*a.size:][:a.size])
		a.cells.end()
	}
	a.row++
	return a.cells.all(), nil
}

func (a *array) readBlock() error {
	const blockSize = 8 << 20
	rowSize := a.width * a.size
	a.first, a.count = a.row, min(max(blockSize/rowSize, 1), a.height-a.row)
	if a.block == nil {
		a.block = make([]byte, a.count*rowSize)
	}
	if !a.byColumn {
		_, err := a.file.ReadAt(a.block[:a.count*rowSize], a.start+a.first*rowSize)
		return err
	}
	for column := range a.width {
		if _, err := a.file.ReadAt(a.block[column*a.count*a.size:][:a.count*a.size], a.start+(column*a.height+a.first)*a.size); err != nil {
			return err
		}
	}
	return nil
}

func (a *array) appendElement(b, element []byte) []byte {
	switch a.kind {
	case 'S':
		return append(b, strings.TrimRight(string(element), "\x00")...)
	case 'U':
		for ; len(element) > 0 && a.order.Uint32(element) != 0; element = element[4:] {
			b = utf8.AppendRune(b, rune(a.order.Uint32(element)))
		}
		return b
	}
	bits := uint64(element[0])
	switch a.size {
	case 2:
		bits = uint64(a.order.Uint16(element))
	case 4:
		bits = uint64(a.order.Uint32(element))
	case 8:
		bits = a.order.Uint64(element)
	}
	switch unused := 64 - 8*a.size; {
	case a.kind == 'i':
		return strconv.AppendInt(b, int64(bits<<unused)>>unused, 10)
	case a.kind != 'f':
		return strconv.AppendUint(b, bits, 10)
	case a.size == 2:
		return appendFloat(b, halfFloat(uint16(bits)), 32)
	case a.size == 4:
		return appendFloat(b, float64(math.Float32frombits(uint32(bits))), 32)
	}
	return appendFloat(b, math.Float64frombits(bits), 64)
}
