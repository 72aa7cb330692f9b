// Package watch prints the snapshots of an output topic.
package watch

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"time"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/cli/display"
	"github.com/slidematch/slidematch/subscriber"
)

// Run prints snapshots to out until ctx or one of the settings ends it. A
// record that is no snapshot is logged and passed over.
func Run(ctx context.Context, cluster config.Kafka, topic string, settings config.Watch, out io.Writer, log *slog.Logger) (err error) {
	options := subscriber.Options{FromEnd: settings.FromEnd, UntilEnd: settings.UntilEnd, Group: settings.SubscriberGroup, Logger: log}
	if settings.WindowID != "" {
		options.WindowIDs = []string{settings.WindowID}
	}
	snapshots, err := subscriber.New(cluster, topic, options)
	if err != nil {
		return err
	}
	defer snapshots.Close()
	printer := display.New(out)
	defer func() { err = errors.Join(err, printer.Close()) }()

	var uncommitted error
	for printed := 0; settings.Count == 0 || printed < settings.Count; printed++ {
		snapshot, err := next(ctx, snapshots, settings, log)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		if err := printer.Print(&snapshot); err != nil {
			return err
		}
		// The next one may be long in coming, and whoever reads the pipe should not wait for it.
		if err := printer.Flush(); err != nil {
			return err
		}
		if settings.SubscriberGroup != "" {
			uncommitted = commit(ctx, snapshots, log)
		}
	}
	return uncommitted
}

// commit goes on after Ctrl-C, so that what was printed is not printed again.
func commit(ctx context.Context, snapshots *subscriber.Subscriber, log *slog.Logger) error {
	const patience = 10 * time.Second
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), patience)
	defer cancel()
	err := snapshots.Commit(ctx)
	if err != nil {
		log.Warn("a printed snapshot was not committed, and may be printed again", "cause", err)
	}
	return err
}

// next returns the next snapshot to print, or io.EOF when it is time to end.
func next(ctx context.Context, snapshots *subscriber.Subscriber, settings config.Watch, log *slog.Logger) (event.Snapshot, error) {
	if settings.UntilQuiet > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, settings.UntilQuiet)
		defer cancel()
	}
	for {
		snapshot, err := snapshots.Next(ctx)
		switch bad, isBad := errors.AsType[*subscriber.RecordError](err); {
		case isBad:
			log.Warn("skipping a record", "topic", bad.Topic, "partition", bad.Partition, "offset", bad.Offset, "cause", bad.Err)
		case err != nil && ctx.Err() != nil:
			return snapshot, io.EOF
		case err != nil || !snapshot.Early || !settings.SkipEarly:
			return snapshot, err
		}
	}
}
