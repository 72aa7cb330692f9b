// Package times reads the spellings of a time as milliseconds since the epoch.
// A time without a zone is UTC: nothing depends on the machine's zone or locale.
package times

import (
	"errors"
	"fmt"
	"strings"
)

// Why a text is not read as a time.
var (
	ErrUnknown  = errors.New("is not a time in a known spelling; describe it with --time-format")
	ErrRange    = errors.New("lies outside the years 1 to 9999; give its unit with --time-format")
	ErrZone     = errors.New("has a zone name, which can stand for several offsets; write an offset such as +01:00")
	ErrMismatch = errors.New("does not fit --time-format")
	// These two mean that there are two readings.
	ErrDayOrMonth  = errors.New("could have the day or the month first; give --time-format dmy or --time-format mdy")
	ErrDateOrEpoch = errors.New("could be a date or an epoch time; give --time-format with a pattern such as %Y%m%d, or a unit such as s")
)

// Ambiguous reports whether err says that a text has two readings.
func Ambiguous(err error) bool {
	return errors.Is(err, ErrDayOrMonth) || errors.Is(err, ErrDateOrEpoch)
}

// The first and last millisecond of the years 1 to 9999.
const (
	earliest = -62135596800000
	latest   = 253402300799999
)

type order uint8

const (
	eitherOrder order = iota
	dayFirst
	monthFirst
)

// Parser reads times. The zero Parser takes every spelling that has one reading.
type Parser struct {
	unit   unit
	order  order
	layout string // for time.Parse
	steps  []step
	// counting says that 20240102 is a count of seconds like any other.
	counting bool
}

// ForCounts returns a parser for where a number is known not to be a date without its dashes.
func (p Parser) ForCounts() Parser {
	p.counting = true
	return p
}

var namedFormats = map[string]Parser{
	"": {}, "auto": {}, "rfc3339": {}, "iso8601": {},
	"s": {unit: seconds}, "ms": {unit: milliseconds}, "us": {unit: microseconds}, "µs": {unit: microseconds},
	"ns": {unit: nanoseconds}, "days": {unit: days}, "excel": {unit: spreadsheetDays},
	"dmy": {order: dayFirst}, "mdy": {order: monthFirst},
}

// New returns the parser for a value of --time-format.
func New(format string) (Parser, error) {
	if parser, ok := namedFormats[strings.ToLower(format)]; ok {
		return parser, nil
	}
	if isLayout(format) {
		return Parser{layout: format}, nil
	}
	steps, err := compile(format)
	if err != nil {
		return Parser{}, fmt.Errorf("%q is not allowed: as a pattern, %w; give auto, s, ms, us, ns, days, excel, dmy, mdy, "+
			"or a pattern such as '%%d/%%m/%%Y %%H:%%M', 'dd/MM/yyyy HH:mm' or '02/01/2006 15:04'", format, err)
	}
	return Parser{steps: steps}, nil
}

// Guesses reports whether the parser takes a number's unit from its size.
func (p Parser) Guesses() bool { return p.unit == byMagnitude && p.layout == "" && p.steps == nil }

// Parse reads one time, rounding down to the millisecond.
func (p Parser) Parse(text []byte) (int64, error) {
	var millis int64
	var err error
	if p.layout != "" {
		millis, err = parseLayout(p.layout, text)
	} else if p.steps != nil {
		millis, err = parsePattern(p.steps, text)
	} else if number, ok := parseDecimal(text); ok {
		millis, err = p.epoch(number, text)
	} else {
		millis, err = parseDate(text, p.order)
	}
	if err == nil && (millis < earliest || millis > latest) {
		return 0, ErrRange
	}
	return millis, err
}

// Evident reports whether a text is a time by its looks alone: a date, or a
// number that as an epoch time falls in the years 1980 to 2099.
func Evident(text []byte) bool {
	const from, to = 315532800000, 4102444800000
	millis, err := Parser{}.Parse(text)
	if _, isNumber := parseDecimal(text); isNumber {
		return err == nil && millis >= from && millis < to
	}
	return err == nil || Ambiguous(err) || errors.Is(err, ErrZone)
}

// Settled returns "dmy" or "mdy" if only that order reads all of the dates, and otherwise "".
func Settled(texts [][]byte) string {
	var onlyDay, onlyMonth bool
	for _, text := range texts {
		_, dayErr := parseDate(text, dayFirst)
		_, monthErr := parseDate(text, monthFirst)
		onlyDay = onlyDay || dayErr == nil && monthErr != nil
		onlyMonth = onlyMonth || monthErr == nil && dayErr != nil
	}
	switch {
	case onlyDay == onlyMonth:
		return ""
	case onlyDay:
		return "dmy"
	}
	return "mdy"
}
