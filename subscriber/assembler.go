package subscriber

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/event"
)

const gapAdvice = "it shows from its next full snapshot; if that happens often, check that the topic is not compacted"

// outcome is what one call of Next returns.
type outcome struct {
	snapshot event.Snapshot
	err      error
}

// assembler turns records into whole snapshots, and accounts for those that give none.
type assembler struct {
	options   Options
	joiner    event.Joiner
	rebuilder event.Rebuilder
	streams   map[string]*stream
	// firstParts has the first record of each unfinished snapshot, by window id.
	firstParts map[string]*kgo.Record
	ready      []outcome
}

func newAssembler(options Options) assembler {
	return assembler{options: options, streams: map[string]*stream{}, firstParts: map[string]*kgo.Record{}}
}

// begun returns the lowest offset of an unfinished snapshot, by partition.
func (a *assembler) begun() map[int32]int64 {
	offsets := map[int32]int64{}
	for _, record := range a.firstParts {
		if lowest, found := offsets[record.Partition]; !found || record.Offset < lowest {
			offsets[record.Partition] = record.Offset
		}
	}
	return offsets
}

// join keeps track of where unfinished snapshots begin.
func (a *assembler) join(record *kgo.Record, part event.Snapshot) (whole event.Snapshot, complete bool) {
	switch part.Part {
	case part.Parts:
		delete(a.firstParts, part.WindowID)
	case 1:
		a.firstParts[part.WindowID] = record
	}
	return a.joiner.Add(part)
}

// stream is what is known of one window id.
type stream struct {
	// unfinished describes the snapshot whose last part has yet to come.
	unfinished error
	// gap is the first fault since the last whole snapshot.
	gap   *RecordError
	shown bool
}

// add gives no outcome for a record that has been handled before.
func (a *assembler) add(record *kgo.Record, handled bool) {
	part, err := decode(record.Value)
	switch {
	case handled && err == nil:
		a.join(record, part)
	case handled:
	case err != nil:
		a.ready = append(a.ready, outcome{err: errorAt(record, err)})
	default:
		a.addPart(record, part)
	}
}

func (a *assembler) addPart(record *kgo.Record, part event.Snapshot) {
	s := a.streams[part.WindowID]
	if s == nil {
		s = &stream{}
		a.streams[part.WindowID] = s
	}
	if part.Part == 1 && s.unfinished != nil {
		a.noteGap(s, record, s.unfinished)
	}
	whole, complete := a.join(record, part)
	s.unfinished = nil
	if complete {
		a.rebuild(s, record, whole)
		return
	}
	lacking := fmt.Errorf("snapshot %d of window id %q lacks some of its %d parts", part.Number, part.WindowID, part.Parts)
	if part.Part < part.Parts {
		s.unfinished = lacking
	} else {
		a.noteGap(s, record, lacking)
	}
}

func (a *assembler) rebuild(s *stream, record *kgo.Record, whole event.Snapshot) {
	if whole.Base == nil && len(whole.Edges) != whole.Size {
		a.ready = append(a.ready, outcome{err: errorAt(record, fmt.Errorf("the snapshot has %d edges where its size says %d", len(whole.Edges), whole.Size))})
		return
	}
	full, complete := a.rebuilder.Add(whole)
	if !complete {
		a.noteGap(s, record, fmt.Errorf("snapshot %d of window id %q lists changes to snapshot %d, which was not read", whole.Number, whole.WindowID, *whole.Base))
		return
	}
	s.gap, s.shown = nil, true
	if full.Last == 0 {
		delete(a.streams, full.WindowID)
	}
	a.ready = append(a.ready, outcome{snapshot: full})
}

// noteGap makes an error only of a gap after a whole snapshot. Reading may well begin in the middle.
func (a *assembler) noteGap(s *stream, record *kgo.Record, problem error) {
	if s.gap != nil {
		return
	}
	s.gap = errorAt(record, fmt.Errorf("%w; %s", problem, gapAdvice))
	if s.shown {
		a.ready = append(a.ready, outcome{err: s.gap})
		return
	}
	level := slog.LevelWarn
	if a.options.FromEnd {
		level = slog.LevelInfo
	}
	a.options.Logger.Log(context.Background(), level, "a window id begins with an incomplete snapshot", "cause", s.gap)
}

// finish reports the window ids that have records and never gave a snapshot.
func (a *assembler) finish() {
	for _, id := range slices.Sorted(maps.Keys(a.streams)) {
		if s := a.streams[id]; !s.shown && s.gap != nil {
			a.ready = append(a.ready, outcome{err: s.gap})
		}
	}
	clear(a.streams)
}

func (a *assembler) forget(windowID string) {
	a.rebuilder.Forget(windowID)
	if s := a.streams[windowID]; s != nil && a.options.UntilEnd {
		s.gap, s.shown = &RecordError{}, true // the gap that follows was asked for
	} else {
		delete(a.streams, windowID)
	}
}

func errorAt(record *kgo.Record, err error) *RecordError {
	return &RecordError{record.Topic, record.Partition, record.Offset, err}
}

func decode(value []byte) (event.Snapshot, error) {
	var part event.Snapshot
	err := json.Unmarshal(value, &part)
	switch {
	case part.Version > event.Version: // before err, because a newer format may have other types
		return part, fmt.Errorf("the snapshot has version %d, and this release reads up to %d; upgrade it", part.Version, event.Version)
	case err != nil:
		return part, fmt.Errorf("not a snapshot: %w", err)
	case part.Version < 1:
		return part, errors.New("not a snapshot: it has no version; is this the output topic?")
	case part.Part < 1 || part.Part > part.Parts:
		return part, fmt.Errorf("not a snapshot: it is part %d of %d", part.Part, part.Parts)
	}
	return part, nil
}
