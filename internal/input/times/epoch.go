package times

import "math"

type unit uint8

const (
	byMagnitude unit = iota
	seconds
	milliseconds
	microseconds
	nanoseconds
	days
	spreadsheetDays
)

// toMillis holds the power of ten that turns each unit into milliseconds.
var toMillis = [...]int{seconds: 3, milliseconds: 0, microseconds: -3, nanoseconds: -6}

var powersOfTen = func() (powers [20]uint64) {
	powers[0] = 1
	for i := 1; i < len(powers); i++ {
		powers[i] = powers[i-1] * 10
	}
	return powers
}()

// decimal is digits × 10^exponent. A float would move some times by a millisecond.
type decimal struct {
	digits   uint64
	exponent int
	negative bool
}

func isDigit(c byte) bool { return c-'0' < 10 }

// parseDecimal reads a number, keeping its first 19 digits. The mark may be a comma.
func parseDecimal(text []byte) (d decimal, ok bool) {
	const full = 1e18
	i := 0
	d.negative = len(text) > 0 && text[0] == '-'
	if d.negative {
		i++
	}
	start := i
	for ; i < len(text) && isDigit(text[i]); i++ {
		if d.digits < full {
			d.digits = d.digits*10 + uint64(text[i]-'0')
		} else {
			d.exponent++
		}
	}
	if i == start || i == len(text) {
		return d, i > start
	}
	if text[i] == '.' || text[i] == ',' {
		for i++; i < len(text) && isDigit(text[i]); i++ {
			if d.digits < full {
				d.digits = d.digits*10 + uint64(text[i]-'0')
				d.exponent--
			}
		}
	}
	if i == len(text) || text[i]|0x20 != 'e' {
		return d, i == len(text)
	}
	c := cursor{rest: text[i+1:]}
	sign := c.sign()
	power, width := c.number(3)
	if sign < 0 {
		power = -power
	}
	d.exponent += power
	return d, width > 0 && len(c.rest) == 0
}

// scaled returns the size of d × 10^power without its fraction, and whether
// there was none. A size that overflows is given as the largest there is.
func (d decimal) scaled(power int) (size uint64, exact bool) {
	switch power += d.exponent; {
	case power == 0 || d.digits == 0:
		return d.digits, true
	case power <= -len(powersOfTen):
		return 0, false
	case power < 0:
		return d.digits / powersOfTen[-power], d.digits%powersOfTen[-power] == 0
	case power >= len(powersOfTen) || d.digits > math.MaxUint64/powersOfTen[power]:
		return math.MaxUint64, true
	}
	return d.digits * powersOfTen[power], true
}

func (p Parser) epoch(d decimal, text []byte) (int64, error) {
	unit := p.unit
	if unit == days || unit == spreadsheetDays {
		return fromDays(d, unit)
	}
	if unit == byMagnitude {
		if millis, ok := packedDate(d, len(text)); ok && len(text) == len("20060102150405") {
			return millis, nil // as an epoch time it would be six centuries away
		} else if ok && !p.counting {
			return 0, ErrDateOrEpoch
		}
		unit = unitOf(d)
	}
	size, exact := d.scaled(toMillis[unit])
	switch {
	case size > latest:
		return 0, ErrRange
	case !d.negative:
		return int64(size), nil
	case exact:
		return -int64(size), nil
	}
	return -int64(size) - 1, nil
}

// unitOf is right for every time from March 1973 to the year 5138.
func unitOf(d decimal) unit {
	switch size, _ := d.scaled(0); {
	case size < 1e11:
		return seconds
	case size < 1e14:
		return milliseconds
	case size < 1e17:
		return microseconds
	}
	return nanoseconds
}

// packedDate reads yyyyMMdd, yyyyMMddHHmm and yyyyMMddHHmmss in the years 1970 to 2099.
func packedDate(d decimal, width int) (int64, bool) {
	if width != 8 && width != 12 && width != 14 || d.exponent != 0 || d.negative {
		return 0, false
	}
	n := d.digits * powersOfTen[14-width]
	pair := func(power int) int { return int(n / powersOfTen[power] % 100) }
	m := moment{year: int(n / 1e10), month: pair(8), day: pair(6), hour: pair(4), minute: pair(2), second: pair(0)}
	if m.year < 1970 || m.year > 2099 {
		return 0, false
	}
	return m.millis()
}

// fromDays counts from the epoch or, as a spreadsheet does, from 30 December 1899. Fractions of days are inexact, so it rounds.
func fromDays(d decimal, unit unit) (int64, error) {
	const spreadsheetEpoch, dayMillis = 25569, 86400000
	count := float64(float64(d.digits) * math.Pow10(d.exponent))
	switch {
	case d.negative && unit == spreadsheetDays || !(count < 3e6):
		return 0, ErrRange
	case d.negative:
		count = -count
	case unit == spreadsheetDays:
		count -= spreadsheetEpoch
	}
	return int64(math.Round(count * dayMillis)), nil
}
