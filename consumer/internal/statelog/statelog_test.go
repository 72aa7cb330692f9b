package statelog

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

// tail is a window that keeps the last bytes that it was given.
type tail struct {
	limit         int
	kept, journal []byte
}

func (w *tail) add(b []byte) {
	w.kept, w.journal = append(w.kept, b...), append(w.journal, b...)
	w.kept = w.kept[max(len(w.kept)-w.limit, 0):]
}

func (w *tail) TakeJournal() (journal []byte) {
	journal, w.journal = w.journal, nil
	return journal
}

func (w *tail) AppendCheckpoint(b []byte) []byte { return append(b, w.kept...) }

// partition drives a Log, and keeps its records as a compacted topic would.
type partition struct {
	t                      *testing.T
	log                    *Log
	tracks                 map[string]*Track
	topic                  map[string]Record // tombstones included
	windowBytes, partBytes int
	offset                 int64
	unsealed, read         int
	written, checkpoints   int
}

func newPartition(t *testing.T, windowBytes, partBytes int) *partition {
	return &partition{
		t: t, log: New(Head{Version: Version, Group: "g"}, partBytes), windowBytes: windowBytes, partBytes: partBytes,
		tracks: map[string]*Track{}, topic: map[string]Record{},
	}
}

// add gives a window id an edge of inputBytes, whose journal takes 10.
func (p *partition) add(id string, inputBytes int) {
	if p.tracks[id] == nil {
		p.tracks[id] = &Track{ID: id, Window: &tail{limit: p.windowBytes}}
	}
	p.offset++
	p.unsealed += inputBytes
	p.tracks[id].Window.(*tail).add(fmt.Appendf(nil, "%9d,", p.offset))
	p.log.Touch(p.tracks[id], p.now())
}

func (p *partition) now() time.Time { return time.UnixMilli(p.offset) }

func (p *partition) seal() {
	p.log.SetBookmark(fmt.Append(nil, p.offset/1000))
	sealed := p.log.Seal(p.offset, p.unsealed, p.now())
	for _, record := range sealed.Records {
		if len(record.Value) > p.partBytes {
			p.t.Fatalf("record %q has %d bytes", record.Key, len(record.Value))
		}
		p.topic[string(record.Key)] = record
	}
	p.read, p.unsealed = p.read+p.unsealed, 0
	p.written, p.checkpoints = p.written+sealed.Bytes, p.checkpoints+sealed.Checkpoints
}

func (p *partition) load(topic map[string]Record) (*State, error) {
	reader := NewReader()
	for _, record := range topic {
		reader.Add(record)
	}
	return reader.Finish(p.partBytes)
}

// restart checks that the topic holds what memory does, and goes on from the topic.
func (p *partition) restart() {
	p.t.Helper()
	state, err := p.load(p.topic)
	if err != nil {
		p.t.Fatal(err)
	}
	if state.Offset != p.offset || len(state.Windows) != len(p.tracks) || state.Log.Size() != p.log.Size() {
		p.t.Fatalf("restored offset %d, %d window ids, %d bytes; want %d, %d, %d",
			state.Offset, len(state.Windows), state.Log.Size(), p.offset, len(p.tracks), p.log.Size())
	}
	if string(state.Log.Bookmark()) != fmt.Sprint(p.offset/1000) {
		p.t.Fatalf("at offset %d the bookmark is %q", p.offset, state.Log.Bookmark())
	}
	for _, saved := range state.Windows {
		restored, was := &tail{limit: p.windowBytes}, p.tracks[saved.Track.ID]
		restored.add(append(bytes.Clone(saved.Checkpoint), slices.Concat(saved.Journals...)...))
		if want := was.Window.(*tail).kept; !bytes.Equal(restored.kept, want) || saved.Track.Changed != was.Changed {
			p.t.Fatalf("window id %s: got %q of journal %d, want %q of %d", was.ID, restored.kept, saved.Track.Changed, want, was.Changed)
		}
		restored.journal, saved.Track.Window, p.tracks[was.ID] = nil, restored, saved.Track
	}
	state.Log.Credit, p.log = p.log.Credit, state.Log
}

func (p *partition) compactedBytes() (size int) {
	for key, record := range p.topic {
		size += len(key) + len(record.Value)
	}
	return size
}

