package main

import (
	"github.com/spf13/cobra"

	"github.com/slidematch/slidematch/internal/cli/match"
)

func newMatch() *cobra.Command {
	var job match.Job
	return withSettings(&cobra.Command{
		Use:   "match FILE",
		Short: "Match the edges of a file, without Kafka",
		Long: `Match the edges of a file, without Kafka, and print the snapshots that run would
publish: as a table on a terminal, and as JSON Lines otherwise. Give - as FILE
to read standard input.`,
		Example: `  slidematch match examples/offers.csv --window 6 --hop 2
  slidematch match trips.csv --window 1h --hop 5m --sort \
      --u-field pickup_zone --v-field dropoff_zone
  slidematch match ratings.tsv.gz --window all --bipartite --capacity-u 3
  slidematch match costs.xlsx --minimize --output-format csv > pairs.csv`,
		Args: needsFiles(edgesFile),
		RunE: func(cmd *cobra.Command, args []string) error {
			job.Path, job.Stdin, job.Out, job.Notes = args[0], cmd.InOrStdin(), cmd.OutOrStdout(), cmd.ErrOrStderr()
			job.DefaultWindow = ifGiven(cmd, "window", job.Matching.Window) == ""
			return match.Run(cmd.Context(), job)
		},
	}, &job.Matching, &job.Key, &job.File, &job.Printing)
}
