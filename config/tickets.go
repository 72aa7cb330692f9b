package config

import (
	"fmt"
	"os"
	"strings"
)

// Tickets makes the input tickets, and says what a pair of them is worth.
type Tickets struct {
	Rule  string `env:"RULE" section:"Tickets" help:"read tickets, and give each pair of them, u and v, this weight, such as '200 - abs(u.rating - v.rating)'; @FILE reads it from a file"`
	When  string `env:"WHEN" help:"with --rule, which pairs are allowed, such as 'u.region == v.region'; @FILE reads it from a file"`
	Sides string `env:"SIDES" help:"with --rule, the side of the tickets that are u and that of those that are v, such as cab,rider; one pool by default"`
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
	}{{"rule", &t.Rule}, {"when", &t.When}} {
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

// WithImplied returns the settings with what a rule implies written out.
func (m *Matching) WithImplied() Matching {
	implied := *m
	if m.Rule == "" {
		return implied
	}
	implied.Removals, implied.EveryHop, implied.Bipartite = true, m.EveryHop || m.Assign, m.Bipartite || m.Sides != ""
	if x, _ := m.parseWindow(); x.Timed && m.Order == "" {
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
	return m.Tickets.Check()
}
