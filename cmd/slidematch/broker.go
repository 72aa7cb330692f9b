package main

import (
	"github.com/spf13/cobra"
	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/kafka/broker"
)

func newBroker() *cobra.Command {
	var settings config.Broker
	var logging config.Logging
	return withSettings(&cobra.Command{
		Use:   "broker",
		Short: "Run an in-memory Kafka broker for development",
		Long: `Run an in-memory Kafka broker for development. It creates topics on first use,
keeps every record until it stops, and has no authentication.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			running, err := broker.Start(settings.Listen, kfake.DefaultNumPartitions(settings.Partitions))
			if err != nil {
				return err
			}
			defer running.Close()
			newLogger(cmd, logging).Info("broker listening; records are kept in memory only", "address", running.Addr())
			<-cmd.Context().Done()
			return nil
		},
	}, &settings, &logging)
}
