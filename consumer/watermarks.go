package consumer

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/slidematch/slidematch/consumer/internal/clock"
	"github.com/slidematch/slidematch/consumer/internal/merge"
	"github.com/slidematch/slidematch/consumer/internal/topics"
)

// surveyPause is the least time between two surveys.
const surveyPause = 15 * time.Millisecond

// watermarks knows how far the forwarders of all instances have come, for as
// long as some partition of this one asks.
type watermarks struct {
	group    string
	surveyor merge.Surveyor
	log      *slog.Logger
	asked    chan struct{}

	mu       sync.Mutex
	latest   *merge.Survey
	surveyed chan struct{}
}

func newWatermarks(group string, wait time.Duration, log *slog.Logger) *watermarks {
	return &watermarks{group: group, surveyor: merge.Surveyor{Wait: wait}, log: log, asked: make(chan struct{}, 1), surveyed: make(chan struct{})}
}

// ask returns the latest survey, or nil, and a channel that is closed by the next.
func (w *watermarks) ask() (*merge.Survey, <-chan struct{}) {
	w.mu.Lock()
	defer w.mu.Unlock()
	select {
	case w.asked <- struct{}{}:
	default:
	}
	return w.latest, w.surveyed
}

func (w *watermarks) watch(ctx context.Context, admin *kadm.Client, layout *topics.Layout) {
	for warned := (warnings{}); clock.Sleep(ctx, surveyPause); {
		select {
		case <-w.asked:
		case <-ctx.Done():
			return
		}
		sight, err := w.look(ctx, admin, layout)
		for wait := longer(0); err != nil; wait = min(longer(wait), time.Second) {
			if ctx.Err() == nil && warned.due("survey", time.Now()) {
				w.log.Warn("cannot tell how far the input partitions have been forwarded; records wait meanwhile", "cause", err)
			}
			if !clock.Sleep(ctx, wait) {
				return
			}
			sight, err = w.look(ctx, admin, layout)
		}
		survey := w.surveyor.Survey(sight)
		w.mu.Lock()
		close(w.surveyed)
		w.latest, w.surveyed = survey, make(chan struct{})
		w.mu.Unlock()
	}
}

func (w *watermarks) look(ctx context.Context, admin *kadm.Client, layout *topics.Layout) (merge.Sight, error) {
	ctx, cancel := context.WithTimeout(ctx, checkTimeout)
	defer cancel()
	sight := merge.Sight{At: time.Now()}
	committed, err := admin.FetchOffsets(ctx, w.group)
	if err = errors.Join(err, committed.Error()); err != nil {
		return sight, fmt.Errorf("reading the offsets of group %s: %w", w.group, err)
	}
	if sight.Ends, err = topics.ListEnds(ctx, admin.ListEndOffsets, layout.Repartition); err != nil {
		return sight, err
	}
	ends, err := topics.ListEnds(ctx, admin.ListCommittedOffsets, layout.Input)
	for partition, end := range ends {
		offset, _ := committed.Lookup(layout.Input.Name, int32(partition))
		source := merge.Source{Committed: offset.At, End: end}
		switch note, ours := readForwardNote(offset.Metadata, offset.At); {
		case ours:
			source.Reported, source.Report = true, note.Report
		case end == 0: // nothing to report
			source.Reported, source.Report = true, merge.Report{Key: merge.Latest, Frontier: merge.Latest, Behind: true}
		}
		sight.Sources = append(sight.Sources, source)
	}
	return sight, err
}
