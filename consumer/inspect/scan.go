package inspect

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/clock"
	"github.com/slidematch/slidematch/consumer/internal/fetch"
	"github.com/slidematch/slidematch/consumer/internal/legacy"
	"github.com/slidematch/slidematch/consumer/internal/statelog"
	"github.com/slidematch/slidematch/consumer/internal/topics"
)

const (
	requestTimeout = 15 * time.Second
	retryPause     = 50 * time.Millisecond
	// After so many empty fetches in a row, the records up to the end count as compacted away.
	emptyFetches = 40
	// attempts is how often a partition is read on before its state counts as corrupt.
	attempts = 20
)

// scan follows one partition.
type scan struct {
	fetcher   *fetch.Reader
	partition topics.Partition
	records   *statelog.Reader
	next      int64
	// state is that of the records so far, or nil if that is yet to be worked out.
	state *statelog.State
	// found is when the partition last had a window id that was asked for.
	found time.Time
}

func (s *scan) has(id string) bool {
	return s.state != nil && slices.ContainsFunc(s.state.Windows, func(w *statelog.Saved) bool { return w.Track.ID == id })
}

// read returns the partition's committed state. The service writes meanwhile, so a reading can look corrupt: compaction
// may have removed a record in favour of one past its end, or a forwarder's open transaction may make it end in the
// middle of another. Reading on puts both right.
func (s *scan) read(ctx context.Context) (*statelog.State, error) {
	for attempt := 1; ; attempt++ {
		if err := s.catchUp(ctx); err != nil {
			return nil, err
		}
		var err error
		if s.state == nil {
			s.state, err = s.records.Peek()
		}
		_, corrupt := errors.AsType[*statelog.CorruptError](err)
		switch {
		case err == nil && s.state == nil:
			return new(statelog.State), nil
		case err == nil:
			return s.state, nil
		case !corrupt || attempt == attempts || !clock.Sleep(ctx, retryPause):
			return nil, fmt.Errorf("%s: %w", s.partition, err)
		}
	}
}

func (s *scan) catchUp(ctx context.Context) error {
	asking, cancel := context.WithTimeout(ctx, requestTimeout)
	span, err := s.fetcher.SpanOf(asking, s.partition)
	cancel()
	if err != nil {
		return err
	}
	if s.next < span.Start { // the records so far may have been deleted since
		s.records, s.state, s.next = legacy.NewReader(), nil, span.Start
	}
	for empty := 0; s.next < span.Stable && empty < emptyFetches; {
		asking, cancel := context.WithTimeout(ctx, requestTimeout)
		next, err := s.fetcher.Scan(asking, s.partition, s.next, func(r *kgo.Record) {
			if r.Offset < span.Stable && !r.Attrs.IsControl() {
				s.records.Add(statelog.Record{Key: r.Key, Value: r.Value, Time: r.Timestamp})
				s.state = nil
			}
		})
		cancel()
		switch {
		case err != nil:
			return err
		case next > s.next:
			s.next, empty = min(next, span.Stable), 0
		case !clock.Sleep(ctx, retryPause):
			return ctx.Err()
		default:
			empty++
		}
	}
	return nil
}
