package edgefile

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
)

// A decimal mark is '.', ',' or this.
const unknownMark = 0

// decimals is how a column writes its numbers.
type decimals struct {
	// mark is the decimal mark, once it is known. Until then, pointGroups says that 1.234 may be 1234.
	mark        byte
	pointGroups bool
}

func (o *opening) newDecimals(sample []string, delimiter byte) decimals {
	given := map[string]byte{"point": '.', "comma": ','}[o.settings.Decimal]
	// A binary file's numbers have points, but a sheet may have texts that are meant as numbers.
	if table := o.lines.binary(); table != nil && given == unknownMark && slices.ContainsFunc(sample, func(cell string) bool { return strings.Contains(cell, ".") && !strings.Contains(cell, ",") }) {
		given = '.'
	}
	return decimals{mark: cmp.Or(given, findDecimalMark(sample)), pointGroups: delimiter == ';'}
}

// Marks that only ever group digits.
var groupMarks = [][]byte{[]byte(" "), []byte("'"), []byte("’"), []byte("\u00a0"), []byte("\u202f"), []byte("\u2009")}

// plainNumber appends a number with the given decimal mark in the spelling of
// JSON. It fails unless each group mark has three digits after it, or two in
// the Indian way.
func plainNumber(b, text []byte, mark byte) ([]byte, bool) {
	text, negative := cutSign(text)
	if negative {
		b = append(b, '-')
	}
	if len(text) == 0 || text[0] == '-' || text[0] == '+' {
		return b, false
	}
	leadingZero := text[0] == '0'
	for group := 0; ; group++ {
		digits := digitsAt(text)
		b, text = append(b, text[:digits]...), text[digits:]
		size := groupMarkSize(text, mark)
		if size == 0 {
			if group > 0 && digits != 3 {
				return b, false
			}
			break
		}
		if digits == 0 || digits > 3 || leadingZero || group > 0 && digits < 3 && (digits < 2 || text[0] != ',') {
			return b, false
		}
		text = text[size:]
	}
	if len(text) > 0 && text[0] == mark {
		b, text = append(b, '.'), text[1:]
	}
	b = append(b, text...)
	_, ok := edgebuild.Number(b)
	return b, ok
}

func digitsAt(text []byte) (digits int) {
	for digits < len(text) && text[digits]-'0' < 10 {
		digits++
	}
	return digits
}

// cutSign also knows the accountants' (5) and 5-.
func cutSign(text []byte) (rest []byte, negative bool) {
	for _, sign := range [...][2]string{{"-", ""}, {"−", ""}, {"(", ")"}, {"", "-"}} {
		if rest, ok := bytes.CutPrefix(text, []byte(sign[0])); ok && bytes.HasSuffix(rest, []byte(sign[1])) {
			return rest[:len(rest)-len(sign[1])], true
		}
	}
	return bytes.TrimPrefix(text, []byte("+")), false
}

func groupMarkSize(text []byte, decimalMark byte) int {
	if len(text) == 0 || text[0] == decimalMark {
		return 0
	}
	if text[0] == '.' || text[0] == ',' {
		return 1
	}
	for _, mark := range groupMarks {
		if bytes.HasPrefix(text, mark) {
			return len(mark)
		}
	}
	return 0
}

// readings says under which decimal marks a text is a number.
func readings(text []byte) (withPoint, withComma bool) {
	whole := digitsAt(text)
	switch {
	case whole == 0:
	case whole == len(text):
		return true, true
	case text[whole] == '.' && whole+1+digitsAt(text[whole+1:]) == len(text):
		return true, whole <= 3 && text[0] != '0' && len(text) == whole+4
	}
	var room [32]byte
	_, withPoint = plainNumber(room[:0], text, '.')
	_, withComma = plainNumber(room[:0], text, ',')
	return withPoint, withComma
}

// longestNumber is more than the largest float takes, written out in groups.
const longestNumber = 1024

func isNumber(cell string) bool {
	if len(cell) > longestNumber {
		return false
	}
	withPoint, withComma := readings([]byte(cell))
	return withPoint || withComma || edgebuild.Infinite([]byte(cell))
}

// findDecimalMark goes by the numbers that have only one reading.
func findDecimalMark(cells []string) byte {
	lead := 0
	for _, cell := range cells {
		switch withPoint, withComma := readings([]byte(cell)); {
		case withPoint && !withComma:
			lead++
		case withComma && !withPoint:
			lead--
		}
	}
	switch {
	case lead > 0:
		return '.'
	case lead < 0:
		return ','
	}
	return unknownMark
}

// readPlainWeight takes most weights: those whose reading does not depend on what is still unknown.
func (d *decimals) readPlainWeight(text []byte, e *input.Edge) bool {
	return (d.mark == '.' || indexOrEnd(text, '.') == len(text)) && edgebuild.TrySetWeight(e, text)
}

func (r *cellReader) readWeight(text []byte, e *input.Edge) error {
	if r.readPlainWeight(text, e) {
		return nil
	}
	if isAttributes(text) {
		var err error
		text, err = r.columns.weightAmong(text)
		if text == nil {
			return err
		}
	}
	if !r.learnMark(text) {
		return twoReadings("the weight", text)
	}
	var ok bool
	if r.scratch, ok = plainNumber(r.scratch[:0], text, cmp.Or(r.mark, '.')); ok {
		text = r.scratch
	} else if withPoint, withComma := readings(text); withPoint || withComma {
		return input.Refuse(input.BadWeight, "the weight %s does not have the decimal mark of the others, %q; --decimal sets it", input.Quote(text), r.mark)
	}
	if refusal := edgebuild.SetWeight(e, text); refusal != nil {
		return refusal
	}
	return nil
}

// learnMark takes the decimal mark from the first number that has one. It fails if that has two readings.
func (d *decimals) learnMark(text []byte) (ok bool) {
	if d.mark != unknownMark || !bytes.ContainsAny(text, ".,") {
		return true
	}
	switch withPoint, withComma := readings(text); {
	case withPoint && withComma && (d.pointGroups || bytes.ContainsRune(text, ',')):
		return false
	case withPoint:
		d.mark = '.'
	case withComma:
		d.mark = ','
	}
	return true
}

func twoReadings(what string, text []byte) error {
	return fmt.Errorf("%s %s could have a decimal mark or a thousands mark; give --decimal point or --decimal comma", what, input.Quote(text))
}
