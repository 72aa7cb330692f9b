// Package subscriber reads the snapshots that slidematch publishes.
//
// It reads committed records only, joins the parts of large snapshots, and
// applies snapshots that list changes, so that each one it returns is a whole
// matching. Without [Options.Group] it keeps no position, and sees every window id.
package subscriber

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"maps"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/kafka/connect"
)

// Options choose what a [Subscriber] reads. With the zero value it reads the
// whole topic and then follows it.
type Options struct {
	// WindowIDs, if not empty, are the only ones returned.
	WindowIDs []string
	// FromEnd skips what the topic holds at the first call of Next. If the
	// service publishes changes, a window id then shows from its next full snapshot.
	FromEnd bool
	// UntilEnd makes Next return [io.EOF] after what the topic held at its first
	// call. A missing topic is then an error, where it is otherwise waited for.
	UntilEnd bool
	// Group, if not empty, is a consumer group of the caller's own. Its members share the
	// topic's partitions, and go on from the last [Subscriber.Commit]. FromEnd then holds
	// only for a group that has no offsets, and UntilEnd only for this member's partitions.
	Group string
	// Logger hears why nothing comes: a missing topic, a broker that went away,
	// a window id that waits for a full snapshot. The default is silence.
	Logger *slog.Logger
}

// RecordError is a record that gave no snapshot: it is none, or records that it
// depends on are gone. The next call of [Subscriber.Next] goes on after it.
type RecordError struct {
	Topic     string
	Partition int32
	Offset    int64
	Err       error
}

func (e *RecordError) Error() string {
	return fmt.Sprintf("topic %s, partition %d, offset %d: %v", e.Topic, e.Partition, e.Offset, e.Err)
}

func (e *RecordError) Unwrap() error { return e.Err }

// Subscriber reads one output topic. Its methods must not be called concurrently.
type Subscriber struct {
	records   *reader
	wanted    map[string]bool
	assembler assembler
	progress  progress
	// last is the record that the assembler's outcomes came from.
	last *kgo.Record
}

// New checks the settings and returns a subscriber, which connects at the first call of Next.
func New(cluster config.Kafka, topic string, options Options) (*Subscriber, error) {
	if _, err := connect.Options(cluster); err != nil {
		return nil, err
	}
	if err := (&config.Output{OutputTopic: topic}).Check(); err != nil {
		return nil, err
	}
	if options.Logger == nil {
		options.Logger = slog.New(slog.DiscardHandler)
	}
	s := &Subscriber{records: newReader(cluster, topic, options), wanted: map[string]bool{}, assembler: newAssembler(options)}
	s.records.restart = func(committed map[int32]place) {
		s.assembler, s.progress = newAssembler(options), newProgress(committed)
	}
	for _, id := range options.WindowIDs {
		s.wanted[id] = true
	}
	return s, nil
}

// Next waits for the next snapshot. Those of one window id come in order.
// The subscriber may keep the snapshot's Edges, so do not change them.
//
// The first call fails if the cluster cannot be reached; later outages are
// waited out. Next may be called again after any error, the end of ctx
// included, and nothing is lost by it.
func (s *Subscriber) Next(ctx context.Context) (event.Snapshot, error) {
	a := &s.assembler
	for len(a.ready) == 0 {
		record, err := s.records.next(ctx)
		if errors.Is(err, io.EOF) {
			a.finish()
		}
		switch {
		case err != nil && len(a.ready) == 0:
			return event.Snapshot{}, err
		case err == nil:
			s.take(record)
		}
	}
	next := a.ready[0]
	a.ready = slices.Delete(a.ready, 0, 1)
	if len(a.ready) == 0 {
		s.progress.pass(s.last)
	}
	return next.snapshot, next.err
}

func (s *Subscriber) take(record *kgo.Record) {
	s.last = record
	if record.Value != nil && (len(s.wanted) == 0 || s.wanted[string(record.Key)]) {
		s.assembler.add(record, s.progress.repeats(record))
	}
	if len(s.assembler.ready) == 0 {
		s.progress.pass(record)
	}
}

// Commit tells the group that all which Next has returned is handled. Call it
// after acting on a snapshot, and before the next call of Next.
//
// What was returned and not committed comes again, here or at another member,
// after a crash, a rebalance or an error from Commit. The caller knows such a
// repeat by [event.Assignment.ID]. Next and Commit may be called again after an error.
func (s *Subscriber) Commit(ctx context.Context) error {
	if s.records.options.Group == "" {
		return errors.New("there is nothing to commit to; give Options.Group")
	}
	s.records.followGroup()
	places := s.progress.moved(s.assembler.begun())
	if len(places) == 0 {
		return nil
	}
	if err := commitPlaces(ctx, s.records.client, s.records.topic, places); err != nil {
		return notTheEnd(fmt.Errorf("committing to group %s: %w", s.records.options.Group, connect.Explain(err)))
	}
	maps.Copy(s.progress.committed, places)
	return nil
}

// Forget frees the matching that is kept for a window id. If the service
// publishes changes, that id shows again from its next full snapshot.
func (s *Subscriber) Forget(windowID string) { s.assembler.forget(windowID) }

// Close leaves the group and ends the subscriber's connections. It commits nothing.
func (s *Subscriber) Close() { s.records.close() }
