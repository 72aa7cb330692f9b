// Package asjson writes the values of binary formats as JSON, so that one decoder serves them all.
package asjson

import (
	"encoding/hex"
	"errors"
	"math"
	"math/big"
	"strconv"
	"time"
	"unicode/utf8"
)

// Limits bound the JSON of one record.
type Limits struct{ Depth, Bytes int }

// Why a record cannot be rewritten, whatever its format.
var (
	ErrTooDeep  = errors.New("it is nested too deeply")
	ErrTooLarge = errors.New("it is too large")
)

// Close ends an object or array, in place of its last comma.
func Close(b []byte, bracket byte) []byte {
	if last := len(b) - 1; b[last] == ',' {
		b = b[:last]
	}
	return append(b, bracket)
}

func appendCharacter(b []byte, c byte) []byte {
	if c < ' ' || c == '"' || c == '\\' {
		return hex.AppendEncode(append(b, `\u00`...), []byte{c})
	}
	return append(b, c)
}

// AppendString leaves bytes that are not UTF-8 as they are, for the reader to refuse.
func AppendString[Text ~string | ~[]byte](b []byte, text Text) []byte {
	b = append(b, '"')
	for i := range len(text) {
		b = appendCharacter(b, text[i])
	}
	return append(b, '"')
}

// AppendBlob writes bytes as the code points 0 to 255.
func AppendBlob(b, blob []byte) []byte {
	b = append(b, '"')
	for _, c := range blob {
		if c < utf8.RuneSelf {
			b = appendCharacter(b, c)
		} else {
			b = utf8.AppendRune(b, rune(c))
		}
	}
	return append(b, '"')
}

// AppendUUID writes 16 bytes in the usual five groups.
func AppendUUID(b, uuid []byte) []byte {
	b = append(b, '"')
	for i := range uuid {
		if i == 4 || i == 6 || i == 8 || i == 10 {
			b = append(b, '-')
		}
		b = hex.AppendEncode(b, uuid[i:i+1])
	}
	return append(b, '"')
}

// AppendTime writes a time in UTC.
func AppendTime(b []byte, t time.Time, layout string) []byte {
	return append(t.UTC().AppendFormat(append(b, '"'), layout), '"')
}

// AppendFloat writes NaN and the infinities as strings.
func AppendFloat(b []byte, f float64, bits int) []byte {
	switch size := math.Abs(f); {
	case math.IsNaN(f) || math.IsInf(f, 0):
		return append(strconv.AppendFloat(append(b, '"'), f, 'g', -1, bits), '"')
	case size >= 1 && size < 1e15:
		return strconv.AppendFloat(b, f, 'f', -1, bits) // a whole number stays one
	}
	return strconv.AppendFloat(b, f, 'g', -1, bits)
}

// AppendDecimal writes a big-endian two's-complement integer × 10^-scale.
func AppendDecimal(b, digits []byte, scale int) []byte {
	const longest = 128 // bytes; far beyond any weight, and printing takes quadratic time
	for len(digits) > 1 && digits[0] == byte(int8(digits[1])>>7) {
		digits = digits[1:] // it only repeats the sign
	}
	switch {
	case len(digits) == 0:
		return append(b, '0')
	case len(digits) > longest:
		return append(b, `"a decimal of over 300 digits"`...)
	case len(digits) <= 8:
		n := int64(int8(digits[0]))
		for _, c := range digits[1:] {
			n = n<<8 | int64(c)
		}
		b = strconv.AppendInt(b, n, 10)
	default:
		n := new(big.Int).SetBytes(digits)
		if int8(digits[0]) < 0 {
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(digits))))
		}
		b = n.Append(b, 10)
	}
	if scale != 0 {
		b = strconv.AppendInt(append(b, 'e'), int64(-scale), 10)
	}
	return b
}
