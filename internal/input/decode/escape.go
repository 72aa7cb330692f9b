package decode

import (
	"bytes"
	"encoding/hex"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// escape reads the JSON escape that begins text. Its size is 0 if it is none.
func escape(text []byte) (r rune, size int) {
	if len(text) < 2 || text[0] != '\\' {
		return 0, 0
	}
	if i := strings.IndexByte(`"\/bfnrt`, text[1]); i >= 0 {
		return rune("\"\\/\b\f\n\r\t"[i]), 2
	}
	var code [2]byte
	if text[1] != 'u' || len(text) < 6 {
		return 0, 0
	}
	if _, err := hex.Decode(code[:], text[2:6]); err != nil {
		return 0, 0
	}
	return rune(code[0])<<8 | rune(code[1]), 6
}

// appendUnescaped appends the text of a string that has been scanned. Half a
// surrogate pair becomes a byte that is not UTF-8, so that a name with one is
// refused: the usual replacement character would make different names equal.
func appendUnescaped(b, text []byte) []byte {
	for {
		i := bytes.IndexByte(text, '\\')
		if i < 0 {
			return append(b, text...)
		}
		r, size := escape(text[i:])
		b, text = append(b, text[:i]...), text[i+size:]
		if utf16.IsSurrogate(r) {
			low, size := escape(text)
			r = utf16.DecodeRune(r, low)
			if r == utf8.RuneError {
				b = append(b, 0xff)
				continue
			}
			text = text[size:]
		}
		b = utf8.AppendRune(b, r)
	}
}
