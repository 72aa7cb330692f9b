package edgefile

import (
	"math"
	"slices"

	"github.com/slidematch/slidematch/internal/input/edgebuild"
)

// A contact list has the columns "time i j". It must be told from a list of edges that is sorted by its first end.

func (o *opening) weighContacts() evidence {
	if o.options.Tickets != nil || o.sampledTable().columns == nil {
		return noEvidence
	}
	return o.sampledTable().columns.clock
}

// leastStep is the shortest pace that vertices' numbers are unlikely to have.
const leastStep = 5

func (c *columns) weighClock() evidence {
	ticks, us, vs := values(c.sample, 0), values(c.sample, 1), values(c.sample, 2)
	if c.width < 3 || !mostly(ticks, isValue) || c.holdsTimes(1) || c.holdsTimes(2) || mostly(vs, isFraction) {
		return noEvidence
	}
	if c.holdsTimes(0) && !mostly(ticks, isNumber) && !mostly(us, clockSpelling.MatchString) {
		return likely
	}
	// A weight now and then equals the vertex beside it, but nobody meets themselves.
	if !rises(ticks) || 1000*count(c.sample, func(r row) bool { return r.cell(1) == r.cell(2) }) > len(c.sample) {
		return noEvidence
	}
	times, first, second := distinct(ticks), distinct(us), distinct(vs)
	const many = 20
	oneSet := float64(countCommon(first, second)) / float64(max(len(first), len(second), 1))
	paced, apart := isPaced(ticks, us), 2*countCommon(times, first) < len(times)
	switch {
	case c.holdsTimes(0) && (oneSet > 0 || paced):
		return likely
	case !apart:
	case paced && (oneSet >= 0.25 || !mostly(vs, isNumber)), len(times) >= many && oneSet >= 0.6:
		return likely
	case paced, len(times) >= many && oneSet >= 0.25 && c.pairsRecur():
		return plausible
	}
	return noEvidence
}

// isPaced knows ticks at a steady step. A few sorted vertices have one by chance, but are no higher than the others.
func isPaced(ticks, vertices []string) bool {
	const unlikely, farAbove = 1e6, 5
	pace, gaps := step(ticks), len(distinct(ticks))-1
	if pace < leastStep || gaps < 2 {
		return false
	}
	numbers, _ := wholeNumbers(ticks)
	return math.Pow(float64(pace), float64(gaps-1)) >= unlikely || !slices.ContainsFunc(numbersIn(vertices), func(vertex float64) bool {
		return farAbove*vertex > float64(slices.Max(numbers))
	})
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

// findContacts weighs the first three columns as those of a contact list, if they have no other role, and takes them if it is told to.
func (c *columns) findContacts(take bool) {
	free := c.free()
	if !c.open(roleU) || !c.open(roleV) || c.of[roleVertices] != absent || !slices.Contains(free, 1) || !slices.Contains(free, 2) ||
		!slices.Contains(free, 0) && c.of[roleTime] != 0 {
		return
	}
	if c.clock = c.weighClock(); c.namedAsContacts() {
		c.clock = likely
	}
	if !take {
		return
	}
	c.of[roleU], c.of[roleV], c.contacts, c.guessed = 1, 2, true, true
	if c.open(roleTime) {
		c.of[roleTime] = 0
	}
	if c.header == nil && c.width == 4 && c.open(roleWeight) && mostly(values(c.sample, 3), isNumber) {
		c.of[roleWeight] = 3
	}
}

func (c *columns) namedAsContacts() bool {
	return c.header != nil && (c.of[roleTime] == 0 || isAmong([]string{"t", "time"}, c.header[0]) && rises(values(c.sample, 0))) &&
		(c.width == 3 || sameName(c.header[1], "i") && sameName(c.header[2], "j"))
}
