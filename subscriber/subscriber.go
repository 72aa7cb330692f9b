// Package subscriber reads the snapshots that slidematch publishes.
//
// It reads committed records only, joins the parts of large snapshots, and
// applies snapshots that list changes, so that each one it returns is a whole
// matching. It joins no consumer group and commits no offsets: every
// subscriber sees every window id.
package subscriber

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"slices"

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
	s := &Subscriber{records: newReader(cluster, topic, options), wanted: map[string]bool{}, assembler: assembler{options: options, streams: map[string]*stream{}}}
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
		case err == nil && record.Value != nil && (len(s.wanted) == 0 || s.wanted[string(record.Key)]):
			a.add(record)
		}
	}
	next := a.ready[0]
	a.ready = slices.Delete(a.ready, 0, 1)
	return next.snapshot, next.err
}

// Forget frees the matching that is kept for a window id. If the service
// publishes changes, that id shows again from its next full snapshot.
func (s *Subscriber) Forget(windowID string) { s.assembler.forget(windowID) }

// Close ends the subscriber's connections.
func (s *Subscriber) Close() { s.records.close() }
