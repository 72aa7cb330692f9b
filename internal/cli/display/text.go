package display

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// Text makes users' text safe for a terminal. Whatever would not print as
// itself, such as an escape, a line end or a change of direction, is spelled
// as in Go source.
func Text(text string) string {
	hidden := func(r rune) bool { return r == utf8.RuneError || !unicode.IsGraphic(r) }
	if !strings.ContainsFunc(text, hidden) {
		return text
	}
	var safe strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		shown := text[:size]
		if hidden(r) {
			shown = strings.Trim(strconv.Quote(shown), `"`)
		}
		safe.WriteString(shown)
		text = text[size:]
	}
	return safe.String()
}

// fit makes text safe, and cuts or pads it to so many columns.
func fit(text string, columns int) string {
	text = Text(text)
	if used := columnsOf(text); used <= columns {
		return text + strings.Repeat(" ", columns-used)
	}
	used := 0
	for i, r := range text {
		if used+runeColumns(r) >= columns {
			return text[:i] + "…" + strings.Repeat(" ", max(columns-used-1, 0))
		}
		used += runeColumns(r)
	}
	return text
}

func columnsOf(text string) int {
	columns := 0
	for _, r := range text {
		columns += runeColumns(r)
	}
	return columns
}

func runeColumns(r rune) int {
	if unicode.In(r, unicode.Mn, unicode.Me) {
		return 0
	}
	if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
		return 2
	}
	return 1
}
