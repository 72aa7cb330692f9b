package main

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/slidematch/slidematch/internal/window/catalog"
)

func newAlgorithms() *cobra.Command {
	return &cobra.Command{
		Use:   "algorithms",
		Short: "List the algorithms, with their guarantees and memory use",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			list := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
			for _, a := range catalog.All() {
				fmt.Fprintf(list, "%s\t%s\n", a.Name, a.Problem)
				fmt.Fprintf(list, "  guarantee\t%s\n  memory\t%s\n", a.Guarantee, a.Memory)
				fmt.Fprintf(list, "  supports\t%s\n  tuning\t%s\n\t\n", listed("", extensions(a)), listed("--", a.Reads))
			}
			fmt.Fprintln(list, "A guarantee g means optimum ≤ g × weight. n is the number of vertices in a\nwindow, b a capacity, and ε is --epsilon. docs/algorithms.md explains the rest.")
			return list.Flush()
		},
	}
}

// extensions names what an algorithm handles beyond plain matching.
func extensions(a catalog.Algorithm) []string {
	var names []string
	if a.Capacities {
		names = append(names, "capacities")
	}
	if a.Hyperedges {
		names = append(names, "hyperedges")
	}
	if a.Objectives {
		names = append(names, "objectives")
	}
	if a.Goals {
		names = append(names, "least cost", "most pairs")
	}
	if a.Prices {
		names = append(names, "prices")
	}
	return names
}

func listed(prefix string, names []string) string {
	if len(names) == 0 {
		return "none"
	}
	return prefix + strings.Join(names, ", "+prefix)
}
