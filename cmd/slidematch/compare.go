package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/slidematch/slidematch/internal/cli/compare"
)

func newCompare() *cobra.Command {
	var job compare.Job
	cmd := withSettings(&cobra.Command{
		Use:   "compare FILE",
		Short: "Compare the algorithms, or ways of booking tickets, on a file",
		Long: `Run every algorithm on a file, and print its weight, its share of the optimum,
the number of edges that it stored, and its time. The file is loaded into
memory. --algorithm takes a comma-separated list.

On tickets, under --rule and --assign, it runs greedy batches, optimal batches
and look-ahead, and prints how near each comes to the best result in hindsight.`,
		Example: `  slidematch compare examples/offers.csv --window 6 --hop 2
  slidematch compare trips.csv --algorithm auto,lookahead,blocks --epsilon 0.1
  slidematch compare queue.csv --assign --window 60s --hop 2s --wait-cost 1 \
    --rule '200 - abs(u.rating - v.rating)' --plot waits.svg`,
		Args: needsFiles(edgesFile),
		RunE: func(cmd *cobra.Command, args []string) error {
			job.Algorithms = strings.FieldsFunc(ifGiven(cmd, "algorithm", job.Matching.Algorithm), func(r rune) bool { return r == ',' || r == ' ' })
			job.Path, job.Stdin, job.Out, job.Notes = args[0], cmd.InOrStdin(), cmd.OutOrStdout(), cmd.ErrOrStderr()
			job.DefaultWindow = ifGiven(cmd, "window", job.Matching.Window) == ""
			return compare.Run(cmd.Context(), job)
		},
	}, &job.Compare, &job.Matching, &job.File)
	hideDefaults(cmd, "algorithm")
	return cmd
}
