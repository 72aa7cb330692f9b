package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/cli/send"
	"github.com/slidematch/slidematch/internal/input/edgefile"
	"github.com/slidematch/slidematch/internal/rule"
	"github.com/slidematch/slidematch/producer"
)

func newSend() *cobra.Command {
	var (
		settings config.Key
		input    config.Input
		service  send.Settings
		file     config.File
		kafka    config.Kafka
	)
	return withSettings(&cobra.Command{
		Use:   "send FILE",
		Short: "Write a file's edges or tickets to the input topic",
		Long: `Write a file's edges to the input topic, in order, as JSON. The file is read
exactly as match reads it. Give - as FILE to read standard input.

With the service's --rule, --when and --sides, the rows are tickets. They are
read as the rule needs them, and one that the service would refuse is not sent.

Under --order time every row needs a time, and it is safe to send a file again.`,
		Example: `  slidematch send examples/offers.csv --window-id nyc
  slidematch send trips.csv.gz --u-field driver --v-field rider \
      --weight-field fare --window-id-field city --sort
  slidematch send players.csv --rule '200 - abs(u.rating - v.rating)'`,
		Args: needsFiles(edgesFile),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			// The service's window is unknown, and a time window allows every rule.
			compiled, err := rule.Compile(service.Tickets, true)
			if err != nil {
				return err
			}
			to, err := producer.New(kafka, input.InputTopic)
			if err != nil {
				return err
			}
			defer func() { err = errors.Join(err, to.Close()) }()
			reading, stop := context.WithCancel(cmd.Context())
			defer stop()
			options := fileOptions(cmd, service.Removal)
			options.Sends, options.Tickets, options.Bipartite = true, compiled.Form(), service.Bipartite
			edges, err := edgefile.Open(reading, args[0], file, options)
			if err != nil {
				return err
			}
			job := send.Job{Source: edges, Stop: stop, WindowID: settings.WindowID, Removal: service.Removal, Tickets: compiled.Form()}
			report, err := send.File(cmd.Context(), job, to)
			err = errors.Join(err, edges.Close())
			report.Print(cmd.ErrOrStderr(), input.InputTopic, to.Doubts())
			return err
		},
	}, &settings, &input, &service, &file, &kafka)
}
