package times

import "time"

// moment is a date and time as written.
type moment struct {
	year, month, day            int
	hour, minute, second, milli int
	offset                      int // minutes east of UTC
}

func (m *moment) millis() (int64, bool) {
	if m.month < 1 || m.month > 12 || m.hour > 23 || m.minute > 59 || m.second > 60 {
		return 0, false
	}
	midnight := time.Date(m.year, time.Month(m.month), m.day, 0, 0, 0, 0, time.UTC)
	clock := (m.hour*60+m.minute-m.offset)*60 + m.second
	return midnight.UnixMilli() + int64(clock)*1000 + int64(m.milli), midnight.Day() == m.day
}

// parseDate reads [weekday] date [clock [zone]]. The C library's spelling has its year last.
func parseDate(text []byte, order order) (int64, error) {
	c := cursor{rest: text}
	m := moment{year: noYear}
	if c.name(weekdays) > 0 {
		c.skip(", .")
	}
	dateErr := c.date(&m, order)
	if dateErr != nil && !Ambiguous(dateErr) {
		return 0, dateErr
	}
	c.skip(" ,Tt:_")
	if c.word("at") {
		c.skip(" ")
	}
	if len(c.rest) > 0 && (!c.clock(&m) || !c.zone(&m)) {
		return 0, ErrUnknown
	}
	c.skip(" ")
	if m.year == noYear {
		year, width := c.number(4)
		if width == 4 {
			m.year = year
		}
	}
	if letters := c.letters(); letters >= 2 && letters <= 5 {
		return 0, ErrZone
	}
	millis, ok := m.millis()
	if !ok || len(c.rest) > 0 || m.year == noYear {
		return 0, ErrUnknown
	}
	return millis, dateErr
}

const noYear = -1

func (c *cursor) date(m *moment, order order) error {
	m.month = c.name(months)
	if m.month > 0 {
		return c.afterMonthName(m)
	}
	first, width := c.number(8)
	if width == 8 {
		m.year, m.month, m.day = first/1e4, first/100%100, first%100
		return nil
	}
	c.ordinal()
	if width == 0 || width == 3 || width > 4 || len(c.rest) == 0 {
		return ErrUnknown
	}
	separator := c.rest[0]
	c.skip("-/. ")
	named := c.name(months)
	second := named
	if named == 0 {
		second, _ = c.number(2)
		if separator == ' ' || !c.take(separator) {
			return ErrUnknown
		}
	}
	c.skip("-/., ")
	if width == 4 {
		m.year, m.month = first, second
		m.day, _ = c.number(2)
		return nil
	}
	short, ok := c.readYear(m)
	if !ok {
		return ErrUnknown
	}
	m.day, m.month = first, second
	if named > 0 {
		return nil
	}
	return m.arrange(order, separator, short)
}

// arrange decides between day-month-year, as m has it, and month-day-year.
func (m *moment) arrange(order order, separator byte, shortYear bool) error {
	switch {
	case order == monthFirst, order == eitherOrder && m.month > 12:
		m.day, m.month = m.month, m.day
	case order == dayFirst:
	case separator == '.': // wherever dates have dots, the day is first
	case m.day <= 12 && m.day != m.month:
		return ErrDayOrMonth
	}
	if shortYear && order == eitherOrder && separator != '.' {
		return ErrDayOrMonth // and the year could be first too
	}
	return nil
}

func (c *cursor) afterMonthName(m *moment) error {
	c.skip(" .-/")
	m.day, _ = c.number(2)
	c.ordinal()
	c.skip(", -/")
	if clockFollows := len(c.rest) > 2 && c.rest[2] == ':'; clockFollows {
		return nil
	}
	if _, ok := c.readYear(m); !ok {
		return ErrUnknown
	}
	return nil
}

// readYear reads four digits, or two that stand for 1969 to 2068.
func (c *cursor) readYear(m *moment) (short, ok bool) {
	year, width := c.number(4)
	m.year = year
	if width == 2 {
		m.year = fullYear(year)
	}
	return width == 2, width == 2 || width == 4
}

func fullYear(short int) int { return 1969 + (short+31)%100 }

func (c *cursor) ordinal() {
	_ = c.word("st") || c.word("nd") || c.word("rd") || c.word("th")
}

func (c *cursor) clock(m *moment) bool {
	first, width := c.number(6)
	switch {
	case width == 6:
		m.hour, m.minute, m.second = first/1e4, first/100%100, first%100
	case (width == 1 || width == 2) && c.take(':'):
		m.hour = first
		m.minute, width = c.number(2)
		if width == 2 && c.take(':') {
			m.second, width = c.number(2)
		} else if c.take('.') || c.take(',') {
			return false // a fraction of a minute
		}
		if width != 2 {
			return false
		}
	default:
		return false
	}
	if c.take('.') || c.take(',') {
		m.milli = c.fraction()
	}
	c.skip(" \u00a0\u202f")
	if afternoon := c.word("pm") || c.word("p.m."); afternoon || c.word("am") || c.word("a.m.") {
		if m.hour < 1 || m.hour > 12 {
			return false
		}
		m.hour %= 12
		if afternoon {
			m.hour += 12
		}
	}
	return true
}

func (c *cursor) zone(m *moment) bool {
	c.skip(" ")
	known := c.word("z") || c.word("utc") || c.word("gmt")
	if found, ok := c.offset(m); !ok {
		return false
	} else if found {
		known = true
		c.skip(" ")
		c.rest = c.rest[c.letters():] // the offset has said what a name after it means
	}
	// Java adds [Europe/Paris] to the offset, and JavaScript (Central European Time).
	if n := len(c.rest); n > 2 && known && (c.rest[0] == '[' && c.rest[n-1] == ']' || c.rest[0] == '(' && c.rest[n-1] == ')') {
		c.rest = nil
	}
	return true
}

// fraction reads the digits after a second's decimal mark, and returns the whole milliseconds.
func (c *cursor) fraction() int {
	n, width := c.number(3)
	c.skip("0123456789")
	return n * int(powersOfTen[3-width])
}

// offset reads +01, +0100 or +01:00, if a sign comes next.
func (c *cursor) offset(m *moment) (found, ok bool) {
	sign := c.sign()
	if sign == 0 {
		return false, true
	}
	hours, width := c.number(2)
	c.take(':')
	minutes, minuteWidth := c.number(2)
	m.offset = sign * (hours*60 + minutes)
	return true, width > 0 && minuteWidth != 1 && hours <= 23 && minutes <= 59
}
