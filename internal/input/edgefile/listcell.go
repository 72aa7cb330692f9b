package edgefile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/ticket"
)

// commaUse is what a comma does in a column's lists of numbers, where 1,5 may be one item or two.
type commaUse uint8

const (
	commaUnknown commaUse = iota
	commaSeparates
	commaInNumbers
)

func findCommaUse(sample []string) commaUse {
	use := commaUnknown
	for _, cell := range sample {
		switch {
		case isBracketed([]byte(cell)):
		case strings.ContainsAny(cell, "|;"):
			return commaInNumbers
		case strings.Contains(cell, ",") && !isNumber(cell):
			use = commaSeparates
		}
	}
	return use
}

func isBracketed(cell []byte) bool {
	n := len(cell)
	return n >= 2 && (cell[0] == '[' && cell[n-1] == ']' || cell[0] == '{' && cell[n-1] == '}')
}

// itemsOf returns the items of the cells, as far as they can be told.
func (c *fieldColumn) itemsOf(sample []string) (items []string) {
	for _, cell := range sample {
		if strings.Contains(cell, ",") && isNumber(cell) && c.commas != commaSeparates {
			if c.commas == commaInNumbers {
				items = append(items, cell)
			}
			continue
		}
		if asJSON([]byte(cell)) != nil {
			continue // its numbers have a point, whatever those of the table have
		}
		_ = eachItem(plainList([]byte(cell)), func(item []byte) *input.Refusal { // the visit refuses nothing
			items = append(items, string(item))
			return nil
		})
	}
	return slices.DeleteFunc(items, func(item string) bool { return item == "" })
}

var (
	pythonWord = regexp.MustCompile(`'[^'"\\]*'|"[^"\\]*"|\b(True|False|None)\b`)
	jsonWords  = map[string]string{"True": "true", "False": "false", "None": "null"}
)

// asJSON returns the array or object that a cell holds, as JSON or Python writes it, or nil.
func asJSON(cell []byte) []byte {
	if !isBracketed(cell) {
		return nil
	}
	if json.Valid(cell) {
		return cell
	}
	cell = pythonWord.ReplaceAllFunc(cell, func(word []byte) []byte {
		if word[0] == '\'' || word[0] == '"' {
			return slices.Concat([]byte(`"`), word[1:len(word)-1], []byte(`"`))
		}
		return []byte(jsonWords[string(word)])
	})
	if !json.Valid(cell) {
		return nil
	}
	return cell
}

var (
	// NumPy separates the items by spaces: ['a' 'b'] and [1 2].
	spacedTexts   = regexp.MustCompile(`'\s+'`)
	spacedNumbers = regexp.MustCompile(`^\[[-+\d.e\s]+\]$`)
	// A tuple of Python, or a vector of R.
	parenthesised = regexp.MustCompile(`^(?:c|set)?\((|.*[,'"].*)\)$`)
	// What is cut short or nested is no list of plain items.
	notPlain = regexp.MustCompile(`^[\[{]\s*(?:[\[{]|'[^']*'\s*:|"[^"]*"\s*:)|^\[[^\]]*$|^\{[^}]*$`)
)

// plainList rewrites the rarer spellings of a list as ones that eachItem knows.
func plainList(cell []byte) []byte {
	if bytes.HasSuffix(cell, []byte(")")) {
		return parenthesised.ReplaceAll(cell, []byte("[$1]"))
	}
	switch {
	case !isBracketed(cell) || bytes.ContainsRune(cell, ',') && !bytes.ContainsAny(cell, "|;"):
		return cell
	case spacedNumbers.Match(cell):
		return bytes.Join(bytes.Fields(cell), []byte(","))
	case bytes.ContainsAny(cell, `'"`):
		return spacedTexts.ReplaceAll(cell, []byte("','"))
	}
	return cell[1 : len(cell)-1]
}

// isEmptyList takes NA for a text, since that is also a region.
func (c *fieldColumn) isEmptyList(cell []byte) bool {
	return isNull(cell) && (c.item == ticket.Number || c.item == ticket.Truth) || isAmong([]string{"", databaseNull, "{}"}, string(cell)) || string(cell) == "NULL"
}

// isOneNumber reports whether the comma of a cell such as 1,5 is within a number.
func (c *fieldColumn) isOneNumber(cell []byte) (bool, error) {
	if c.item != ticket.Number || c.commas == commaSeparates || !bytes.ContainsRune(cell, ',') {
		return false, nil
	}
	withPoint, withComma := readings(cell)
	switch believable := withPoint || withComma && (c.mark == ',' || c.mark == unknownMark && c.pointGroups); {
	case !believable:
		return false, nil
	case c.commas == commaInNumbers:
		return true, nil
	}
	return false, fmt.Errorf("in the column %s, %s could be one number or two; write the lists in brackets, or with | between the items", input.Quote(c.name), input.Quote(cell))
}

func (f *fieldReader) writeList(c *fieldColumn, cell []byte) error {
	if c.isEmptyList(cell) {
		cell = nil
	}
	if text := asJSON(cell); text != nil {
		return f.writeJSON(c, text)
	}
	if len(cell) > 0 && (cell[0] == '[' || cell[0] == '{') && notPlain.Match(cell) {
		f.writer.Text(cell) // the check of the ticket refuses it
		return nil
	}
	one, err := c.isOneNumber(cell)
	visit := func(item []byte) *input.Refusal {
		if err == nil && len(item) > 0 {
			err = f.writeScalar(c, c.item, item)
		}
		return nil
	}
	f.writer.List()
	if one {
		_ = visit(cell) // its error is in err
	} else {
		_ = eachItem(plainList(cell), visit) // likewise
	}
	f.writer.End()
	return err
}
