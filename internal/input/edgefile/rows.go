package edgefile

import (
	"bytes"

	"github.com/slidematch/slidematch/internal/input"
)

const (
	// spaces, as a delimiter, stands for any run of spaces and tabs.
	spaces = ' '
	// mostCellLines bounds the search for a closing quote.
	mostCellLines = 1000
)

// rows cuts lines into cells, as RFC 4180 has it. It trims them, drops empty
// ones from a row's end, and passes over comments and blank rows.
type rows struct {
	lines     *lines
	delimiter byte
	comments  string
	// onComment, if set, is shown each comment line without its first character.
	onComment func(text []byte)

	// The last row: its first line, its text, its cells, and how many it had with the empty ones.
	began   int64
	text    []byte
	cells   [][]byte
	written int

	unquoted []byte
}

type splitResult uint8

const (
	wellFormed splitResult = iota
	quoteLeftOpen
	textAfterQuote
)

func (r *rows) line() int64 { return r.began }

func (r *rows) next() error {
	for {
		line, err := r.lines.next()
		r.began = r.lines.number
		if err != nil {
			return err
		}
		if len(line) > 0 && line[len(line)-1] == '\r' {
			line = line[:len(line)-1]
		}
		if content := trim(line); isComment(content, r.comments) && (line[0] != r.delimiter || r.delimiter == spaces) {
			if r.onComment != nil {
				r.onComment(content[1:])
			}
			continue
		}
		width := r.written
		result := r.split(line)
		if result == quoteLeftOpen {
			result = r.splitSeveralLines(width, bytes.Count(line, []byte{r.delimiter})+1)
		}
		if result != wellFormed {
			return input.Refuse(input.Malformed, `a quote is not closed where its cell ends; inside quotes, write " as ""`)
		}
		if len(r.cells) > 0 {
			return nil
		}
		r.lines.skipBlank()
	}
}

// splitSeveralLines reads on to the closing quote. If there is no fitting one it
// goes back, so that a stray quote costs one row and not those that follow.
// A quote does not fit if the first line alone had the width of the row above, and the whole has not.
func (r *rows) splitSeveralLines(width, firstWidth int) splitResult {
	l := r.lines
	firstLine := l.end - l.start
	for range mostCellLines {
		before := l.end - l.start
		text, ok := l.extend()
		if !ok {
			break
		}
		if bytes.IndexByte(text[before:], '"') < 0 {
			continue
		}
		if result := r.split(text); result == wellFormed && (r.written >= width || firstWidth != width) {
			return wellFormed
		} else if result != quoteLeftOpen {
			break
		}
	}
	l.end, l.number = l.start+firstLine, r.began
	return quoteLeftOpen
}

func (r *rows) split(text []byte) splitResult {
	r.text, r.cells, r.unquoted = text, r.cells[:0], r.unquoted[:0]
	var result splitResult
	if r.delimiter == spaces {
		result = r.splitAtSpaces(trim(text))
	} else {
		result = r.splitAtDelimiter(text)
	}
	for r.written = len(r.cells); len(r.cells) > 0 && len(r.cells[len(r.cells)-1]) == 0; {
		r.cells = r.cells[:len(r.cells)-1]
	}
	return result
}

func (r *rows) splitAtDelimiter(text []byte) splitResult {
	for delimiter := r.delimiter; ; {
		end := indexOrEnd(text, delimiter)
		cell := trim(text[:end])
		if len(cell) > 0 && cell[0] == '"' {
			var closed bool
			cell, text, closed = r.unquote(text[bytes.IndexByte(text, '"'):])
			if !closed {
				return quoteLeftOpen
			}
			end = indexOrEnd(text, delimiter)
			if len(trim(text[:end])) > 0 {
				return textAfterQuote
			}
		}
		r.cells = append(r.cells, cell)
		if end == len(text) {
			return wellFormed
		}
		text = text[end+1:]
	}
}

// indexOrEnd beats bytes.IndexByte on the few bytes of a cell.
func indexOrEnd(text []byte, b byte) int {
	for i, c := range text {
		if c == b {
			return i
		}
	}
	return len(text)
}

func isSpace(c byte) bool { return c == ' ' || c == '\t' }

func (r *rows) splitAtSpaces(text []byte) splitResult {
	for len(text) > 0 {
		end := 0
		for end < len(text) && !isSpace(text[end]) {
			end++
		}
		cell, rest := text[:end], text[end:]
		switch {
		case text[0] == '"':
			var closed bool
			cell, rest, closed = r.unquote(text)
			if !closed || len(rest) > 0 && !isSpace(rest[0]) {
				return textAfterQuote
			}
		case text[0] == '{' && len(r.cells) == 2 && text[len(text)-1] == '}':
			cell, rest = text, nil // NetworkX's attributes
		case end == 1 && len(r.cells) >= 2 && isComment(cell, r.comments):
			return wellFormed
		}
		r.cells = append(r.cells, trim(cell))
		for text = rest; len(text) > 0 && isSpace(text[0]); {
			text = text[1:]
		}
	}
	return wellFormed
}

// unquote reads the quoted cell that begins text.
func (r *rows) unquote(text []byte) (cell, rest []byte, closed bool) {
	from := len(r.unquoted)
	for rest = text[1:]; ; rest = rest[1:] {
		cell, rest, closed = bytes.Cut(rest, []byte(`"`))
		if !closed {
			return nil, nil, false
		}
		r.unquoted = append(r.unquoted, cell...)
		switch {
		case len(rest) > 0 && rest[0] == '"':
			r.unquoted = append(r.unquoted, '"')
		case len(rest) > 0 && rest[0] == 'n' && r.lines != nil && r.lines.binary() != nil: // as rowText writes it
			r.unquoted = append(r.unquoted, '\n')
		default:
			return trim(r.unquoted[from:]), rest, true
		}
	}
}
