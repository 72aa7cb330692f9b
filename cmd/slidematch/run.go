package main

import (
	"github.com/spf13/cobra"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer"
)

func newRun() *cobra.Command {
	var settings config.Service
	var logging config.Logging
	return withSettings(&cobra.Command{
		Use:   "run",
		Short: "Run the service: edges in, snapshots out, exactly once",
		Long: `Run the service as a member of a consumer group. Start more instances with the
same settings to share the input's partitions. On SIGTERM it commits and leaves
the group.`,
		Example: "  slidematch run --brokers localhost:9092 --window 15m --hop 1m",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return consumer.Run(cmd.Context(), settings, newLogger(cmd, logging))
		},
	}, &settings, &logging)
}
