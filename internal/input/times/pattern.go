package times

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// part is what one step of a pattern reads.
type part uint8

const (
	literal part = iota
	year
	shortYear
	month
	monthName
	day
	dayOfYear
	weekday
	hour
	hourFromOne // 1 to 24
	minute
	second
	fraction
	halfOfDay
	offset
	zoneName
	optional
)

// step is one element of a pattern.
type step struct {
	part part
	// width is how many digits a number has where nothing separates it from its neighbours.
	width int
	text  string
	// inner holds the steps of an optional section.
	inner []step
}

func (s step) isNumber() bool {
	return s.width > 0 && s.part != fraction
}

var errNoDate = errors.New("it lacks the year, the month or the day")

// compile reads a pattern of strftime, or one in the style of Java's DateTimeFormatter.
func compile(pattern string) (steps []step, err error) {
	if strings.Contains(pattern, "%") {
		steps, err = compileStrftime(pattern)
	} else if steps, _, err = compileLetters(pattern, 0); err == nil {
		forgive(fieldsOf(steps))
	}
	has := func(parts ...part) bool {
		return slices.ContainsFunc(fieldsOf(steps), func(s *step) bool { return slices.Contains(parts, s.part) })
	}
	if err == nil && (!has(year, shortYear) || !has(dayOfYear) && (!has(month, monthName) || !has(day))) {
		err = errNoDate
	}
	return steps, err
}

// fieldsOf lists the steps that are not literal, those of optional sections too.
func fieldsOf(steps []step) (fields []*step) {
	for i := range steps {
		if s := &steps[i]; s.part == optional {
			fields = append(fields, fieldsOf(s.inner)...)
		} else if s.part != literal {
			fields = append(fields, s)
		}
	}
	return fields
}

var (
	directives = map[byte]step{
		'Y': {part: year, width: 4}, 'y': {part: shortYear, width: 2}, 'm': {part: month, width: 2}, 'd': {part: day, width: 2},
		'e': {part: day, width: 2}, 'j': {part: dayOfYear, width: 3}, 'b': {part: monthName}, 'h': {part: monthName}, 'B': {part: monthName},
		'a': {part: weekday}, 'A': {part: weekday}, 'H': {part: hour, width: 2}, 'k': {part: hour, width: 2}, 'I': {part: hour, width: 2},
		'l': {part: hour, width: 2}, 'M': {part: minute, width: 2}, 'S': {part: second, width: 2}, 'f': {part: fraction, width: 6},
		'p': {part: halfOfDay}, 'P': {part: halfOfDay}, 'z': {part: offset}, 'Z': {part: zoneName}, '%': {text: "%"},
	}
	shorthands = map[byte]string{'F': "%Y-%m-%d", 'T': "%H:%M:%S", 'R': "%H:%M", 'D': "%m/%d/%y"}
)

func compileStrftime(pattern string) (steps []step, err error) {
	for pattern != "" {
		text, rest, found := strings.Cut(pattern, "%")
		steps = appendLiteral(steps, text)
		if !found {
			break
		}
		rest = strings.TrimLeft(rest, "-_:")
		if rest == "" {
			return nil, errors.New("it ends in %")
		}
		pattern = shorthands[rest[0]] + rest[1:]
		if s, known := directives[rest[0]]; known {
			steps = append(steps, s)
		} else if shorthands[rest[0]] == "" {
			return nil, fmt.Errorf("%q is not known", "%"+rest[:1])
		}
	}
	return steps, nil
}

func appendLiteral(steps []step, text string) []step {
	switch last := len(steps) - 1; {
	case text == "":
	case last >= 0 && steps[last].part == literal:
		steps[last].text += text
	default:
		steps = append(steps, step{text: text})
	}
	return steps
}

// compileLetters reads to the end of the pattern, or of the optional section that it is in.
func compileLetters(pattern string, depth int) (steps []step, rest string, err error) {
	for pattern != "" {
		c := pattern[0]
		switch rest = pattern[1:]; {
		case c == '\'':
			var text string
			if text, rest, err = quoted(rest); err != nil {
				return nil, "", err
			}
			steps = appendLiteral(steps, text)
		case c == '[':
			section := step{part: optional}
			if section.inner, rest, err = compileLetters(rest, depth+1); err != nil {
				return nil, "", err
			}
			steps = append(steps, section)
		case c == ']' && depth > 0:
			return steps, rest, nil
		case c|0x20 < 'a' || c|0x20 > 'z' || c == 'T': // few people quote the T of ISO 8601
			steps = appendLiteral(steps, pattern[:1])
		default:
			rest = strings.TrimLeft(pattern, pattern[:1])
			s, known := stepOfLetter(c, len(pattern)-len(rest))
			if !known {
				return nil, "", fmt.Errorf("the letter %c is not known, so put it in single quotes if it is text", c)
			}
			steps = append(steps, s)
		}
		pattern = rest
	}
	return steps, "", nil
}

// quoted reads on from an opening quote. Two in a row stand for one.
func quoted(pattern string) (text, rest string, err error) {
	for rest = pattern; ; rest = rest[1:] {
		piece, after, closed := strings.Cut(rest, "'")
		text, rest = text+piece, after
		if !closed {
			return "", "", errors.New("a quote is not closed")
		}
		if text == "" {
			return "'", rest, nil
		}
		if !strings.HasPrefix(rest, "'") {
			return text, rest, nil
		}
		text += "'"
	}
}

var letters = map[byte]step{
	'y': {part: year, width: 4}, 'u': {part: year, width: 4}, 'Y': {part: year, width: 4},
	'M': {part: month, width: 2}, 'L': {part: month, width: 2}, 'd': {part: day, width: 2}, 'D': {part: dayOfYear, width: 3}, 'E': {part: weekday},
	'H': {part: hour, width: 2}, 'h': {part: hour, width: 2}, 'K': {part: hour, width: 2}, 'k': {part: hourFromOne, width: 2},
	'm': {part: minute, width: 2}, 's': {part: second, width: 2}, 'S': {part: fraction}, 'a': {part: halfOfDay}, 'A': {part: halfOfDay},
	'X': {part: offset}, 'x': {part: offset}, 'Z': {part: offset}, 'O': {part: offset}, 'z': {part: zoneName}, 'V': {part: zoneName},
}

func stepOfLetter(letter byte, count int) (step, bool) {
	s, known := letters[letter]
	switch {
	case s.part == year && count == 2:
		s = step{part: shortYear, width: 2}
	case s.part == month && count > 2:
		s = step{part: monthName}
	case s.part == day && count > 2:
		s = step{part: weekday}
	case s.part == fraction:
		s.width = count
	}
	return s, known
}

// forgive reads YYYY-MM-DD HH:MM:SS and dd/mm/yyyy as they are meant. A pattern that is right in Java stays as it is.
func forgive(fields []*step) {
	count := func(parts ...part) (n int) {
		for _, s := range fields {
			if slices.Contains(parts, s.part) {
				n++
			}
		}
		return n
	}
	previous := literal
	for _, s := range fields {
		switch {
		case s.part == month && previous == hour && count(minute) == 0 && count(month, monthName) > 1:
			s.part = minute
		case s.part == minute && previous != hour && count(month, monthName, dayOfYear) == 0:
			s.part = month
		case s.part == fraction && previous == minute && count(second) == 0:
			s.part, s.width = second, 2
		}
		previous = s.part
	}
	for _, s := range fields {
		if s.part == dayOfYear && count(month, monthName) > 0 && count(day) == 0 {
			s.part, s.width = day, 2
		}
	}
}
