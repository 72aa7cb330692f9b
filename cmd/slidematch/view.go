package main

import (
	"errors"
	"fmt"
	"net"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/cli/view"
)

func newView() *cobra.Command {
	var (
		page    config.Viewer
		output  config.Output
		state   config.SavedState
		kafka   config.Kafka
		logging config.Logging
	)
	return withSettings(&cobra.Command{
		Use:   "view",
		Short: "Serve a web page that follows the output topic",
		Long: `Serve a web page that follows the output topic. It shows each window id's weight
and upper bound, its matching, and what changed. From the state topic, it
explains any name and draws the tickets that wait. It only reads, and joins no
consumer group.`,
		Example: "  slidematch view --brokers kafka:9092",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			log := newLogger(cmd, logging)
			listener, err := net.Listen("tcp", page.ViewAddr)
			if err != nil {
				return fmt.Errorf("serving the page: %w; give another --view-addr, where port 0 picks a free one", err)
			}
			if !view.IsLoopback(listener) {
				log.Warn("the page has no login: whoever reaches this address sees every snapshot", "address", listener.Addr().String())
			}
			fmt.Fprintln(cmd.OutOrStdout(), "Open", view.URL(listener))

			board := view.NewBoard(page.ViewMemory << 20)
			group, ctx := errgroup.WithContext(cmd.Context())
			if err := board.ReadState(ctx, kafka, state.Topic(), log); err != nil {
				return errors.Join(err, listener.Close())
			}
			group.Go(func() error { return view.Serve(ctx, listener, board, view.About{Topic: output.OutputTopic}) })
			group.Go(func() error {
				return board.Follow(ctx, view.Feed{Kafka: kafka, Topic: output.OutputTopic, FromEnd: page.ViewFromEnd, Log: log})
			})
			return group.Wait()
		},
	}, &page, &output, &state, &kafka, &logging)
}
