package edgefile

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
	"github.com/slidematch/slidematch/internal/input/ticket"
)

// role is what a column is taken for.
type role int

const (
	roleU role = iota
	roleV
	roleVertices
	roleWeight
	roleTime
	roleID
	roleWindowID
	roleTags
	roleOp
	roleAssignment
	roleUntil
	roleClock // the time of day, beside a column that has only the date
	roleCount
)

var roles = [roleCount]struct {
	name, flag string
	usual      []string
}{
	roleU:          {"u", "u-field", nil},
	roleV:          {"v", "v-field", nil},
	roleVertices:   {"vertices", "vertices-field", nil},
	roleWeight:     {"weight", "weight-field", edgebuild.Weight},
	roleTime:       {"time", "time-field", edgebuild.Time},
	roleID:         {"id", "id-field", edgebuild.ID},
	roleWindowID:   {"window id", "window-id-field", nil},
	roleTags:       {"tags", "tags-field", edgebuild.Tags},
	roleOp:         {"op", "op-field", nil},
	roleAssignment: {name: "assignment"},
	roleUntil:      {name: ticket.Until},
	roleClock:      {name: "time of day"},
}

// settingsOf lists a mapping's settings by role.
func settingsOf(m config.Mapping) []string {
	return []string{m.UField, m.VField, m.VerticesField, m.WeightField, m.TimeField, m.IDField, m.WindowIDField, m.TagsField, m.OpField, "", "", ""}
}

const absent = -1

// columns decides which column is taken for what.
type columns struct {
	of       [roleCount]int
	settings []string
	header   []string // nil without one
	width    int
	sample   []row
	// attribute is the key of the weight among NetworkX's attributes, if the user named one.
	attribute string
	// guessed is set if the ends were taken by their place, and contacts if a time comes before them.
	guessed, contacts bool
	// clock is the evidence for contacts.
	clock evidence
}

// newColumns places the roles that the mapping names, and leaves the rest absent.
func newColumns(m config.Mapping, header []string, width int, sample []row) (*columns, error) {
	c := &columns{settings: settingsOf(m), header: header, width: width, sample: sample}
	for r := range roleCount {
		c.of[r] = absent
	}
	c.nameAttribute()
	for r, setting := range c.settings {
		r := role(r)
		if setting == "" || setting == edgebuild.None && r > roleV || c.of[r] != absent {
			continue
		}
		position, err := strconv.Atoi(setting)
		if err == nil && position >= 1 && position <= width {
			c.of[r] = position - 1
		} else if err := c.name(r, setting); err != nil {
			return nil, err
		}
		if c.of[r] == absent {
			return nil, fmt.Errorf("--%s is %s, but there is no such column; %s", roles[r].flag, input.Quote(setting), c.list())
		}
	}
	return c, nil
}

// name gives a role the column with a name, if there is one. An exact spelling wins.
func (c *columns) name(r role, name string) error {
	for _, same := range []func(a, b string) bool{func(a, b string) bool { return a == b }, sameName} {
		matches := func(cell string) bool { return same(cell, name) }
		switch {
		case count(c.header, matches) <= 1:
		case roles[r].flag == "":
			return fmt.Errorf("several columns are called %s; rename all but one", input.Quote(name))
		default:
			return fmt.Errorf("several columns are called %s; give a position with --%s", input.Quote(name), roles[r].flag)
		}
		c.of[r] = slices.IndexFunc(c.header, matches)
		if c.of[r] != absent {
			break
		}
	}
	return nil
}

func (c *columns) list() string {
	if c.header != nil {
		return "the columns are " + input.QuoteAll(c.header)
	}
	text := fmt.Sprintf("there is no header, so give positions from 1 to %d", c.width)
	if i := slices.IndexFunc(c.sample, func(r row) bool { return len(r.cells) == c.width }); i >= 0 {
		text += fmt.Sprintf(" (line %d has %s)", c.sample[i].line, input.QuoteAll(c.sample[i].cells))
	}
	return text
}

// open reports whether a role is left to be found.
func (c *columns) open(r role) bool { return c.settings[r] == "" && c.of[r] == absent }

