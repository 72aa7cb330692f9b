// Package demo runs a broker, a generated ride-hailing stream, the service and
// the viewer in one process. They talk through Kafka's protocol, as they would apart.
package demo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/cli/view"
	"github.com/slidematch/slidematch/producer"
)

const (
	windowEdges = 2000
	hopEdges    = 200

	// watchingRate gives each city a snapshot every few seconds.
	watchingRate = 360
	// headStart edges go at full speed, so that the page opens on full windows with a history.
	headStart = 42_000
	// lead is how far sending may run ahead of the snapshots.
	lead = 10_000

	story = "In this demo each city is a window id. An edge is a driver's offer to a nearby rider, " +
		"and its weight is the fare less the cost of the pickup."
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
	rides   *rides
	tally   *tally
	sent    int64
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
	d.service.Window, d.service.Hop, d.service.Bipartite = strconv.Itoa(windowEdges), strconv.Itoa(hopEdges), true
	sweeper, err := newSweeper(d.service)
	if err != nil {
		return err
	}
	defer sweeper.client.Close()
	// The page would warn of a topic that is not there yet.
	if err := sweeper.createTopics(parent); err != nil && parent.Err() == nil {
		return err
	}
	d.rides, d.tally = newRides(), newTally()
	screen := newScreen(d.Out, d.Terminal)
	d.log = slog.New(slog.NewTextHandler(screen.above(d.Warnings), &slog.HandlerOptions{Level: slog.LevelWarn}))
	screen.begin(view.URL(listener), embedded.Addr(), metrics)

	board := view.NewBoard(d.ViewMemory << 20)
	feed := view.Feed{Kafka: d.service.Kafka, Topic: d.service.OutputTopic, Log: d.log, Tap: func(snapshot *event.Snapshot) {
		if screen.isCity(snapshot.WindowID) {
			screen.show(snapshot)
			d.tally.cover(snapshot)
		}
	}}
	group, ctx := errgroup.WithContext(parent)
	group.Go(func() error { return view.Serve(ctx, listener, board, view.About{Topic: feed.Topic, Story: story}) })
	group.Go(func() error { return board.Follow(ctx, feed) })
	group.Go(func() error { return d.rounds(ctx, sweeper) })
	switch err := group.Wait(); {
	case errors.Is(err, errAllSent):
		fmt.Fprintf(d.Out, "\nDone: every offer sent (%d) has been through a window.\n", d.sent)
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
		return d.send(ctx, edges)
	})
	return group.Wait()
}

// send sends one round's edges.
func (d *demo) send(ctx context.Context, edges *producer.Producer) error {
	for start, last := time.Now(), d.sent+d.roundEdges; d.sent < last && time.Since(start) < roundTime; {
		count, interval := d.nextBatch()
		due := time.After(interval)
		batch := d.rides.take(count)
		d.tally.send(batch)
		if err := edges.SendRecords(ctx, batch...); err != nil {
			return err
		}
		if d.sent += int64(count); d.sent == d.Edges {
			return cmp.Or(d.tally.await(ctx, 0), errAllSent)
		}
		if err := d.tally.await(ctx, lead); err != nil {
			return err
		}
		select {
		case <-due:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// nextBatch returns how many edges to send at once, and the time that they stand for.
func (d *demo) nextBatch() (count int, interval time.Duration) {
	const largest, batchesInSecond = 2000, 8
	rate := d.Rate
	if rate == 0 && d.Edges == 0 && d.sent >= headStart {
		rate = watchingRate
	}
	count = largest
	if rate > 0 {
		count = min(max(rate/batchesInSecond, 1), largest)
		interval = time.Duration(count) * time.Second / time.Duration(rate)
	}
	if d.Edges > 0 {
		count = int(min(int64(count), d.Edges-d.sent))
	}
	return count, interval
}
