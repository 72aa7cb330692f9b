package view

import (
	"iter"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// plainLetters has those that Unicode does not split into a letter and a mark.
var plainLetters = strings.NewReplacer("ß", "ss", "æ", "ae", "œ", "oe", "ø", "o", "ł", "l", "đ", "d", "ð", "d", "þ", "th", "ı", "i", "ς", "σ")

// appendLoose spells a name as people might type it: in lower case, without accents, and with
// one space for each run of spaces, dashes and underscores between its words.
func appendLoose(b []byte, name string) []byte {
	if strings.ContainsFunc(name, func(r rune) bool { return r >= utf8.RuneSelf }) {
		name = plainLetters.Replace(strings.ToLower(norm.NFKD.String(name)))
	}
	gap := false
	for _, r := range name {
		switch {
		case r == '-' || r == '_' || unicode.IsSpace(r) || r >= utf8.RuneSelf && unicode.Is(unicode.Pd, r):
			gap = len(b) > 0
		case r >= utf8.RuneSelf && unicode.In(r, unicode.Mn, unicode.Cf):
		case gap:
			b, gap = utf8.AppendRune(append(b, ' '), unicode.ToLower(r)), false
		default:
			b = utf8.AppendRune(b, unicode.ToLower(r))
		}
	}
	return b
}

// containing returns a test for names that contain search, as [appendLoose] spells both. It is not safe for concurrent use.
func containing(search string) func(name string) bool {
	loose := string(appendLoose(nil, search))
	if loose == "" { // a dash can still be looked for
		search = strings.TrimSpace(search)
		return func(name string) bool { return strings.Contains(name, search) }
	}
	var buffer []byte
	return func(name string) bool {
		buffer = appendLoose(buffer[:0], name)
		return strings.Contains(string(buffer), loose)
	}
}

// resolve returns the name that a search stands for: the very same, the same but for spaces around it, or the only one that is spelled alike.
func resolve(search string, names iter.Seq[string]) (name string, found bool) {
	trimmed, loose := strings.TrimSpace(search), string(appendLoose(nil, search))
	var alike []string
	var buffer []byte
	for name := range names {
		if name == search && name != "" {
			return name, true
		}
		buffer = appendLoose(buffer[:0], name)
		if string(buffer) == loose && trimmed != "" && (len(alike) < 2 || name == trimmed) && !slices.Contains(alike, name) {
			alike = append(alike, name)
		}
	}
	switch {
	case slices.Contains(alike, trimmed):
		return trimmed, true
	case len(alike) == 1:
		return alike[0], true
	}
	return trimmed, false
}