// free lists the columns that have a name or values, and no role.
func (c *columns) free() (free []int) {
	for column := range c.width {
		named := c.header != nil && c.header[column] != ""
		if !slices.Contains(c.of[:], column) && (named || c.header == nil && hasValue(c.sample, column)) {
			free = append(free, column)
		}
	}
	return free
}

// usual gives an open role the first free column with one of the names.
func (c *columns) usual(r role, names ...string) error {
	for _, name := range names {
		if !c.open(r) || !slices.ContainsFunc(c.free(), func(column int) bool { return sameName(c.header[column], name) }) {
			continue
		}
		return c.name(r, name)
	}
	return nil
}

// byNames fills the open roles from the header.
func (c *columns) byNames(contacts bool) error {
	// A column called op may be an end, such as an operator, so it is taken first only if it shows an op.
	if slices.ContainsFunc(c.free(), func(column int) bool {
		return sameName(c.header[column], edgebuild.Op[0]) && slices.ContainsFunc(values(c.sample, column), isOp)
	}) {
		if err := c.usual(roleOp, edgebuild.Op...); err != nil {
			return err
		}
	}
	if err := c.edgeByNames(contacts); err != nil {
		return err
	}
	if err := c.usual(roleOp, edgebuild.Op...); err != nil || c.of[roleOp] == absent {
		return err
	}
	return c.usual(roleAssignment, edgebuild.Assignment...) // last, since an end may be called so
}

func isOp(cell string) bool {
	_, known := edgebuild.OpOf([]byte(cell))
	return known
}

func (c *columns) edgeByNames(contacts bool) error {
	for r := range roleCount {
		if err := c.usual(r, roles[r].usual...); err != nil {
			return err
		}
	}
	c.findPerhapsTime()
	if err := c.endsByNames(); err != nil || c.hasEnds() {
		return err
	}
	if free := c.free(); len(free) == 2 && c.open(roleU) && c.open(roleV) && !c.holdsTimes(free[0]) && !c.holdsTimes(free[1]) {
		// Beside a column that is called the weight, the other two can be nothing else.
		c.of[roleU], c.of[roleV], c.guessed = free[0], free[1], c.of[roleWeight] == absent
		return nil
	}
	if c.findContacts(contacts); c.contacts {
		return nil
	}
	return c.askForEnds()
}

// findPerhapsTime takes a column whose name may be the time's if its values are times, and the time of day beside it.
func (c *columns) findPerhapsTime() {
	for _, name := range perhapsTimeNames {
		for _, column := range c.free() {
			if c.open(roleTime) && sameName(c.header[column], name) && mostly(values(c.sample, column), isTime) {
				c.of[roleTime] = column
			}
		}
	}
	c.findClock()
}

func (c *columns) hasEnds() bool {
	return c.of[roleVertices] != absent || c.of[roleU] != absent && c.of[roleV] != absent
}

func (c *columns) endsByNames() error {
	if c.hasEnds() {
		return nil
	}
	if !c.open(roleU) {
		return c.usual(roleV, edgebuild.Side(1)...)
	}
	if !c.open(roleV) {
		return c.usual(roleU, edgebuild.Side(0)...)
	}
	header := row{cells: c.header}
	pairs := slices.DeleteFunc(slices.Clone(endNames), func(pair [2]string) bool { return !header.has(pair[0]) || !header.has(pair[1]) })
	if len(pairs) == 0 {
		return c.usual(roleVertices, edgebuild.Vertices...)
	}
	if first, last := pairs[0], pairs[len(pairs)-1]; first != endNames[0] && first[0] != last[0] {
		return fmt.Errorf("the ends could be %s and %s, or %s and %s; choose with --u-field and --v-field", first[0], first[1], last[0], last[1])
	}
	if err := c.name(roleU, pairs[0][0]); err != nil {
		return err
	}
	return c.name(roleV, pairs[0][1])
}

func (c *columns) askForEnds() error {
	advice := c.list()
	if c.of[roleID] != absent {
		advice += "; if the rows are tickets, give --rule"
	}
	return fmt.Errorf("cannot tell which columns are an edge's ends; name them with --u-field and --v-field, and the weight with --weight-field; %s", advice)
}

func (c *columns) holdsTimes(column int) bool {
	cells := values(c.sample, column)
	// Large weights can pass for epoch times, but hardly all of them. A word is a bad row, and says nothing.
	return mostly(cells, isTime) && nearlyAll(slices.DeleteFunc(cells, func(cell string) bool { return !isValue(cell) }), isTime)
}

