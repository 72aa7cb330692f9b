package config

import (
	"cmp"
	"fmt"
	"os"
	"strings"
)

// Tickets makes the input tickets, and says what a pair of them is worth.
type Tickets struct {
	Rule  string `env:"RULE" section:"Tickets" help:"read tickets, and give each pair of them, u and v, this weight, such as '200 - abs(u.rating - v.rating)'; @FILE reads it from a file"`
	When  string `env:"WHEN" help:"with --rule, which pairs are allowed, such as 'u.region == v.region'; @FILE reads it from a file"`
	Sides string `env:"SIDES" help:"with --rule, the side of the tickets that are u and that of those that are v, such as cab,rider; one pool by default"`
	// WaitCost is here because the fields that it reads are among those that a ticket must have.
	WaitCost string `env:"WAIT_COST" help:"with --rule and --assign, what a second of a ticket's wait costs, in the rule's unit: a number, or an expression of the ticket t; 0 by default"`
}

// SideNames returns the two sides, or nil for one pool.
func (t *Tickets) SideNames() []string {
	if t.Sides == "" {
		return nil
	}
	names := strings.Split(t.Sides, ",")
	for i := range names {
		names[i] = strings.TrimSpace(names[i])
	}
	return names
}

// Check refuses the settings that need a rule, if there is none. It does not read the rule.
func (t *Tickets) Check() error {
	const problem = "only tickets have this; add --rule"
	switch sides := t.SideNames(); {
	case t.Rule == "" && t.When != "":
		return &Error{Flag: "when", Problem: problem}
	case t.Rule == "" && t.WaitCost != "":
		return &Error{Flag: "wait-cost", Problem: problem}
	case t.Rule == "" && sides != nil:
		return &Error{Flag: "sides", Problem: problem + ", or for edges give --bipartite"}
	case sides != nil && (len(sides) != 2 || sides[0] == sides[1] || sides[0] == "" || sides[1] == ""):
		return notAllowed("sides", t.Sides, "two different names, such as cab,rider")
	}
	return nil
}

// readFiles puts the text of each @FILE in its place.
func (t *Tickets) readFiles() error {
	for _, setting := range []struct {
		flag string
		text *string
	}{{"rule", &t.Rule}, {"when", &t.When}, {"wait-cost", &t.WaitCost}} {
		path, named := strings.CutPrefix(*setting.text, "@")
		if !named {
			continue
		}
		content, err := os.ReadFile(path)
		if err != nil {
			return &Error{Flag: setting.flag, Problem: err.Error()}
		}
		*setting.text = strings.ReplaceAll(strings.TrimPrefix(string(content), "\ufeff"), "\r\n", "\n")
		if strings.TrimSpace(*setting.text) == "" {
			return &Error{Flag: setting.flag, Problem: fmt.Sprintf("the file %s is empty", path)}
		}
	}
	return nil
}

// WithImplied returns the settings with what a rule or --replace-by implies written out.
func (m *Matching) WithImplied() Matching {
	implied := *m
	implied.Removals = m.Removals || m.ReplacesPairs() && !m.Assign
	if m.Rule == "" {
		return implied
	}
	implied.Removals, implied.EveryHop, implied.Bipartite = true, m.EveryHop || m.Assign, m.Bipartite || m.Sides != ""
	if x, _ := m.parseWindow(); x.Timed && x.Length > 0 && m.Order == "" {
		implied.Order = "time"
	}
	return implied
}

func (m *Matching) checkTickets() error {
	switch {
	case m.Rule == "":
	case m.Bipartite && m.Sides == "":
		return &Error{Flag: "bipartite", Problem: "each ticket says which side it is on; name the two with --sides, such as cab,rider"}
	case m.ReplacesPairs():
		return &Error{Flag: "replace-by", Problem: "a ticket replaces the one with its id; leave this out"}
	}
	return cmp.Or(m.Tickets.Check(), m.checkLookAhead())
}

// ValuesWaits reports whether a pair gains more or less than its value, by when it is made.
func (m *Matching) ValuesWaits() bool { return m.LookAhead > 0 || m.WaitCost != "" }

func (m *Matching) checkLookAhead() error {
	flag := "look-ahead"
	if m.LookAhead == 0 {
		flag = "wait-cost"
	}
	goal, goalErr := m.Goal()
	switch x, windowErr := m.parseWindow(); {
	case !m.ValuesWaits():
	case m.Rule == "":
		return &Error{Flag: flag, Problem: "only tickets have this; add --rule"}
	case !m.Assign:
		return &Error{Flag: flag, Problem: "nobody waits in a standing matching; add --assign"}
	case windowErr == nil && !x.Timed:
		return &Error{Flag: flag, Problem: "a wait is a time; give --window a duration such as 60s"}
	case windowErr == nil && x.Length == 0:
		return &Error{Flag: flag, Problem: "a wait is valued up to the ticket's end, and under --window all it has none; give --window a duration such as 60s"}
	case goalErr == nil && goal.CountsPairs():
		return &Error{Flag: flag, Problem: "a wait is weighed against the value of a pair, and this goal makes a pair at any price; for costs give --minimize with --unmatched-cost, and leave out --most-pairs"}
	}
	return nil
}
