package edgebuild

import (
	"bytes"
	"errors"
	"strconv"
	"unsafe"
)

var exactPowersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// Number reads a decimal number. One too large for a float is infinite; the
// words NaN and Inf, and hexadecimal, are not numbers.
func Number(text []byte) (float64, bool) {
	if len(text) >= len(exactPowersOfTen) {
		return anyNumber(text)
	}
	// Up to 15 digits and their power of ten are exact, so one division rounds rightly.
	var digits uint64
	point := -1
	for i, c := range text {
		switch {
		case c-'0' < 10:
			digits = digits*10 + uint64(c-'0')
		case c == '.' && point < 0 && i > 0:
			point = i
		default:
			return anyNumber(text)
		}
	}
	if point < 0 {
		return float64(int64(digits)), len(text) > 0
	}
	return float64(int64(digits)) / exactPowersOfTen[len(text)-point-1], true
}

func anyNumber(text []byte) (float64, bool) {
	for _, c := range text {
		if c-'0' >= 10 && c != '.' && c != '-' && c != '+' && c|0x20 != 'e' {
			return 0, false
		}
	}
	// ParseFloat keeps no hold of the string.
	number, err := strconv.ParseFloat(unsafe.String(unsafe.SliceData(text), len(text)), 64)
	return number, err == nil || errors.Is(err, strconv.ErrRange)
}

// Infinite reports whether a text is a word for positive infinity.
func Infinite(text []byte) bool {
	text = bytes.TrimPrefix(text, []byte("+"))
	return bytes.EqualFold(text, []byte("inf")) || bytes.EqualFold(text, []byte("infinity")) || string(text) == "∞"
}

// Whole returns the digits of a whole number, without the ".0" that a data frame gives it.
func Whole(text []byte) (digits []byte, ok bool) {
	for i, c := range text {
		if c-'0' >= 10 && (c != '-' || i > 0) {
			return text[:i], c == '.' && i > 0 && i+1 < len(text) && len(bytes.TrimLeft(text[i+1:], "0")) == 0
		}
	}
	return text, len(text) > 0
}
