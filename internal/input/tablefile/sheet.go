package tablefile

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"time"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/bounded"
)

// The size of a sheet in Excel.
const mostRows, mostColumns = 1 << 20, 1 << 14

var errNotCalculated = errors.New("has a formula that was never calculated; open the workbook in a spreadsheet program, and save it again")

// sheet reads a worksheet. It gives the rows that the file leaves out as empty ones, so that each keeps its number.
type sheet struct {
	book       *workbook
	xml        *bounded.XML
	root, data bounded.Element
	// row is the element of the row with the number ahead, and number that of the last row returned.
	row           bounded.Element
	ahead, number int
	cells         cells
	value         []byte

	hidden, merged bool
}

func (w *workbook) openSheet(entry sheetEntry) (*sheet, error) {
	s := &sheet{book: w}
	var err error
	s.xml, s.root, err = w.open(entry.part)
	for err == nil && s.data.Name != "sheetData" {
		if s.data, err = s.xml.Child(s.root); s.data.Name == "cols" {
			err = s.xml.Children(s.data, s.noteHidden)
		}
	}
	if errors.Is(err, io.EOF) {
		err = fmt.Errorf("the sheet %s is damaged: it has no list of rows", input.Quote(entry.name))
	}
	return s, err
}

func (s *sheet) noteHidden(e bounded.Element) error {
	s.hidden = s.hidden || isTrue(e.Attribute("hidden"))
	return nil
}

func (s *sheet) Remarks() (remarks []string) {
	if s.hidden {
		remarks = append(remarks, "the sheet has hidden rows or columns, and they are read too")
	}
	if s.merged {
		remarks = append(remarks, "the sheet has merged cells; only the first of each has the value, and the others are empty")
	}
	return remarks
}

func (s *sheet) Next() ([][]byte, error) {
	s.cells.reset()
	if s.number == s.ahead {
		if err := s.findRow(); err != nil {
			return nil, err
		}
	}
	if s.number++; s.number < s.ahead {
		return nil, nil
	}
	if err := s.xml.Children(s.row, s.readCell); err != nil {
		return nil, err
	}
	return s.cells.all(), nil
}

func (s *sheet) findRow() (err error) {
	s.row, err = s.xml.Child(s.data)
	if errors.Is(err, io.EOF) {
		return s.finish()
	}
	if err != nil {
		return err
	}
	s.ahead++
	if given := s.row.Attribute("r"); given != "" {
		if s.ahead, _ = strconv.Atoi(given); s.ahead <= s.number || s.ahead > 16*mostRows {
			return fmt.Errorf("the sheet is damaged: row %d is followed by row %s", s.number, input.Quote(given))
		}
	}
	return s.noteHidden(s.row)
}

func (s *sheet) finish() error {
	err := s.xml.Children(s.root, func(e bounded.Element) error {
		s.merged = s.merged || e.Name == "mergeCell" || e.Name == "mergeCells" && e.Attribute("count") != "0"
		return nil
	})
	if err == nil {
		err = finishPart(s.xml)
	}
	if err == nil {
		err = io.EOF
	}
	return err
}

// columnOf reads the letters of a place such as AB12, and counts from 1.
func columnOf(place string) (column int) {
	for i := 0; i < len(place) && place[i] >= 'A' && place[i] <= 'Z' && column <= mostColumns; i++ {
		column = 26*column + int(place[i]-'A') + 1
	}
	return column
}

func (s *sheet) readCell(c bounded.Element) error {
	if c.Name != "c" {
		return nil
	}
	place, column := c.Attribute("r"), len(s.cells.ends)+1
	if place != "" {
		column = columnOf(place)
	}
	if column <= len(s.cells.ends) || column > mostColumns {
		return fmt.Errorf("the sheet is damaged: the cell %s is out of place", input.Quote(place))
	}
	for len(s.cells.ends) < column-1 {
		s.cells.end()
	}
	hasFormula, err := s.readValue(c)
	switch kind := c.Attribute("t"); {
	case err != nil:
	case hasFormula && len(s.value) == 0 && kind != "str":
		err = errNotCalculated
	case len(s.value) > 0 && len(s.cells.text) <= s.book.file.LongestRow:
		s.cells.text, err = s.appendValue(s.cells.text, kind, c.Attribute("s"))
	}
	if err != nil {
		return fmt.Errorf("the cell %s %w", input.Quote(place), err)
	}
	s.cells.end()
	return nil
}

func (s *sheet) readValue(c bounded.Element) (hasFormula bool, err error) {
	s.value = s.value[:0]
	err = s.xml.Children(c, func(e bounded.Element) (err error) {
		switch e.Name {
		case "f":
			hasFormula = true
		case "is":
			s.value, err = appendRichText(s.value[:0], s.xml, e, s.book.file.LongestRow)
		case "v":
			var text []byte
			text, err = s.xml.Text(e)
			s.value = appendUnescaped(s.value[:0], text)
		}
		return err
	})
	if err != nil {
		err = fmt.Errorf("is damaged: %w", err)
	}
	return hasFormula, err
}

func (s *sheet) appendValue(b []byte, kind, style string) ([]byte, error) {
	switch kind {
	case "s":
		i, err := strconv.Atoi(string(s.value))
		if err != nil || i < 0 || i >= len(s.book.textEnds) {
			return b, errors.New("refers to a text that the workbook lacks")
		}
		from := 0
		if i > 0 {
			from = s.book.textEnds[i-1]
		}
		return append(b, s.book.texts[from:s.book.textEnds[i]]...), nil
	case "b":
		return strconv.AppendBool(b, isTrue(string(s.value))), nil
	case "", "n":
		if x, err := strconv.ParseFloat(string(s.value), 64); err == nil {
			return s.appendNumber(b, x, style), nil
		}
	}
	return append(b, s.value...), nil
}

// appendNumber writes the number that is stored, and not the digits that are shown, unless it is shown as a time.
func (s *sheet) appendNumber(b []byte, x float64, style string) []byte {
	const millisPerDay, lastDay = 86_400_000, 3_000_000
	shown := asNumber
	if i, _ := strconv.Atoi(style); i >= 0 && i < len(s.book.styles) && x >= 0 && x < lastDay {
		shown = s.book.styles[i]
	}
	switch millis := int64(math.Round(x * millisPerDay)); {
	case shown == asDuration && x < 1:
		return time.UnixMilli(millis).UTC().AppendFormat(b, "15:04:05.999")
	case shown == asDuration && x < 366:
		return fmt.Appendf(b, "%d%s", millis/3_600_000, time.UnixMilli(millis).UTC().Format(":04:05.999"))
	case shown == asDate && millis%millisPerDay == 0:
		return time.UnixMilli(s.book.dayZero.UnixMilli()+millis).UTC().AppendFormat(b, time.DateOnly)
	case shown != asNumber:
		return appendTime(b, time.UnixMilli(s.book.dayZero.UnixMilli()+millis))
	case math.Abs(x) >= 1<<53, math.Abs(x) >= 1e15 && math.Mod(x, 10) == 0:
		// A sheet keeps 15 digits. This spelling is still a weight, but is refused as a name.
		return strconv.AppendFloat(b, x, 'E', -1, 64)
	}
	return appendFloat(b, x, 64)
}
