package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/cli/send"
	"github.com/slidematch/slidematch/internal/input/edgefile"
	"github.com/slidematch/slidematch/producer"
)

func newSend() *cobra.Command {
	var (
		settings config.Key
		input    config.Input
		removal  config.Removal
		file     config.File
		kafka    config.Kafka
	)
	return withSettings(&cobra.Command{
		Use:   "send FILE",
		Short: "Write a file's edges to the input topic",
		Long: `Write a file's edges to the input topic, in order, as JSON. The file is read
exactly as match reads it. Give - as FILE to read standard input.

Under --order time every row needs a time, and it is safe to send a file again.`,
		Example: `  slidematch send examples/offers.csv --window-id nyc
  slidematch send trips.csv.gz --u-field driver --v-field rider \
      --weight-field fare --window-id-field city --sort`,
		Args: needsFiles(edgesFile),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			to, err := producer.New(kafka, input.InputTopic)
			if err != nil {
				return err
			}
			defer func() { err = errors.Join(err, to.Close()) }()
			reading, stop := context.WithCancel(cmd.Context())
			defer stop()
			options := fileOptions(cmd, removal)
			options.Sends = true
			edges, err := edgefile.Open(reading, args[0], file, options)
			if err != nil {
				return err
			}
			report, err := send.File(cmd.Context(), edges, stop, to, settings.WindowID, removal)
			err = errors.Join(err, edges.Close())
			report.Print(cmd.ErrOrStderr(), input.InputTopic, to.Doubts())
			return err
		},
	}, &settings, &input, &removal, &file, &kafka)
}
