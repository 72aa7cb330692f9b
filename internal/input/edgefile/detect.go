package edgefile

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// evidence is how strongly a file's beginning speaks for a format.
type evidence uint8

const (
	noEvidence evidence = iota
	// faint evidence could be chance. It is only mentioned to the user.
	faint
	// plausible is what any table has for being a list of edges.
	plausible
	likely
	// strong evidence is of a kind that no list of edges shows.
	strong
	// certain evidence is a mark of the format's own. No later format is asked.
	certain
)

// evidenceIf returns noEvidence unless something holds.
func evidenceIf(holds bool, e evidence) evidence {
	if holds {
		return e
	}
	return noEvidence
}

// format is one way to read a file.
type format struct {
	// name is its value of --file-format, and what is its name in a sentence.
	name, what string
	// flag says that a file is of this format, if --file-format does not.
	flag  string
	weigh func() evidence
	open  func() (parser, error)
	// tickets is set if it can be read under --rule.
	tickets bool
}

// formats lists those with a mark first, since the others need a survey of the rows.
func (o *opening) formats() []format {
	if o.lines.binary() != nil {
		return o.tableFormats()
	}
	return append([]format{
		{name: "graphml", weigh: o.weighGraphML, open: o.openGraphML},
		{weigh: o.weighForeign, open: o.refuseForeign, tickets: true},
		{name: "gml", weigh: o.weighGML, open: o.openGML},
		{name: "matrix-market", weigh: o.weighMatrixMarket, open: o.openMatrixMarket},
		{name: "dimacs", weigh: o.weighDIMACS, open: o.openDIMACS},
		{name: "pajek", weigh: o.weighPajek, open: o.openPajek},
		{name: "tsplib", weigh: o.weighTSPLIB, open: o.openTSPLIB, tickets: true},
		{name: "json", weigh: o.weighJSON, open: o.openJSON, tickets: true},
	}, o.tableFormats()...)
}

func (o *opening) tableFormats() []format {
	return []format{
		{what: "a table of tickets", weigh: o.weighTickets, open: o.refuseTickets},
		{what: "a table of choices", weigh: o.weighChoices, open: o.refuseChoices},
		{name: "metis", what: "METIS", weigh: o.weighMETIS, open: o.openMETIS},
		{name: "hmetis", what: "hMETIS", weigh: o.weighHMETIS, open: o.openHMETIS},
		{name: "matrix", what: "a matrix of weights", weigh: o.weighMatrix, open: o.openMatrix},
		{name: "contacts", what: "a contact list, as column 1 rises like a clock", weigh: o.weighContacts, open: o.openContacts},
		{name: "table", what: "a list under a line of counts", flag: "--header yes", weigh: o.weighCountedList, open: o.openCountedList},
		{name: "table", what: "a list of edges", weigh: func() evidence { return plausible }, open: o.openTable, tickets: true},
	}
}

// newParser takes the format with the best evidence, among those that the settings allow. It refuses a tie.
func (o *opening) newParser(live bool) (parser, error) {
	if err := o.takeSample(live); err != nil {
		return nil, err
	}
	if err := o.adoptTable(); err != nil {
		return nil, err
	}
	candidates := slices.DeleteFunc(o.formats(), func(f format) bool { return o.settings.Format != auto && f.name != o.settings.Format })
	best, mentioned := candidates, []format(nil)
	if len(candidates) > 1 {
		best, mentioned = strongest(candidates)
	}
	chosen := best[0]
	switch {
	case len(best) > 1:
		return nil, undecided(best)
	case o.options.Tickets != nil && !chosen.tickets:
		return nil, fmt.Errorf("a file of the format %s holds edges, and --rule makes the input tickets; give a table with a header, JSON or TSPLIB", chosen.name)
	}
	p, err := chosen.open()
	for _, other := range mentioned {
		remark := fmt.Sprintf("if it is %s, give %s", other.what, other.choice())
		if err != nil {
			err = fmt.Errorf("%w; %s", err, remark)
		} else {
			o.note("warning: the file is taken for %s; %s", chosen.what, remark)
		}
	}
	return p, err
}

// strongest also returns the formats that have faint evidence, if nothing better than a list of edges was found.
func strongest(candidates []format) (best, mentioned []format) {
	most := plausible
	for _, f := range candidates {
		switch e := f.weigh(); {
		case e == certain:
			return []format{f}, nil
		case e > most:
			best, most = []format{f}, e
		case e == most:
			best = append(best, f)
		case e == faint:
			mentioned = append(mentioned, f)
		}
	}
	if most > plausible {
		return best, nil
	}
	return best, mentioned
}

func (f *format) choice() string {
	if f.flag != "" {
		return f.flag
	}
	return "--file-format " + f.name
}

func undecided(tied []format) error {
	var readings []string
	for i, f := range tied {
		if i > 0 && f.name == tied[i-1].name {
			f.flag = "--header no"
		}
		readings = append(readings, fmt.Sprintf("%s (give %s)", f.what, f.choice()))
	}
	return errors.New("the file could be " + strings.Join(readings, ", or "))
}
