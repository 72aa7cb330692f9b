package times

import (
	"bytes"
	"time"
)

// follower reads a text by the steps of a pattern.
type follower struct {
	cursor
	moment
	dayOfYear int
	// halfOfDay is 'a' or 'p' on a clock of twelve hours.
	halfOfDay        byte
	hasOffset, named bool
	// packed says that the last step was a number.
	packed bool
}

func parsePattern(steps []step, text []byte) (int64, error) {
	f := follower{cursor: cursor{rest: text}}
	if !f.follow(steps) || len(f.rest) > 0 || f.halfOfDay != 0 && f.hour > 12 {
		return 0, ErrMismatch
	}
	if f.halfOfDay != 0 {
		f.hour %= 12
	}
	if f.halfOfDay == 'p' {
		f.hour += 12
	}
	if f.dayOfYear > 0 {
		date := time.Date(f.year, time.January, f.dayOfYear, 0, 0, 0, 0, time.UTC)
		f.month, f.day = int(date.Month()), date.Day()
		if date.Year() != f.year {
			return 0, ErrMismatch
		}
	}
	switch millis, ok := f.millis(); {
	case !ok:
		return 0, ErrMismatch
	case f.named && !f.hasOffset:
		return 0, ErrZone
	default:
		return millis, nil
	}
}

func (f *follower) follow(steps []step) bool {
	for i, s := range steps {
		var next step
		if i+1 < len(steps) {
			next = steps[i+1]
		}
		switch before := *f; {
		case s.part == optional:
			if !f.follow(s.inner) {
				*f = before
			}
		case s.part == literal && next.part == fraction && (len(f.rest) == 0 || f.rest[0] != s.text[0]):
			// Most writers leave out a fraction of 0, with its mark.
		case !f.read(s, next):
			return false
		}
		f.packed = s.isNumber()
		if s.part == second && !fractionIn(steps[i+1:]) {
			f.strayFraction(next)
		}
	}
	return true
}

func fractionIn(steps []step) bool {
	for _, s := range steps {
		if s.part == fraction || fractionIn(s.inner) {
			return true
		}
	}
	return false
}

// strayFraction takes one that the pattern does not mention.
func (f *follower) strayFraction(next step) {
	if len(f.rest) > 1 && (f.rest[0] == '.' || f.rest[0] == ',') && isDigit(f.rest[1]) && next.text != string(f.rest[:1]) {
		f.rest = f.rest[1:]
		f.milli = f.fraction()
	}
}

func (f *follower) read(s, next step) bool {
	switch s.part {
	case literal:
		return f.literal(s.text)
	case monthName:
		f.month = f.name(months)
		return f.month > 0
	case weekday:
		return f.name(weekdays) > 0
	case fraction:
		if next.isNumber() {
			digits := cursor{rest: f.rest[:min(s.width, len(f.rest))]}
			f.rest, f.milli = f.rest[len(digits.rest):], digits.fraction()
			return len(digits.rest) == 0
		}
		f.milli = f.fraction()
		return true
	case halfOfDay:
		if len(f.rest) > 0 {
			f.halfOfDay = f.rest[0] | 0x20
		}
		return f.word("am") || f.word("pm") || f.word("a.m.") || f.word("p.m.")
	case offset, zoneName:
		return f.readZone(s.part == zoneName)
	}
	return f.readNumber(s, f.packed || next.width > 0)
}

// literal lets a space stand for any run of them.
func (f *follower) literal(text string) bool {
	for i := range len(text) {
		if text[i] == ' ' {
			rest := bytes.TrimLeft(f.rest, " \u00a0\u202f")
			if len(rest) == len(f.rest) && len(rest) > 0 && (i == 0 || text[i-1] != ' ') {
				return false
			}
			f.rest = rest
		} else if !f.take(text[i]) {
			return false
		}
	}
	return true
}

func (f *follower) readNumber(s step, packed bool) bool {
	f.skip(" ") // as in a padded day
	n, width := f.number(s.width)
	switch s.part {
	case year:
		f.year, packed = n, true
	case shortYear:
		f.year, packed = fullYear(n), true
	case month:
		f.month = n
	case day:
		f.day = n
	case dayOfYear:
		f.dayOfYear = n
	case hour:
		f.hour = n
	case hourFromOne:
		f.hour = n
		if n == 24 {
			f.hour = 0
		}
	case minute:
		f.minute = n
	case second:
		f.second = n
	}
	return width == s.width || width > 0 && !packed
}

func (f *follower) readZone(mayBeName bool) bool {
	universal := f.word("z") || f.word("utc") || f.word("gmt") || f.word("ut")
	if found, ok := f.cursor.offset(&f.moment); found || universal {
		f.hasOffset = true
		return ok
	}
	name := f.rest
	for mayBeName && f.letters() > 0 {
		f.rest = f.rest[f.letters():]
		f.skip("/_-")
	}
	f.named = true
	return len(f.rest) < len(name)
}
