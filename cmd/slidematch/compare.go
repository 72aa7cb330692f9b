package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/slidematch/slidematch/internal/cli/compare"
)

func init() { commands = append(commands, newCompare) }

func newCompare() *cobra.Command {
	var job compare.Job
	cmd := withSettings(&cobra.Command{
		Use:   "compare FILE",
		Short: "Run every algorithm on a file, and print one table",
		Long: "Run every algorithm on a file, and print its weight, its share of the optimum, the edges\n" +
			"that it held and its time. The file is loaded into memory. --algorithm takes a list.",
		Example: "  slidematch compare offers.csv --window 10000\n" +
			"  slidematch compare offers.csv --algorithm auto,lookahead,blocks --epsilon 0.1",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			job.Algorithms = strings.FieldsFunc(ifGiven(cmd, "algorithm", job.Matching.Algorithm), func(r rune) bool { return r == ',' || r == ' ' })
			job.Path, job.Stdin, job.Out, job.Notes = args[0], cmd.InOrStdin(), cmd.OutOrStdout(), cmd.ErrOrStderr()
			return compare.Run(cmd.Context(), job)
		},
	}, &job.Compare, &job.Matching, &job.File)
	hideDefaults(cmd, "algorithm")
	return cmd
}
