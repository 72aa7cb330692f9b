// Package charset tells which text encoding a file has.
package charset

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// unregistered holds names that neither the WHATWG nor the IANA index resolves.
var unregistered = map[string]encoding.Encoding{
	"utf-32le": utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM),
	"utf-32be": utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
	"latin-1":  charmap.Windows1252,
	"macroman": charmap.Macintosh,
}

var windowsNames = map[string]string{"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5"}

// Named returns the encoding with a given name, or nil.
func Named(name string) encoding.Encoding {
	name = strings.ToLower(name)
	if usual, ok := windowsNames[name]; ok {
		name = usual
	}
	if found := unregistered[name]; found != nil {
		return found
	}
	if found, err := htmlindex.Get(name); err == nil && found != encoding.Replacement {
		return found
	}
	found, _ := ianaindex.IANA.Encoding(name)
	return found
}

// IsUTF8 reports whether name is one of UTF-8's names.
func IsUTF8(name string) bool { return Named(name) == unicode.UTF8 }

var byteOrderMarks = []struct{ mark, name string }{
	{"\xef\xbb\xbf", "utf-8"},
	{"\xff\xfe\x00\x00", "utf-32le"},
	{"\x00\x00\xfe\xff", "utf-32be"},
	{"\xff\xfe", "utf-16le"},
	{"\xfe\xff", "utf-16be"},
}

// Marked returns the encoding that a file's byte-order mark declares and the mark's size, or 0.
func Marked(head []byte) (name string, size int) {
	for _, m := range byteOrderMarks {
		if bytes.HasPrefix(head, []byte(m.mark)) {
			return m.name, len(m.mark)
		}
	}
	return "", 0
}

// Wide recognises UTF-16 without a mark by the zero halves of its ASCII characters.
func Wide(head []byte) (name string, ok bool) {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch many := len(head) / 8; {
	case zeros[1] > many && zeros[0] <= zeros[1]/8:
		return "utf-16le", true
	case zeros[0] > many && zeros[1] <= zeros[0]/8:
		return "utf-16be", true
	}
	return "", false
}

// LooksWestern reports whether text is believable as windows-1252, where
// accented letters stand alone or in pairs. Other scripts give long runs of
// high bytes, and the DOS and Mac pages put their letters where it has symbols.
func LooksWestern(text []byte) bool {
	run := 0
	for _, b := range text {
		if b < utf8.RuneSelf {
			run = 0
			continue
		}
		letter := b >= 0xc0 && b != 0xff
		run++
		if run > 2 || !letter && !strings.ContainsRune("€’“”–—œŒšŠ\u00a0£°·«»ºª®©", charmap.Windows1252.DecodeByte(b)) {
			return false
		}
	}
	return true
}

// AppendWestern appends windows-1252 text as UTF-8.
func AppendWestern(b, text []byte) []byte {
	for _, c := range text {
		b = utf8.AppendRune(b, charmap.Windows1252.DecodeByte(c))
	}
	return b
}
