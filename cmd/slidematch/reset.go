package main

import (
	"github.com/spf13/cobra"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer"
)

func newReset() *cobra.Command {
	var settings config.Reset
	return withSettings(&cobra.Command{
		Use:   "reset",
		Short: "Delete a stopped group's state, so that its windows start over",
		Long: `Delete a stopped group's state and repartition topics, and move its input
offsets. The input, output and dead-letter topics are left as they are. With
--only-window-id, delete the state of that window id and nothing else. Without
--yes, it only prints what it would do.`,
		Example: "  slidematch reset --group slidematch --from start --yes\n  slidematch reset --group slidematch --only-window-id nyc --yes",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return consumer.Reset(cmd.Context(), settings, cmd.OutOrStdout())
		},
	}, &settings)
}
