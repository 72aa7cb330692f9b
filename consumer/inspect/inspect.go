// Package inspect reads one window id from the state topic of a service, which may be running.
// It reads committed records only, and writes and joins nothing.
//
// It is there for the commands explain and view. Its windows are of an internal type, so other programs have no use for it.
package inspect

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer/internal/fetch"
	"github.com/slidematch/slidematch/consumer/internal/legacy"
	"github.com/slidematch/slidematch/consumer/internal/lineage"
	"github.com/slidematch/slidematch/consumer/internal/statelog"
	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/kafka/connect"
	"github.com/slidematch/slidematch/internal/window"
)

const (
	// keptFor is how long a partition's records are kept for the next question, which then reads only the newer ones.
	keptFor    = time.Minute
	idsInError = 8
)

// Reader reads a state topic. It is not safe for concurrent use.
type Reader struct {
	name    string
	client  *kgo.Client
	fetcher *fetch.Reader

	topic topics.Topic
	scans map[int32]*scan
}

// NewReader opens no connection until one is needed.
func NewReader(kafka config.Kafka, topic string) (*Reader, error) {
	open := func(options ...kgo.Opt) (*kgo.Client, error) {
		return connect.NewClient(kafka, append(options, kgo.DisableClientMetrics())...)
	}
	client, err := open()
	if err != nil {
		return nil, err
	}
	fetcher, err := fetch.NewReader(fetch.Options{Open: open})
	if err != nil {
		client.Close()
		return nil, err
	}
	return &Reader{name: topic, client: client, fetcher: fetcher, scans: map[int32]*scan{}}, nil
}

// Close closes its connections.
func (r *Reader) Close() {
	r.fetcher.Close()
	r.client.Close()
}

// Saved is what the state topic holds of one window id.
type Saved struct {
	WindowID string
	// Changed tells one state of the window id from another.
	Changed Change

	head  *statelog.Head
	saved *statelog.Saved
}

// Change is the number and the time of the journal that last changed a window id.
type Change struct{ journal, time int64 }

// HasTickets reports whether the service's records are tickets.
func (s *Saved) HasTickets() bool { return s.head.Settings["rule"] != "" }

// Restore rebuilds the window under the settings that it was made with. It needs the
// rows of the capacities file only if the state has no copy of those.
func (s *Saved) Restore(capacities []input.Capacity) (*window.Window, error) {
	plan, err := lineage.Plan(s.head, func(shape map[string]string, saved []byte) (*window.Plan, error) {
		return window.PlanOfShape(shape, saved, capacities)
	})
	if errors.Is(err, window.ErrNoCapacities) {
		return nil, fmt.Errorf("%w; give that very file to 'slidematch explain' as --capacities", err)
	}
	if err != nil {
		return nil, err
	}
	w, err := legacy.Restore(plan, s.WindowID, s.saved.Checkpoint, s.saved.Journals...)
	if err != nil {
		return nil, fmt.Errorf("restoring window id %s: %w", input.Quote(s.WindowID), err)
	}
	return w, nil
}

// Find reads a window id's committed state. The empty id stands for the only one.
func (r *Reader) Find(ctx context.Context, id string) (*Saved, error) {
	if err := r.describe(ctx); err != nil {
		return nil, err
	}
	var found *Saved
	var others []string
	for _, number := range r.likeliestFirst(id) {
		state, err := r.read(ctx, number)
		if err != nil {
			return nil, connect.Explain(err)
		}
		for _, w := range state.Windows {
			if w.Track.ID == id || id == "" {
				found = &Saved{WindowID: w.Track.ID, Changed: Change{w.Track.Changed, w.Track.ChangedAt.UnixMilli()}, head: state.Head, saved: w}
			}
			others = append(others, w.Track.ID)
		}
		if found != nil && id != "" {
			r.scans[number].found = time.Now()
			return found, nil
		}
		if len(others) > 1 && id == "" {
			break
		}
		if time.Since(r.scans[number].found) > keptFor {
			delete(r.scans, number)
		}
	}
	if found == nil || len(others) > 1 {
		return nil, r.notFound(id, others)
	}
	return found, nil
}

func (r *Reader) describe(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	topic, err := topics.Describe(ctx, r.client, r.name)
	if errors.Is(err, topics.ErrMissing) {
		return fmt.Errorf("the state %w; give the service's --group, or its --state-topic", err)
	} else if err != nil {
		return connect.Explain(err)
	}
	maps.DeleteFunc(r.scans, func(_ int32, s *scan) bool { return topic != r.topic || time.Since(s.found) > keptFor })
	r.topic = topic
	return nil
}

// likeliestFirst begins where the window id was last found, or else where the Java client puts its key.
func (r *Reader) likeliestFirst(id string) []int32 {
	first := int32(kgo.StickyKeyPartitioner(nil).ForTopic(r.name).Partition(&kgo.Record{Key: []byte(id)}, r.topic.Partitions))
	for number, s := range r.scans {
		if s.has(id) {
			first = number
		}
	}
	numbers := []int32{first}
	for number := range int32(r.topic.Partitions) {
		if number != first {
			numbers = append(numbers, number)
		}
	}
	return numbers
}

func (r *Reader) read(ctx context.Context, number int32) (*statelog.State, error) {
	s := r.scans[number]
	if s == nil {
		s = &scan{fetcher: r.fetcher, partition: topics.Partition{Topic: r.topic, Number: number}, records: legacy.NewReader()}
		r.scans[number] = s
	}
	state, err := s.read(ctx)
	if err != nil {
		delete(r.scans, number)
	}
	return state, err
}

func (r *Reader) notFound(id string, others []string) error {
	if len(others) == 0 {
		return fmt.Errorf("topic %s holds no window id yet", r.name)
	}
	slices.Sort(others)
	some := input.QuoteAll(others[:min(len(others), idsInError)])
	if id == "" {
		return fmt.Errorf("topic %s holds several window ids, such as %s; name one with --window-id", r.name, some)
	}
	return fmt.Errorf("topic %s holds no window id %s; it has others, such as %s", r.name, input.Quote(id), some)
}
