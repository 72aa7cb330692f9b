package edgefile

import (
	"fmt"
	"regexp"
)

const withNetworkX = `convert it with NetworkX: python3 -c 'import sys, networkx as nx; ` +
	`nx.to_pandas_edgelist(nx.%s(sys.argv[1])).to_csv("edges.csv", index=False)' FILE`

// foreignForms are graph formats that would pass for a table.
var foreignForms = []struct {
	mark   *regexp.Regexp
	advice string
}{
	{regexp.MustCompile(`(?s)\A\s*<.*<(\w+:)?graphml[\s>]|\A\s*<graphml`), "GraphML; " + fmt.Sprintf(withNetworkX, "read_graphml")},
	{regexp.MustCompile(`(?s)\A\s*<.*<(\w+:)?gexf[\s>]|\A\s*<gexf`), "GEXF; " + fmt.Sprintf(withNetworkX, "read_gexf")},
	{regexp.MustCompile(`(?i)\A\s*<(\?xml|!doctype|html)`), "XML or HTML; export its edges as CSV"},
	{regexp.MustCompile(`\A(\s*(#.*|[A-Za-z]\w*[ \t]+("[^"]*"|[\d.]+)))*\s*graph\s*\[`), "GML; " + fmt.Sprintf(withNetworkX, "read_gml")},
	{regexp.MustCompile(`(?s)\A(\s*(//[^\n]*|/\*.*?\*/))*\s*(strict\s+)?(di)?graph\s*("[^"]*"|\w+)?\s*\{`), "Graphviz's DOT; " + fmt.Sprintf(withNetworkX, "nx_pydot.read_dot")},
}

func (o *opening) refuseForeign() error {
	const enough = 16 << 10
	for _, form := range foreignForms {
		if form.mark.Match(o.sample[:min(len(o.sample), enough)]) {
			return fmt.Errorf("slidematch does not read %s", form.advice)
		}
	}
	return nil
}
