package edgefile

import (
	"fmt"
	"regexp"
	"slices"
)

const withNetworkX = `convert it with NetworkX: python3 -c 'import sys, networkx as nx; ` +
	`nx.to_pandas_edgelist(nx.%s(sys.argv[1])).to_csv("edges.csv", index=False)' FILE`

// foreignForm is a format that is not read, and would pass for a table.
type foreignForm struct {
	mark   *regexp.Regexp
	advice string
}

var foreignForms = []foreignForm{
	{regexp.MustCompile(`(?s)\A\s*<.*<(\w+:)?gexf[\s>]|\A\s*<gexf`), "GEXF; " + fmt.Sprintf(withNetworkX, "read_gexf")},
	{regexp.MustCompile(`(?i)\A\s*<(\?xml|!doctype|html)`), "XML or HTML; export its edges as CSV"},
	{regexp.MustCompile(`(?s)\A(\s*(//[^\n]*|/\*.*?\*/))*\s*(strict\s+)?(di)?graph\s*("[^"]*"|\w+)?\s*\{`), "Graphviz's DOT; " + fmt.Sprintf(withNetworkX, "nx_pydot.read_dot")},
}

// begins looks for a mark in as much of the sample as any takes.
func (o *opening) begins(mark *regexp.Regexp) bool {
	const enough = 16 << 10
	return mark.Match(o.sample[:min(len(o.sample), enough)])
}

func (o *opening) foreignForm() int {
	return slices.IndexFunc(foreignForms, func(form foreignForm) bool { return o.begins(form.mark) })
}

func (o *opening) weighForeign() evidence { return evidenceIf(o.foreignForm() != absent, certain) }

func (o *opening) refuseForeign() (parser, error) {
	return nil, fmt.Errorf("slidematch does not read %s", foreignForms[o.foreignForm()].advice)
}
