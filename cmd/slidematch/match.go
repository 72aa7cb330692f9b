package main

import (
	"github.com/spf13/cobra"

	"github.com/slidematch/slidematch/internal/cli/match"
)

func init() { commands = append(commands, newMatch) }

func newMatch() *cobra.Command {
	var job match.Job
	return withSettings(&cobra.Command{
		Use:   "match FILE",
		Short: "Match the edges of a file, with no Kafka",
		Long: "Match the edges of a file, with no Kafka, and print the snapshots that run would publish:\n" +
			"as JSON Lines when piped, and as a table on a terminal. The file - is standard input.",
		Example: `  slidematch match offers.csv --window 10000 --hop 1000
  slidematch match trips.csv --window 1h --hop 5m --sort --u-field pickup_zone --v-field dropoff_zone
  slidematch match ratings.tsv.gz --window all --bipartite --capacity-u 3 > matching.jsonl`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			job.Path, job.Stdin, job.Out, job.Notes = args[0], cmd.InOrStdin(), cmd.OutOrStdout(), cmd.ErrOrStderr()
			return match.Run(cmd.Context(), job)
		},
	}, &job.Matching, &job.Key, &job.File)
}
