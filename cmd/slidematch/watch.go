package main

import (
	"github.com/spf13/cobra"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/cli/watch"
)

func newWatch() *cobra.Command {
	var (
		settings config.Watch
		output   config.Output
		kafka    config.Kafka
		logging  config.Logging
	)
	return withSettings(&cobra.Command{
		Use:   "watch",
		Short: "Print the snapshots of the output topic",
		Long: `Print the committed snapshots of the output topic from its start, and follow it.
Parts are joined and changes are applied, so each snapshot is a whole matching.
The output is a table on a terminal, and JSON Lines otherwise. With
--subscriber-group it goes on from the last snapshot that the group printed.`,
		Example: "  slidematch watch --window-id nyc --from-end\n" +
			"  slidematch watch --until-end --skip-early > snapshots.jsonl",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return watch.Run(cmd.Context(), kafka, output.OutputTopic, settings, cmd.OutOrStdout(), newLogger(cmd, logging))
		},
	}, &settings, &output, &kafka, &logging)
}
