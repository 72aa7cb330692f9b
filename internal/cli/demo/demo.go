// Package demo runs a broker, a generated ride-hailing stream, the service and
// the viewer in one process. They talk through Kafka's protocol, as they would apart.
package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/cli/view"
	"github.com/slidematch/slidematch/producer"
)

// Options shape a run of the demo.
type Options struct {
	config.Demo
	config.View
	Out io.Writer
	// Terminal says that Out obeys cursor movements.
	Terminal bool
	// Warnings gets the log.
	Warnings io.Writer
}

// Run runs the demo until ctx ends, or until the last edge is in a snapshot.
func Run(ctx context.Context, options Options) error {
	d := &demo{Options: options, usual: usualAddresses(), roundEdges: 100_000}
	return d.run(ctx)
}

// demo runs in rounds. Between two, the service stops and the broker is swept,
// which keeps memory bounded; then the service restores its windows and goes on.
type demo struct {
	Options
	usual      addresses
	roundEdges int64

	log     *slog.Logger
	service config.Service
	scene   scene
}

// scene is what the demo plays: a standing matching, or a dispatcher.
type scene interface {
	configure(*config.Service)
	script() script
	// send sends one round's edges, and returns errAllSent after the last.
	send(ctx context.Context, edges *producer.Producer, roundEdges int64) error
	// hear takes a city's snapshot, on another goroutine.
	hear(*event.Snapshot)
	// outcome sums up a run that has sent all its edges.
	outcome() string
}

// script is what a scene says, on the page and in the terminal.
type script struct {
	about            view.About
	opening, heading string
	row              func(*event.Snapshot) string
}

// roundTime ends a round that a low rate draws out.
const roundTime = 5 * time.Minute

var errAllSent = errors.New("every edge is in a snapshot")

func (d *demo) run(parent context.Context) error {
	listener, err := listenForPage(d.ViewAddr, d.usual.page)
	if err != nil {
		return err
	}
	defer func() { _ = listener.Close() }()
	embedded, metrics, err := startBroker(d.usual)
	if err != nil {
		return err
	}
	defer embedded.Close()

	d.service = config.Default[config.Service]()
	d.service.Kafka, d.service.HTTPAddr = embedded.Settings(), metrics
	if d.Assign {
		d.scene = newDispatcher(d.Demo)
	} else {
		d.scene = newStanding(d.Demo)
	}
	d.scene.configure(&d.service)
	sweeper, err := newSweeper(d.service)
	if err != nil {
		return err
	}
	defer sweeper.client.Close()
	// The page would warn of a topic that is not there yet.
	if err := sweeper.createTopics(parent); err != nil && parent.Err() == nil {
		return err
	}
	script := d.scene.script()
	script.about.Topic = d.service.OutputTopic
	screen := newScreen(d.Out, d.Terminal, script)
	d.log = slog.New(slog.NewTextHandler(screen.above(d.Warnings), &slog.HandlerOptions{Level: slog.LevelWarn}))
	screen.begin(view.URL(listener), embedded.Addr(), metrics)

	board := view.NewBoard(d.ViewMemory << 20)
	feed := view.Feed{Kafka: d.service.Kafka, Topic: d.service.OutputTopic, Log: d.log, Tap: func(snapshot *event.Snapshot) {
		if screen.isCity(snapshot.WindowID) {
			screen.show(snapshot)
			d.scene.hear(snapshot)
		}
	}}
	group, ctx := errgroup.WithContext(parent)
	if err := board.ReadState(ctx, d.service.Kafka, d.service.StateTopicName(), d.log); err != nil {
		return err
	}
	group.Go(func() error { return view.Serve(ctx, listener, board, script.about) })
	group.Go(func() error { return board.Follow(ctx, feed) })
	group.Go(func() error { return d.rounds(ctx, sweeper) })
	switch err := group.Wait(); {
	case errors.Is(err, errAllSent):
		fmt.Fprintf(d.Out, "\nDone: %s.\n", d.scene.outcome())
	case parent.Err() == nil:
		return err
	}
	return nil
}

// rounds always ends in an error, which stops the page as well.
func (d *demo) rounds(ctx context.Context, sweeper *sweeper) error {
	edges, err := producer.New(d.service.Kafka, d.service.InputTopic)
	if err != nil {
		return err
	}
	defer func() { _ = edges.Close() }()
	for {
		if err := d.round(ctx, edges); err != nil {
			return err
		}
		if err := sweeper.sweep(ctx); err != nil {
			return fmt.Errorf("freeing the broker's memory: %w", err)
		}
	}
}

func (d *demo) round(ctx context.Context, edges *producer.Producer) error {
	group, ctx := errgroup.WithContext(ctx)
	serving, stopService := context.WithCancel(ctx)
	defer stopService()
	group.Go(func() error { return consumer.Run(serving, d.service, d.log) })
	group.Go(func() error {
		defer stopService()
		return d.scene.send(ctx, edges, d.roundEdges)
	})
	return group.Wait()
}

func pause(ctx context.Context, length time.Duration) error {
	select {
	case <-time.After(length):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