var clockSpelling = regexp.MustCompile(`^\d\d?:\d\d`)

func (c *columns) findClock() {
	date := c.of[roleTime]
	if date != absent && slices.Contains(c.free(), date+1) && mostly(values(c.sample, date+1), clockSpelling.MatchString) &&
		mostly(values(c.sample, date), func(cell string) bool { return !isNumber(cell) && !strings.Contains(cell, ":") }) {
		c.of[roleClock] = date + 1
	}
}

// byContent fills the open roles of a table without a header. It knows two ends
// followed by a weight, a time or both, and asks about anything else.
func (c *columns) byContent(contacts bool) error {
	if c.findContacts(contacts); c.contacts {
		return nil
	}
	told := c.hasEnds()
	c.guessed = !told
	for _, column := range c.free() {
		if c.open(roleOp) && c.width > 2 && nearlyAll(values(c.sample, column), isOp) {
			c.of[roleOp] = column
		}
	}
	for _, r := range []role{roleU, roleV} {
		if free := c.free(); c.of[roleVertices] == absent && c.open(r) && len(free) > 0 {
			c.of[r] = free[0]
		}
	}
	if !c.hasEnds() {
		return c.askForEnds()
	}
	if !told && c.holdsTimes(c.of[roleU]) != c.holdsTimes(c.of[roleV]) && len(c.free()) > 0 {
		return fmt.Errorf("%w; for a time and then two vertices, give --file-format contacts", c.askForEnds())
	}
	if free := slices.DeleteFunc(c.free(), func(column int) bool { return !c.holdsTimes(column) }); len(free) > 0 && c.open(roleTime) {
		c.of[roleTime] = free[len(free)-1]
	}
	c.findClock()
	free := slices.DeleteFunc(c.free(), func(column int) bool { return c.settings[roleTime] == edgebuild.None && c.holdsTimes(column) })
	if len(free) == 2 && c.open(roleTime) && c.open(roleWeight) && rises(values(c.sample, free[1])) {
		c.of[roleTime], free = free[1], free[:1]
	}
	isWeight := func(cell string) bool { return isNumber(cell) || cell[0] == '{' }
	if len(free) == 1 && c.open(roleWeight) && free[0] > max(c.of[roleU], c.of[roleV]) && mostly(values(c.sample, free[0]), isWeight) {
		c.of[roleWeight], free = free[0], nil
	}
	if len(free) > 0 && !told && c.open(roleWeight) {
		return fmt.Errorf("cannot tell what column %d holds; say which is which with --u-field, --v-field, --weight-field and --time-field; %s", free[len(free)-1]+1, c.list())
	}
	return nil
}

// rises reports whether numbers never fall, as the ticks of a clock do not.
func rises(cells []string) bool {
	var numbers []float64
	for _, cell := range cells {
		if number, ok := edgebuild.Number([]byte(cell)); ok {
			numbers = append(numbers, number)
		}
	}
	return len(numbers) > 0 && slices.IsSorted(numbers)
}

func (c *columns) label(column int) string {
	if c.header != nil && c.header[column] != "" {
		return input.Quote(c.header[column])
	}
	return "column " + strconv.Itoa(column+1)
}

// describeRoles lists the columns that have a role, but for some.
func (c *columns) describeRoles(except ...role) string {
	var taken []string
	for r, column := range c.of {
		if column != absent && !slices.Contains(except, role(r)) {
			taken = append(taken, roles[r].name+" = "+c.label(column))
		}
	}
	return strings.Join(taken, ", ")
}

// describe says which columns were taken for what.
func (c *columns) describe() string {
	var unused []string
	text := c.describeRoles()
	if attributes := c.describeAttributes(); attributes != "" {
		text = c.describeRoles(roleWeight) + attributes
	}
	if c.of[roleWeight] == absent {
		text += "; no weight, so 1 (--weight-field names one)"
	}
	for _, column := range c.free() {
		unused = append(unused, c.label(column))
		if len(unused) > 16 {
			unused[16] = "…"
			break
		}
	}
	if len(unused) > 0 {
		text += "; not used: " + strings.Join(unused, ", ")
	}
	return text
}
