package edgefile

import (
	"fmt"
	"slices"

	"github.com/slidematch/slidematch/internal/input/edgebuild"
)

// A contact list has the columns "time i j". It must be told from a list of edges that is sorted by its first end.

// verdict is what the first column is found to be.
type verdict uint8

const (
	noClock verdict = iota
	perhapsClock
	clock
)

// leastStep is the shortest pace that vertices' numbers are unlikely to have.
const leastStep = 5

func (c *columns) firstColumn() verdict {
	ticks, us, vs := values(c.sample, 0), values(c.sample, 1), values(c.sample, 2)
	if c.width < 3 || !mostly(ticks, isValue) || c.holdsTimes(1) || c.holdsTimes(2) || mostly(vs, isFraction) {
		return noClock
	}
	if c.holdsTimes(0) && !mostly(ticks, isNumber) && !mostly(us, clockSpelling.MatchString) {
		return clock
	}
	// A weight now and then equals the vertex beside it, but nobody meets themselves.
	if !rises(ticks) || 1000*count(c.sample, func(r row) bool { return r.cell(1) == r.cell(2) }) > len(c.sample) {
		return noClock
	}
	times, first, second := distinct(ticks), distinct(us), distinct(vs)
	const many = 20
	oneSet := float64(countCommon(first, second)) / float64(max(len(first), len(second), 1))
	paced, apart := len(times) >= 3 && step(ticks) >= leastStep, 2*countCommon(times, first) < len(times)
	switch {
	case c.holdsTimes(0) && (oneSet > 0 || paced):
		return clock
	case !apart:
	case paced && (oneSet >= 0.25 || !mostly(vs, isNumber)), len(times) >= many && oneSet >= 0.6:
		return clock
	case paced, len(times) >= many && oneSet >= 0.25 && c.pairsRecur():
		return perhapsClock
	}
	return noClock
}

func isFraction(cell string) bool {
	_, whole := edgebuild.Whole([]byte(cell))
	return !whole && isNumber(cell)
}

func countCommon(a, b map[string]bool) (n int) {
	for cell := range a {
		if b[cell] {
			n++
		}
	}
	return n
}

// step returns the greatest common divisor of the gaps between whole numbers.
func step(cells []string) (divisor int64) {
	numbers, _ := wholeNumbers(cells)
	for i := 1; i < len(numbers); i++ {
		for gap := numbers[i] - numbers[i-1]; gap != 0; {
			divisor, gap = gap, divisor%gap
		}
	}
	return divisor
}

func (c *columns) pairsRecur() bool {
	pairs := map[[2]string]bool{}
	for _, r := range c.sample {
		pairs[[2]string{r.cell(1), r.cell(2)}] = true
	}
	return 2*len(pairs) < len(c.sample)
}

// findContacts takes the first three columns, if they are those of a contact list and have no other role.
func (c *columns) findContacts(format string) error {
	free, told := c.free(), format == "contacts"
	if format == "table" || !c.open(roleU) || !c.open(roleV) || c.of[roleVertices] != absent || !slices.Contains(free, 1) || !slices.Contains(free, 2) ||
		!slices.Contains(free, 0) && c.of[roleTime] != 0 {
		return nil
	}
	found := clock
	if !told && !c.namedAsContacts() {
		found = c.firstColumn()
	}
	switch found {
	case noClock:
		return nil
	case perhapsClock:
		return fmt.Errorf("column 1 rises like a clock; give --file-format contacts if the columns are a time and two vertices, or else --file-format table; %s", c.list())
	}
	c.of[roleU], c.of[roleV], c.contacts, c.guessed = 1, 2, true, !told
	if c.open(roleTime) {
		c.of[roleTime] = 0
	}
	if c.header == nil && c.width == 4 && c.open(roleWeight) && mostly(values(c.sample, 3), isNumber) {
		c.of[roleWeight] = 3
	}
	return nil
}

func (c *columns) namedAsContacts() bool {
	return c.header != nil && (c.of[roleTime] == 0 || isAmong([]string{"t", "time"}, c.header[0]) && rises(values(c.sample, 0))) &&
		(c.width == 3 || sameName(c.header[1], "i") && sameName(c.header[2], "j"))
}