func TestAnyHistoryRestores(t *testing.T) {
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 0))
		p := newPartition(t, 10<<random.IntN(10), 64<<random.IntN(8))
		ids := 1 + random.IntN(40)
		for range 1000 {
			for range random.IntN(40) {
				id := fmt.Sprint(random.IntN(1+random.IntN(ids)), ".j1") // looks like a key
				if track := p.tracks[id]; track != nil && random.IntN(400) == 0 {
					p.log.Drop(track)
					delete(p.tracks, id)
				} else {
					p.add(id, 50)
				}
			}
			if p.seal(); random.IntN(20) == 0 {
				p.restart()
			}
		}
		if p.restart(); p.checkpoints == 0 || p.log.oldest == 1 {
			t.Errorf("seed %d: %d checkpoints, oldest journal %d: the history is too short", seed, p.checkpoints, p.log.oldest)
		}
	}
}

func TestStateCostsNoMoreThanInputAndForgetsHistory(t *testing.T) {
	for _, c := range []struct {
		ids, batch, windowBytes, inputBytes int
		// poor input leaves little credit, so that checkpoints come only when overdue.
		poor bool
	}{
		{ids: 1, batch: 1, windowBytes: 1000, inputBytes: 40},
		{ids: 1, batch: 500, windowBytes: 100_000, inputBytes: 40},
		{ids: 2000, batch: 1, windowBytes: 200, inputBytes: 45, poor: true},
		{ids: 2000, batch: 100, windowBytes: 200, inputBytes: 45},
		{ids: 1, batch: 100, windowBytes: 10_000, inputBytes: 13, poor: true},
	} {
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) {
			p := newPartition(t, c.windowBytes, 1<<20)
			p.add("falls quiet", c.inputBytes)
			largest := 0
			for i := range 300_000 {
				if p.add(fmt.Sprint(i%c.ids), c.inputBytes); (i+1)%c.batch == 0 {
					p.seal()
				}
				if i%10_000 == 0 {
					largest = max(largest, p.compactedBytes())
				}
			}
			p.restart()
			limit := 6*c.ids*c.windowBytes + 2*journalSlack
			if c.poor {
				limit *= 2
			}
			if p.written > p.read {
				t.Errorf("wrote %d bytes of state for %d of input", p.written, p.read)
			}
			if largest > limit {
				t.Errorf("the compacted topic reached %d bytes, want at most %d", largest, limit)
			}
		})
	}
}

func TestSlowReplayBringsACheckpoint(t *testing.T) {
	p := newPartition(t, 1000, 1<<20)
	p.add("a", 1000)
	p.seal()
	p.add("a", 1000)
	p.tracks["a"].ReplayCost = slowReplay
	if p.seal(); p.checkpoints != 1 {
		t.Errorf("%d checkpoints, want 1", p.checkpoints)
	}
}

func TestEveryDamageIsFound(t *testing.T) {
	p := newPartition(t, 300, 128)
	var earlier map[string]Record
	for i := range 460 {
		if p.add(fmt.Sprint(i%2), 50); i%10 == 9 {
			p.seal()
		}
		if i == 300 {
			earlier = maps.Clone(p.topic)
		}
	}
	expectFault := func(what string, change func(topic map[string]Record)) {
		topic := maps.Clone(p.topic)
		change(topic)
		state, err := p.load(topic)
		// The newest journal's loss shows as an offset behind the group's.
		if _, found := errors.AsType[*CorruptError](err); !found && (err != nil || state.Offset == p.offset) {
			t.Errorf("%s: error %v", what, err)
		}
	}
	for key, record := range p.topic {
		if record.Value == nil {
			continue
		}
		expectFault("deleting "+key, func(topic map[string]Record) { delete(topic, key) })
		for i := range record.Value {
			expectFault("changing "+key, func(topic map[string]Record) {
				changed := bytes.Clone(record.Value)
				changed[i] ^= 1
				topic[key] = Record{Key: record.Key, Value: changed}
			})
		}
	}
	expectFault("an old checkpoint", func(topic map[string]Record) {
		for _, key := range []string{"c0", "1.c0", "2.c0"} {
			topic[key] = earlier[key]
		}
	})
	expectFault("a stranger", func(topic map[string]Record) { topic["x"] = Record{Key: []byte("x"), Value: []byte("y")} })
}

func TestNewerFormatIsNotCalledCorrupt(t *testing.T) {
	p := newPartition(t, 10, 1000)
	p.log = New(Head{Version: Version + 1}, 1000)
	p.seal()
	p.topic["new"] = Record{Key: []byte("new"), Value: []byte("kind of record")}
	_, err := p.load(p.topic)
	if newer, ok := errors.AsType[*NewerError](err); !ok || newer.Version != Version+1 {
		t.Errorf("error %v", err)
	}
}
